//! The command line.

mod args;
mod arm;
mod bench;
mod check;
mod completions;
mod demo;
mod expand;
mod goal;
mod help;
mod interrupt;
mod measure;
mod options;
mod output;
mod plan;
mod planners;
mod progress;
mod recorder;
mod replay;
mod report;
mod summary;
mod table;
mod task;
mod values;
mod vehicle;
mod world;

use std::process::ExitCode;

use clap::Parser;

use crate::collision::arm::check_simd_level;
use crate::failure::{Failure, Result};
use args::CliCommand;

/// Parses the process's arguments, runs the command that they name, and returns its exit status.
pub fn run() -> ExitCode {
    let (outcome, json) = match CliCommand::try_parse() {
        Ok(_) if let Err(failure) = check_simd_level() => (Err(failure), false),
        Ok(CliCommand::Demo(args)) => (demo::run(&args), false),
        Ok(CliCommand::Check(args)) => (check::run(&args), args.json),
        Ok(CliCommand::Plan(args)) => (plan::run(&args), args.options.json),
        Ok(CliCommand::Bench(args)) => (bench::run(&args), args.options.json),
        Ok(CliCommand::Planners { planner }) => (planners::run(planner), false),
        Ok(CliCommand::Replay { observed, report }) => (replay::run(&observed, &report), false),
        Ok(CliCommand::Expand(robot)) => (expand::run(&robot.files().unwrap_or_default()), false),
        Ok(CliCommand::Node { .. }) => (node().map(|()| 0), false),
        Ok(CliCommand::Completions { shell }) => (completions::run(shell), false),
        Err(error) if error.use_stderr() && std::env::args_os().any(|arg| arg == "--json") => {
            (Err(usage_failure(&error)), true)
        }
        Err(error) => error.exit(),
    };
    ExitCode::from(outcome.unwrap_or_else(|failure| output::report_failure(failure, json)))
}

/// Returns clap's error as one sentence, without the usage that follows it.
fn usage_failure(error: &clap::Error) -> Failure {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
    Failure::bad_input(lines.map(str::trim).collect::<Vec<_>>().join(" "))
}

#[cfg(feature = "ros")]
fn node() -> Result<()> {
    crate::ros::run()
}

#[cfg(not(feature = "ros"))]
fn node() -> Result<()> {
    Err(Failure::bad_input(
        "this build has no ROS; run `scripts/with-ros umbra node`, or build the package with colcon",
    ))
}
