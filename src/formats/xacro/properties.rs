//! Defines properties and looks them up.

use std::sync::Arc;

use super::expander::{Expander, at};
use super::scope::{Definitions, Property, XmlBlock};
use super::value::{Scope, Value};
use crate::failure::{Failure, Result};
use crate::formats::xml::Element;

/// A step to an outer scope counts as this many bytes.
const STEP_BYTES: usize = 8;

impl Expander<'_> {
    /// Returns the innermost definition that `pick` finds, with its scope.
    pub fn look_up<T: Clone>(
        &mut self,
        scope: Scope,
        pick: impl Fn(&Definitions) -> Option<&T>,
    ) -> Result<Option<(Scope, T)>> {
        let mut steps = 0;
        let mut outwards = self.scopes.outwards(scope).inspect(|_| steps += 1);
        let found = outwards.find_map(|(scope, defined)| Some((scope, pick(defined)?.clone())));
        drop(outwards);
        self.spend(steps * STEP_BYTES)?;
        Ok(found)
    }

    pub fn property(&mut self, name: &str, scope: Scope) -> Result<Option<Value>> {
        match self.look_up(scope, |defined| defined.properties.get(name))? {
            None => Ok(None),
            Some((_, Property::Ready(value))) => Ok(Some(value)),
            Some((_, Property::BeingEvaluated)) => {
                Err(Failure::bad_input(format!("the property {name:?} is defined in terms of itself")))
            }
            Some((home, Property::Lazy(text))) => {
                self.scopes.of(home).properties.insert(name.into(), Property::BeingEvaluated);
                let value = self.substitute(&text, home).map(Value::retyped);
                let property = value.clone().map_or(Property::Lazy(text), Property::Ready);
                self.scopes.of(home).properties.insert(name.into(), property);
                value.map(Some)
            }
        }
    }

    pub fn set_property(&mut self, name: &str, value: Value, scope: Scope) {
        self.scopes.of(scope).properties.insert(name.into(), Property::Ready(value));
    }

    pub fn define_property(&mut self, directive: &Arc<Element>, scope: Scope) -> Result<()> {
        let name = self.attribute(directive, "name", scope)?;
        let defined = self.look_up(scope, |defined| defined.properties.get(&name)).map_err(at(directive))?;
        if self.optional_flag(directive, "remove", scope)? == Some(true) {
            let scopes: Vec<_> = self.scopes.outwards(scope).map(|(scope, _)| scope).collect();
            for scope in scopes {
                self.scopes.of(scope).properties.remove(&name);
            }
            return Ok(());
        }
        let (home, is_lazy) = match directive.get("scope") {
            Some("global") => (Scope::GLOBAL, false),
            Some("parent") => (self.scopes.parent(scope), false),
            _ => (scope, self.optional_flag(directive, "lazy_eval", scope)?.unwrap_or(true)),
        };
        let property = match (directive.get("value"), directive.get("default")) {
            (Some(_), Some(_)) => return Err(directive.fault("has both a value and a default")),
            (None, Some(_)) if defined.is_some() => return Ok(()),
            (None, None) => {
                self.scopes
                    .of(home)
                    .blocks
                    .insert(name, XmlBlock { element: directive.clone(), is_content_only: true });
                return Ok(());
            }
            (Some(text), _) | (_, Some(text)) if is_lazy => {
                self.spend(text.len()).map_err(at(directive))?;
                match Value::from(text).retyped() {
                    Value::Text(text) => Property::Lazy(text),
                    value => Property::Ready(value),
                }
            }
            (Some(text), _) | (_, Some(text)) => {
                Property::Ready(self.substitute(text, scope).map_err(at(directive))?.retyped())
            }
        };
        self.scopes.of(home).properties.insert(name, property);
        Ok(())
    }
}
