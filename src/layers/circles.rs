//! Finds groups of files that import each other, which are the strongly connected components of the import graph.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::resolve::dependencies;
use super::source::SourceTree;

/// For each file, the files that it imports from.
type ImportGraph<'a> = BTreeMap<&'a str, Vec<&'a str>>;

/// All that one file imports from another.
struct FileImport<'a> {
    from: &'a str,
    to: &'a str,
    first_line: usize,
    items: BTreeSet<&'a str>,
}

/// One paragraph for each group, with imports whose removal would leave it without a circle.
pub fn findings(tree: &SourceTree) -> Vec<String> {
    let imports = file_imports(tree);
    let mut graph = ImportGraph::new();
    for import in &imports {
        graph.entry(import.from).or_default().push(import.to);
    }
    let reached: BTreeMap<_, _> = graph.keys().map(|&file| (file, predecessors(&graph, file))).collect();
    let reaches = |from, to| reached.get(from).is_some_and(|files| files.contains_key(to));
    let group_of = |file| graph.keys().copied().filter(|&other| reaches(file, other) && reaches(other, file)).collect();
    let groups: BTreeSet<Vec<_>> = graph.keys().copied().map(group_of).collect();
    groups.iter().filter(|group| group.len() > 1).map(|group| describe(group, &imports)).collect()
}

fn file_imports(tree: &SourceTree) -> Vec<FileImport<'_>> {
    let mut imports = BTreeMap::new();
    for used in dependencies(tree) {
        let from = used.user.file.as_str();
        let to = used.definer.file.as_str();
        if from != to && !used.path.is_reexport {
            let new = FileImport { from, to, first_line: used.path.line, items: BTreeSet::new() };
            imports.entry((from, to)).or_insert(new).items.insert(used.item);
        }
    }
    imports.into_values().collect()
}

/// Each file that can be reached from the start, with the one before it on a shortest way there.
fn predecessors<'a>(graph: &ImportGraph<'a>, start: &'a str) -> BTreeMap<&'a str, &'a str> {
    let mut found = BTreeMap::new();
    let mut queue = VecDeque::from([start]);
    while let Some(file) = queue.pop_front() {
        for &next in graph.get(file).into_iter().flatten() {
            found.entry(next).or_insert_with(|| {
                queue.push_back(next);
                file
            });
        }
    }
    found
}

/// Adds the group's imports to an empty graph, the largest first, and reports each that would close a circle.
fn describe(group: &[&str], imports: &[FileImport]) -> String {
    let mut inner: Vec<_> =
        imports.iter().filter(|import| group.contains(&import.from) && group.contains(&import.to)).collect();
    inner.sort_by_key(|import| Reverse(import.items.len()));
    let mut text = format!("{} files import each other: {}", group.len(), group.join(", "));
    let mut acyclic = ImportGraph::new();
    for &FileImport { from, to, first_line, ref items } in inner {
        let before = predecessors(&acyclic, to);
        if before.contains_key(from) {
            let mut way_back: Vec<_> = std::iter::successors(Some(from), |file| before.get(file).copied()).collect();
            way_back.reverse();
            let items = items.iter().copied().collect::<Vec<_>>().join(", ");
            text += &format!("\n  {from}:{first_line} imports {items} from {}", way_back.join(" -> "));
        } else {
            acyclic.entry(from).or_default().push(to);
        }
    }
    text
}
