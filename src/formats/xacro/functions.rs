//! The constants, functions and methods that expressions may use. There are no others.

use std::f64::consts;

use super::expander::{Expander, FILE_BYTES};
use super::operators::{arithmetic, compare, index, position, whole};
use super::value::{Scope, Value};
use crate::failure::{Failure, Result};
use crate::formats::text::{in_file, intact};
use crate::formats::yaml::{Document, Repeats, YamlValue};
use crate::limits::DESCRIPTION_BYTES;

/// Each builtin may be written on its own, or as a member of any of these modules.
pub const MODULES: [&str; 3] = ["math", "python", "xacro"];

const FUNCTIONS: &str = "abs abs_filename all any arg atan2 bool ceil copysign dict dotify error fatal float floor fmod \
    hypot int len list load_yaml map max message min pow range reversed round str sum tokenize trunc tuple warning";

type RealFunction = fn(f64) -> f64;

const REAL_FUNCTIONS: [(&str, RealFunction); 17] = [
    ("acos", f64::acos),
    ("asin", f64::asin),
    ("atan", f64::atan),
    ("cos", f64::cos),
    ("cosh", f64::cosh),
    ("degrees", f64::to_degrees),
    ("exp", f64::exp),
    ("fabs", f64::abs),
    ("log", f64::ln),
    ("log10", f64::log10),
    ("log2", f64::log2),
    ("radians", f64::to_radians),
    ("sin", f64::sin),
    ("sinh", f64::sinh),
    ("sqrt", f64::sqrt),
    ("tan", f64::tan),
    ("tanh", f64::tanh),
];

pub fn builtin(name: &str) -> Option<Value> {
    let mut functions = FUNCTIONS.split(' ').chain(REAL_FUNCTIONS.map(|real| real.0)).chain(MODULES);
    Some(match name {
        "None" => Value::None,
        "True" | "False" => Value::Bool(name == "True"),
        "pi" => Value::Float(consts::PI),
        "tau" => Value::Float(consts::TAU),
        "e" => Value::Float(consts::E),
        "inf" => Value::Float(f64::INFINITY),
        "nan" => Value::Float(f64::NAN),
        _ => Value::Builtin(functions.find(|known| *known == name)?),
    })
}

fn unsupported(name: &str, arguments: &[Value]) -> Failure {
    Failure::bad_input(format!("{name}() of {} arguments is not supported here", arguments.len()))
}

