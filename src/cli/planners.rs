//! `umbra planners`: what can follow `--planner` and `--param`.

use super::output::print;
use crate::failure::Result;
use crate::planners::Planner;

/// Lists every planner, or just one.
pub fn run(only: Option<Planner>) -> Result<u8> {
    let mut lines = Vec::new();
    for Planner { algorithm, .. } in Planner::all().filter(|planner| only.is_none_or(|only| only == *planner)) {
        let optimal = if algorithm.is_optimal { " (asymptotically optimal)" } else { "" };
        lines.push(format!("{:<16}{}{optimal}", algorithm.name, algorithm.about));
        for parameter in algorithm.parameters {
            let default = format!("{}={}", parameter.name, parameter.default_text());
            lines.push(format!("    {default:<21} {} [{}]", parameter.about, parameter.values()));
        }
    }
    print(&lines.join("\n")).map(|()| 0)
}
