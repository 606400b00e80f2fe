//! Reads a crate's files, following its `mod` declarations from `lib.rs`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use proc_macro2::{Spacing, TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Attribute, Ident, Item, ItemMod, Meta, Token, UseTree, Visibility};

use super::source::{ModuleIndex, ROOT, SourceModule, SourceTree, TypeDefinition, UseBinding, WrittenPath};

/// Reads the crate whose `lib.rs` is in the folder. The error names each file that is missing or is not Rust.
pub fn read_crate(folder: &Path) -> Result<SourceTree, String> {
    let mut reader = SourceReader {
        tree: SourceTree { modules: vec![SourceModule::default()] },
        crate_folder: folder.parent().unwrap_or(folder).to_owned(),
        place: ReadingPlace { module: ROOT, folder: folder.to_owned(), ..Default::default() },
        errors: Vec::new(),
    };
    reader.read_file(&folder.join("lib.rs"));
    if reader.errors.is_empty() { Ok(reader.tree) } else { Err(reader.errors.join("\n")) }
}

struct SourceReader {
    tree: SourceTree,
    /// Files are named relative to this folder.
    crate_folder: PathBuf,
    place: ReadingPlace,
    errors: Vec<String>,
}

/// Where in the source the reader is.
#[derive(Clone, Default)]
struct ReadingPlace {
    module: ModuleIndex,
    /// The folder that holds the files of the module's children.
    folder: PathBuf,
    is_test_only: bool,
    is_in_function: bool,
    /// The variables that the current item has bound so far. They hide items of the same name.
    variables: BTreeSet<String>,
}

impl SourceReader {
    fn module(&mut self) -> &mut SourceModule {
        &mut self.tree.modules[self.place.module]
    }

    fn read_file(&mut self, file: &Path) {
        let name = file.strip_prefix(&self.crate_folder).unwrap_or(file).display().to_string();
        self.module().file = name.clone();
        match std::fs::read_to_string(file).map(|text| syn::parse_file(&text)) {
            Ok(Ok(syntax)) => self.visit_file(&syntax),
            Ok(Err(error)) => self.errors.push(format!("{name}:{}: {error}", error.span().start().line)),
            Err(error) => self.errors.push(format!("{name}: {error}")),
        }
    }

    fn read_module(&mut self, declaration: &ItemMod) {
        let name = declaration.ident.to_string();
        let index = self.tree.modules.len();
        let child = SourceModule {
            file: self.module().file.clone(),
            parent: Some(self.place.module),
            layer: self.module().layer.clone().or(Some(name.clone())),
            is_test_only: self.place.is_test_only,
            ..Default::default()
        };
        self.tree.modules.push(child);
        self.module().children.insert(name.clone(), index);
        self.place.module = index;
        self.place.folder.push(name);
        if let Some((_, items)) = &declaration.content {
            items.iter().for_each(|item| self.visit_item(item));
        } else {
            let single_file = self.place.folder.with_extension("rs");
            self.read_file(&if single_file.exists() { single_file } else { self.place.folder.join("mod.rs") });
        }
    }

    fn add_item(&mut self, name: &Ident) {
        if !self.place.is_test_only {
            self.module().items.insert(name.to_string());
        }
    }

    fn add_type(&mut self, name: &Ident, visibility: &Visibility) {
        self.add_item(name);
        let definition = TypeDefinition {
            name: name.to_string(),
            line: name.span().start().line,
            is_private: matches!(visibility, Visibility::Inherited),
            is_test_only: self.place.is_test_only,
            is_in_function: self.place.is_in_function,
        };
        self.module().types.push(definition);
    }

    /// Adds a path that is not part of a `use` declaration.
    fn add_path(&mut self, path: &[&Ident]) {
        let segments: Vec<_> = path.iter().map(ToString::to_string).collect();
        let is_variable = matches!(&segments[..], [name] if self.place.variables.contains(name));
        if !self.place.is_test_only && !is_variable {
            self.module().paths.push(WrittenPath { segments, line: path[0].span().start().line, is_reexport: false });
        }
    }

