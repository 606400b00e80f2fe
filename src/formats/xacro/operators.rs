//! Python's operators on xacro's values.

use std::cmp::Ordering;

use super::value::Value;
use crate::failure::{Failure, Result};
use crate::hints::did_you_mean;

/// Returns how many bytes an operation may create beyond those of its operands.
pub fn growth(symbol: &str, a: &Value, b: &Value) -> usize {
    match (symbol, a, b) {
        ("*", Value::Text(text), Value::Int(times)) => text.len().saturating_mul((*times).max(0) as usize),
        ("*", Value::List(items), Value::Int(times)) => {
            (Value::BYTES * items.borrow().len().max(1)).saturating_mul((*times).max(0) as usize)
        }
        ("%", Value::Text(template), _) => 512 * template.matches('%').count(),
        _ => 0,
    }
}

pub fn arithmetic(symbol: &str, a: &Value, b: &Value) -> Result<Value> {
    match (symbol, a, b) {
        ("+", Value::Text(a), Value::Text(b)) => Ok(format!("{a}{b}").into()),
        ("+", Value::List(_), Value::List(_)) => Ok(a.items()?.into_iter().chain(b.items()?).collect()),
        ("*", Value::Text(text), &Value::Int(times)) => Ok(text.repeat(times.max(0) as usize).into()),
        ("*", Value::List(items), &Value::Int(times)) => Ok((0..times).flat_map(|_| items.borrow().clone()).collect()),
        ("%", Value::Text(template), Value::List(_)) => formatted(template, b.items()?),
        ("%", Value::Text(template), _) => formatted(template, vec![b.clone()]),
        _ => numeric(symbol, a, b),
    }
}

/// Computes on numbers. Whole numbers stay whole, except under `/` and where they would overflow. `//` rounds down.
fn numeric(symbol: &str, a: &Value, b: &Value) -> Result<Value> {
    let x = a.float()?;
    let y = b.float()?;
    if y == 0.0 && matches!(symbol, "/" | "//" | "%") {
        return Err(Failure::bad_input("it divides by zero"));
    }
    let remainder = if x % y != 0.0 && (x < 0.0) != (y < 0.0) { x % y + y } else { x % y };
    let result = match symbol {
        "+" => x + y,
        "-" => x - y,
        "*" => x * y,
        "/" => x / y,
        "//" => ((x - remainder) / y).round(),
        "%" => remainder,
        _ => x.powf(y),
    };
    let is_whole = a.as_int().and(b.as_int()).is_some() && symbol != "/" && !(symbol == "**" && y < 0.0);
    Ok(if is_whole { whole(result).unwrap_or(Value::Float(result)) } else { Value::Float(result) })
}

/// Drops the fraction of a number that is small enough to be exact.
pub fn whole(number: f64) -> Result<Value> {
    if number.abs() <= 2_f64.powi(53) {
        Ok(Value::Int(number as i64))
    } else {
        Err(Value::Float(number).is_not("in range"))
    }
}

/// Formats with `%s`, `%d` and `%f`. A width and a precision may have up to two digits each.
fn formatted(template: &str, values: Vec<Value>) -> Result<Value> {
    let unsupported = || Failure::bad_input(format!("the format {template:?} is not supported, or lacks values"));
    let mut text = String::new();
    let mut rest = template;
    let mut values = values.into_iter();
    while let Some((before, after)) = rest.split_once('%') {
        let (sizes, after) = after.split_at(after.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(0));
        let (width, precision) = sizes.split_once('.').unwrap_or((sizes, "6"));
        let [width, precision] = [width, precision].map(|size| format!("0{size}").parse().ok().filter(|&n| n < 100));
        let (width, precision): (usize, usize) = width.zip(precision).ok_or_else(unsupported)?;
        let mut next = || values.next().ok_or_else(unsupported);
        let has_zeros = sizes.starts_with('0');
        let (number, precision) = match after.chars().next() {
            Some('d' | 'i') => (Some(next()?.float()?.trunc()), 0),
            Some('f') => (Some(next()?.float()?), precision),
            _ => (None, 0),
        };
        text += before;
        text += &match (number, after.chars().next()) {
            (Some(number), _) if has_zeros => format!("{number:0width$.precision$}"),
            (Some(number), _) => format!("{number:width$.precision$}"),
            (_, Some('s')) if !sizes.contains('.') => format!("{:>width$}", next()?.to_string()),
            (_, Some('%')) => "%".into(),
            _ => return Err(unsupported()),
        };
        rest = &after[1..];
    }
    if values.next().is_some() { Err(unsupported()) } else { Ok((text + rest).into()) }
}

pub fn compare(symbol: &str, a: &Value, b: &Value) -> Result<bool> {
    let contains = || match b {
        Value::Text(text) => Ok(text.contains(a.text()?)),
        _ => b.items().map(|items| items.contains(a)),
    };
    Ok(match symbol {
        "==" | "is" => a == b,
        "!=" | "is not" => a != b,
        "in" => contains()?,
        "not in" => !contains()?,
        "<" => order(a, b)?.is_some_and(Ordering::is_lt),
        "<=" => order(a, b)?.is_some_and(Ordering::is_le),
        ">" => order(a, b)?.is_some_and(Ordering::is_gt),
        _ => order(a, b)?.is_some_and(Ordering::is_ge),
    })
}

fn order(a: &Value, b: &Value) -> Result<Option<Ordering>> {
    match (a, b) {
        (Value::Text(a), Value::Text(b)) => Ok(Some(a.cmp(b))),
        _ => Ok(a.float()?.partial_cmp(&b.float()?)),
    }
}

/// Converts an index to a position in a list. A negative index counts from the end.
pub fn position(index: &Value, length: usize) -> Result<usize> {
    let at = index.int()?;
    let at = usize::try_from(if at < 0 { at + length as i64 } else { at }).ok().filter(|&at| at < length);
    at.ok_or_else(|| index.is_not(&format!("an index into {length} items")))
}

pub fn index(whole: &Value, key: &Value) -> Result<Value> {
    match whole {
        Value::Dict(entries) => entries.iter().find(|entry| entry.0 == *key).map(|it| it.1.clone()).ok_or_else(|| {
            let hint = did_you_mean(key.text().unwrap_or(""), entries.iter().filter_map(|entry| entry.0.text().ok()));
            Failure::bad_input(format!("{}{hint}", key.is_not("among the keys")))
        }),
        Value::Text(text) => {
            let at = position(key, text.chars().count())?;
            Ok(text.chars().skip(at).take(1).collect::<String>().into())
        }
        _ => whole.items().and_then(|mut items| Ok(items.swap_remove(position(key, items.len())?))),
    }
}

pub fn slice(whole: &Value, from: &Value, to: &Value) -> Result<Value> {
    let bound = |bound: &Value, open: usize, length: usize| match bound {
        Value::None => Ok(open),
        _ => bound.int().map(|at| (if at < 0 { at + length as i64 } else { at }).clamp(0, length as i64) as usize),
    };
    if let Value::Text(text) = whole {
        let length = text.chars().count();
        let kept = text.chars().take(bound(to, length, length)?).skip(bound(from, 0, length)?);
        return Ok(kept.collect::<String>().into());
    }
    let items = whole.items()?;
    let length = items.len();
    Ok(items.into_iter().take(bound(to, length, length)?).skip(bound(from, 0, length)?).collect())
}
