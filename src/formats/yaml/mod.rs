//! Reads YAML field by field. ROS tools write one value in several ways, and every error names its line and field.

mod document;
mod events;
mod packing;
mod position;
mod precheck;
mod probe;
mod properties;
mod syntax_error;

use std::fmt;
use std::path::Path;

pub use document::{Document, Repeats, YamlValue};

use super::packages::resolve;
use super::text::{excerpt, in_file, intact, read_text};
use crate::failure::{Failure, Result};
use crate::hints::{did_you_mean, nearest};
use crate::limits::YAML_BYTES;

/// Reads a file and converts the one document in it. Errors name the file.
pub fn read<T>(path: &Path, convert: impl FnOnce(Field) -> Result<T>) -> Result<T> {
    let text = read_text(&resolve(path, &[])?, YAML_BYTES)?;
    convert_document(&text, YamlSource { file: Some(path), has_lines: true }, convert).map_err(in_file(path))
}

/// Converts the one document in `text`.
pub fn parse<T>(text: &str, convert: impl FnOnce(Field) -> Result<T>) -> Result<T> {
    convert_document(text, YamlSource { file: None, has_lines: text.contains('\n') }, convert)
}

fn convert_document<T>(text: &str, source: YamlSource, convert: impl FnOnce(Field) -> Result<T>) -> Result<T> {
    let document = Document::parse(text, Repeats::Refused)?;
    let value = document.root().ok_or_else(|| Failure::bad_input("it is empty"))?;
    convert(Field { value: Some(value), place: None, line: None, source: &source })
}

struct YamlSource<'a> {
    file: Option<&'a Path>,
    /// The text of a flag or a parameter is one line, so its errors give no line number.
    has_lines: bool,
}

/// A value that may be absent, and the path to it from the root of its document.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    value: Option<YamlValue<'a>>,
    /// The parent field, and the key or index of this field in it. The root has no parent.
    place: Option<(&'a Field<'a>, FieldStep<'a>)>,
    /// An absent field has the line of what lacks it. The whole document has none.
    line: Option<u32>,
    source: &'a YamlSource<'a>,
}

#[derive(Clone, Copy)]
enum FieldStep<'a> {
    Key(&'a str),
    Index(usize),
}

impl fmt::Display for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.place {
            None => f.write_str("the document"),
            Some((Field { place: None, .. }, FieldStep::Key(key))) => write!(f, "{}", key.escape_debug()),
            Some((parent, FieldStep::Key(key))) => write!(f, "{parent}.{}", key.escape_debug()),
            Some((parent, FieldStep::Index(index))) => write!(f, "{parent}[{index}]"),
        }
    }
}

impl<'a> Field<'a> {
    /// An error that says `what` is wrong with this field, after its line and name.
    pub fn fault(self, what: impl fmt::Display) -> Failure {
        self.locate(Failure::bad_input(format!("{self} {what}")))
    }

    /// Puts this field's line and name before a failure that its value caused.
    pub fn blame(self, failure: Failure) -> Failure {
        self.locate(failure.within(self))
    }

    /// Puts only this field's line before a failure that names the field already.
    pub fn locate(self, failure: Failure) -> Failure {
        failure.within_known(self.line.map(|line| format!("line {line}")))
    }

    /// Returns the file and line, for an error that shows only after the file has been read.
    pub fn written_at(self) -> Option<String> {
        Some(format!("{:?}: line {}", self.source.file?, self.line?))
    }

    /// Makes a child field. It has the line of `marker`, which is its key or list item, or else this field's line.
    fn below(&'a self, step: FieldStep<'a>, marker: Option<YamlValue>, value: Option<YamlValue<'a>>) -> Self {
        let line = marker.filter(|_| self.source.has_lines).map(YamlValue::line).or(self.line);
        Self { value, place: Some((self, step)), line, source: self.source }
    }

    /// The error for a field that is missing or is not of the expected `kind`.
    fn expected(self, kind: &str) -> Failure {
        let Some(value) = self.value else { return self.fault(format_args!("is missing{}", self.misspelling())) };
        let found = match value.scalar() {
            Some("...") => return self.fault("was cut short; record it with `ros2 topic echo --full-length`"),
            Some("") => "empty".into(),
            Some(text) => format!("{:?}", excerpt(text)),
            None if value.is_list() => format!("a list of {}", value.items().len()),
            None => "a mapping".into(),
        };
        self.fault(format_args!("must be {kind}, but is {found}"))
    }

    pub fn is_present(self) -> bool {
        self.value.is_some()
    }

    pub fn is_mapping(self) -> bool {
        self.value.is_some_and(YamlValue::is_mapping)
    }

    /// Whether this is a list with something in it.
    pub fn has_items(self) -> Result<bool> {
        Ok(self.items()?.next().is_some())
    }

    /// Returns the field under a key. Every field under an absent or empty field is absent.
    pub fn get(&'a self, key: &'a str) -> Result<Self> {
        let found = self.mapping()?.find(|[given, _]| given.key() == key);
        Ok(self.below(FieldStep::Key(key), found.map(|[key, _]| key), found.map(|[_, value]| value)))
    }

