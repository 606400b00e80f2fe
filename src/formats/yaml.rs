//! Reading YAML field by field. ROS tools write one value in several ways, and every fault names its field.

use std::fmt;
use std::path::Path;

use serde::Deserialize;
use yaml_serde::Value;

use super::text::{in_file, intact, read_text};
use crate::failure::{Failure, Result};

pub fn read<T>(path: &Path, convert: impl FnOnce(Field) -> Result<T>) -> Result<T> {
    parse(&read_text(path)?, convert).map_err(in_file(path))
}

/// Converts the one document in `text`. `ros2 topic echo` ends a message with `---`, which begins an empty one.
pub fn parse<T>(text: &str, convert: impl FnOnce(Field) -> Result<T>) -> Result<T> {
    let malformed = |error| Failure::bad_input(format!("malformed YAML: {error}"));
    let mut found = None;
    for document in yaml_serde::Deserializer::from_str(text) {
        let value = Value::deserialize(document).map_err(malformed)?;
        if !value.is_null() && found.replace(value).is_some() {
            return Err(Failure::bad_input("it holds several documents; record one with `ros2 topic echo --once`"));
        }
    }
    let mut value = found.ok_or_else(|| Failure::bad_input("it is empty"))?;
    value.apply_merge().map_err(malformed)?;
    convert(Field { value: Some(&value), place: None })
}

/// A value that may be absent, and the way to it from the top of its document.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    value: Option<&'a Value>,
    place: Option<(&'a Field<'a>, Step<'a>)>,
}

#[derive(Clone, Copy)]
enum Step<'a> {
    Key(&'a str),
    Index(usize),
}

impl fmt::Display for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.place {
            None => f.write_str("the document"),
            Some((Field { place: None, .. }, Step::Key(key))) => write!(f, "{}", key.escape_debug()),
            Some((parent, Step::Key(key))) => write!(f, "{parent}.{}", key.escape_debug()),
            Some((parent, Step::Index(index))) => write!(f, "{parent}[{index}]"),
        }
    }
}

impl<'a> Field<'a> {
    pub fn fault(self, what: impl fmt::Display) -> Failure {
        Failure::bad_input(format!("{self} {what}"))
    }

    fn expected(self, kind: &str) -> Failure {
        let found = match self.value {
            None => return self.fault("is missing"),
            Some(Value::String(text)) if text == "..." => {
                return self.fault("was cut short; record it with `ros2 topic echo --full-length`");
            }
            Some(Value::Null) => "empty".into(),
            Some(Value::Sequence(items)) => format!("a list of {}", items.len()),
            Some(Value::Mapping(_)) => "a mapping".into(),
            Some(value) => format!("{:?}", scalar(value).unwrap_or_default().chars().take(60).collect::<String>()),
        };
        self.fault(format_args!("must be {kind}, but is {found}"))
    }

    pub fn is_present(self) -> bool {
        self.value.is_some()
    }

    pub fn is_mapping(self) -> bool {
        self.value.is_some_and(Value::is_mapping)
    }

    /// Whether this is a list with something in it.
    pub fn has_items(self) -> Result<bool> {
        Ok(!self.items()?.is_empty())
    }

    /// The field under a key. Whatever is under an absent or empty field is absent.
    pub fn get(&'a self, key: &'a str) -> Result<Self> {
        let value = self.mapping()?.and_then(|mapping| mapping.get(key));
        Ok(Self { value, place: Some((self, Step::Key(key))) })
    }

    pub fn need(&'a self, key: &'a str) -> Result<Self> {
        let field = self.get(key)?;
        if field.is_present() { Ok(field) } else { Err(field.expected("given")) }
    }

    /// Refuses any key but the words of `keys`: a misspelt one would silently drop what it holds.
    pub fn only(self, keys: &str) -> Result<()> {
        let given = self.mapping()?.into_iter().flat_map(|mapping| mapping.keys());
        let is_known = |key: &&Value| keys.split(' ').any(|known| Some(known) == key.as_str());
        match given.into_iter().find(|key| !is_known(key)) {
            Some(key) => {
                let (key, keys) = (scalar(key).unwrap_or_default(), keys.replace(' ', ", "));
                Err(self.fault(format_args!("has the unknown key {key:?}; its keys are {keys}")))
            }
            None => Ok(()),
        }
    }

    pub fn optional<T>(self, convert: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.is_present().then(|| convert(self)).transpose()
    }

    /// The value, or if absent the zero of its type, as in a ROS message.
    pub fn or_default<T: Default>(self, convert: impl FnOnce(Self) -> Result<T>) -> Result<T> {
        self.optional(convert).map(Option::unwrap_or_default)
    }

    /// An absent list is empty.
    pub fn list<T>(&'a self, mut convert: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        let item = |(index, value)| convert(Self { value: Some(value), place: Some((self, Step::Index(index))) });
        self.items()?.iter().enumerate().map(item).collect()
    }

    pub fn array<T, const N: usize>(&'a self, convert: impl FnMut(Self) -> Result<T>) -> Result<[T; N]> {
        self.list(convert)?.try_into().map_err(|_| self.expected(&format!("a list of {N}")))
    }

    /// A mapping whose keys are names of the user's.
    pub fn entries<T>(self, mut convert: impl FnMut(Field) -> Result<T>) -> Result<Vec<(String, T)>> {
        let entry = |(key, value)| {
            let name = scalar(key).ok_or_else(|| self.fault("has a key that is no name"))?;
            intact(&name).map_err(|failure| failure.within(self))?;
            let value = convert(Field { value: Some(value), place: Some((&self, Step::Key(&name))) })?;
            Ok((name, value))
        };
        self.mapping()?.into_iter().flatten().map(entry).collect()
    }

    pub fn text(self) -> Result<String> {
        let text = self.value.and_then(scalar).filter(|text| text != "...").ok_or_else(|| self.expected("text"))?;
        intact(&text).map_err(|failure| failure.within(self))?;
        Ok(text)
    }

    /// Also a quoted number, and `nan` or `inf` as C prints them, which later checks then refuse by name.
    pub fn number(self) -> Result<f64> {
        let number = self.value.and_then(|value| value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()));
        number.ok_or_else(|| self.expected("a number"))
    }

    pub fn whole<T: std::str::FromStr>(self) -> Result<T> {
        let number = self.number().ok().and_then(|number| number.to_string().parse().ok());
        number.ok_or_else(|| self.expected("a whole number within its range"))
    }

    /// Also 0 and 1, and the words of YAML 1.1, which ROS tools follow.
    pub fn flag(self) -> Result<bool> {
        match self.value.and_then(scalar).map(|word| word.to_lowercase()).as_deref() {
            Some("true" | "yes" | "on" | "1") => Ok(true),
            Some("false" | "no" | "off" | "0") => Ok(false),
            _ => Err(self.expected("true or false")),
        }
    }

    fn mapping(self) -> Result<Option<&'a yaml_serde::Mapping>> {
        match self.value {
            None | Some(Value::Null) => Ok(None),
            Some(value) => value.as_mapping().map(Some).ok_or_else(|| self.expected("a mapping")),
        }
    }

    fn items(self) -> Result<&'a [Value]> {
        match self.value {
            None | Some(Value::Null) => Ok(&[]),
            Some(value) => value.as_sequence().map(Vec::as_slice).ok_or_else(|| self.expected("a list")),
        }
    }
}

fn scalar(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        Value::Bool(flag) => Some(flag.to_string()),
        Value::Null => Some(String::new()),
        Value::Tagged(tagged) => scalar(&tagged.value),
        Value::Sequence(_) | Value::Mapping(_) => None,
    }
}
