//! Reads the anchor and the tag with which a node begins.
//!
//! yaml_serde has checked their syntax, but it hides anchors, and it ignores a tag such as `!!python/object`.

use super::position::{after_blanks, is_blank, is_line_break};

/// The prefix for which `!!` stands.
pub const STANDARD_PREFIX: &str = "tag:yaml.org,2002:";

/// What is written before a node's content. Names are empty where there are none.
#[derive(Default)]
pub struct NodeProperties<'t> {
    pub anchor: &'t str,
    /// The tag, with `!!` expanded.
    pub tag: String,
    /// Whether the node is a scalar in quotes or a block scalar.
    pub is_quoted: bool,
}

impl<'t> NodeProperties<'t> {
    /// Reads the properties at the start of `text`, which must end before the next node's properties begin.
    pub fn read(mut text: &'t str) -> Self {
        let mut properties = Self::default();
        loop {
            let length = if let Some(rest) = text.strip_prefix('&') {
                properties.anchor = anchor_name(rest);
                1 + properties.anchor.len()
            } else if let Some(rest) = text.strip_prefix("!<") {
                properties.tag = rest.split('>').next().unwrap_or_default().into();
                "!<>".len() + properties.tag.len()
            } else if text.starts_with('!') {
                let tag = text.split(|c| is_blank(c) || c == ',').next().unwrap_or_default();
                properties.tag = tag.strip_prefix("!!").map_or(tag.into(), |name| [STANDARD_PREFIX, name].concat());
                tag.len()
            } else if text.starts_with('#') {
                text.find(is_line_break).unwrap_or(text.len())
            } else {
                properties.is_quoted = text.starts_with(['\'', '"', '|', '>']);
                return properties;
            };
            text = after_blanks(text.get(length..).unwrap_or_default());
        }
    }
}

pub fn is_in_anchor_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '-'
}

/// Returns the name at the start of the text that follows an `&` or a `*`.
pub fn anchor_name(text: &str) -> &str {
    text.split(|c| !is_in_anchor_name(c)).next().unwrap_or_default()
}
