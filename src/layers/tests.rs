//! The checks, tried on small made-up crates.

use std::fs;

use super::source::SourceTree;
use super::{circles, order, parse, type_names};

/// Each file is a path below `src` and a text.
fn try_read(files: &[(&str, &str)]) -> Result<SourceTree, String> {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("src");
    for (name, text) in files {
        let file = source.join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, text).unwrap();
    }
    parse::read_crate(&source)
}

fn read(files: &[(&str, &str)]) -> SourceTree {
    try_read(files).unwrap()
}

/// A crate in which `high` imports from `low`, and `low` has this further text.
fn two_files(low: &str) -> SourceTree {
    read(&[
        ("lib.rs", "mod low; mod high; pub use high::High as Exported;"),
        ("low.rs", &format!("pub struct Low; {low}")),
        ("high.rs", "use crate::low::Low; pub struct High; pub enum Kind { One } pub fn run() {}"),
    ])
}

#[test]
fn every_way_to_name_an_item_is_an_import() {
    for text in [
        "use crate::high::High;",
        "use crate::{high::{High as Other}};",
        "use super::high::Kind::*;",
        "use crate::Exported;",
        "use crate::high; fn f(_: high::High) {}",
        "use crate::high::{self as other}; fn f() { other::run() }",
        "use crate::high::*; fn f() { let run = run(); }",
        "use crate::high::*; fn f() { match 0 { High => {} } }",
        "use crate::high::*; fn f() { m!(0..run()) }",
        "fn f() { use crate::high::run; }",
        "fn f() -> Vec<super::high::High> {}",
        "fn f() { assert!(matches!(x, crate::high::Kind::One)); }",
        "macro_rules! m { () => { $crate::high::run() } }",
        "struct S { #[arg(value_parser = crate::high::run)] field: u8 }",
        "mod inner { use super::super::high::High; }",
        "pub use crate::high::High; fn f(_: self::High) {}",
        "#[cfg(any(test, feature = \"ros\"))] use crate::high::High;",
        "#[cfg(not(test))] use crate::high::High;",
        "#[cfg(test)] mod tests {} use crate::high::High;",
        "fn f() { #[cfg(test)] let x = 0; crate::high::run(); }",
    ] {
        let tree = two_files(text);
        assert_eq!(circles::findings(&tree).len(), 1, "{text}");
        assert_eq!(order::findings(&tree, &["low", "high"]).len(), 1, "{text}");
    }
}

#[test]
fn tests_comments_and_local_names_are_no_imports() {
    for text in [
        "",
        "#[cfg(test)] use crate::high::High;",
        "#[cfg(all(test, feature = \"ros\"))] mod tests { use crate::high::High; }",
        "#[test] fn f() { crate::high::run() }",
        "impl Low { #[cfg(test)] fn f(_: crate::high::High) {} }",
        "struct S { #[cfg(test)] field: crate::high::High }",
        "fn f() { #[cfg(test)] crate::high::run(); }",
        "/// See [`crate::high::High`].\nconst TEXT: &str = \"crate::high::High\";",
        "use crate::high::*; struct High; fn f(_: High) {}",
        "use crate::high::*; fn f(run: u8) -> u8 { run }",
        "use crate::high::*; fn f() { m!(x.run(), S { run: 0 }) }",
        "use other_crate::high::High;",
    ] {
        let tree = two_files(text);
        assert_eq!(circles::findings(&tree), [""; 0], "{text}");
        assert_eq!(order::findings(&tree, &["low", "high"]), [""; 0], "{text}");
    }
}

#[test]
fn the_order_names_the_import_or_the_module_at_fault() {
    let tree = two_files("");
    assert_eq!(
        order::findings(&tree, &["high", "low"]),
        ["src/high.rs:1 imports Low from src/low.rs, which comes later"]
    );
    assert_eq!(order::findings(&tree, &["low"]), ["src/high.rs: the module high has no place in the order"]);
}

#[test]
fn the_order_holds_for_reexports_and_for_paths_through_them() {
    let tree = two_files("pub use crate::high::High;");
    assert_eq!(order::findings(&tree, &["low", "high"]).len(), 1);
    assert_eq!(circles::findings(&tree), [""; 0]);

    let tree = read(&[
        ("lib.rs", "mod a; mod b; mod c;"),
        ("a.rs", "pub struct A;"),
        ("b.rs", "use crate::c::A;"),
        ("c.rs", "pub use crate::a::A;"),
    ]);
    assert_eq!(order::findings(&tree, &["a", "b", "c"]), ["src/b.rs:1 imports A from src/c.rs, which comes later"]);
}