    /// Adds each name of a `use` declaration. `segments` is the path up to this part of it.
    fn add_use(&mut self, tree: &UseTree, mut segments: Vec<String>, is_reexport: bool) {
        let (name, span) = match tree {
            UseTree::Path(path) => {
                segments.push(path.ident.to_string());
                return self.add_use(&path.tree, segments, is_reexport);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|item| self.add_use(item, segments.clone(), is_reexport));
            }
            UseTree::Name(last) => {
                segments.extend((last.ident != "self").then(|| last.ident.to_string()));
                (segments.last().cloned(), last.ident.span())
            }
            UseTree::Rename(last) => {
                segments.extend((last.ident != "self").then(|| last.ident.to_string()));
                (Some(last.rename.to_string()), last.ident.span())
            }
            UseTree::Glob(glob) => (None, glob.star_token.span),
        };
        self.module().imports.push(UseBinding { name, segments: segments.clone() });
        self.module().paths.push(WrittenPath { segments, line: span.start().line, is_reexport });
    }

    /// Adds what looks like a path among tokens whose grammar only a macro knows.
    fn add_paths_in_tokens(&mut self, mut tokens: &[TokenTree]) {
        use TokenTree::{Group, Ident, Punct};
        while let Some((first, rest)) = tokens.split_first() {
            tokens = rest;
            match (first, rest) {
                (Group(group), _) => self.visit_token_stream(&group.stream()),
                // The second dot of a range is followed by an expression. Any other dot is followed by a member.
                (Punct(dot), [Punct(_), ..]) if dot.as_char() == '.' => tokens = &rest[1..],
                (Punct(dot), [Ident(_), ..]) if dot.as_char() == '.' => tokens = &rest[1..],
                // This is the name of a field.
                (Ident(_), [Punct(colon), ..]) if colon.as_char() == ':' && colon.spacing() == Spacing::Alone => {}
                (Ident(start), _) => {
                    let mut path = vec![start];
                    while let [Punct(left), Punct(right), Ident(segment), rest @ ..] = tokens
                        && [left.as_char(), right.as_char()] == [':', ':']
                    {
                        path.push(segment);
                        tokens = rest;
                    }
                    self.add_path(&path);
                }
                _ => {}
            }
        }
    }
}

/// Whether an attribute, or a condition within `cfg`, limits its code to tests.
fn requires_test(meta: &Meta) -> bool {
    match meta {
        Meta::Path(path) => path.is_ident("test"),
        Meta::List(list) if list.path.is_ident("cfg") || list.path.is_ident("all") => {
            let conditions = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
            conditions.is_ok_and(|conditions| conditions.iter().any(requires_test))
        }
        _ => false,
    }
}

/// syn visits a node's attributes before the rest of it. These methods end an attribute's effect with its node.
macro_rules! limit_attributes_to {
    ($($method:ident: $node:ident),+) => {
        $(fn $method(&mut self, node: &syn::$node) {
            let was_test_only = self.place.is_test_only;
            visit::$method(self, node);
            self.place.is_test_only = was_test_only;
        })+
    };
}

impl Visit<'_> for SourceReader {
    limit_attributes_to!(
        visit_arm: Arm, visit_expr: Expr, visit_field: Field, visit_field_pat: FieldPat, visit_field_value: FieldValue,
        visit_fn_arg: FnArg, visit_stmt: Stmt, visit_trait_item: TraitItem, visit_variant: Variant
    );

    fn visit_attribute(&mut self, attribute: &Attribute) {
        self.place.is_test_only |= requires_test(&attribute.meta);
        if let Meta::List(list) = &attribute.meta {
            self.visit_token_stream(&list.tokens);
        }
    }

    fn visit_item(&mut self, item: &Item) {
        let outside = self.place.clone();
        match item {
            Item::Mod(declaration) => {
                declaration.attrs.iter().for_each(|attribute| self.visit_attribute(attribute));
                self.read_module(declaration);
            }
            _ => visit::visit_item(self, item),
        }
        match item {
            Item::Enum(item) => self.add_type(&item.ident, &item.vis),
            Item::Struct(item) => self.add_type(&item.ident, &item.vis),
            Item::Trait(item) => self.add_type(&item.ident, &item.vis),
            Item::Type(item) => self.add_type(&item.ident, &item.vis),
            Item::Union(item) => self.add_type(&item.ident, &item.vis),
            Item::Const(item) => self.add_item(&item.ident),
            Item::Fn(item) => self.add_item(&item.sig.ident),
            Item::Macro(item) => item.ident.iter().for_each(|name| self.add_item(name)),
            Item::Static(item) => self.add_item(&item.ident),
            Item::Use(item) if !self.place.is_test_only => {
                self.add_use(&item.tree, Vec::new(), !matches!(item.vis, Visibility::Inherited));
            }
            _ => {}
        }
        self.place = outside;
    }

    fn visit_impl_item(&mut self, item: &syn::ImplItem) {
        let outside = self.place.clone();
        visit::visit_impl_item(self, item);
        self.place = outside;
    }

    fn visit_block(&mut self, block: &syn::Block) {
        let was_in_function = std::mem::replace(&mut self.place.is_in_function, true);
        visit::visit_block(self, block);
        self.place.is_in_function = was_in_function;
    }

    /// In `let plan = plan();` the variable does not yet hide the function, so the value is read first.
    fn visit_local(&mut self, local: &syn::Local) {
        local.attrs.iter().for_each(|attribute| self.visit_attribute(attribute));
        local.init.iter().for_each(|value| self.visit_local_init(value));
        self.visit_pat(&local.pat);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        // A name with a capital is a constant or a unit struct.
        if pattern.ident.to_string().starts_with(char::is_uppercase) {
            self.add_path(&[&pattern.ident]);
        } else {
            self.place.variables.insert(pattern.ident.to_string());
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        // A leading `::` names another crate, or follows `<Type>`.
        if path.leading_colon.is_none() {
            self.add_path(&path.segments.iter().map(|segment| &segment.ident).collect::<Vec<_>>());
        }
        visit::visit_path(self, path);
    }

    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        self.add_paths_in_tokens(&tokens.clone().into_iter().collect::<Vec<_>>());
    }
}
