//! A YAML document as a tree. Scalars keep their text until a reader says what they are, and an alias shares the
//! value of its anchor.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::ops::Range;

use super::events::{self, YamlEvent};
use super::properties::{NodeProperties, STANDARD_PREFIX};
use super::syntax_error::{unknown_anchor, unsupported_tag};
use crate::failure::{Failure, Result};
use crate::limits::{NESTING, YAML_BYTES, YAML_VALUES};

/// The tags with which xacro and MoveIt's launch files give a number its unit, and that unit in radians or metres.
const UNITS: [(&str, f64); 6] = [
    ("!radians", 1.0),
    ("!degrees", PI / 180.0),
    ("!meters", 1.0),
    ("!millimeters", 1e-3),
    ("!foot", 0.3048),
    ("!inches", 0.0254),
];

/// Tags that change nothing for a reader, after the prefix that `!!` stands for.
const STANDARD_TAGS: &str = "binary bool float int map null python/tuple seq str";

/// What to do with a key that a mapping has twice.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Repeats {
    #[default]
    Refused,
    /// The last value counts, as in PyYAML. Robot makers' files for xacro rely on that.
    LastCounts,
}

#[derive(Default)]
pub struct Document {
    nodes: Vec<YamlNode>,
    /// The items of lists, and the keys and values of mappings in turn, as indices of nodes.
    children: Vec<u32>,
    text: String,
    root: Option<u32>,
}

struct YamlNode {
    kind: YamlKind,
    line: u32,
    /// A range in the document's `text` for a scalar, and otherwise in its `children`.
    span: Range<u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum YamlKind {
    Plain,
    Quoted,
    /// A number with a unit, which is an index into `UNITS`.
    Measure(u8),
    List,
    Mapping,
}

#[derive(Clone, Copy)]
pub struct YamlValue<'a> {
    document: &'a Document,
    node: &'a YamlNode,
}

impl Document {
    /// Parses the one document in `text`. `ros2 topic echo` ends a message with `---`, which begins an empty one.
    pub fn parse(text: &str, repeats: Repeats) -> Result<Self> {
        let mut builder = DocumentBuilder { repeats, ..DocumentBuilder::default() };
        events::for_each(text, |event, line, properties| match event {
            // An error at the end of a mapping names the line of the key that caused it.
            YamlEvent::End => builder.end(),
            _ => builder.take(event, line, properties).map_err(|failure| failure.within(format_args!("line {line}"))),
        })?;
        Ok(builder.document)
    }

    /// Returns `None` for an empty document.
    pub fn root(&self) -> Option<YamlValue<'_>> {
        self.root.map(|index| self.value(index))
    }

    fn value(&self, index: u32) -> YamlValue<'_> {
        YamlValue { document: self, node: &self.nodes[index as usize] }
    }
}

impl<'a> YamlValue<'a> {
    pub fn line(self) -> u32 {
        self.node.line
    }

    pub fn is_list(self) -> bool {
        self.node.kind == YamlKind::List
    }

    pub fn is_mapping(self) -> bool {
        self.node.kind == YamlKind::Mapping
    }

    pub fn is_quoted(self) -> bool {
        self.node.kind == YamlKind::Quoted
    }

    pub fn is_null(self) -> bool {
        self.node.kind == YamlKind::Plain && self.scalar() == Some("")
    }

