//! The state of one expansion, and the accounting that keeps it within its limits.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::arguments::Arguments;
use super::scope::Scopes;
use crate::failure::{Failure, Result};
use crate::formats::packages::Packages;
use crate::formats::text::read_text;
use crate::formats::xml::Element;
use crate::hints::did_you_mean;
use crate::limits::{Limit, XACRO_BYTES, XACRO_DEPTH};

/// Searching for a file or opening one counts as this many bytes, however short the file is.
pub const FILE_BYTES: usize = 16 << 10;

/// Expands one description. The other files of this module add its methods, one part of the language each.
pub struct Expander<'a> {
    pub packages: &'a Packages,
    pub arguments: &'a mut Arguments,
    /// The defaults that `<xacro:arg>` has declared.
    pub defaults: BTreeMap<String, String>,
    pub warnings: &'a mut Vec<String>,
    pub scopes: Scopes,
    /// The files that are being included, outermost first.
    pub includes: Vec<PathBuf>,
    /// How many elements enclose what is being written.
    pub nesting: usize,
    /// Whether one of those elements is of no use to planning.
    pub is_cosmetic: bool,
    /// The present depth of recursion.
    pub depth: usize,
    /// The elements and attributes that were visited so far.
    pub parts: usize,
    /// The bytes that were read and computed so far.
    bytes: usize,
}

/// Puts an element's place before a failure's message.
pub fn at(element: &Element) -> impl Fn(Failure) -> Failure {
    |failure| failure.within(element.place())
}

impl<'a> Expander<'a> {
    pub fn new(packages: &'a Packages, arguments: &'a mut Arguments, warnings: &'a mut Vec<String>) -> Self {
        Self {
            packages,
            arguments,
            warnings,
            defaults: BTreeMap::new(),
            scopes: Scopes::default(),
            includes: Vec::new(),
            nesting: 0,
            is_cosmetic: false,
            depth: 0,
            parts: 0,
            bytes: 0,
        }
    }

    /// Counts work against the limit on bytes.
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        XACRO_BYTES.check(self.bytes)
    }

    /// Runs a step one level deeper. Every recursion passes through here, which bounds its depth.
    pub fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        XACRO_DEPTH.check(self.depth + 1)?;
        self.depth += 1;
        let outcome = step(self);
        self.depth -= 1;
        outcome
    }

    pub fn argument(&mut self, name: &str) -> Result<String> {
        self.arguments.known.insert(name.into());
        self.arguments.given.get(name).or(self.defaults.get(name)).cloned().ok_or_else(|| {
            let hint = did_you_mean(name, self.arguments.given.keys().chain(self.defaults.keys()).map(String::as_str));
            Failure::bad_input(format!("the xacro argument {name:?} has no value, such as {name}:=VALUE{hint}"))
        })
    }

    /// Returns the folder of the file that is being read.
    pub fn folder(&self) -> &Path {
        self.includes.last().and_then(|file| file.parent()).unwrap_or(&self.packages.own_folder)
    }

    pub fn read(&mut self, path: &Path, limit: Limit) -> Result<String> {
        let text = read_text(path, limit)?;
        self.spend(FILE_BYTES + text.len())?;
        Ok(text)
    }
}
