//! Finds imports that run against the order of the top-level modules.

use std::collections::BTreeSet;

use super::resolve::dependencies;
use super::source::{ROOT, SourceModule, SourceTree};

/// One line for each module that has no place in the order, and for each import from a later module.
pub fn findings(tree: &SourceTree, order: &[&str]) -> Vec<String> {
    let place = |layer: &str| order.iter().position(|name| *name == layer);
    // The root comes after every module.
    let rank = |module: &SourceModule| module.layer.as_deref().map_or(Some(order.len()), place);
    let mut findings = Vec::new();
    for (name, &index) in &tree.modules[ROOT].children {
        if !tree.modules[index].is_test_only && place(name).is_none() {
            findings.push(format!("{}: the module {name} has no place in the order", tree.modules[index].file));
        }
    }
    let mut reported = BTreeSet::new();
    for used in dependencies(tree) {
        let Some(own_rank) = rank(used.user) else { continue };
        // A later module may re-export an item of an earlier one, so the module that the path names counts too.
        let named = match &used.path.segments[..] {
            [first, second, ..] if first == "crate" => tree.modules[ROOT].children.get(second),
            _ => None,
        };
        let mut sources = [used.definer].into_iter().chain(named.map(|&index| &tree.modules[index]));
        if let Some(later) = sources.find(|source| rank(source) > Some(own_rank))
            && reported.insert((&used.user.file, used.item))
        {
            let place = format!("{}:{}", used.user.file, used.path.line);
            findings.push(format!("{place} imports {} from {}, which comes later", used.item, later.file));
        }
    }
    findings
}
