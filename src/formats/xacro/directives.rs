//! Walks the elements of a description, carries out its xacro directives and copies everything else.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::expander::{Expander, at};
use super::value::Scope;
use crate::failure::Result;
use crate::formats::text::in_file;
use crate::formats::xml::{self, Element};
use crate::limits::{DESCRIPTION_BYTES, NESTING, XACRO_DEPTH, XML_PARTS};

/// Planning does not use the content of these elements, so a substitution that fails within them is ignored.
pub const COSMETIC: [&str; 8] =
    ["gazebo", "inertial", "material", "mujoco", "ros2_control", "sensor", "transmission", "visual"];

impl Expander<'_> {
    /// Expands the root of a file. xacro knows its tags by the prefix `xacro:` alone, so a directive with another prefix
    /// or none is refused. It would otherwise be dropped silently.
    pub fn file(&mut self, root: &Element, scope: Scope, out: &mut Element) -> Result<()> {
        let declarations = root.descendants().flat_map(|element| &element.attributes);
        let aliases: BTreeSet<_> = (declarations.filter(|(_, address)| address.contains("xacro")))
            .filter_map(|(key, _)| key.strip_prefix("xmlns:").filter(|prefix| *prefix != "xacro"))
            .collect();
        let has_alias = |part: &&Element| part.tag.split_once(':').is_some_and(|tag| aliases.contains(tag.0));
        let is_bare = |part: &&Element| ["include", "macro", "if", "unless"].contains(&part.tag.as_str());
        match root.descendants().find(has_alias).or_else(|| root.elements().find(is_bare)) {
            Some(stray) => Err(stray.fault("is xacro, but lacks the prefix `xacro:`")),
            None => self.content(root, scope, out),
        }
    }

    /// Adds to `out` what the content of `source` expands to.
    pub fn content(&mut self, source: &Element, scope: Scope, out: &mut Element) -> Result<()> {
        source.content.iter().try_for_each(|part| {
            self.parts += 1 + part.attributes.len();
            XML_PARTS.check(self.parts).and(XACRO_DEPTH.check(self.depth + 1)).map_err(at(part))?;
            self.deeper(|this| this.part(part, scope, out))
        })
    }

    fn part(&mut self, part: &Arc<Element>, scope: Scope, out: &mut Element) -> Result<()> {
        let Some(directive) = part.tag.strip_prefix("xacro:") else { return self.copy(part, &part.tag, scope, out) };
        match directive {
            "arg" => self.declare_argument(part, scope),
            "property" => self.define_property(part, scope),
            "macro" => self.define_macro(part, scope),
            "include" => self.include(part, scope, out),
            "insert_block" => self.insert_block(part, scope, out),
            "if" | "unless" if self.flag(part, "value", scope)? == (directive == "if") => {
                self.content(part, scope, out)
            }
            "if" | "unless" => Ok(()),
            "element" => {
                let tag = self.attribute(part, "xacro:name", scope)?;
                self.copy(part, &tag, scope, out)
            }
            "attribute" => {
                let name = self.attribute(part, "name", scope)?;
                let value = self.attribute(part, "value", scope)?;
                self.spend(out.attributes.len()).map_err(at(part))?;
                out.attributes.retain(|(key, _)| *key != name);
                out.attributes.push((name, value));
                Ok(())
            }
            "call" => {
                let name = self.attribute(part, "macro", scope)?;
                self.call_macro(&name, part, scope, out)
            }
            name => self.call_macro(name, part, scope, out),
        }
    }

    /// Adds to `out` an ordinary element or a run of text, with its substitutions made.
    pub fn copy(&mut self, source: &Element, tag: &str, scope: Scope, out: &mut Element) -> Result<()> {
        let line = source.line;
        let included_file = source.included_file.clone();
        let mut copy = Element { tag: tag.into(), line, included_file, ..Element::default() };
        let was_cosmetic = self.is_cosmetic;
        self.is_cosmetic |= COSMETIC.contains(&tag);
        self.nesting += 1;
        NESTING.check(self.nesting).and(self.spend(tag.len())).map_err(at(source))?;
        for (key, value) in source.attributes.iter().filter(|(key, _)| !key.starts_with("xacro:")) {
            copy.attributes.push((key.clone(), self.text(value, scope, key.len()).map_err(at(source))?));
        }
        copy.text = self.text(&source.text, scope, 0).map_err(at(source))?;
        self.content(source, scope, &mut copy)?;
        self.nesting -= 1;
        self.is_cosmetic = was_cosmetic;
        out.content.push(copy.into());
        Ok(())
    }

    /// Makes the substitutions in text for the result, and counts it with `overhead` more bytes.
    fn text(&mut self, source: &str, scope: Scope, overhead: usize) -> Result<String> {
        let text = match self.substitute(source, scope) {
            Err(_) if self.is_cosmetic => source.into(),
            value => value?.to_string(),
        };
        self.spend(overhead + text.len())?;
        Ok(text)
    }

    pub fn attribute(&mut self, directive: &Element, name: &str, scope: Scope) -> Result<String> {
        Ok(self.substitute(directive.need(name)?, scope).map_err(at(directive))?.to_string())
    }

    fn flag(&mut self, directive: &Element, name: &str, scope: Scope) -> Result<bool> {
        self.substitute(directive.need(name)?, scope).and_then(|value| value.condition()).map_err(at(directive))
    }

    pub fn optional_flag(&mut self, directive: &Element, name: &str, scope: Scope) -> Result<Option<bool>> {
        directive.get(name).map(|_| self.flag(directive, name, scope)).transpose()
    }

    fn declare_argument(&mut self, directive: &Element, scope: Scope) -> Result<()> {
        let name = self.attribute(directive, "name", scope)?;
        self.arguments.known.insert(name.clone());
        let is_set = self.arguments.given.contains_key(&name) || self.defaults.contains_key(&name);
        if !is_set && directive.get("default").is_some() {
            let default = self.attribute(directive, "default", scope)?;
            self.defaults.insert(name, default);
        }
        Ok(())
    }

    fn include(&mut self, directive: &Element, mut scope: Scope, out: &mut Element) -> Result<()> {
        let address = self.attribute(directive, "filename", scope)?;
        let path = self.packages.locate(address.trim(), self.folder());
        if !path.as_ref().is_ok_and(|path| path.exists()) {
            if address.contains(['*', '?']) {
                return Err(directive.fault("has a wildcard in its filename, which is not supported"));
            } else if self.optional_flag(directive, "optional", scope)? == Some(true) {
                return Ok(());
            }
        }
        let path = path.map_err(at(directive))?;
        let text = self.read(&path, DESCRIPTION_BYTES).map_err(at(directive))?;
        // A file may include itself under a condition that ends the recursion, but not this often.
        if self.includes.iter().filter(|outer| outer.file_name() == path.file_name()).count() > 16 {
            return Err(directive.fault(&format!("is part of a cycle of includes through {path:?}")));
        }
        let root = xml::parse(&text, Some(path.as_path().into())).map_err(in_file(&path))?;
        if directive.get("ns").is_some_and(|name| !name.is_empty()) {
            let name = self.attribute(directive, "ns", scope)?;
            scope = self.scopes.add_namespace(scope, name);
        }
        self.includes.push(path);
        self.file(&root, scope, out)?;
        self.includes.pop();
        Ok(())
    }
}
