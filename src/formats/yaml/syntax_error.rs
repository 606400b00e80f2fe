//! Puts yaml_serde's syntax errors into the form of Umbra's messages.

use super::properties::anchor_name;
use crate::failure::Failure;

pub fn syntax_error(error: &yaml_serde::Error, text: &str) -> Failure {
    let message = error.to_string();
    let (mut line, offset) = error.location().map_or((1, 0), |location| (location.line(), location.index()));
    if message.starts_with("unknown anchor") {
        let name = anchor_name(text.get(offset + 1..).unwrap_or_default());
        return unknown_anchor(name).within(format_args!("line {line}"));
    }
    // The position of a character that YAML forbids is an offset in bytes.
    if let Some(offset) = message.rsplit_once(" at position ").and_then(|(_, offset)| offset.parse().ok()) {
        line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    }
    // A message has the form "PROBLEM at POSITION, while CONTEXT at POSITION", where all but the problem may be missing.
    let parts: Vec<_> = message.split(", while ").map(without_position).collect();
    Failure::bad_input(format!("malformed YAML on line {line}: {}{}", parts.join(" while "), pasting_hint(text, line)))
}

pub fn unknown_anchor(name: &str) -> Failure {
    Failure::bad_input(format!("the alias *{name} has no anchor before it"))
}

pub fn unsupported_tag(tag: &str) -> Failure {
    Failure::bad_input(format!("the tag {tag:?} is not supported here"))
}

fn without_position(part: &str) -> &str {
    part.split_once(" at line ").or(part.split_once(" at position ")).map_or(part, |(words, _)| words)
}

/// Names what an editor or a web page may have left on a line. The parser may notice it one line late.
fn pasting_hint(text: &str, line: usize) -> &'static str {
    let hint = |line: &str| match line.trim_start_matches(' ') {
        line if line.starts_with('\t') => Some("; YAML is indented with spaces, not tabs"),
        line if line.starts_with("```") => Some("; remove the ``` of Markdown"),
        line if line.contains('\u{a0}') => Some("; a no-break space (U+00A0) here or just above is no space to YAML"),
        _ => None,
    };
    text.lines().take(line).skip(line.saturating_sub(2)).find_map(hint).unwrap_or_default()
}
