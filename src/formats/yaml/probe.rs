//! Asks yaml_serde where the next node begins and, if it is a scalar, what its text is.
//!
//! serde has no call for either. `deserialize_any` turns the name `1.10` into the number 1.1, and yaml_serde gives
//! positions only in its errors. But its `deserialize_enum` does all that is needed:
//!
//! | Next node | What `deserialize_enum` does |
//! |---|---|
//! | A scalar | Offers its own text as the variant, and adds its position to the error that the visitor returns |
//! | A list or a mapping | Fails with its position, and leaves it to be read |
//! | An alias | Reads the alias, and then does one of the above for the anchored node |
//! | A node with a tag such as `!degrees` | Offers the tag as the variant, and the node as the variant's content |
//!
//! An error is slow. Most scalars need none, because their text is borrowed from the document and so shows its place.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, EnumAccess, Error, VariantAccess, Visitor};

use super::position::{TextCursor, TextPosition};

pub enum NodeContent<'t> {
    /// The text is borrowed from the document, unless it has escapes or spans several lines.
    Scalar(Cow<'t, str>),
    /// A list or a mapping.
    Collection,
    /// A list or a mapping whose tag begins with a single `!`. Its content can no longer be read.
    TaggedCollection,
    Alias,
}

pub struct ProbedNode<'t> {
    /// Where the node begins, with its anchor and its tag.
    pub start: TextPosition,
    pub content: NodeContent<'t>,
}

/// Deserialises any node as a `ProbedNode`.
#[derive(Default)]
pub struct NodeProbe<'t> {
    pub bare_scalar: Option<BareScalar<'t>>,
}

/// The next scalar that has text, where it is known to be no alias and to have no anchor or tag.
#[derive(Clone, Copy)]
pub struct BareScalar<'t> {
    /// A cursor before the scalar.
    pub cursor: TextCursor<'t>,
    /// The text from the scalar's opening quote, or else from its first letter or digit.
    pub token: &'t str,
}

impl BareScalar<'_> {
    /// Returns where the scalar starts, given its borrowed text.
    fn start(self, text: &str) -> TextPosition {
        let offset = self.cursor.text_before(text).len().min(self.cursor.text_before(self.token).len());
        self.cursor.advanced_by(offset).position
    }
}

impl<'t> DeserializeSeed<'t> for NodeProbe<'t> {
    type Value = ProbedNode<'t>;

    fn deserialize<D: Deserializer<'t>>(self, node: D) -> Result<Self::Value, D::Error> {
        let mut content = NodeContent::Collection;
        let visitor = ContentVisitor { content: &mut content, bare_scalar: self.bare_scalar };
        let start = node.deserialize_enum("", &[], visitor).unwrap_or_else(TextPosition::of_error);
        Ok(ProbedNode { start, content })
    }
}

/// Finds where the next node is written. It leaves the node to be read, and does not follow an alias.
///
/// yaml_serde tells that only in the error of its recursion limit, so this nests newtypes until it meets the limit.
pub struct PositionProbe;

impl<'t> DeserializeSeed<'t> for PositionProbe {
    type Value = TextPosition;

    fn deserialize<D: Deserializer<'t>>(self, node: D) -> Result<Self::Value, D::Error> {
        let Err(error) = node.deserialize_newtype_struct("", EndlessNewtype);
        Ok(TextPosition::of_error(error))
    }
}

struct EndlessNewtype;

impl<'t> Visitor<'t> for EndlessNewtype {
    type Value = std::convert::Infallible;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("any node")
    }

    fn visit_newtype_struct<D: Deserializer<'t>>(self, node: D) -> Result<Self::Value, D::Error> {
        node.deserialize_newtype_struct("", self)
    }
}

/// Records the content of a node. It returns the position of a bare scalar, and fails for any other node, so that the
/// error carries the position.
struct ContentVisitor<'a, 't> {
    content: &'a mut NodeContent<'t>,
    bare_scalar: Option<BareScalar<'t>>,
}

impl<'t> Visitor<'t> for ContentVisitor<'_, 't> {
    type Value = TextPosition;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a scalar")
    }

    fn visit_enum<A: EnumAccess<'t>>(self, node: A) -> Result<Self::Value, A::Error> {
        let (text_or_tag, variant) = node.variant_seed(ScalarText)?;
        let Cow::Borrowed(text) = text_or_tag else {
            *self.content = NodeContent::Scalar(text_or_tag);
            // Only a node with a tag has content. For any other, this call fails and leaves the text as it is.
            return variant.newtype_variant_seed(self);
        };
        self.visit_borrowed_str(text)
    }

    fn visit_borrowed_str<E: Error>(self, text: &'t str) -> Result<Self::Value, E> {
        *self.content = NodeContent::Scalar(text.into());
        match self.bare_scalar {
            Some(scalar) if !text.is_empty() => Ok(scalar.start(text)),
            _ => Err(Error::custom("")),
        }
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        *self.content = NodeContent::Scalar(text.to_owned().into());
        Err(Error::custom(""))
    }
}

/// Reads the node behind a tag.
impl<'t> DeserializeSeed<'t> for ContentVisitor<'_, 't> {
    type Value = TextPosition;

    fn deserialize<D: Deserializer<'t>>(self, node: D) -> Result<Self::Value, D::Error> {
        *self.content = NodeContent::TaggedCollection;
        node.deserialize_str(self)
    }
}

/// Deserialises text, and borrows it where it can.
struct ScalarText;

impl<'t> DeserializeSeed<'t> for ScalarText {
    type Value = Cow<'t, str>;

    fn deserialize<D: Deserializer<'t>>(self, node: D) -> Result<Self::Value, D::Error> {
        node.deserialize_str(self)
    }
}

impl<'t> Visitor<'t> for ScalarText {
    type Value = Cow<'t, str>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("text")
    }

    fn visit_borrowed_str<E: Error>(self, text: &'t str) -> Result<Self::Value, E> {
        Ok(text.into())
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(text.to_owned().into())
    }
}
