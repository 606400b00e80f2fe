//! `umbra bench`: planners compared over seeds, or the times of one on many problems.

mod comparison;
mod monitor;
mod problems;
mod table;
mod timing;

use super::args::BenchArgs;
use crate::failure::{Failure, Result};

pub fn run(args: &BenchArgs) -> Result<u8> {
    if let Some(folder) = &args.problems
        && args.planners.len() <= 1
        && args.seeds.is_none()
        && args.files().next().is_none()
    {
        return timing::run(folder, args);
    }
    if args.repeat.is_some() {
        return Err(Failure::bad_input("--repeat times one planner on --problems; a comparison takes --seeds"));
    }
    comparison::run(args)
}
