//! Holds the modules to their order: each imports only from those before it.

use std::fs;
use std::path::{Path, PathBuf};

const ORDER: [&str; 18] = [
    "failure",
    "limits",
    "hints",
    "geometry",
    "space",
    "model",
    "scene",
    "collision",
    "search",
    "planners",
    "trajectory",
    "request",
    "execution",
    "formats",
    "report",
    "ros",
    "api",
    "cli",
];

/// The lines of a file but for comments and the items that only tests compile, which may use any module.
fn product_lines(file: &Path) -> Vec<String> {
    let (text, mut kept) = (fs::read_to_string(file).unwrap(), Vec::new());
    let mut lines = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    while let Some(line) = lines.next() {
        if line != "#[cfg(test)]" {
            kept.push(line.to_owned());
        } else if lines.find(|line| !line.starts_with('#')).is_some_and(|item| !item.ends_with(';')) {
            lines.find(|line| line.starts_with('}'));
        }
    }
    kept
}

/// Each file of a module and of those within it, with the first word of every path from the crate's root in it.
fn imports(module: &Path) -> Vec<(PathBuf, String)> {
    let file = Some(module.with_extension("rs")).filter(|file| file.exists()).unwrap_or(module.join("mod.rs"));
    let mut found = Vec::new();
    for line in product_lines(&file) {
        for path in line.split("crate::").skip(1) {
            found.push((file.clone(), path.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()));
        }
        if let [.., "mod", name] = line.split(' ').collect::<Vec<_>>()[..]
            && let Some(name) = name.strip_suffix(';')
        {
            found.extend(imports(&module.join(name)));
        }
    }
    found
}

#[test]
fn imports_run_one_way() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let rank = |name: &str| ORDER.iter().position(|module| *module == name);
    let mut seen = 0;
    for line in product_lines(&source.join("lib.rs")) {
        let Some(module) = line.trim_start_matches("pub ").strip_prefix("mod ") else { continue };
        let module = module.trim_end_matches(';');
        let own = rank(module).unwrap_or_else(|| panic!("the module {module} has no place in ORDER"));
        for (file, used) in imports(&source.join(module)) {
            // What the root itself exports is the library's interface.
            assert!(rank(&used).or(rank("api")) <= Some(own), "{} imports crate::{used}", file.display());
            seen += 1;
        }
    }
    assert!(seen > 100, "only {seen} imports were found");
}
