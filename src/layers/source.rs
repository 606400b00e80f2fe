//! What the checks need to know about a crate's source.

use std::collections::{BTreeMap, BTreeSet};

/// An index into [`SourceTree::modules`].
pub type ModuleIndex = usize;

/// The module of `lib.rs`.
pub const ROOT: ModuleIndex = 0;

#[derive(Default)]
pub struct SourceTree {
    pub modules: Vec<SourceModule>,
}

/// One module. Its `items`, `imports` and `paths` leave out the code that only tests compile.
#[derive(Default)]
pub struct SourceModule {
    /// The file that holds it, such as `src/space/mod.rs`. An inline module shares its parent's file.
    pub file: String,
    pub parent: Option<ModuleIndex>,
    pub children: BTreeMap<String, ModuleIndex>,
    /// The module directly below the root that is or contains this one. The root has none.
    pub layer: Option<String>,
    pub is_test_only: bool,
    /// The names of the types, traits, functions, constants and macros that it defines.
    pub items: BTreeSet<String>,
    pub imports: Vec<UseBinding>,
    pub paths: Vec<WrittenPath>,
    pub types: Vec<TypeDefinition>,
}

/// A name that a `use` declaration brings into scope.
pub struct UseBinding {
    /// A glob has no name.
    pub name: Option<String>,
    pub segments: Vec<String>,
}

/// A path in a `use` declaration, a type, an expression, an attribute or the arguments of a macro.
pub struct WrittenPath {
    pub segments: Vec<String>,
    pub line: usize,
    pub is_reexport: bool,
}

/// A struct, enum, union, trait or type alias.
pub struct TypeDefinition {
    pub name: String,
    pub line: usize,
    pub is_private: bool,
    pub is_test_only: bool,
    pub is_in_function: bool,
}