impl Expander<'_> {
    pub fn function(&mut self, name: &str, arguments: &[Value]) -> Result<Value> {
        let said = || arguments.iter().map(Value::to_string).collect::<Vec<_>>().join(" ");
        Ok(match (name, arguments) {
            ("arg", [name]) => self.argument(name.text()?)?.into(),
            ("abs_filename", [path]) => self.folder().join(path.text()?).to_string_lossy().as_ref().into(),
            ("load_yaml", [address]) => self.load_yaml(address.text()?)?,
            ("fatal", _) => return Err(Failure::bad_input(said())),
            ("message", _) => "".into(),
            ("warning" | "error", _) => {
                self.spend(FILE_BYTES)?;
                self.warnings.push(format!("the description says: {}", said()));
                "".into()
            }
            ("dict" | "dotify", [dict @ Value::Dict(_)]) => dict.clone(),
            ("dict", [pairs]) => {
                let entry = |pair| Ok((index(pair, &Value::Int(0))?, index(pair, &Value::Int(1))?));
                Value::Dict(pairs.items()?.iter().map(entry).collect::<Result<_>>()?)
            }
            ("map", [Value::Builtin(function), items]) => {
                items.items()?.into_iter().map(|item| self.function(function, &[item])).collect::<Result<_>>()?
            }
            ("range", [end]) => self.range(0, end.int()?, 1)?,
            ("range", [start, end]) => self.range(start.int()?, end.int()?, 1)?,
            ("range", [start, end, step]) => self.range(start.int()?, end.int()?, step.int()?)?,
            ("tokenize", [text]) => {
                self.list_of(text.text()?.split([',', ';', ' ']).filter(|word| !word.is_empty()))?
            }
            _ => pure_function(name, arguments)?,
        })
    }

    fn range(&mut self, start: i64, end: i64, step: i64) -> Result<Value> {
        let numbers = std::iter::successors(Some(start), |number| number.checked_add(step));
        let count = ((end as f64 - start as f64) / step as f64).ceil() as usize;
        self.spend(count.saturating_mul(Value::BYTES))?;
        Ok(numbers.take(count).map(Value::Int).collect())
    }

    fn list_of<'t>(&mut self, words: impl Iterator<Item = &'t str>) -> Result<Value> {
        words.map(|word| self.spend(2 * Value::BYTES).map(|()| word.into())).collect()
    }

    pub fn method(&mut self, owner: &Value, name: &str, arguments: &[Value]) -> Result<Value> {
        Ok(match (owner, name, arguments) {
            (Value::Text(text), ..) => self.text_method(text, name, arguments)?,
            (Value::Dict(_), "keys", []) => Value::from_iter(owner.items()?),
            (Value::Dict(entries), "values", []) => entries.iter().map(|entry| entry.1.clone()).collect(),
            (Value::Dict(entries), "items", []) => {
                entries.iter().map(|entry| Value::from_iter(<[Value; 2]>::from(entry.clone()))).collect()
            }
            (Value::Dict(_), "get", [key]) => index(owner, key).unwrap_or(Value::None),
            (Value::Dict(_), "get", [key, default]) => index(owner, key).unwrap_or_else(|_| default.clone()),
            (Value::List(items), "index", [item]) => {
                let found = items.borrow().iter().position(|other| other == item);
                Value::Int(found.ok_or_else(|| item.is_not("in the list"))? as i64)
            }
            (Value::List(items), "pop", [] | [_]) => {
                let at = position(arguments.first().unwrap_or(&Value::Int(-1)), items.borrow().len())?;
                items.borrow_mut().remove(at)
            }
            _ => return Err(unsupported(name, arguments)),
        })
    }

    fn text_method(&mut self, text: &str, name: &str, arguments: &[Value]) -> Result<Value> {
        Ok(match (name, arguments) {
            ("lower", []) => text.to_lowercase().into(),
            ("upper", []) => text.to_uppercase().into(),
            ("strip", []) => text.trim().into(),
            ("strip" | "lstrip" | "rstrip", [set]) => {
                self.spend(text.len().saturating_mul(set.text()?.len()))?;
                let is_in_set = |c| set.text().is_ok_and(|set| set.contains::<char>(c));
                let text = if name == "rstrip" { text } else { text.trim_start_matches(is_in_set) };
                if name == "lstrip" { text } else { text.trim_end_matches(is_in_set) }.into()
            }
            ("startswith", [start]) => Value::Bool(text.starts_with(start.text()?)),
            ("endswith", [end]) => Value::Bool(text.ends_with(end.text()?)),
            ("find", [part]) => Value::Int(text.find(part.text()?).map_or(-1, |at| text[..at].chars().count() as i64)),
            ("split", []) => self.list_of(text.split_whitespace())?,
            ("split", [separator]) => self.list_of(text.split(separator.text()?))?,
            ("replace", [old, new]) => {
                self.spend(text.matches(old.text()?).count().saturating_mul(new.text()?.len()))?;
                text.replace(old.text()?, new.text()?).into()
            }
            ("join", [items]) => {
                let items = items.items()?;
                self.spend(items.len().saturating_mul(text.len()))?;
                items.iter().map(Value::text).collect::<Result<Vec<_>>>()?.join(text).into()
            }
            _ => return Err(unsupported(name, arguments)),
        })
    }

    fn load_yaml(&mut self, address: &str) -> Result<Value> {
        let path = self.packages.locate(address, self.folder())?;
        let text = self.read(&path, DESCRIPTION_BYTES)?;
        let document = Document::parse(&text, Repeats::LastCounts).map_err(in_file(&path))?;
        document.root().map_or(Ok(Value::None), |root| self.typed(root)).map_err(in_file(&path))
    }

    /// Converts a YAML value to the type that PyYAML gives it.
    fn typed(&mut self, value: YamlValue) -> Result<Value> {
        self.spend(2 * Value::BYTES + value.scalar().map_or(0, str::len))?;
        let Some(text) = value.scalar() else {
            if value.is_list() {
                return value.items().map(|item| self.deeper(|this| this.typed(item))).collect();
            }
            let entry = |(key, item): (&str, _)| {
                self.spend(key.len())?;
                Ok((key.parse().map_or_else(|_| key.into(), Value::Int), self.deeper(|this| this.typed(item))?))
            };
            return value.entries().map(entry).collect::<Result<_>>().map(Value::Dict);
        };
        Ok(match (value.unit(), text.to_lowercase().as_str()) {
            (Some(unit), _) => Value::Float(unit * self.expression(text, Scope::GLOBAL)?.float()?),
            _ if value.is_quoted() => intact(text)?.into(),
            (_, "") => Value::None,
            (_, "true" | "yes" | "on") => Value::Bool(true),
            (_, "false" | "no" | "off") => Value::Bool(false),
            _ => Value::parse_number(text).or(value.number().map(Value::Float)).unwrap_or_else(|| text.into()),
        })
    }
}

