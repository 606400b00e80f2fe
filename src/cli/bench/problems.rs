//! A folder of problems for one arm.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};
use crate::formats::{read_request, read_scene};
use crate::request::MotionRequest;
use crate::scene::SceneUpdate;

/// A scene and a request, known by their folder and number.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct ProblemFiles {
    /// The problem's folder, relative to the top one.
    pub family: PathBuf,
    number: String,
}

impl ProblemFiles {
    pub fn name(&self) -> String {
        self.family.join(&self.number).display().to_string()
    }

    pub fn read(&self, top: &Path) -> Result<(SceneUpdate, MotionRequest)> {
        let file = |kind| top.join(&self.family).join(format!("{kind}{}.yaml", self.number));
        Ok((read_scene(&file("scene"))?, read_request(&file("request"))?))
    }
}

pub fn find(top: &Path) -> Result<BTreeSet<ProblemFiles>> {
    let mut problems = BTreeSet::new();
    find_problems(top, Path::new(""), &mut Vec::new(), &mut problems)?;
    if problems.is_empty() {
        return Err(Failure::bad_input(format!("no sceneNNNN.yaml or requestNNNN.yaml is below {top:?}")));
    }
    Ok(problems)
}

/// Half a pair counts as a problem, so that its missing file is reported.
///
/// `ancestors` stops a loop of symbolic links.
fn find_problems(
    top: &Path,
    family: &Path,
    ancestors: &mut Vec<PathBuf>,
    found: &mut BTreeSet<ProblemFiles>,
) -> Result<()> {
    let folder = top.join(family);
    let unreadable = |error| Failure::bad_input(format!("cannot read {folder:?}: {error}"));
    let real = folder.canonicalize().map_err(unreadable)?;
    if ancestors.contains(&real) {
        return Ok(());
    }
    ancestors.push(real);
    for entry in folder.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        if entry.path().is_dir() {
            find_problems(top, &family.join(entry.file_name()), ancestors, found)?;
        } else if let Some(number) = entry.file_name().to_str().and_then(problem_number) {
            found.insert(ProblemFiles { family: family.into(), number: number.into() });
        }
    }
    ancestors.pop();
    Ok(())
}

fn problem_number(file: &str) -> Option<&str> {
    let number = file.strip_prefix("scene").or_else(|| file.strip_prefix("request"))?.strip_suffix(".yaml")?;
    (!number.is_empty() && number.bytes().all(|digit| digit.is_ascii_digit())).then_some(number)
}
