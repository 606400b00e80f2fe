//! Walks the documents that yaml_serde parses, and reports each node as an event.
//!
//! A `yaml_serde::Value` would not do. It has no lines, turns the name `1.10` into the number 1.1, and expands aliases
//! with no bound on their bytes. An event keeps the line and the text, and leaves an alias unexpanded.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::packing::{PackedText, UnpackedScalar};
use super::position::{BYTE_ORDER_MARK, TextCursor, TextPosition, is_blank};
use super::precheck::precheck;
use super::probe::{BareScalar, NodeContent, NodeProbe, PositionProbe, ProbedNode};
use super::properties::{NodeProperties, anchor_name};
use super::syntax_error::{syntax_error, unsupported_tag};
use crate::failure::{Failure, Result};
use crate::limits::NESTING;

pub enum YamlEvent<'a> {
    Scalar(&'a str),
    ListStart,
    MappingStart,
    /// The end of a list or a mapping.
    End,
    /// An alias, with the name of its anchor.
    Alias(&'a str),
}

/// Passes each event of each document to `take`, with its line and properties, until that fails. A document that is
/// null may give no event.
pub fn for_each(text: &str, mut take: impl FnMut(YamlEvent, u32, &NodeProperties) -> Result<()>) -> Result<()> {
    precheck(text)?;
    let packed = PackedText::new(text);
    walk_documents(&packed.text, |event, line, properties| {
        let YamlEvent::Scalar(scalar) = event else { return take(event, line, properties) };
        match packed.unpack(scalar, properties.is_quoted) {
            UnpackedScalar::Single(scalar) => take(YamlEvent::Scalar(&scalar), line, properties),
            UnpackedScalar::Numbers(mut numbers) => {
                numbers.try_for_each(|number| take(YamlEvent::Scalar(number.trim_matches(' ')), line, properties))
            }
        }
    })
}

fn walk_documents(text: &str, take: impl FnMut(YamlEvent, u32, &NodeProperties) -> Result<()>) -> Result<()> {
    let mut walker = DocumentWalker {
        text,
        index: 0,
        take,
        cursor: TextCursor::new(text),
        depth: 0,
        has_root: false,
        failure: None,
    };
    // yaml_serde gives each document only once. This second parser runs only as far as it is needed.
    let mut spares = yaml_serde::Deserializer::from_str(text).enumerate();
    for (index, document) in yaml_serde::Deserializer::from_str(text).enumerate() {
        walker.index = index;
        walker.walk(document, || spares.find(|&(other, _)| other == index).map(|(_, spare)| spare))?;
    }
    Ok(())
}

struct DocumentWalker<'t, F> {
    text: &'t str,
    /// The index of the current document in the text.
    index: usize,
    take: F,
    /// It stands after the last node if that is a scalar whose end is known, and otherwise at its start.
    cursor: TextCursor<'t>,
    /// The number of lists and mappings that are open.
    depth: usize,
    /// Whether the current document's root was found to be a list, a mapping or null.
    has_root: bool,
    /// The failure that ended the walk, which serde's errors cannot carry.
    failure: Option<Failure>,
}

