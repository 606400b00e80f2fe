//! What the XML readers share.

use std::str::FromStr;

use roxmltree::{Document, Node, ParsingOptions};

use super::text::intact;
use crate::failure::{Failure, Result};

/// Parses a document whose outermost element must be `root`.
pub fn parse<'a>(text: &'a str, root: &str) -> Result<Document<'a>> {
    // Launch files pass descriptions on with white space before the declaration, which XML forbids.
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let unexpanded = || Failure::bad_input("this is unexpanded xacro; run `xacro` on it first");
    let document = match Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() }) {
        Ok(document) => document,
        Err(roxmltree::Error::UnknownNamespace(prefix, _)) if prefix == "xacro" => return Err(unexpanded()),
        Err(error) => return Err(Failure::bad_input(format!("malformed XML: {error}"))),
    };
    let is_xacro = |node: Node| node.tag_name().namespace().is_some_and(|space| space.contains("xacro"));
    if document.descendants().any(is_xacro) {
        return Err(unexpanded());
    }
    match tag(document.root_element()) {
        found if found == root => Ok(document),
        found => Err(Failure::bad_input(format!("the outermost element is <{found}>, not <{root}>"))),
    }
}

pub fn tag<'a>(node: Node<'a, '_>) -> &'a str {
    node.tag_name().name()
}

pub fn children<'a, 'i>(node: Node<'a, 'i>, name: &str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |child| tag(*child) == name)
}

pub fn child<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Result<Node<'a, 'i>> {
    children(node, name).next().ok_or_else(|| fault(node, &format!("has no <{name}>")))
}

pub fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Result<&'a str> {
    intact(node.attribute(name).ok_or_else(|| fault(node, &format!("has no {name}")))?)
}

/// The numbers in `text`, which belongs to `node`.
pub fn numbers<T: FromStr>(node: Node, text: &str) -> Result<Vec<T>> {
    let parse = |word: &str| word.parse().map_err(|_| fault(node, &format!("holds {word:?} where a number belongs")));
    text.split_whitespace().map(parse).collect()
}

/// A failure that names an element and its line.
pub fn fault(node: Node, what: &str) -> Failure {
    let line = node.document().text_pos_at(node.range().start).row;
    Failure::bad_input(format!("<{}> on line {line} {what}", tag(node)))
}
