//! The arguments that a user gives to a xacro file.

use std::collections::{BTreeMap, BTreeSet};

use crate::failure::{Failure, Result};
use crate::hints::{did_you_mean, nearest};

/// Parses an argument as `xacro` takes it, `NAME:=VALUE`, or as `NAME=VALUE`.
pub fn parse_xacro_arg(text: &str) -> Result<(String, String)> {
    let (name, value) = text.split_once('=').ok_or_else(|| Failure::bad_input("write it as NAME:=VALUE"))?;
    Ok((name.trim_end_matches(':').into(), value.into()))
}

/// The values of `$(arg NAME)` that a user gives, and the names that files have asked for.
#[derive(Default)]
pub struct Arguments {
    pub(super) given: BTreeMap<String, String>,
    pub(super) known: BTreeSet<String>,
}

impl Arguments {
    pub fn new(given: &[(String, String)]) -> Self {
        Self { given: given.iter().cloned().collect(), known: BTreeSet::new() }
    }

    /// Refuses a misspelt argument, which would silently give the default robot. Any other unused one gives a warning.
    pub fn check_used(&self, warnings: &mut Vec<String>) -> Result<()> {
        for name in self.given.keys().filter(|name| !self.known.contains(*name)) {
            let unused = format!("no file uses the xacro argument {name:?}");
            let others = self.known.iter().filter(|known| !self.given.contains_key(*known));
            match nearest(name, others.map(String::as_str)) {
                Some(meant) => return Err(Failure::bad_input(unused + &did_you_mean(name, [meant]))),
                None => warnings.push(unused),
            }
        }
        Ok(())
    }
}
