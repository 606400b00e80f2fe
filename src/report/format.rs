//! The kinds of file that a report can be.

use std::path::Path;

use crate::failure::{Failure, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Html,
    Svg,
    Png,
}

impl Format {
    /// Chooses the format by the extension, in upper or lower case. A name without one, such as /dev/stdout, gets SVG.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("html" | "htm") => Ok(Self::Html),
            Some("svg") | None => Ok(Self::Svg),
            Some("png") => Ok(Self::Png),
            Some(_) => Err(Failure::bad_input(format!("the report {path:?} must end in .html, .svg or .png"))),
        }
    }
}
