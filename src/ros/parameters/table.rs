//! Declares and reads parameters of each type, with their descriptions, defaults and ranges.

use std::collections::BTreeMap;

use r2r::indexmap::IndexMap;
use r2r::{Parameter, ParameterValue};
use serde_json::Value;

use crate::failure::{Failure, Result};
use crate::hints::nearest;

/// Bounds every number, in seconds, metres or radians.
const LARGEST: f64 = 1000.0;

/// The least value of a number that must not be 0.
const SMALLEST: f64 = 0.001;

/// By way of JSON an integer serves as a number. What JSON cannot hold becomes a mixed list, so that it is refused.
pub fn json(value: &ParameterValue) -> Value {
    match value {
        ParameterValue::NotSet => Value::Null,
        ParameterValue::Bool(flag) => (*flag).into(),
        ParameterValue::Integer(number) => (*number).into(),
        ParameterValue::Double(number) if number.is_finite() => (*number).into(),
        ParameterValue::String(text) => text.as_str().into(),
        ParameterValue::StringArray(texts) => texts.as_slice().into(),
        other => vec![Value::Null, format!("{other:?}").into()].into(),
    }
}

/// The least and greatest value of each number.
pub type ParameterRanges = BTreeMap<String, (f64, f64)>;

pub struct ParameterTable<'a> {
    pub parameters: &'a mut IndexMap<String, Parameter>,
    pub ranges: &'a mut ParameterRanges,
}

impl ParameterTable<'_> {
    /// Warns of each given name that is not read but is nearly one that is. Other names may be for another node.
    pub fn typos(&self) -> Vec<String> {
        let names = |is_read: bool| {
            let parameters =
                self.parameters.iter().filter(move |(_, parameter)| parameter.description.is_empty() != is_read);
            parameters.map(|(name, _)| name.as_str()).filter(|name| !name.contains('.'))
        };
        let typo =
            |name| Some(format!("parameter {name:?} is not read; did you mean {:?}?", nearest(name, names(true))?));
        names(false).filter_map(typo).collect()
    }

    /// Lists a parameter with its description, and returns its value if it is set.
    pub fn declare<T: serde::de::DeserializeOwned>(
        &mut self,
        name: &str,
        description: &'static str,
        kind: &str,
    ) -> Result<Option<T>> {
        let parameter = self.parameters.entry(name.to_owned()).or_insert_with(Parameter::empty);
        parameter.description = description;
        serde_json::from_value(json(&parameter.value))
            .map_err(|_| Failure::bad_input(format!("parameter {name} must be {kind}, not {:?}", parameter.value)))
    }

    pub fn or_default<T>(&mut self, name: &str, default: ParameterValue, description: &'static str) -> Result<T>
    where
        T: serde::de::DeserializeOwned + Default,
    {
        let kind = format!("a {}", default.type_name());
        self.parameters.entry(name.to_owned()).or_insert_with(|| Parameter::new(default));
        self.declare(name, description, &kind).map(Option::unwrap_or_default)
    }

    pub fn text(&mut self, name: &str, description: &'static str) -> Result<Option<String>> {
        self.declare(name, description, "text")
    }

    pub fn flag(&mut self, name: &str, default: bool, description: &'static str) -> Result<bool> {
        self.or_default(name, ParameterValue::Bool(default), description)
    }

    pub fn number(&mut self, name: &str, default: f64, description: &'static str) -> Result<f64> {
        self.parameters.entry(name.to_owned()).or_insert_with(|| Parameter::new(ParameterValue::Double(default)));
        self.optional_number(name, 0.0, description).map(Option::unwrap_or_default)
    }

    pub fn positive(&mut self, name: &str, default: f64, description: &'static str) -> Result<f64> {
        self.number(name, default, description)?;
        self.optional_number(name, SMALLEST, description).map(Option::unwrap_or_default)
    }

    pub fn optional_number(&mut self, name: &str, least: f64, description: &'static str) -> Result<Option<f64>> {
        self.ranges.insert(name.to_owned(), (least, LARGEST));
        let Some(value) = self.declare(name, description, "a number")? else { return Ok(None) };
        if !(least..=LARGEST).contains(&value) {
            return Err(Failure::bad_input(format!("parameter {name} must be from {least} to {LARGEST}, not {value}")));
        }
        self.parameters[name].value = ParameterValue::Double(value);
        Ok(Some(value))
    }
}
