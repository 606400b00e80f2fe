//! The times of one planner on a folder of problems.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::monitor::RunMonitor;
use super::problems;
use crate::api::facade::LoadedArm;
use crate::cli::args::{BenchArgs, PlanningArgs};
use crate::cli::arm::ArmRun;
use crate::cli::output::{print, print_json};
use crate::cli::table::aligned;
use crate::failure::Result;
use crate::formats::{PlanResult, printable, quantile};
use crate::request::MotionRequest;
use crate::scene::SceneUpdate;

/// Returns the worst exit status among the problems.
pub fn run(top: &Path, args: &BenchArgs) -> Result<u8> {
    let problems = problems::find(top)?;
    let mut monitor = RunMonitor::begin(args.options.json);
    let options = PlanningArgs { watch: Some(monitor.watch), ..args.options.with_choice(args.planners.first()) };
    // A bad parameter is reported once, and not for each problem.
    if let Some(planner) = options.planner {
        options.tuned(planner)?;
    }
    let mut warnings = Vec::new();
    let arm = LoadedArm::from_files(&args.task.robot.files().unwrap_or_default(), 0.0, &mut warnings)?;
    let mut warned = BTreeSet::new();
    let mut families = BTreeMap::<String, Vec<PlanResult>>::new();
    monitor.expect(problems.len() as u64);
    for problem in problems {
        let solved = || problem.read(top).map(|files| solve(&arm, &files, args.repeat.unwrap_or(1), &options));
        let Some(solved) = monitor.run(solved) else { break };
        let name = problem.name();
        let mut result = solved.unwrap_or_else(PlanResult::from);
        result.warnings.splice(0..0, warnings.iter().cloned());
        for warning in result.warnings.iter().filter(|&warning| warned.insert(warning.clone())) {
            monitor.print_once("warning", &format!("{name}: {warning}"));
        }
        if !result.is_solved() {
            monitor.print_once(&name, &result.headline());
        }
        result.problem = Some(name);
        if args.options.json {
            print_json(&result)?;
        }
        let figures = PlanResult { path: Vec::new(), trajectory: None, ..result };
        families.entry(printable(&problem.family.display().to_string())).or_default().push(figures);
    }
    if monitor.end() && !args.options.json {
        print(&table(&families))?;
    }
    Ok(families.values().flatten().map(PlanResult::exit_status).max().unwrap_or(1))
}

/// Returns the result of the first run that failed, or else of the first run, with the median times of all runs.
fn solve(
    arm: &LoadedArm,
    (scene, request): &(SceneUpdate, MotionRequest),
    repeat: u32,
    options: &PlanningArgs,
) -> PlanResult {
    let is_wanted = |&run: &u32| run == 0 || !options.watch.is_some_and(|watch| watch.is_interrupted());
    let mut runs: Vec<_> =
        (0..repeat).take_while(is_wanted).map(|_| ArmRun { arm, scene, request }.solve(&[], options, None)).collect();
    let plan_us = quantile(runs.iter().filter_map(|run| run.plan_us), 0.5);
    let total_us = quantile(runs.iter().filter_map(|run| run.total_us), 0.5);
    let shown = runs.iter().position(|run| !run.is_solved()).unwrap_or(0);
    PlanResult { plan_us, total_us, ..runs.swap_remove(shown) }
}

fn table(families: &BTreeMap<String, Vec<PlanResult>>) -> String {
    let headings = ["family", "solved", "plan µs", "p95", "total µs", "p95", "length"];
    let named = families.iter().filter(|(name, _)| !name.is_empty()).map(|(name, all)| row(name, all.iter().collect()));
    let rows = named.chain([row("all", families.values().flatten().collect())]);
    aligned(1, headings, rows) + "\nTimes and lengths are medians over the solved problems, but for p95."
}

fn row(name: &str, results: Vec<&PlanResult>) -> Vec<String> {
    let solved = || results.iter().filter(|result| result.is_solved());
    let cell = |figure: fn(&PlanResult) -> Option<f64>, fraction, decimals: usize| {
        quantile(solved().filter_map(|result| figure(result)), fraction)
            .map_or("-".into(), |x| format!("{x:.decimals$}"))
    };
    vec![
        name.into(),
        format!("{}/{}", solved().count(), results.len()),
        cell(|result| result.plan_us, 0.5, 0),
        cell(|result| result.plan_us, 0.95, 0),
        cell(|result| result.total_us, 0.5, 0),
        cell(|result| result.total_us, 0.95, 0),
        cell(|result| result.cost, 0.5, 2),
    ]
}