impl<'t, F: FnMut(YamlEvent, u32, &NodeProperties) -> Result<()>> DocumentWalker<'t, F> {
    /// Reports one document. `parse_again` gives the same document a second time.
    fn walk(
        &mut self,
        document: yaml_serde::Deserializer<'t>,
        parse_again: impl FnOnce() -> Option<yaml_serde::Deserializer<'t>>,
    ) -> Result<()> {
        self.has_root = false;
        let mut outcome = document.deserialize_any(CollectionVisitor { walker: self, start: None });
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }
        // The root is a scalar, has a tag or is malformed.
        if !self.has_root
            && let Some(document) = parse_again()
        {
            let mut root = None;
            outcome = document.deserialize_newtype_struct("", RootVisitor(&mut root));
            if let Some(root) = root {
                self.report_unless_collection(root)?;
            }
        }
        outcome.map_err(|error| syntax_error(&error, self.text))
    }

    /// Finds where a root that is a list or a mapping starts. `first` is the cursor at its first child.
    fn root_start(&self, first: Option<TextCursor<'t>>) -> Option<TextPosition> {
        // The text before the first child is quick to parse. The syntax error at its cut end is of no interest.
        let opening = first.map_or(self.text, |first| TextCursor::new(self.text).text_before(first.rest));
        let mut root = None;
        if let Some(document) = yaml_serde::Deserializer::from_str(opening).nth(self.index) {
            _ = document.deserialize_newtype_struct("", RootVisitor(&mut root));
        }
        // Where the opening has only comments, the probe gives the start of the text.
        let is_no_token = |c| c == '#' || c == BYTE_ORDER_MARK || is_blank(c);
        let is_token = |&start: &TextPosition| !self.cursor.advanced_to(start).rest.starts_with(is_no_token);
        root.map(|root| root.start).filter(is_token).into_iter().chain(first.map(|first| first.position)).min()
    }

    /// Probes the next child of a collection. Returns `None` after the last.
    fn probe_child<C: ChildAccess<'t>>(&self, children: &mut C) -> Result<Option<ProbedNode<'t>>, C::Error> {
        if let Some(token) = self.cursor.bare_scalar_ahead() {
            return children.next(NodeProbe { bare_scalar: Some(BareScalar { cursor: self.cursor, token }) });
        }
        let Some(start) = children.next(PositionProbe)? else { return Ok(None) };
        // yaml_serde follows an alias silently, so that shows only as a node which is written somewhere else.
        let node = children.next(NodeProbe::default())?;
        Ok(node.map(|node| if node.start == start { node } else { ProbedNode { start, content: NodeContent::Alias } }))
    }

    /// Reports a scalar or an alias. For a list or a mapping, which is still to be read, it returns the position.
    fn report_unless_collection(&mut self, node: ProbedNode<'t>) -> Result<Option<TextPosition>> {
        self.cursor = self.cursor.advanced_to(node.start);
        let line = node.start.line;
        let on_line = |failure: Failure| failure.within(format_args!("line {line}"));
        match node.content {
            NodeContent::Alias => {
                let name = anchor_name(self.cursor.rest.trim_start_matches('*'));
                (self.take)(YamlEvent::Alias(name), line, &NodeProperties::default())?;
            }
            NodeContent::Scalar(Cow::Borrowed(text)) => {
                // What follows an empty scalar belongs to the next node.
                let before = self.cursor.text_before(text);
                let properties = NodeProperties::read(before);
                let closing_quote = usize::from(properties.is_quoted);
                self.cursor = self.cursor.advanced_by(before.len() + text.len() + closing_quote);
                (self.take)(YamlEvent::Scalar(text), line, &properties)?;
            }
            NodeContent::Scalar(Cow::Owned(text)) => {
                self.cursor.is_before_scalar = true;
                (self.take)(YamlEvent::Scalar(&text), line, &NodeProperties::read(self.cursor.rest))?;
            }
            NodeContent::TaggedCollection => {
                return Err(on_line(unsupported_tag(&NodeProperties::read(self.cursor.rest).tag)));
            }
            NodeContent::Collection => {
                NESTING.check(self.depth + 1).map_err(on_line)?;
                return Ok(Some(node.start));
            }
        }
        Ok(None)
    }

    /// Reports the start of a list or a mapping. The root's `start` is not yet known.
    fn report_start(
        &mut self,
        event: YamlEvent,
        start: Option<TextPosition>,
        first: Option<&ProbedNode>,
    ) -> Result<()> {
        let at_first = first.map(|first| self.cursor.advanced_to(first.start));
        if start.is_none()
            && let Some(start) = self.root_start(at_first)
        {
            self.cursor = self.cursor.advanced_to(start);
        }
        // A mapping without braces has no opening token, so its own properties end where its first key begins.
        let source = at_first.map_or(self.cursor.rest, |at_first| self.cursor.text_before(at_first.rest));
        (self.take)(event, self.cursor.position.line, &NodeProperties::read(source))
    }

    /// Reports a list or a mapping with all that it holds.
    fn walk_collection<C: ChildAccess<'t>>(
        &mut self,
        event: YamlEvent,
        start: Option<TextPosition>,
        mut children: C,
    ) -> Result<(), C::Error> {
        self.has_root = true;
        self.depth += 1;
        let mut next = self.probe_child(&mut children)?;
        let started = self.report_start(event, start, next.as_ref());
        self.keep_failure(started)?;
        while let Some(child) = next {
            let reported = self.report_unless_collection(child);
            if let Some(start) = self.keep_failure(reported)? {
                children.next(CollectionVisitor { walker: self, start: Some(start) })?;
            }
            next = self.probe_child(&mut children)?;
        }
        self.depth -= 1;
        let ended = (self.take)(YamlEvent::End, self.cursor.position.line, &NodeProperties::default());
        self.keep_failure(ended)
    }

    fn keep_failure<T, E: Error>(&mut self, outcome: Result<T>) -> Result<T, E> {
        outcome.map_err(|failure| {
            self.failure = Some(failure);
            E::custom("")
        })
    }
}

