//! The scopes in which properties, blocks and macros are defined. A macro sees the scope of its caller.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use super::macro_definition::Macro;
use super::value::{Scope, Value};
use crate::formats::xml::Element;

/// A new scope counts as this many bytes.
pub const SCOPE_BYTES: usize = 512;

#[derive(Clone)]
pub enum Property {
    /// It is evaluated when it is first used, so it may name what is defined later.
    Lazy(Rc<str>),
    BeingEvaluated,
    Ready(Value),
}

/// The XML that `insert_block` inserts.
#[derive(Clone)]
pub struct XmlBlock {
    pub element: Arc<Element>,
    pub is_content_only: bool,
}

#[derive(Default)]
pub struct Definitions {
    outer: Option<Scope>,
    is_namespace: bool,
    pub properties: BTreeMap<String, Property>,
    pub blocks: BTreeMap<String, XmlBlock>,
    pub macros: BTreeMap<String, Rc<Macro>>,
}

pub struct Scopes(Vec<Definitions>);

impl Default for Scopes {
    fn default() -> Self {
        Self(vec![Definitions::default()])
    }
}

impl Scopes {
    pub fn add(&mut self, outer: Scope) -> Scope {
        self.0.push(Definitions { outer: Some(outer), ..Definitions::default() });
        Scope(self.0.len() - 1)
    }

    pub fn add_namespace(&mut self, outer: Scope, name: String) -> Scope {
        let inner = self.add(outer);
        self.of(inner).is_namespace = true;
        self.of(outer).properties.insert(name, Property::Ready(Value::Namespace(inner)));
        inner
    }

    pub fn of(&mut self, scope: Scope) -> &mut Definitions {
        &mut self.0[scope.0]
    }

    /// Returns a scope and those that enclose it, from the inside out.
    pub fn outwards(&self, scope: Scope) -> impl Iterator<Item = (Scope, &Definitions)> {
        std::iter::successors(Some(scope), |scope| self.0[scope.0].outer).map(|scope| (scope, &self.0[scope.0]))
    }

    pub fn property_names(&self, scope: Scope) -> impl Iterator<Item = &str> {
        self.outwards(scope).flat_map(|(_, defined)| defined.properties.keys()).map(String::as_str)
    }

    pub fn macro_names(&self, scope: Scope) -> Vec<&str> {
        self.outwards(scope).flat_map(|(_, defined)| defined.macros.keys()).map(String::as_str).collect()
    }

    /// Returns the scope that `scope="parent"` means: a macro's caller, or the scope that included a namespace.
    pub fn parent(&self, scope: Scope) -> Scope {
        let mut outer = self.outwards(scope).skip(1);
        let parent = outer.find(|(_, defined)| self.0[scope.0].is_namespace || !defined.is_namespace);
        parent.map_or(scope, |(parent, _)| parent)
    }
}
