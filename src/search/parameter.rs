//! The parameters of planners. Each is declared once, beside the code that reads it.

use std::fmt;
use std::ops::RangeInclusive;

use crate::failure::{Failure, Result};

/// No planner has more parameters than this. Their values are stored inline, so that a `Planner` is `Copy`.
const MAX_PARAMETERS: usize = 12;

/// The declaration of one parameter: its name, its description, its default and the values that it accepts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub name: &'static str,
    pub about: &'static str,
    /// For a choice, this is the index of a word in its list.
    default: f64,
    kind: ParameterKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum ParameterKind {
    Number { min: f64, max: f64 },
    Count { min: usize, max: usize },
    Choice(&'static [&'static str]),
}

impl Parameter {
    pub const fn number(name: &'static str, default: f64, range: RangeInclusive<f64>, about: &'static str) -> Self {
        Self { name, about, default, kind: ParameterKind::Number { min: *range.start(), max: *range.end() } }
    }

    pub const fn count(name: &'static str, default: usize, range: RangeInclusive<usize>, about: &'static str) -> Self {
        Self {
            name,
            about,
            default: default as f64,
            kind: ParameterKind::Count { min: *range.start(), max: *range.end() },
        }
    }

    /// Declares a choice among some words. The first word is the default.
    pub const fn choice(name: &'static str, words: &'static [&'static str], about: &'static str) -> Self {
        Self { name, about, default: 0.0, kind: ParameterKind::Choice(words) }
    }

    /// The default, as a user would write it.
    pub fn default_text(&self) -> String {
        self.text(self.default)
    }

    /// Describes the values that the parameter accepts.
    pub fn values(&self) -> String {
        match self.kind {
            ParameterKind::Number { min, max } => format!("{min} to {max}"),
            ParameterKind::Count { min, max } => format!("{min} to {max}, whole"),
            ParameterKind::Choice(words) => words.join(", "),
        }
    }

    fn text(&self, value: f64) -> String {
        match self.kind {
            ParameterKind::Choice(words) => words[value as usize].into(),
            _ => value.to_string(),
        }
    }

    fn parse(&self, text: &str) -> Option<f64> {
        // YAML writes infinity with a dot.
        let number = if text == ".inf" { Some(f64::INFINITY) } else { text.parse().ok() };
        match self.kind {
            ParameterKind::Number { min, max } => number.filter(|number| (min..=max).contains(number)),
            ParameterKind::Count { min, max } => {
                number.filter(|number| number.fract() == 0.0 && (min as f64..=max as f64).contains(number))
            }
            ParameterKind::Choice(words) => words.iter().position(|word| *word == text).map(|index| index as f64),
        }
    }
}

/// The values of one planner's parameters. A shared step that asks for a parameter which the planner does not declare
/// gets the default. A lookup compares names, so do it before a loop and not inside it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Parameters {
    declared: &'static [Parameter],
    values: [f64; MAX_PARAMETERS],
}

impl Parameters {
    pub fn new(declared: &'static [Parameter]) -> Self {
        let values = std::array::from_fn(|index| declared.get(index).map_or(0.0, |parameter| parameter.default));
        Self { declared, values }
    }

    /// Sets a parameter from a user's text.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let Some(index) = self.index(name) else {
            return Err(self.bad_input(format_args!("has no parameter {name:?}")));
        };
        let value = self.declared[index].parse(text.trim());
        self.values[index] = value.ok_or_else(|| self.bad_input(format_args!("does not take {text:?} for {name}")))?;
        Ok(())
    }

    pub fn number(&self, parameter: &Parameter) -> f64 {
        self.index(parameter.name).map_or(parameter.default, |index| self.values[index])
    }

    /// The value of a length parameter, or `default` if that value is 0.
    pub fn length_or(&self, parameter: &Parameter, default: f64) -> f64 {
        let given = self.number(parameter);
        if given > 0.0 { given } else { default }
    }

    pub fn count(&self, parameter: &Parameter) -> usize {
        self.number(parameter) as usize
    }

    /// The chosen word, which is empty if the parameter is a number.
    pub fn choice(&self, parameter: &Parameter) -> &'static str {
        match self.index(parameter.name).map_or(parameter, |index| &self.declared[index]).kind {
            ParameterKind::Choice(words) => words[self.count(parameter)],
            _ => "",
        }
    }

    /// The name and the value of each parameter that is not at its default.
    pub fn changed(&self) -> impl Iterator<Item = (&'static str, String)> {
        let changed = self.declared.iter().zip(self.values).filter(|(parameter, value)| *value != parameter.default);
        changed.map(|(parameter, value)| (parameter.name, parameter.text(value)))
    }

    /// Returns each parameter with its value. A real number has a decimal point, which tells it from a count.
    #[cfg(feature = "ros")]
    pub fn values(self) -> impl Iterator<Item = (&'static Parameter, String)> {
        self.declared.iter().zip(self.values).map(|(parameter, value)| match parameter.kind {
            ParameterKind::Number { .. } => (parameter, format!("{value:?}")),
            _ => (parameter, parameter.text(value)),
        })
    }

    fn index(&self, name: &str) -> Option<usize> {
        self.declared.iter().position(|parameter| parameter.name == name)
    }

    fn bad_input(&self, fault: fmt::Arguments) -> Failure {
        let valid: Vec<_> = self.declared.iter().map(|it| format!("{} ({})", it.name, it.values())).collect();
        Failure::bad_input(match valid[..] {
            [] => format!("{fault}; it takes none"),
            _ => format!("{fault}; its parameters are {}", valid.join(", ")),
        })
    }
}
