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
    Ok(decode(&read_bytes(path)?))
}

/// Decodes UTF-8, or UTF-16 as Windows tools write it, and ends every line with `\n`. Bytes of any other code page
/// become U+FFFD. They mostly stand in comments, so they are refused only where a name holds them.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

/// Refuses a name that `decode` could not read in full.
pub fn intact(name: &str) -> Result<&str> {
    if name.contains(char::REPLACEMENT_CHARACTER) {
        return Err(Failure::bad_input(format!("{name:?} is not in UTF-8; save the file as UTF-8")));
    }
    Ok(name)
}
