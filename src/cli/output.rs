//! What is printed: results on standard output, warnings and errors on standard error.

use std::io::{ErrorKind, Write};

use serde::Serialize;

use super::summary::summary;
use crate::failure::{Failure, Result};
use crate::formats::{PlanResult, printable};

/// Prints a line. A closed pipe is no error, since a reader such as `head` closes it on purpose.
pub fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::bad_input(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_json(result: &impl Serialize) -> Result<()> {
    print(&serde_json::to_string(result).map_err(|error| Failure::bad_input(error.to_string()))?)
}

/// Prints a warning or an error. If that fails, there is nowhere left to say so.
pub fn print_diagnostic(kind: &str, message: &str) {
    _ = writeln!(std::io::stderr().lock(), "{kind}: {}", printable(message));
}

/// Reports a failure that came before any planning, and returns the exit status.
pub fn report_failure(failure: Failure, json: bool) -> u8 {
    print_diagnostic("error", &failure.message);
    let result = PlanResult::from(failure);
    if json {
        _ = print_json(&result);
    }
    result.exit_status()
}

/// Prints a plan's diagnostics, and then its result as JSON or as a summary.
pub fn show(result: &PlanResult, json: bool) -> Result<()> {
    result.warnings.iter().for_each(|warning| print_diagnostic("warning", warning));
    if result.is_bad_input {
        print_diagnostic("error", &result.message);
    }
    match (json, result.is_bad_input) {
        (true, _) => print_json(result),
        (false, true) => Ok(()),
        (false, false) => print(&summary(result)),
    }
}
