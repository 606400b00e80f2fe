//! `umbra check`: what a robot's files hold, and what would keep it from planning.

mod findings;
mod text;

use super::args::CheckArgs;
use super::output::{print, print_diagnostic, print_json};
use crate::failure::Result;
use findings::CheckReport;

pub fn run(args: &CheckArgs) -> Result<u8> {
    let findings = CheckReport::of(&args.robot.files().unwrap_or_default());
    findings.warnings.iter().for_each(|warning| print_diagnostic("warning", warning));
    if findings.is_bad_input() {
        print_diagnostic("error", &findings.message);
    }
    if args.json {
        print_json(&findings)?;
    } else if !findings.is_bad_input() {
        print(&text::text(&findings))?;
    }
    Ok(if findings.is_bad_input() { 2 } else { u8::from(!findings.problems.is_empty()) })
}
