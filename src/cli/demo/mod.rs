//! `umbra demo`: an arm and a vehicle replan, from the examples that the binary carries.

mod examples;
mod film;
mod sketch;

use std::path::Path;

use clap::Parser;

use super::args::{Command, DemoArgs};
use super::output::{complain, print};
use super::summary::summary;
use super::task::LoadedScenario;
use crate::failure::{Failure, Result};
use crate::formats::{PlanResult, read_scenario};
use film::Film;

/// The name of each example, and its story.
const ACTS: [(&str, &str); 2] = [
    ("arm", "A 7-joint arm sets off on the direct way, and a ball lands on it."),
    ("vehicle", "A vehicle drives down an aisle, and a pallet is set down in its way."),
];

const NEXT: &str = "\
Next:
  umbra demo --report replays     writes both as pages for a browser
  umbra demo --unpack my_start    copies these examples and more, to start from
  umbra check --urdf FILE         tells how ready your own arm is";

pub fn run(args: &DemoArgs) -> Result<u8> {
    match &args.unpack {
        Some(folder) => unpack(folder).map(|()| 0),
        None => show(args.report.as_deref()),
    }
}

fn unpack(folder: &Path) -> Result<()> {
    let examples::Unpacked { written, kept } = examples::unpack(folder)?;
    for path in kept {
        complain("warning", &format!("{path:?} is there already, and is kept although it differs from the example"));
    }
    print(&format!("Wrote {written} files below {folder:?}. Try:\n  umbra plan {:?}", folder.join(scenario("arm"))))
}

fn scenario(act: &str) -> String {
    format!("examples/{act}_replan.yaml")
}

/// All is planned before any is shown, so that no file is left behind if the user does not wait for the end.
fn show(reports: Option<&Path>) -> Result<u8> {
    let no_folder = |what: &str, error| Failure::bad_input(format!("cannot make {what}: {error}"));
    if let Some(folder) = reports {
        std::fs::create_dir_all(folder).map_err(|error| no_folder(&format!("{folder:?}"), error))?;
    }
    let pages = ACTS.map(|(name, _)| reports.map(|folder| folder.join(format!("{name}.html"))));
    let scratch = tempfile::tempdir().map_err(|error| no_folder("a temporary folder (TMPDIR says where)", error))?;
    examples::unpack(scratch.path())?;
    let acts =
        ACTS.iter().zip(&pages).map(|(act, page)| rehearse(&scratch.path().join(scenario(act.0)), page.as_deref()));
    let acts = acts.collect::<Result<Vec<_>>>()?;
    drop(scratch);
    for (((_, story), (result, film)), page) in ACTS.iter().zip(&acts).zip(&pages) {
        print(&format!("{story}\n"))?;
        film.play();
        print(&format!("{}\n\n{}", film.last_frame(), summary(result)))?;
        print(&page.as_ref().map(|page| format!("  replay      {page:?}\n")).unwrap_or_default())?;
    }
    print(NEXT)?;
    Ok(acts.iter().map(|(result, _)| result.exit_status()).max().unwrap_or(0))
}

/// Does what `umbra plan` does. With the same seed, a run without the additions gives the plan that they spoil.
fn rehearse(scenario: &Path, page: Option<&Path>) -> Result<(PlanResult, Film)> {
    let words = ["umbra".as_ref(), "plan".as_ref(), "--".as_ref(), scenario.as_os_str()];
    let Ok(Command::Plan(args)) = Command::try_parse_from(words) else {
        return Err(Failure::bad_input(format!("{scenario:?} cannot be given to `umbra plan`")));
    };
    let task = LoadedScenario::load(&args.task, &mut Vec::new())?;
    let result = task.solve(&args.options, page)?;
    let first = task.without_additions().solve(&args.options, None)?;
    let film = Film::new(&read_scenario(scenario)?, [&first, &result])?;
    Ok((result, film))
}
