//! A macro's body and its parameters.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::formats::xml::Element;

pub struct Macro {
    pub body: Arc<Element>,
    pub parameters: BTreeMap<String, Fallback>,
    /// The block parameters in order, each with its `*` or `**`.
    pub blocks: Vec<String>,
}

/// What a parameter is when a call leaves it out.
#[derive(Default)]
pub struct Fallback {
    /// Whether it takes the caller's property of the same name, which is written `^`.
    pub inherits: bool,
    pub default: Option<String>,
}

impl Macro {
    /// Reads `params`, such as `name side:=1 prefix:=^|'' *origin`.
    pub fn new(body: &Arc<Element>) -> Self {
        let mut this = Self { body: body.clone(), parameters: BTreeMap::new(), blocks: Vec::new() };
        let mut rest = body.get("params").unwrap_or_default().trim();
        while let Some(first) = rest.chars().next() {
            let ends_name = |c: char| c.is_whitespace() || c == ':' || c == '=';
            let (name, after) = rest.split_at(rest.find(ends_name).unwrap_or(rest.len()).max(first.len_utf8()));
            let mut fallback = Fallback::default();
            rest = after.trim_start();
            if let Some(after) = rest.strip_prefix(":=").or(rest.strip_prefix('=')).map(str::trim_start) {
                let (word, after) = after.split_at(word_length(after));
                fallback.inherits = word.starts_with('^');
                fallback.default = (word != "^").then(|| word.strip_prefix("^|").unwrap_or(word).into());
                rest = after.trim_start();
            }
            if name.starts_with('*') {
                this.blocks.push(name.into());
            } else {
                this.parameters.insert(name.into(), fallback);
            }
        }
        this
    }
}

/// Returns the length of the first word, whose quotes and substitutions may hold spaces.
fn word_length(text: &str) -> usize {
    let mut closer = None;
    let mut previous = ' ';
    let is_end = |c: char| {
        let is_end = closer.is_none() && c.is_whitespace();
        closer = match (closer, std::mem::replace(&mut previous, c), c) {
            (Some(closer), ..) => Some(closer).filter(|&closer| closer != c),
            (None, _, '\'' | '"') => Some(c),
            (None, '$', '{') => Some('}'),
            (None, '$', '(') => Some(')'),
            _ => None,
        };
        is_end
    };
    text.find(is_end).unwrap_or(text.len())
}