    /// The text of a scalar, which is empty for a null.
    pub fn scalar(self) -> Option<&'a str> {
        let text = || &self.document.text[self.span()];
        match self.node.kind {
            YamlKind::List | YamlKind::Mapping => None,
            YamlKind::Plain if matches!(text(), "~" | "null" | "Null" | "NULL") => Some(""),
            _ => Some(text()),
        }
    }

    /// The unit that a scalar is tagged with, in radians or metres.
    pub fn unit(self) -> Option<f64> {
        if let YamlKind::Measure(unit) = self.node.kind { Some(UNITS[usize::from(unit)].1) } else { None }
    }

    /// Reads a number. It may be quoted, or be `nan` or `inf` as C prints them, which later checks refuse by name.
    pub fn number(self) -> Option<f64> {
        let text = self.scalar()?.trim();
        let number = text.parse().ok().or_else(|| match text.to_lowercase().as_str() {
            word @ (".nan" | ".inf" | "+.inf" | "-.inf") => word.replace('.', "").parse().ok(),
            word => u32::from_str_radix(word.strip_prefix("0x")?, 16).ok().map(f64::from),
        });
        Some(number? * self.unit().unwrap_or(1.0))
    }

    /// Returns the items of a list. Any other value has none.
    pub fn items(self) -> impl ExactSizeIterator<Item = Self> {
        self.children(YamlKind::List).iter().map(move |&index| self.document.value(index))
    }

    /// Returns the keys and values of a mapping. Any other value has none.
    pub fn entries(self) -> impl Iterator<Item = (&'a str, Self)> {
        self.pairs().map(|[key, value]| (key.key(), value))
    }

    /// Does the same as `entries`, but gives each key as a value, which has a line.
    pub fn pairs(self) -> impl Iterator<Item = [Self; 2]> {
        self.children(YamlKind::Mapping)
            .as_chunks()
            .0
            .iter()
            .map(move |pair| pair.map(|index| self.document.value(index)))
    }

    /// The text of a key, which is always a scalar.
    pub fn key(self) -> &'a str {
        self.scalar().unwrap_or_default()
    }

    fn children(self, kind: YamlKind) -> &'a [u32] {
        if self.node.kind == kind { &self.document.children[self.span()] } else { &[] }
    }

    fn span(self) -> Range<usize> {
        self.node.span.start as usize..self.node.span.end as usize
    }
}

/// How large a value would be with its aliases expanded, which is how its readers meet it.
#[derive(Clone, Copy, Default)]
struct ExpandedSize {
    values: usize,
    bytes: usize,
    depth: usize,
}

/// A list or mapping whose end is still to come.
struct OpenCollection {
    kind: YamlKind,
    line: u32,
    anchor: String,
    children: Vec<u32>,
    /// The document's size when it began, and the depth of its deepest child.
    before: ExpandedSize,
}

#[derive(Default)]
struct DocumentBuilder {
    repeats: Repeats,
    document: Document,
    open: Vec<OpenCollection>,
    anchors: HashMap<String, (u32, ExpandedSize)>,
    total: ExpandedSize,
}

impl DocumentBuilder {
    fn take(&mut self, event: YamlEvent, line: u32, properties: &NodeProperties) -> Result<()> {
        let (index, size) = match event {
            YamlEvent::ListStart => return self.begin(YamlKind::List, line, properties),
            YamlEvent::MappingStart => return self.begin(YamlKind::Mapping, line, properties),
            YamlEvent::End => return self.end(),
            YamlEvent::Scalar(text) => {
                let kind =
                    tagged(if properties.is_quoted { YamlKind::Quoted } else { YamlKind::Plain }, &properties.tag)?;
                let start = self.document.text.len();
                self.document.text.push_str(text);
                let size = ExpandedSize { values: 1, bytes: text.len(), depth: 0 };
                (self.add_node(kind, line, start..start + text.len()), size)
            }
            YamlEvent::Alias(name) => *self.anchors.get(name).ok_or_else(|| unknown_anchor(name))?,
        };
        self.count(size)?;
        self.place(index, size, properties.anchor)
    }

    fn count(&mut self, size: ExpandedSize) -> Result<()> {
        self.total.values += size.values;
        self.total.bytes += size.bytes;
        NESTING.check(self.open.len() + size.depth)?;
        YAML_VALUES.check(self.total.values)?;
        YAML_BYTES.check(self.total.bytes)
    }