    /// Returns the field under a key, or an error if it is absent.
    pub fn need(&'a self, key: &'a str) -> Result<Self> {
        let field = self.get(key)?;
        if field.is_present() { Ok(field) } else { Err(field.expected("given")) }
    }

    /// Refuses any key but the words of `keys`, since the value of a misspelt key would be dropped silently.
    pub fn only(self, keys: &str) -> Result<()> {
        let known = || keys.split(' ');
        let Some([given, _]) = self.mapping()?.find(|[given, _]| known().all(|known| known != given.key())) else {
            return Ok(());
        };
        let key = given.key();
        let hint = Some(did_you_mean(key, known())).filter(|hint| !hint.is_empty());
        let hint = hint.unwrap_or_else(|| format!("; its keys are {}", keys.replace(' ', ", ")));
        let failure = Failure::bad_input(format!("{self} has the unknown key {:?}{hint}", excerpt(key)));
        Err(self.below(FieldStep::Key(key), Some(given), None).locate(failure))
    }

    pub fn optional<T>(self, convert: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.is_present().then(|| convert(self)).transpose()
    }

    /// Converts the value. An absent one gives the default of its type, as in a ROS message.
    pub fn or_default<T: Default>(self, convert: impl FnOnce(Self) -> Result<T>) -> Result<T> {
        self.optional(convert).map(Option::unwrap_or_default)
    }

    /// Converts each item of a list. An absent list is empty.
    pub fn list<T>(&'a self, mut convert: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        let item = |(index, value)| convert(self.below(FieldStep::Index(index), Some(value), Some(value)));
        self.items()?.enumerate().map(item).collect()
    }

    pub fn array<T, const N: usize>(&'a self, convert: impl FnMut(Self) -> Result<T>) -> Result<[T; N]> {
        self.list(convert)?.try_into().map_err(|_| self.expected(&format!("a list of {N}")))
    }

    /// Converts each value of a mapping whose keys are names that the user chose.
    pub fn entries<T>(self, mut convert: impl FnMut(Field) -> Result<T>) -> Result<Vec<(String, T)>> {
        let entry = |[name, value]: [YamlValue<'a>; 2]| {
            let field = self.below(FieldStep::Key(name.key()), Some(name), Some(value));
            Ok((intact(name.key()).map_err(|failure| field.blame(failure))?.to_owned(), convert(field)?))
        };
        self.mapping()?.map(entry).collect()
    }

    pub fn text(self) -> Result<String> {
        let text = self.value.and_then(YamlValue::scalar).filter(|text| *text != "...");
        Ok(intact(text.ok_or_else(|| self.expected("text"))?).map_err(|failure| self.blame(failure))?.into())
    }

    /// Reads a number. If a tag such as `!degrees` gives it a unit, the result is in radians or metres.
    pub fn number(self) -> Result<f64> {
        self.value.and_then(YamlValue::number).ok_or_else(|| self.expected("a number"))
    }

    pub fn whole<T: std::str::FromStr>(self) -> Result<T> {
        let exact = self.value.and_then(|value| value.scalar()?.parse().ok());
        let number = exact.or_else(|| self.number().ok()?.to_string().parse().ok());
        number.ok_or_else(|| self.expected("a whole number within its range"))
    }

    /// Reads a boolean. It also takes 0, 1 and the words of YAML 1.1, which ROS tools follow.
    pub fn flag(self) -> Result<bool> {
        match self.value.and_then(YamlValue::scalar).map(|word| word.trim().to_lowercase()).as_deref() {
            Some("true" | "yes" | "on" | "1" | "1.0") => Ok(true),
            Some("false" | "no" | "off" | "0" | "0.0") => Ok(false),
            _ => Err(self.expected("true or false")),
        }
    }

    /// The keys and values of a mapping. An absent or empty field has none.
    fn mapping(self) -> Result<impl Iterator<Item = [YamlValue<'a>; 2]>> {
        Ok(self.filled(YamlValue::is_mapping, "a mapping")?.into_iter().flat_map(YamlValue::pairs))
    }

    fn items(self) -> Result<impl Iterator<Item = YamlValue<'a>>> {
        Ok(self.filled(YamlValue::is_list, "a list")?.into_iter().flat_map(YamlValue::items))
    }

    /// Returns the value unless it is absent or null. A value of another kind is an error.
    fn filled(self, is_right: fn(YamlValue<'a>) -> bool, kind: &str) -> Result<Option<YamlValue<'a>>> {
        match self.value.filter(|value| !value.is_null()) {
            Some(value) if !is_right(value) => Err(self.expected(kind)),
            value => Ok(value),
        }
    }

    /// Suggests the key that the user wrote in place of this absent field's key.
    fn misspelling(self) -> String {
        let Some((parent, FieldStep::Key(key))) = self.place else { return String::new() };
        let given = parent.mapping().into_iter().flatten().map(|[key, _]| key.key());
        nearest(key, given).map(|typo| format!("; is {typo:?} meant for it?")).unwrap_or_default()
    }
}
