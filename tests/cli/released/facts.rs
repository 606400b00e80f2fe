//! Facts about the interface, as lines of text, and their comparison with the released ones.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::project;

pub type Facts = BTreeSet<String>;

/// Fails if a line of `tests/released/NAME.txt` is not among the observed facts.
#[track_caller]
pub fn assert_still_true(name: &str, observed: &Facts) {
    let file = project(&format!("tests/released/{name}.txt"));
    let mut released: Facts = fs::read_to_string(&file).unwrap_or_default().lines().map(String::from).collect();
    if std::env::var_os("UMBRA_RECORD_RELEASE").is_some() {
        released.extend(observed.iter().cloned());
        fs::write(&file, released.iter().map(|fact| format!("{fact}\n")).collect::<String>()).unwrap();
    }
    assert!(!released.is_empty(), "{} is missing or empty", file.display());
    let lost: Vec<_> = released.difference(observed).collect();
    assert!(lost.is_empty(), "these released facts of {name}.txt no longer hold: {lost:#?}");
}

/// The path and the type of every value in a JSON document, such as `result.replans[].message can be a string`.
pub fn json_facts(path: &str, value: &Value) -> Facts {
    let mut facts = Facts::new();
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "a boolean",
        Value::Number(number) if number.is_f64() => "a real number",
        Value::Number(_) => "an integer",
        Value::String(_) => "a string",
        Value::Array(items) => {
            facts.extend(items.iter().flat_map(|item| json_facts(&format!("{path}[]"), item)));
            "a list"
        }
        Value::Object(entries) => {
            facts.extend(entries.iter().flat_map(|(key, entry)| json_facts(&format!("{path}.{key}"), entry)));
            "an object"
        }
    };
    facts.insert(format!("{path} can be {kind}"));
    facts
}