    fn begin(&mut self, kind: YamlKind, line: u32, properties: &NodeProperties) -> Result<()> {
        let kind = tagged(kind, &properties.tag)?;
        let anchor = properties.anchor.into();
        self.open.push(OpenCollection { kind, line, anchor, children: Vec::new(), before: self.total });
        self.count(ExpandedSize { values: 1, ..ExpandedSize::default() })
    }

    fn end(&mut self) -> Result<()> {
        let Some(OpenCollection { kind, line, anchor, children, before }) = self.open.pop() else { return Ok(()) };
        let children = if kind == YamlKind::Mapping { self.merged(&children)? } else { children };
        let start = self.document.children.len();
        self.document.children.extend(children);
        let index = self.add_node(kind, line, start..self.document.children.len());
        let values = self.total.values - before.values;
        let bytes = self.total.bytes - before.bytes;
        self.place(index, ExpandedSize { values, bytes, depth: before.depth + 1 }, &anchor)
    }

    /// Returns a mapping's keys and values, followed by those that its merge key `<<` adds.
    fn merged(&self, children: &[u32]) -> Result<Vec<u32>> {
        let mut places = HashMap::new();
        let mut entries = Vec::new();
        let mut sources = Vec::new();
        for &entry in children.as_chunks::<2>().0 {
            let [key, value] = entry.map(|index| self.document.value(index));
            let refuse = |fault: &str| Failure::bad_input(format!("line {}: {fault}", key.line()));
            match key.scalar().ok_or_else(|| refuse("a list or mapping stands in place of a key"))? {
                "<<" if value.is_mapping() => sources.push(value),
                "<<" if value.is_list() && value.items().all(YamlValue::is_mapping) => sources.extend(value.items()),
                name => match *places.entry(name).or_insert(entries.len()) {
                    place if place == entries.len() => entries.push(entry),
                    place if self.repeats == Repeats::LastCounts => entries[place] = entry,
                    _ => return Err(refuse(&format!("there is a duplicate of the key {name:?}"))),
                },
            }
        }
        let offered = sources.iter().flat_map(|source| source.children(YamlKind::Mapping).as_chunks::<2>().0);
        let name = |key| self.document.value(key).key();
        entries.extend(offered.filter(|[key, _]| places.insert(name(*key), 0).is_none()));
        Ok(entries.into_flattened())
    }

    fn add_node(&mut self, kind: YamlKind, line: u32, span: Range<usize>) -> u32 {
        self.document.nodes.push(YamlNode { kind, line, span: span.start as u32..span.end as u32 });
        self.document.nodes.len() as u32 - 1
    }

    /// Adds a finished value to the list, mapping or document that holds it.
    fn place(&mut self, index: u32, size: ExpandedSize, anchor: &str) -> Result<()> {
        if !anchor.is_empty() {
            self.anchors.insert(anchor.into(), (index, size));
        }
        if let Some(parent) = self.open.last_mut() {
            parent.children.push(index);
            parent.before.depth = parent.before.depth.max(size.depth);
        } else if !self.document.value(index).is_null() && self.document.root.replace(index).is_some() {
            return Err(Failure::bad_input("it holds several documents; record one with `ros2 topic echo --once`"));
        }
        Ok(())
    }
}

/// Applies a tag to a node's kind. An unknown tag asks for something, such as a Python object or another file, that
/// must not be ignored.
fn tagged(kind: YamlKind, tag: &str) -> Result<YamlKind> {
    let is_scalar = matches!(kind, YamlKind::Plain | YamlKind::Quoted);
    match (tag.strip_prefix(STANDARD_PREFIX), UNITS.iter().position(|unit| unit.0 == tag)) {
        _ if tag.is_empty() => Ok(kind),
        (Some("str"), _) if is_scalar => Ok(YamlKind::Quoted),
        (Some(name), _) if STANDARD_TAGS.split(' ').any(|known| known == name) => Ok(kind),
        (_, Some(unit)) if is_scalar => Ok(YamlKind::Measure(unit as u8)),
        _ => Err(unsupported_tag(tag)),
    }
}
