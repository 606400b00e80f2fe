//! The files that a command is asked to write.

use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};
use crate::report::Format;

/// Writes a file, if one is asked for.
pub fn write_file(path: Option<&Path>, text: impl FnOnce() -> Result<String>) -> Result<()> {
    path.map_or(Ok(()), |path| write(path, text()?.as_bytes()))
}

/// Writes a report, if one is asked for, in the format that its name calls for.
pub fn write_report(path: Option<&Path>, report: impl FnOnce(Format) -> Result<Vec<u8>>) -> Result<()> {
    path.map_or(Ok(()), |path| write(path, &report(Format::of(path)?)?))
}

/// Parses the value of `--report`, whose extension must name a format.
pub fn report_path(text: &str) -> Result<PathBuf> {
    Format::of(text.as_ref()).map(|_| text.into())
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    std::fs::write(path, bytes).map_err(|error| Failure::bad_input(format!("cannot write {path:?}: {error}")))
}