/// Probes the root of a document, and keeps the result even if a syntax error follows.
struct RootVisitor<'a, 't>(&'a mut Option<ProbedNode<'t>>);

impl<'t> Visitor<'t> for RootVisitor<'_, 't> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a document")
    }

    fn visit_newtype_struct<D: Deserializer<'t>>(self, root: D) -> Result<(), D::Error> {
        *self.0 = Some(NodeProbe::default().deserialize(root)?);
        Ok(())
    }
}

/// Walks a list or a mapping. It also accepts the root of an empty document.
struct CollectionVisitor<'a, 't, F> {
    walker: &'a mut DocumentWalker<'t, F>,
    start: Option<TextPosition>,
}

impl<'t, F: FnMut(YamlEvent, u32, &NodeProperties) -> Result<()>> DeserializeSeed<'t> for CollectionVisitor<'_, 't, F> {
    type Value = ();

    fn deserialize<D: Deserializer<'t>>(self, node: D) -> Result<(), D::Error> {
        node.deserialize_any(self)
    }
}

impl<'t, F: FnMut(YamlEvent, u32, &NodeProperties) -> Result<()>> Visitor<'t> for CollectionVisitor<'_, 't, F> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list or a mapping")
    }

    fn visit_seq<A: SeqAccess<'t>>(self, items: A) -> Result<(), A::Error> {
        self.walker.walk_collection(YamlEvent::ListStart, self.start, ListItems(items))
    }

    fn visit_map<A: MapAccess<'t>>(self, entries: A) -> Result<(), A::Error> {
        self.walker.walk_collection(YamlEvent::MappingStart, self.start, KeysAndValues(entries))
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.walker.has_root = true;
        self.walker.cursor.is_before_scalar = true;
        Ok(())
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        self.visit_unit()
    }
}

/// Gives the children of a list or a mapping one by one.
trait ChildAccess<'t> {
    type Error: Error;

    fn next<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<Option<S::Value>, Self::Error>;
}

struct ListItems<A>(A);

impl<'t, A: SeqAccess<'t>> ChildAccess<'t> for ListItems<A> {
    type Error = A::Error;

    fn next<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<Option<S::Value>, A::Error> {
        self.0.next_element_seed(seed)
    }
}

struct KeysAndValues<A>(A);

impl<'t, A: MapAccess<'t>> ChildAccess<'t> for KeysAndValues<A> {
    type Error = A::Error;

    /// A value is read as if it were a key. yaml_serde would otherwise copy all the keys above it into each probe's error.
    fn next<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<Option<S::Value>, A::Error> {
        self.0.next_key_seed(seed)
    }
}
