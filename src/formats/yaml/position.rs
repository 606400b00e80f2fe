//! Positions in YAML text, as yaml_serde counts them.

use std::fmt::{Display, Write};

pub const BYTE_ORDER_MARK: char = '\u{feff}';

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TextPosition {
    pub line: u32,
    column: u32,
}

impl TextPosition {
    const START: Self = Self { line: 1, column: 1 };

    /// Reads the position with which an error message of yaml_serde ends. A message omits the start of the text.
    ///
    /// A visitor knows errors only by their trait, so it cannot call `yaml_serde::Error::location`.
    pub fn of_error(error: impl Display) -> Self {
        let mut message = String::with_capacity(160);
        _ = write!(message, "{error}");
        let read = || {
            let (rest, column) = split_last_number(&message)?;
            let (rest, line) = split_last_number(rest.strip_suffix(" column ")?)?;
            rest.ends_with(" at line ").then_some(Self { line, column })
        };
        read().unwrap_or(Self::START)
    }
}

fn split_last_number(text: &str) -> Option<(&str, u32)> {
    let rest = text.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((rest, text[rest.len()..].parse().ok()?))
}

/// Whether a character ends a line in YAML 1.1.
pub fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Whether a character separates tokens in YAML 1.1.
pub fn is_blank(c: char) -> bool {
    c == ' ' || c == '\t' || is_line_break(c)
}

/// Returns the text after its leading blanks. The parser also skips a byte order mark at the start of a line.
pub fn after_blanks(mut text: &str) -> &str {
    while let Some(rest) = text.strip_prefix(is_blank) {
        let begins_line = text.starts_with(is_line_break);
        text = rest.strip_prefix(BYTE_ORDER_MARK).filter(|_| begins_line).unwrap_or(rest);
    }
    text
}

/// Moves forwards through a text, so that finding all of its nodes takes one pass.
#[derive(Clone, Copy)]
pub struct TextCursor<'t> {
    pub position: TextPosition,
    /// The text from `position` on.
    pub rest: &'t str,
    /// Whether it still stands before a scalar that has been read, because the end of that scalar is unknown.
    pub is_before_scalar: bool,
}

impl<'t> TextCursor<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { position: TextPosition::START, rest: text, is_before_scalar: false }
    }

    /// Returns the cursor at a later position, or at the end of the text.
    pub fn advanced_to(self, target: TextPosition) -> Self {
        self.advanced_while(|position, _| position < target)
    }

    pub fn advanced_by(self, bytes: usize) -> Self {
        self.advanced_while(|_, rest| rest.len() + bytes > self.rest.len())
    }

    fn advanced_while(self, goes_on: impl Fn(TextPosition, &str) -> bool) -> Self {
        let mut position = self.position;
        let mut characters = self.rest.chars();
        while goes_on(position, characters.as_str())
            && let Some(c) = characters.next()
        {
            if is_line_break(c) && !(c == '\r' && characters.as_str().starts_with('\n')) {
                position = TextPosition { line: position.line + 1, column: 1 };
            } else {
                position.column += 1;
            }
        }
        Self { position, rest: characters.as_str(), is_before_scalar: false }
    }

    /// Returns the text from the next word, number or quote, if only blanks and punctuation come before it. Then no
    /// node up to there is an alias or has an anchor or a tag.
    pub fn bare_scalar_ahead(self) -> Option<&'t str> {
        // The bound keeps a long run of empty lists from being scanned once for each of them.
        const FARTHEST: usize = 200;
        let is_filler = |byte| matches!(byte, b' ' | b'\n' | b'\r' | b'-' | b':' | b',' | b'[' | b']' | b'{' | b'}');
        let (offset, byte) = self.rest.bytes().take(FARTHEST).enumerate().find(|&(_, byte)| !is_filler(byte))?;
        let begins_scalar = byte.is_ascii_alphanumeric() || byte == b'"' || byte == b'\'';
        (begins_scalar && !self.is_before_scalar).then(|| &self.rest[offset..])
    }

    /// Returns the text from here to the start of `later`, which is a slice of the same text.
    pub fn text_before(self, later: &str) -> &'t str {
        let length = later.as_ptr().addr().saturating_sub(self.rest.as_ptr().addr());
        self.rest.get(..length).unwrap_or_default()
    }
}
