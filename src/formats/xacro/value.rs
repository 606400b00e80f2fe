//! The values of xacro's expressions, which are Python's.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use crate::failure::{Failure, Result};
use crate::formats::text::excerpt;

/// The index of a scope. It is defined here because a namespace is a value.
#[derive(Clone, Copy, PartialEq)]
pub struct Scope(pub usize);

impl Scope {
    pub const GLOBAL: Self = Self(0);
}

#[derive(Clone)]
pub enum Value {
    None,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(Rc<str>),
    /// A list or a tuple. `pop` may shorten it, but nothing adds to it, so it can never hold itself.
    List(Rc<RefCell<Vec<Value>>>),
    Dict(Rc<[(Value, Value)]>),
    Namespace(Scope),
    /// A function or a module of the language, by its name.
    Builtin(&'static str),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Self>>(items: I) -> Self {
        Self::List(Rc::new(RefCell::new(items.into_iter().collect())))
    }
}

impl Value {
    /// The memory that a value takes besides its text and items.
    pub const BYTES: usize = 32;

    /// Text that spells a number or a truth value becomes one, and text in single quotes loses them.
    pub fn retyped(self) -> Self {
        let Self::Text(text) = &self else { return self };
        match &**text {
            "true" | "True" => Self::Bool(true),
            "false" | "False" => Self::Bool(false),
            text => match text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
                Some(quoted) => quoted.into(),
                None => Self::parse_number(text).unwrap_or(self),
            },
        }
    }

    pub fn parse_number(text: &str) -> Option<Self> {
        text.trim().parse().map(Self::Int).or_else(|_| text.trim().parse().map(Self::Float)).ok()
    }

    pub fn is_true(&self) -> bool {
        match self {
            Self::None => false,
            Self::Text(text) => !text.is_empty(),
            Self::List(items) => !items.borrow().is_empty(),
            Self::Dict(entries) => !entries.is_empty(),
            other => other.as_float() != Some(0.0),
        }
    }

    /// Evaluates the condition of `<xacro:if>`. A text must spell a truth value or a number.
    pub fn condition(&self) -> Result<bool> {
        match self.clone().retyped() {
            Self::Text(_) => Err(self.is_not("true or false")),
            value => Ok(value.is_true()),
        }
    }

    pub fn as_int(&self) -> Option<i64> {
        match *self {
            Self::Bool(flag) => Some(flag.into()),
            Self::Int(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_float(&self) -> Option<f64> {
        if let Self::Float(number) = self { Some(*number) } else { self.as_int().map(|number| number as f64) }
    }

    pub fn int(&self) -> Result<i64> {
        self.as_int().ok_or_else(|| self.is_not("a whole number"))
    }

    pub fn float(&self) -> Result<f64> {
        self.as_float().ok_or_else(|| self.is_not("a number"))
    }

    pub fn text(&self) -> Result<&str> {
        if let Self::Text(text) = self { Ok(text) } else { Err(self.is_not("text")) }
    }

    /// Returns the items that a loop over this value visits.
    pub fn items(&self) -> Result<Vec<Self>> {
        match self {
            Self::List(items) => Ok(items.borrow().clone()),
            Self::Dict(entries) => Ok(entries.iter().map(|(key, _)| key.clone()).collect()),
            _ => Err(self.is_not("a list")),
        }
    }

    pub fn is_not(&self, kind: &str) -> Failure {
        Failure::bad_input(format!("{} is not {kind}", excerpt(&self.quoted())))
    }

    /// Formats the value as Python's `repr` does.
    pub fn quoted(&self) -> String {
        if let Self::Text(text) = self { format!("'{text}'") } else { self.to_string() }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::None, Self::None) => true,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::List(a), Self::List(b)) => a == b,
            (Self::Dict(a), Self::Dict(b)) => a == b,
            (Self::Builtin(a), Self::Builtin(b)) => a == b,
            (a, b) => a.as_float().is_some_and(|a| Some(a) == b.as_float()),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::None => f.write_str("None"),
            Self::Bool(flag) => f.write_str(if *flag { "True" } else { "False" }),
            Self::Int(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Text(text) => f.write_str(text),
            Self::List(items) => {
                write!(f, "[{}]", items.borrow().iter().map(Self::quoted).collect::<Vec<_>>().join(", "))
            }
            Self::Dict(entries) => {
                let entries = entries.iter().map(|(key, value)| format!("{}: {}", key.quoted(), value.quoted()));
                write!(f, "{{{}}}", entries.collect::<Vec<_>>().join(", "))
            }
            Self::Namespace(_) => f.write_str("<namespace>"),
            Self::Builtin(name) => write!(f, "<{name}>"),
        }
    }
}