fn pure_function(name: &str, arguments: &[Value]) -> Result<Value> {
    Ok(match (name, arguments) {
        ("bool", [value]) => Value::Bool(value.is_true()),
        ("str", [value]) => value.to_string().into(),
        ("int" | "float", [text @ Value::Text(word)]) => {
            pure_function(name, &[Value::parse_number(word).ok_or_else(|| text.is_not("a number"))?])?
        }
        ("len", [Value::Text(text)]) => Value::Int(text.chars().count() as i64),
        ("len", [items]) => Value::Int(items.items()?.len() as i64),
        ("list" | "tuple", []) => Value::from_iter([]),
        ("list" | "tuple", [items]) => Value::from_iter(items.items()?),
        ("reversed", [items]) => items.items()?.into_iter().rev().collect(),
        ("all", [items]) => Value::Bool(items.items()?.iter().all(Value::is_true)),
        ("any", [items]) => Value::Bool(items.items()?.iter().any(Value::is_true)),
        ("sum", [items]) => items.items()?.iter().try_fold(Value::Int(0), |sum, item| arithmetic("+", &sum, item))?,
        ("min" | "max", [items]) => extreme(name, &items.items()?)?,
        ("min" | "max", _) => extreme(name, arguments)?,
        ("abs", [Value::Int(number)]) => Value::Int(number.saturating_abs()),
        _ => real_function(name, arguments)?,
    })
}

fn extreme(name: &str, values: &[Value]) -> Result<Value> {
    let (first, others) = values.split_first().ok_or_else(|| unsupported(name, values))?;
    let beats = if name == "min" { "<" } else { ">" };
    others.iter().try_fold(first, |best, next| Ok(if compare(beats, next, best)? { next } else { best })).cloned()
}

fn real_function(name: &str, arguments: &[Value]) -> Result<Value> {
    let numbers = arguments.iter().map(Value::float).collect::<Result<Vec<_>>>()?;
    let result = match (name, &numbers[..], REAL_FUNCTIONS.iter().find(|real| real.0 == name)) {
        (_, &[x], Some((_, function))) => function(x),
        ("int" | "trunc", &[x], _) => return whole(x),
        ("floor", &[x], _) => return whole(x.floor()),
        ("ceil", &[x], _) => return whole(x.ceil()),
        ("round", &[x], _) => return whole(x.round_ties_even()),
        ("round", &[x, digits @ 0.0..=20.0], _) => format!("{x:.0$}", digits as usize).parse().unwrap_or(x),
        ("float", &[x], _) => x,
        ("abs", &[x], _) => x.abs(),
        ("log", &[x, base], _) => x.log(base),
        ("pow", &[x, y], _) => x.powf(y),
        ("atan2", &[y, x], _) => y.atan2(x),
        ("copysign", &[x, y], _) => x.copysign(y),
        ("fmod", &[x, y], _) => x % y,
        ("hypot", _, _) => numbers.iter().fold(0.0, |length: f64, &x| length.hypot(x)),
        _ => return Err(unsupported(name, arguments)),
    };
    if result.is_nan() && name != "float" {
        return Err(Failure::bad_input(format!("{name}() is not defined for {numbers:?}")));
    }
    Ok(Value::Float(result))
}
