//! `umbra bench`: many problems for one robot.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::args::BenchArgs;
use super::output::{complain, print, print_json};
use super::solve::Arm;
use crate::failure::{Failure, Result};
use crate::formats::{PlanResult, printable, read_request, read_scene};

/// A scene and a request, known by their folder and number.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Problem {
    /// Below the folder of problems.
    family: PathBuf,
    number: String,
}

/// Returns the worst exit status among the problems.
pub fn run(args: &BenchArgs) -> Result<u8> {
    let mut problems = BTreeSet::new();
    find_problems(&args.problems, Path::new(""), &mut Vec::new(), &mut problems)?;
    if problems.is_empty() {
        return Err(Failure::bad_input(format!("no sceneNNNN.yaml or requestNNNN.yaml is below {:?}", args.problems)));
    }
    let mut warnings = Vec::new();
    let arm = Arm::load(&args.robot.files().unwrap_or_default(), &mut warnings)?;
    let mut warned = BTreeSet::new();
    let mut families = BTreeMap::<String, Vec<PlanResult>>::new();
    for problem in problems {
        let name = problem.family.join(&problem.number).display().to_string();
        let mut result = solve(&arm, &problem, args).unwrap_or_else(PlanResult::from);
        result.warnings.splice(0..0, warnings.iter().cloned());
        for warning in result.warnings.iter().filter(|&warning| warned.insert(warning.clone())) {
            complain("warning", &format!("{name}: {warning}"));
        }
        if !result.is_solved() {
            complain(&name, &result.headline());
        }
        result.problem = Some(name);
        if args.options.json {
            print_json(&result)?;
        }
        let figures = PlanResult { path: Vec::new(), trajectory: None, ..result };
        families.entry(printable(&problem.family.display().to_string())).or_default().push(figures);
    }
    if !args.options.json {
        print(&table(&families))?;
    }
    Ok(families.values().flatten().map(PlanResult::exit_status).max().unwrap_or(0))
}

/// Half a pair counts as a problem, so that its missing file is reported. `above` guards against a loop of links.
fn find_problems(top: &Path, family: &Path, above: &mut Vec<PathBuf>, found: &mut BTreeSet<Problem>) -> Result<()> {
    let folder = top.join(family);
    let unreadable = |error| Failure::bad_input(format!("cannot read {folder:?}: {error}"));
    let real = folder.canonicalize().map_err(unreadable)?;
    if above.contains(&real) {
        return Ok(());
    }
    above.push(real);
    for entry in folder.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        if entry.path().is_dir() {
            find_problems(top, &family.join(entry.file_name()), above, found)?;
        } else if let Some(number) = entry.file_name().to_str().and_then(problem_number) {
            found.insert(Problem { family: family.into(), number: number.into() });
        }
    }
    above.pop();
    Ok(())
}

fn problem_number(file: &str) -> Option<&str> {
    let number = file.strip_prefix("scene").or_else(|| file.strip_prefix("request"))?.strip_suffix(".yaml")?;
    (!number.is_empty() && number.bytes().all(|digit| digit.is_ascii_digit())).then_some(number)
}

/// The first run's result, or the first that failed, with the median times of all.
fn solve(arm: &Arm, problem: &Problem, args: &BenchArgs) -> Result<PlanResult> {
    let file = |kind| args.problems.join(&problem.family).join(format!("{kind}{}.yaml", problem.number));
    let (scene, request) = (read_scene(&file("scene"))?, read_request(&file("request"))?);
    let mut runs: Vec<_> = (0..args.repeat).map(|_| arm.solve(&scene, &request, &[], &args.options).0).collect();
    let plan_us = quantile(runs.iter().filter_map(|run| run.plan_us), 0.5);
    let total_us = quantile(runs.iter().filter_map(|run| run.total_us), 0.5);
    let shown = runs.iter().position(|run| !run.is_solved()).unwrap_or(0);
    Ok(PlanResult { plan_us, total_us, ..runs.swap_remove(shown) })
}

fn table(families: &BTreeMap<String, Vec<PlanResult>>) -> String {
    let width = families.keys().map(|name| name.chars().count()).fold("family".len(), usize::max);
    let line =
        |name: &str, cells: [String; 6]| format!("{name:<width$}{}", cells.map(|cell| format!("{cell:>11}")).concat());
    let mut lines = vec![line("family", ["solved", "plan µs", "p95", "total µs", "p95", "length"].map(String::from))];
    let named = families.iter().filter(|(name, _)| !name.is_empty());
    lines.extend(named.map(|(name, results)| line(name, row(results.iter().collect()))));
    lines.push(line("all", row(families.values().flatten().collect())));
    lines.push("Times and lengths are medians over the solved problems, but for p95.".into());
    lines.join("\n")
}

fn row(results: Vec<&PlanResult>) -> [String; 6] {
    let solved = || results.iter().filter(|result| result.is_solved());
    let cell = |figure: fn(&PlanResult) -> Option<f64>, fraction, decimals: usize| {
        quantile(solved().filter_map(|result| figure(result)), fraction)
            .map_or("-".into(), |x| format!("{x:.decimals$}"))
    };
    [
        format!("{}/{}", solved().count(), results.len()),
        cell(|result| result.plan_us, 0.5, 0),
        cell(|result| result.plan_us, 0.95, 0),
        cell(|result| result.total_us, 0.5, 0),
        cell(|result| result.total_us, 0.95, 0),
        cell(|result| result.cost, 0.5, 2),
    ]
}

/// Interpolates between the two nearest ranks, as NumPy does.
fn quantile(values: impl Iterator<Item = f64>, fraction: f64) -> Option<f64> {
    let mut sorted: Vec<f64> = values.collect();
    sorted.sort_by(f64::total_cmp);
    let rank = fraction * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
    Some(below + rank.fract() * (above - below))
}

#[cfg(test)]
mod tests {
    use super::quantile;

    #[test]
    fn quantiles_interpolate_between_ranks() {
        assert_eq!(quantile([4.0, 1.0, 3.0, 2.0].into_iter(), 0.5), Some(2.5));
        assert_eq!(quantile((0..=100).map(f64::from), 0.95), Some(95.0));
        assert_eq!(quantile([].into_iter(), 0.5), None);
    }
}
