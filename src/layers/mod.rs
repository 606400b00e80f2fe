//! Tests of the crate's own structure: the order of its modules, the imports between its files, and its type names.
//!
//! They read the source text, with every feature on. They do not expand macros or infer types, so they see neither a
//! type that a macro defines nor the file in which a called method is written.

mod circles;
mod order;
mod parse;
mod resolve;
mod source;
mod tests;
mod type_names;

use std::path::Path;

use source::SourceTree;

/// Each module may import only from those before it.
const ORDER: [&str; 19] = [
    "failure",
    "limits",
    "hints",
    "geometry",
    "space",
    "model",
    "scene",
    "collision",
    "search",
    "path",
    "planners",
    "trajectory",
    "request",
    "execution",
    "formats",
    "api",
    "report",
    "ros",
    "cli",
];

fn own_source() -> SourceTree {
    let tree = parse::read_crate(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap();
    let count = resolve::dependencies(&tree).len();
    assert!(count > 1000, "only {count} imports were found");
    tree
}

#[track_caller]
fn assert_none(findings: &[String]) {
    assert!(findings.is_empty(), "{} findings:\n{}", findings.len(), findings.join("\n"));
}

#[test]
fn imports_run_one_way() {
    assert_none(&order::findings(&own_source(), &ORDER));
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_none(&circles::findings(&own_source()));
}

#[test]
fn no_type_name_is_defined_twice() {
    assert_none(&type_names::findings(&own_source()));
}
