//! The one place where files are read and bytes become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::failure::{Failure, Result};
use crate::hints::did_you_mean;
use crate::limits::Limit;

/// Puts a file's name before a failure's message.
pub fn in_file(path: &Path) -> impl Fn(Failure) -> Failure {
    move |failure| failure.within(format_args!("{path:?}"))
}

/// Escapes control characters, so that a user's text can neither steer a terminal nor break a line or XML.
pub fn printable(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars().map(|c| if is_unsafe(c) { c.escape_debug().to_string() } else { c.to_string() }).collect()
}

/// Returns as much of a user's text as a message should quote.
pub fn excerpt(text: &str) -> &str {
    &text[..text.floor_char_boundary(100)]
}

/// Returns the size of a regular file. A pipe or a device is refused, since it could block for ever or never end.
pub fn file_size(path: &Path) -> Result<usize> {
    let metadata = path.metadata().map_err(|error| unreadable(path, format_args!("{error}{}", similar_file(path))))?;
    if !metadata.is_file() {
        let kind = if metadata.is_dir() { "a folder" } else { "a pipe, socket or device" };
        return Err(unreadable(path, format_args!("it is {kind}, not a regular file")));
    }
    Ok(usize::try_from(metadata.len()).unwrap_or(usize::MAX))
}

fn unreadable(path: &Path, why: impl std::fmt::Display) -> Failure {
    Failure::bad_input(format!("cannot read {path:?}: {why}"))
}

pub fn read_bytes(path: &Path, limit: Limit) -> Result<Vec<u8>> {
    let size = file_size(path)?;
    limit.check(size).map_err(in_file(path))?;
    // The file may still be growing.
    let mut bytes = Vec::with_capacity(size);
    let read = File::open(path).and_then(|file| file.take(limit.most as u64 + 1).read_to_end(&mut bytes));
    limit.check(read.map_err(|error| unreadable(path, error))?).map_err(in_file(path))?;
    if bytes.starts_with(b"version https://git-lfs") {
        return Err(unreadable(path, "it is only a Git LFS pointer; run `git lfs pull`"));
    }
    Ok(bytes)
}

/// Suggests a file with a similar name in the same folder, such as one that differs in case and so worked on Windows.
pub fn similar_file(path: &Path) -> String {
    let folder = path.parent().map(|folder| Path::new(".").join(folder));
    let neighbours = folder.and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    let names: Vec<_> =
        neighbours.filter_map(|entry| entry.file_name().into_string().ok()).filter(|name| *name != wanted).collect();
    did_you_mean(&wanted, names.iter().map(String::as_str))
}

pub fn read_text(path: &Path, limit: Limit) -> Result<String> {
    Ok(decode(&read_bytes(path, limit)?))
}

/// Decodes UTF-8, UTF-16 as Windows tools write it, or the Latin-1 that an XML declaration names, and ends every
/// line with `\n`. Bytes of any other code page become U+FFFD. Such bytes mostly stand in comments, so they are
/// refused only where a name holds them.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    // Windows-1252 and Latin-1 agree on every byte outside this range.
    let latin = |&byte: &u8| if (0x80..0xA0).contains(&byte) { char::REPLACEMENT_CHARACTER } else { byte.into() };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes).into(),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes).into(),
        _ if declares_latin(bytes) && str::from_utf8(bytes).is_err() => bytes.iter().map(latin).collect(),
        _ => String::from_utf8_lossy(bytes),
    };
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

fn declares_latin(bytes: &[u8]) -> bool {
    let opening = String::from_utf8_lossy(&bytes[..bytes.len().min(100)]).to_lowercase().replace('\'', "\"");
    let names = ["iso-8859-1", "latin1", "latin-1", "windows-1252", "cp1252"];
    opening.starts_with("<?xml") && names.iter().any(|name| opening.contains(&format!("\"{name}\"")))
}

/// Refuses a name that `decode` could not read in full.
pub fn intact(name: &str) -> Result<&str> {
    if name.contains(char::REPLACEMENT_CHARACTER) {
        return Err(Failure::bad_input(format!("{name:?} is not in UTF-8; save the file as UTF-8")));
    }
    Ok(name)
}
