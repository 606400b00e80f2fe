//! Packs long lists of numbers, such as an octomap's bytes, so that yaml_serde need not store each number.
//!
//! yaml_serde keeps about 100 bytes for each value of a document. In the packed text, a separator that the file does
//! not use replaces the commas within each line of such a list. yaml_serde then sees one scalar for each line, and
//! every position stays as it was.

use std::borrow::Cow;

/// A list of fewer bytes than this is left as it is.
const SHORTEST_PACKED: usize = 16 * 1024;

/// None of these means anything within a plain scalar.
const SEPARATORS: [char; 4] = ['^', ';', '$', '='];

pub struct PackedText<'t> {
    pub text: Cow<'t, str>,
    /// This is `None` if nothing was packed.
    separator: Option<char>,
}

/// What a scalar of the packed text stands for.
pub enum UnpackedScalar<'a> {
    Single(Cow<'a, str>),
    Numbers(std::str::Split<'a, char>),
}

impl<'t> PackedText<'t> {
    pub fn new(text: &'t str) -> Self {
        let lists: Vec<_> =
            text.match_indices('[').filter_map(|(at, _)| Some((at + 1, long_list(&text[at + 1..])?))).collect();
        let separator = SEPARATORS.into_iter().find(|&separator| !lists.is_empty() && !text.contains(separator));
        let Some(separator) = separator else { return Self { text: text.into(), separator: None } };
        let mut packed = String::with_capacity(text.len());
        for (start, list) in lists {
            packed.push_str(&text[packed.len()..start]);
            let mut items = list.split(',');
            packed.extend(items.next());
            let mut ends_its_line = list.split(',').next().is_some_and(has_break_after_number);
            for item in items {
                let is_on_same_line = !ends_its_line && item.trim_start_matches(' ').starts_with(is_in_number);
                packed.push(if is_on_same_line { separator } else { ',' });
                packed.push_str(item);
                ends_its_line = has_break_after_number(item);
            }
        }
        packed.push_str(&text[packed.len()..]);
        Self { text: packed.into(), separator: Some(separator) }
    }

    pub fn unpack<'a>(&self, scalar: &'a str, is_quoted: bool) -> UnpackedScalar<'a> {
        match self.separator.filter(|&separator| scalar.contains(separator)) {
            // What looked like a list was part of a longer text, which so holds the bracket too.
            Some(separator) if scalar.contains('[') => UnpackedScalar::Single(scalar.replace(separator, ",").into()),
            Some(separator) if !is_quoted => UnpackedScalar::Numbers(scalar.split(separator)),
            _ => UnpackedScalar::Single(scalar.into()),
        }
    }
}

fn is_in_number(c: char) -> bool {
    c.is_ascii_digit() || matches!(c, '-' | '+' | '.' | 'e' | 'E')
}

fn is_spacing(c: char) -> bool {
    matches!(c, ' ' | '\n' | '\r')
}

fn has_break_after_number(item: &str) -> bool {
    item.trim_end_matches(' ').ends_with(is_spacing)
}

/// Returns the inside of a list if it is long and holds only numbers. `rest` is the text after its opening bracket.
fn long_list(rest: &str) -> Option<&str> {
    let end = rest.find(|c| !is_in_number(c) && !is_spacing(c) && c != ',')?;
    let list = &rest[..end];
    let is_number = |item: &str| {
        let number = item.trim_matches(is_spacing);
        number.ends_with(|c: char| c.is_ascii_digit()) && !number.contains(is_spacing)
    };
    let items = list.trim_end_matches(is_spacing);
    let is_long_list = end >= SHORTEST_PACKED && rest[end..].starts_with(']');
    (is_long_list && items.strip_suffix(',').unwrap_or(items).split(',').all(is_number)).then_some(list)
}