#[test]
fn a_parent_may_declare_and_reexport_a_child_that_imports_from_it_but_not_use_it() {
    let circles_with = |further_text: &str| {
        let parent = format!("mod plan; pub use plan::plan; pub struct Shared;\n{further_text}");
        let child = "use super::Shared; pub fn plan() {} pub struct Plan;";
        circles::findings(&read(&[("lib.rs", "mod a;"), ("a/mod.rs", &parent), ("a/plan.rs", child)]))
    };
    assert_eq!(circles_with(""), [""; 0]);
    assert_eq!(circles_with("fn f() { plan() }").len(), 1);
    assert_eq!(circles_with("fn f(_: plan::Plan) {}").len(), 1);
}

#[test]
fn each_group_is_reported_with_the_import_that_closes_it() {
    let tree = read(&[
        ("lib.rs", "mod a; mod b; mod c; mod d; mod e; mod outside; pub use a::*; pub use b::*; pub use c::*;"),
        ("a.rs", "pub struct A; use crate::{B, B2}; use crate::d::D;"),
        ("b.rs", "pub struct B; pub struct B2; use crate::{C, C2};"),
        ("c.rs", "pub struct C; pub struct C2;\nuse crate::A;"),
        ("d.rs", "pub struct D; use crate::e::E;"),
        ("e.rs", "pub struct E; use crate::d::D;"),
        ("outside.rs", "use crate::A;"),
    ]);
    let expected = [
        "3 files import each other: src/a.rs, src/b.rs, src/c.rs\n  \
         src/c.rs:2 imports A from src/a.rs -> src/b.rs -> src/c.rs",
        "2 files import each other: src/d.rs, src/e.rs\n  src/e.rs:1 imports D from src/d.rs -> src/e.rs",
    ];
    assert_eq!(circles::findings(&tree), expected);
}

#[test]
fn globs_of_each_other_are_followed_to_an_end() {
    let tree = read(&[
        ("lib.rs", "mod a; mod b;"),
        ("a.rs", "pub use crate::b::*; pub struct A(B, Unknown);"),
        ("b.rs", "pub use crate::a::*; pub struct B(A);"),
    ]);
    assert_eq!(circles::findings(&tree).len(), 1);
}

#[test]
fn a_second_definition_of_a_type_name_is_found() {
    for text in [
        "struct High;",
        "pub enum High {}",
        "trait High {}",
        "type High = u8;",
        "fn f() { struct High; }",
        "mod inner { struct High; }",
        "#[cfg(test)] pub mod testing { pub struct High; }",
    ] {
        assert_eq!(
            type_names::findings(&two_files(text)),
            ["High is defined in src/low.rs:1, src/high.rs:1"],
            "{text}"
        );
    }
}

#[test]
fn associated_types_alternatives_and_the_private_types_of_tests_are_no_second_definitions() {
    for text in [
        "trait T { type High; } impl T for Low { type High = u8; }",
        "enum E { High }",
        "#[cfg(unix)] struct Own; #[cfg(not(unix))] struct Own;",
        "#[cfg(test)] mod tests { struct High; }",
    ] {
        assert_eq!(type_names::findings(&two_files(text)), [""; 0], "{text}");
    }
}

#[test]
fn a_private_type_of_a_test_counts_if_other_files_see_it() {
    let tree = read(&[
        ("lib.rs", "struct Case; #[cfg(test)] mod tests;"),
        ("tests/mod.rs", "mod child; struct Case;"),
        ("tests/child.rs", "struct Case;"),
    ]);
    assert_eq!(type_names::findings(&tree), ["Case is defined in src/lib.rs:1, src/tests/mod.rs:1"]);
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    let error = try_read(&[("lib.rs", "mod absent; mod broken;"), ("broken.rs", "\nstruct 1;")]).err().unwrap();
    assert!(error.contains("src/absent/mod.rs: ") && error.contains("src/broken.rs:2: "), "{error}");
}
