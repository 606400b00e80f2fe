//! Refuses text that would cost yaml_serde too much time or memory.
//!
//! yaml_serde stores a whole document, at over 100 bytes a value, before a reader can count anything. And its time
//! grows with the square of the depth of brackets. So both limits are first checked on the bare text.

use super::position::{is_blank, is_line_break};
use super::properties::is_in_anchor_name;
use crate::failure::Result;
use crate::limits::{NESTING, YAML_BYTES, YAML_VALUES};

/// The largest sum of the depths of all characters that may be nested too deeply. The parser needs under a second for it.
const MOST_EXCESS_WORK: usize = 250_000_000;

pub fn precheck(text: &str) -> Result<()> {
    YAML_BYTES.check(text.len())?;
    if text.len() > YAML_VALUES.most {
        YAML_VALUES.check(estimated_values(text))?;
    }
    if text.bytes().filter(|&byte| byte == b'[' || byte == b'{').count() > NESTING.most {
        check_bracket_depth(text)?;
    }
    Ok(())
}

/// Estimates the number of values from the punctuation. The estimate is close for the block style and for brackets.
fn estimated_values(text: &str) -> usize {
    let count =
        |indicator| text.match_indices(indicator).filter(|(at, _)| text[at + 1..].starts_with(is_blank)).count();
    let list_items = count('-');
    let in_blocks = 2 * count(':');
    let in_brackets = text.bytes().filter(|byte| b",:?[{".contains(byte)).count();
    list_items + in_blocks.max(in_brackets)
}

/// What a character within brackets belongs to.
#[derive(Clone, Copy, PartialEq)]
enum FlowToken {
    /// It stands between tokens, or is an indicator such as `,`.
    None,
    Plain,
    SingleQuoted,
    DoubleQuoted,
    /// It follows a backslash in double quotes.
    Escaped,
    Comment,
    Anchor,
    Tag,
    VerbatimTag,
}

/// One reading of the text so far, in which some brackets are open.
#[derive(Clone, Copy)]
struct BracketReading {
    token: FlowToken,
    depth: usize,
}

/// Refuses brackets that are nested so deeply, and for so long, that the parser would be slow. The reader checks the
/// exact limit afterwards.
///
/// Outside brackets, only a full parser can tell whether a `[` opens a list or is part of some text. Within them the
/// syntax is simple. So this follows a reading from every bracket, and of two that agree on the token keeps the deeper.
/// That gives an upper bound on the depth.
fn check_bracket_depth(text: &str) -> Result<()> {
    let mut readings: Vec<BracketReading> = Vec::new();
    let mut previous = ' ';
    let mut first_excess = None;
    let mut excess_work = 0;
    for (at, c) in text.char_indices() {
        let is_before_blank = || text[at + c.len_utf8()..].starts_with(is_blank);
        readings.retain_mut(|reading| {
            reading.take(previous, c, is_before_blank);
            reading.depth > 0
        });
        previous = c;
        if c == '[' || c == '{' {
            readings.push(BracketReading { token: FlowToken::None, depth: 1 });
            readings.sort_unstable_by_key(|reading| (reading.token as u8, usize::MAX - reading.depth));
            readings.dedup_by_key(|reading| reading.token);
        }
        let depth = readings.iter().map(|reading| reading.depth).max().unwrap_or(0);
        if depth > NESTING.most {
            let start = *first_excess.get_or_insert(at);
            excess_work += depth;
            if excess_work > MOST_EXCESS_WORK {
                let line = 1 + text[..start].matches('\n').count();
                return NESTING.check(depth).map_err(|failure| failure.within(format_args!("line {line}")));
            }
        }
    }
    Ok(())
}

impl BracketReading {
    fn take(&mut self, previous: char, c: char, is_before_blank: impl Fn() -> bool) {
        use FlowToken::{Anchor, Comment, DoubleQuoted, Escaped, None, Plain, SingleQuoted, Tag, VerbatimTag};
        self.token = match (self.token, c) {
            (SingleQuoted, '\'') | (DoubleQuoted, '"') | (VerbatimTag, '>') => None,
            (DoubleQuoted, '\\') => Escaped,
            (Escaped, _) => DoubleQuoted,
            (Comment, _) if is_line_break(c) => None,
            (SingleQuoted | DoubleQuoted | VerbatimTag | Comment, _) => self.token,
            (_, '[' | '{') => {
                self.depth += 1;
                None
            }
            (_, ']' | '}') => {
                self.depth -= 1;
                None
            }
            (_, ',') => None,
            (Plain, ':') if is_before_blank() => None,
            (Plain, '#') if is_blank(previous) => Comment,
            (Plain, _) => Plain,
            (_, _) if is_blank(c) => None,
            (Tag, '<') => VerbatimTag,
            (Tag, _) => Tag,
            (Anchor, _) if is_in_anchor_name(c) => Anchor,
            (_, ':' | '?') => None,
            (_, '\'') => SingleQuoted,
            (_, '"') => DoubleQuoted,
            (_, '#') => Comment,
            (_, '&' | '*') => Anchor,
            (_, '!') => Tag,
            _ => Plain,
        };
    }
}
