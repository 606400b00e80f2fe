//! Finds type names that have more than one definition.

use std::collections::{BTreeMap, BTreeSet};

use super::source::SourceTree;

/// One line for each such name. A test's type is left out if no other file can see it.
pub fn findings(tree: &SourceTree) -> Vec<String> {
    let mut places = BTreeMap::<&str, Vec<String>>::new();
    for module in &tree.modules {
        let has_child_files = module.children.values().any(|&child| tree.modules[child].file != module.file);
        let mut module_names = BTreeSet::new();
        for definition in &module.types {
            let is_hidden = definition.is_in_function || definition.is_private && !has_child_files;
            if definition.is_test_only && is_hidden {
                continue;
            }
            // Two definitions side by side compile only as alternatives under `cfg`, and so mean one thing.
            if definition.is_in_function || module_names.insert(&definition.name) {
                places.entry(&definition.name).or_default().push(format!("{}:{}", module.file, definition.line));
            }
        }
    }
    let repeated = places.into_iter().filter(|(_, places)| places.len() > 1);
    repeated.map(|(name, places)| format!("{name} is defined in {}", places.join(", "))).collect()
}
