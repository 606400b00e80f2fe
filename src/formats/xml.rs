//! XML as a tree of elements that remember where they were written.
//!
//! ROS reads descriptions with TinyXML-2, so real files break rules that it does not enforce: prefixes are never
//! declared, comments hold `--` or come before the declaration, and an `&` stands alone. All of that is accepted.

use std::collections::HashSet;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::text::{excerpt, intact};
use crate::failure::{Failure, Result};
use crate::limits::{NESTING, XML_PARTS};

/// An element, or a run of text if its tag is empty.
#[derive(Clone, Debug, Default)]
pub struct Element {
    /// The tag includes its prefix, if it has one.
    pub tag: String,
    pub attributes: Vec<(String, String)>,
    pub content: Vec<Arc<Element>>,
    pub text: String,
    pub line: usize,
    /// It is `None` in the main file, since every message about that file begins with its name already.
    pub included_file: Option<Arc<Path>>,
}

/// Parses a document and returns its outermost element.
pub fn parse(text: &str, included_file: Option<Arc<Path>>) -> Result<Element> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().allow_dangling_amp = true;
    reader.config_mut().expand_empty_elements = true;
    let mut tree = XmlTreeBuilder { open: vec![Element::default()], parts: 0, line: 1, included_file };
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event();
        let end = if event.is_ok() { reader.buffer_position() } else { reader.error_position() } as usize;
        let lines = text.as_bytes().get(start..end).unwrap_or_default().iter().filter(|&&byte| byte == b'\n').count();
        match event {
            Ok(Event::Eof) => return tree.root(),
            Ok(event) => tree.take(event).map_err(|failure| failure.within(format_args!("line {}", tree.line)))?,
            Err(error) => return Err(malformed(error).within(format_args!("line {}", tree.line + lines))),
        }
        tree.line += lines;
    }
}

fn malformed(error: impl std::fmt::Display) -> Failure {
    Failure::bad_input(format!("malformed XML: {error}"))
}

struct XmlTreeBuilder {
    /// The document, and the elements whose end is still to come.
    open: Vec<Element>,
    parts: usize,
    line: usize,
    included_file: Option<Arc<Path>>,
}

impl XmlTreeBuilder {
    fn take(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Start(start) => {
                NESTING.check(self.open.len())?;
                let element = self.element(&start)?;
                self.open.push(element);
            }
            Event::End(_) if self.open.len() > 1 => {
                let done = self.open.pop().map(Arc::new);
                self.innermost().content.extend(done);
            }
            Event::Text(text) => self.add_text(&String::from_utf8_lossy(&text))?,
            Event::CData(text) => self.add_text(&String::from_utf8_lossy(&text))?,
            Event::GeneralRef(name) => self.add_text(&unescaped(&format!("&{};", String::from_utf8_lossy(&name))))?,
            // An entity may stand for a link, another file, or a billion copies of itself.
            Event::DocType(text) if String::from_utf8_lossy(&text).contains("<!ENTITY") => {
                return Err(Failure::bad_input("XML entities (<!ENTITY>) are not supported"));
            }
            _ => {}
        }
        Ok(())
    }

    fn innermost(&mut self) -> &mut Element {
        let last = self.open.len() - 1;
        &mut self.open[last]
    }

    /// Counts an element or a run of text, and returns it empty.
    fn new_part(&mut self) -> Result<Element> {
        self.parts += 1;
        XML_PARTS.check(self.parts)?;
        Ok(Element { line: self.line, included_file: self.included_file.clone(), ..Element::default() })
    }

    fn element(&mut self, start: &BytesStart) -> Result<Element> {
        let mut element = Element { tag: String::from_utf8_lossy(start.name().0).into(), ..self.new_part()? };
        if element.is_text() {
            return Err(malformed("an element has no name"));
        }
        // quick-xml's own search for duplicates takes quadratic time.
        let mut seen = HashSet::new();
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| malformed(format_args!("in <{}>, {error}", element.tag)))?;
            let key = String::from_utf8_lossy(attribute.key.0);
            let value = String::from_utf8_lossy(&attribute.value);
            if !seen.insert(attribute.key.0) {
                return Err(malformed(format_args!("<{}> has two attributes {key:?}", element.tag)));
            }
            XML_PARTS.check(self.parts + seen.len())?;
            element.attributes.push((key.into(), unescaped(&value.replace(['\n', '\t'], " "))));
        }
        self.parts += seen.len();
        Ok(element)
    }

    fn add_text(&mut self, text: &str) -> Result<()> {
        match self.innermost().content.last_mut().and_then(Arc::get_mut).filter(|last| last.is_text()) {
            Some(run) => run.text.push_str(text),
            None if text.trim().is_empty() => {}
            None => {
                let run = Element { text: text.into(), ..self.new_part()? };
                self.innermost().content.push(run.into());
            }
        }
        Ok(())
    }

    fn root(mut self) -> Result<Element> {
        if let [_, .., unclosed] = &self.open[..] {
            return Err(unclosed.fault("is never closed; is the file cut short?"));
        }
        let mut roots = std::mem::take(&mut self.innermost().content).into_iter().filter(|part| !part.is_text());
        match (roots.next(), roots.next()) {
            (Some(root), None) => Ok(Arc::unwrap_or_clone(root)),
            (_, Some(second)) => Err(second.fault("stands after the end of the outermost element")),
            (None, _) => Err(Failure::bad_input("it holds no XML element")),
        }
    }
}

