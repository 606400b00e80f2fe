//! The directives that define and call macros, and that insert their blocks.

use std::rc::Rc;
use std::sync::Arc;

use super::expander::{Expander, at};
use super::macro_definition::Macro;
use super::scope::{SCOPE_BYTES, XmlBlock};
use super::value::{Scope, Value};
use crate::failure::{Failure, Result};
use crate::formats::xml::Element;
use crate::hints::did_you_mean;

impl Expander<'_> {
    pub fn define_macro(&mut self, directive: &Arc<Element>, scope: Scope) -> Result<()> {
        let name = directive.need("name")?.trim_start_matches("xacro:");
        self.spend(SCOPE_BYTES + name.len() + 32 * directive.get("params").map_or(0, str::len))
            .map_err(at(directive))?;
        self.scopes.of(scope).macros.insert(name.into(), Macro::new(directive).into());
        Ok(())
    }

    /// Finds the macro that `name` or `namespace.name` refers to, and the scope that its body sees.
    fn find_macro(&mut self, full_name: &str, mut scope: Scope) -> Result<(Rc<Macro>, Scope)> {
        let unknown = |hint| Failure::bad_input(format!("no xacro macro {full_name:?} is defined{hint}"));
        self.spend(full_name.len())?;
        let mut name = full_name;
        while let Some((namespace, rest)) = name.split_once('.') {
            let Some(Value::Namespace(inner)) = self.property(namespace, scope)? else {
                return Err(unknown("".into()));
            };
            (scope, name) = (inner, rest);
        }
        match self.look_up(scope, |defined| defined.macros.get(name))? {
            Some((_, found)) => Ok((found, scope)),
            None => Err(unknown(did_you_mean(name, self.scopes.macro_names(scope)))),
        }
    }

    pub fn call_macro(&mut self, name: &str, call: &Element, caller: Scope, out: &mut Element) -> Result<()> {
        let (called, outer) = self.find_macro(name, caller).map_err(at(call))?;
        let inner = self.scopes.add(outer);
        self.bind_values(&called, call, [caller, inner]).map_err(at(call))?;

        let mut passed = Element::default();
        self.content(call, caller, &mut passed)?;
        passed.content.retain(|part| !part.is_text());
        if passed.content.len() != called.blocks.len() {
            return Err(call.fault(&format!("passes {} blocks for {:?}", passed.content.len(), called.blocks)));
        }
        for (name, element) in called.blocks.iter().zip(passed.content) {
            self.spend(SCOPE_BYTES + name.len()).map_err(at(call))?;
            let block = XmlBlock { element, is_content_only: name.starts_with("**") };
            self.scopes.of(inner).blocks.insert(name.trim_start_matches('*').into(), block);
        }
        self.content(&called.body, inner, out)
    }

    fn bind_values(&mut self, called: &Macro, call: &Element, [caller, inner]: [Scope; 2]) -> Result<()> {
        self.spend(SCOPE_BYTES + called.parameters.keys().map(|name| name.len() + 64).sum::<usize>())?;
        let is_own = |key: &str| key.starts_with("xmlns:") || (key == "macro" && call.tag == "xacro:call");
        for (name, text) in call.attributes.iter().filter(|(key, _)| !is_own(key)) {
            if !called.parameters.contains_key(name) {
                let hint = did_you_mean(name, called.parameters.keys().map(String::as_str));
                return Err(Failure::bad_input(format!("the macro has no parameter {name:?}{hint}")));
            }
            let value = self.substitute(text, caller)?;
            self.set_property(name, value.retyped(), inner);
        }
        for (name, fallback) in &called.parameters {
            if self.scopes.of(inner).properties.contains_key(name) {
                continue;
            }
            let inherited = if fallback.inherits { self.property(name, caller)? } else { None };
            let value = match (inherited, &fallback.default) {
                (Some(value), _) => value,
                (None, Some(text)) => self.substitute(text, caller)?,
                (None, None) => return Err(Failure::bad_input(format!("the macro needs its parameter {name:?}"))),
            };
            self.set_property(name, value.retyped(), inner);
        }
        Ok(())
    }

    pub fn insert_block(&mut self, directive: &Element, scope: Scope, out: &mut Element) -> Result<()> {
        let name = directive.need("name")?;
        match self.look_up(scope, |defined| defined.blocks.get(name)).map_err(at(directive))? {
            Some((_, XmlBlock { element, is_content_only: true })) => self.content(&element, scope, out),
            Some((_, XmlBlock { element, .. })) => self.copy(&element, &element.tag, scope, out),
            None => Err(directive.fault(&format!("names the block {name:?}, which is not defined"))),
        }
    }
}
