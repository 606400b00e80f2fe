//! xacro, the macro language in which most descriptions are written.
//!
//! The reference is a Python program that evaluates its `${...}` as Python. Here they are a small language without
//! access to anything but files to include, so a description cannot run a command, and all work counts against limits.

mod arguments;
mod directives;
mod evaluate;
mod expander;
mod functions;
mod macro_definition;
mod macros;
mod operators;
mod properties;
mod scope;
mod syntax;
mod value;

use super::packages::Packages;
use super::xml::{self, Element};
use crate::failure::{Failure, Result};
use crate::limits::DESCRIPTION_BYTES;
pub use arguments::{Arguments, parse_xacro_arg};
use directives::COSMETIC;
use expander::Expander;
use value::Scope;

/// The expansion runs on a thread with this much stack, which is enough for `XACRO_DEPTH` levels.
const STACK_BYTES: usize = 32 << 20;

/// Expands a URDF or SRDF into its `<robot>` element. A file without xacro expands to itself.
pub fn expand(text: &str, packages: &Packages, args: &mut Arguments, warnings: &mut Vec<String>) -> Result<Element> {
    DESCRIPTION_BYTES.check(text.len())?;
    let source = xml::parse(text, None)?;
    source.expect_root("robot")?;
    let work = || {
        let mut expander = Expander::new(packages, args, warnings);
        let mut robot = Element { content: Vec::new(), ..source.clone() };
        expander.file(&source, Scope::GLOBAL, &mut robot)?;
        let macros = expander.scopes.macro_names(Scope::GLOBAL);
        if robot.elements().all(|part| COSMETIC.contains(&part.tag.as_str())) && !macros.is_empty() {
            let fault = format!("it only defines the xacro macros {macros:?}; give the file that calls them");
            return Err(Failure::bad_input(fault));
        }
        Ok(robot)
    };
    std::thread::scope(|threads| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(threads, work);
        let thread = thread.map_err(|error| Failure::bad_input(format!("cannot expand xacro: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
