//! `umbra plan`: one motion, from a scenario or from flags.

use super::args::{PlanArgs, PlanningArgs};
use super::interrupt;
use super::output::show;
use super::progress::while_planning;
use super::task::LoadedScenario;
use crate::failure::Result;
use crate::formats::PlanResult;

pub fn run(args: &PlanArgs) -> Result<u8> {
    let report = args.report.as_deref();
    let watch = interrupt::catch();
    let options = PlanningArgs { watch: Some(watch), ..args.options.with_choice(args.planner.as_ref()) };
    let mut warnings = Vec::new();
    let solved = LoadedScenario::load(&args.task, &mut warnings)
        .and_then(|scenario| while_planning(watch, || scenario.solve(&options, report)));
    let mut result = solved.unwrap_or_else(PlanResult::from);
    result.warnings.splice(0..0, warnings);
    if watch.is_interrupted() && result.is_solved() {
        result.warnings.push("interrupted, so this is the best path that had been found by then".into());
    }
    show(&result, options.json)?;
    Ok(result.exit_status())
}
