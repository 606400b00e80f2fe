//! `umbra demo`: an arm and a vehicle replan, from the examples that are embedded in the binary.

mod animation;
mod canvas;
mod examples;

use std::path::{Path, PathBuf};

use clap::Parser;

use super::args::{CliCommand, DemoArgs};
use super::output::{print, print_diagnostic};
use super::summary::summary;
use super::task::LoadedScenario;
use crate::failure::{Failure, Result};
use crate::formats::{PlanResult, read_scenario};
use animation::Animation;

/// An example that the demo shows.
struct Demo {
    name: &'static str,
    story: &'static str,
}

const DEMOS: [Demo; 2] = [
    Demo { name: "arm", story: "A 7-joint arm sets off on the direct way, and a ball lands on it." },
    Demo { name: "vehicle", story: "A vehicle drives down an aisle, and a pallet is set down in its way." },
];

/// A demo that is ready to be shown.
struct SolvedDemo {
    story: &'static str,
    result: PlanResult,
    animation: Animation,
    /// Where its replay was written, if one was asked for.
    page: Option<PathBuf>,
}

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
        print_diagnostic(
            "warning",
            &format!("{path:?} is there already, and is kept although it differs from the example"),
        );
    }
    print(&format!(
        "Wrote {written} files below {folder:?}. Try:\n  umbra plan {:?}",
        folder.join(scenario_file("arm"))
    ))
}

fn scenario_file(name: &str) -> String {
    format!("examples/{name}_replan.yaml")
}

/// Everything is planned before anything is shown, so that no file is left behind if the user does not wait.
fn show(reports: Option<&Path>) -> Result<u8> {
    let no_folder = |what: &str, error| Failure::bad_input(format!("cannot make {what}: {error}"));
    if let Some(folder) = reports {
        std::fs::create_dir_all(folder).map_err(|error| no_folder(&format!("{folder:?}"), error))?;
    }
    let scratch = tempfile::tempdir().map_err(|error| no_folder("a temporary folder (TMPDIR says where)", error))?;
    examples::unpack(scratch.path())?;
    let solved = DEMOS.iter().map(|demo| solve(demo, scratch.path(), reports)).collect::<Result<Vec<_>>>()?;
    drop(scratch);
    for SolvedDemo { story, result, animation, page } in &solved {
        print(&format!("{story}\n"))?;
        animation.play();
        print(&format!("{}\n\n{}", animation.last_frame(), summary(result)))?;
        print(&page.as_ref().map(|page| format!("  replay      {page:?}\n")).unwrap_or_default())?;
    }
    print(NEXT)?;
    Ok(solved.iter().map(|demo| demo.result.exit_status()).max().unwrap_or(0))
}

/// Does what `umbra plan` does. With the same seed, a second run without the additions gives the plan that they block.
fn solve(demo: &Demo, examples: &Path, reports: Option<&Path>) -> Result<SolvedDemo> {
    let file = examples.join(scenario_file(demo.name));
    let page = reports.map(|folder| folder.join(format!("{}.html", demo.name)));
    let words = ["umbra".as_ref(), "plan".as_ref(), "--".as_ref(), file.as_os_str()];
    let Ok(CliCommand::Plan(args)) = CliCommand::try_parse_from(words) else {
        return Err(Failure::bad_input(format!("{file:?} cannot be given to `umbra plan`")));
    };
    let scenario = LoadedScenario::load(&args.task, &mut Vec::new())?;
    let result = scenario.solve(&args.options, page.as_deref())?;
    let first = scenario.without_additions().solve(&args.options, None)?;
    let animation = Animation::new(&read_scenario(&file)?, &first, &result)?;
    Ok(SolvedDemo { story: demo.story, result, animation, page })
}
