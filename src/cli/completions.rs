//! `umbra completions`: a script for a shell.

use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory};
use clap_complete::Shell;

use super::args::CliCommand;
use super::output::print;
use crate::failure::Result;
use crate::planners::Planner;

pub fn run(shell: Shell) -> Result<u8> {
    let mut command = CliCommand::command().mut_subcommands(|command| command.mut_args(with_planners));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "umbra", &mut script);
    print(String::from_utf8_lossy(&script).trim_end()).map(|()| 0)
}

/// Parameters may follow a planner's name, so the real parser cannot list its values.
fn with_planners(arg: Arg) -> Arg {
    match arg.get_id().as_str() {
        "planner" | "planners" => arg.value_parser(PossibleValuesParser::new(Planner::all().map(Planner::name))),
        _ => arg,
    }
}
