//! The one place where files are read and bytes become text.

use std::path::Path;

use crate::failure::{Failure, Result};

/// Puts a file's name before a failure's message.
pub fn in_file(path: &Path) -> impl Fn(Failure) -> Failure {
    move |failure| failure.within(format_args!("{path:?}"))
}

/// Escapes control characters, so that a user's text can neither steer a terminal nor break a line or XML.
pub fn printable(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars().map(|c| if is_unsafe(c) { c.escape_debug().to_string() } else { c.to_string() }).collect()
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| Failure::bad_input(format!("cannot read {path:?}: {error}")))
}

pub fn read_text(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?).map_err(in_file(path))
}

/// Decodes UTF-8, or UTF-16 as Windows tools write it, and ends every line with `\n`.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|error| {
            let line = bytes[..error.utf8_error().valid_up_to()].split(|&byte| byte == b'\n').count();
            Failure::bad_input(format!("line {line} is not UTF-8; save the file as UTF-8"))
        })?,
    };
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, rest) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>().ok();
    text.filter(|text| rest.is_empty() && !text.contains('\0'))
        .ok_or_else(|| Failure::bad_input("this is neither UTF-8 nor UTF-16 text; save the file as UTF-8"))
}