fn unescaped(text: &str) -> String {
    unescape(text).map_or_else(|_| text.into(), Into::into)
}

impl Element {
    pub fn is_text(&self) -> bool {
        self.tag.is_empty()
    }

    /// Refuses a document whose outermost element, this one, is of another kind.
    pub fn expect_root(&self, tag: &str) -> Result<()> {
        if self.tag == tag {
            return Ok(());
        }
        Err(Failure::bad_input(format!("the outermost element is <{}>, not <{tag}>", excerpt(&self.tag))))
    }

    pub fn elements(&self) -> impl Iterator<Item = &Self> {
        self.content.iter().map(Arc::as_ref).filter(|part| !part.is_text())
    }

    pub fn children(&self, tag: &str) -> impl Iterator<Item = &Self> {
        self.elements().filter(move |child| child.tag == tag)
    }

    pub fn child(&self, tag: &str) -> Result<&Self> {
        self.children(tag).next().ok_or_else(|| self.fault(&format!("has no <{tag}>")))
    }

    /// Returns this element and all elements within it, in the order of the document.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.content.iter().rev().map(Arc::as_ref).filter(|part| !part.is_text()));
            Some(next)
        })
    }

    pub fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == attribute).map(|(_, value)| value.as_str())
    }

    pub fn need(&self, attribute: &str) -> Result<&str> {
        let value = self.get(attribute).ok_or_else(|| self.fault(&format!("has no {attribute}")))?;
        intact(value).map_err(|failure| failure.within(self.place()))
    }

    /// Returns the words of the text directly within this element.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.content.iter().flat_map(|part| part.text.split_whitespace())
    }

    /// Parses words that belong to this element.
    pub fn numbers<'a, T: FromStr>(&self, words: impl Iterator<Item = &'a str>) -> Result<Vec<T>> {
        let refuse = |word| self.fault(&format!("holds {:?} where a number belongs", excerpt(word)));
        words.map(|word| word.parse().map_err(|_| refuse(word))).collect()
    }

    /// Returns the element's tag, line and file, for a message.
    pub fn place(&self) -> String {
        let what = if self.is_text() { "the text".into() } else { format!("<{}>", excerpt(&self.tag)) };
        format!("{what} on {}", self.written_at())
    }

    /// Returns the element's line, and its file if that is an included one.
    pub fn written_at(&self) -> String {
        let file = self.included_file.as_ref().map(|file| format!(" of {file:?}")).unwrap_or_default();
        format!("line {}{file}", self.line)
    }

    /// Finds the last child with this tag and name.
    pub fn named(&self, tag: &str, name: &str) -> Option<&Self> {
        self.children(tag).filter(|child| child.get("name") == Some(name)).last()
    }

    /// Puts the line of a named child before a failure.
    pub fn locate(&self, tag: &str, name: &str, failure: Failure) -> Failure {
        failure.within_known(self.named(tag, name).map(Self::written_at))
    }

    pub fn fault(&self, what: &str) -> Failure {
        Failure::bad_input(format!("{} {what}", self.place()))
    }
}
