//! Follows each path, through imports and re-exports, to the module that defines what it names.

use super::source::{ModuleIndex, ROOT, SourceModule, SourceTree, WrittenPath};

/// One use of an item by the code of a module.
pub struct ItemUse<'a> {
    pub user: &'a SourceModule,
    pub path: &'a WrittenPath,
    pub definer: &'a SourceModule,
    /// The name under which the item is defined.
    pub item: &'a str,
}

/// Every use of one of the crate's items, re-exports included. A path that names a module uses no item.
pub fn dependencies(tree: &SourceTree) -> Vec<ItemUse<'_>> {
    let mut resolver = PathResolver { tree, open_lookups: Vec::new() };
    let mut uses = Vec::new();
    for (index, user) in tree.modules.iter().enumerate() {
        for path in &user.paths {
            for meaning in resolver.resolve(index, &path.segments) {
                if let PathMeaning::Item(definer, item) = meaning {
                    uses.push(ItemUse { user, path, definer: &tree.modules[definer], item });
                }
            }
        }
    }
    uses
}

#[derive(Clone, Copy)]
enum PathMeaning<'a> {
    Module(ModuleIndex),
    Item(ModuleIndex, &'a str),
}

impl PathMeaning<'_> {
    fn module(self) -> Option<ModuleIndex> {
        match self {
            Self::Module(index) => Some(index),
            Self::Item(..) => None,
        }
    }
}

struct PathResolver<'a> {
    tree: &'a SourceTree,
    /// The names that are being looked up. Imports may lead back to one, as two globs of each other do.
    open_lookups: Vec<(ModuleIndex, &'a str)>,
}

impl<'a> PathResolver<'a> {
    /// A path into another crate has no meaning here. A path has two if a module and a function share a name.
    fn resolve(&mut self, from: ModuleIndex, segments: &'a [String]) -> Vec<PathMeaning<'a>> {
        let mut meanings = vec![PathMeaning::Module(from)];
        for segment in segments {
            // What follows an item is a variant or an associated item.
            let Some(module) = meanings.iter().find_map(|meaning| meaning.module()) else { break };
            meanings = match segment.as_str() {
                "crate" => vec![PathMeaning::Module(ROOT)],
                "self" => vec![PathMeaning::Module(module)],
                "super" => self.tree.modules[module].parent.map(PathMeaning::Module).into_iter().collect(),
                name => self.look_up(module, name),
            };
        }
        meanings
    }

    fn look_up(&mut self, index: ModuleIndex, name: &'a str) -> Vec<PathMeaning<'a>> {
        let module = &self.tree.modules[index];
        let mut meanings: Vec<_> = module.children.get(name).copied().map(PathMeaning::Module).into_iter().collect();
        meanings.extend(module.items.contains(name).then_some(PathMeaning::Item(index, name)));
        if self.open_lookups.contains(&(index, name)) {
            return meanings;
        }
        self.open_lookups.push((index, name));
        for import in module.imports.iter().filter(|import| import.name.as_deref() == Some(name)) {
            meanings.extend(self.resolve(index, &import.segments));
        }
        for glob in module.imports.iter().filter(|import| import.name.is_none()) {
            // Any other definition of the name hides that of a glob.
            if meanings.is_empty()
                && let Some(source) = self.resolve(index, &glob.segments).into_iter().find_map(PathMeaning::module)
            {
                meanings = self.look_up(source, name);
            }
        }
        self.open_lookups.pop();
        meanings
    }
}
