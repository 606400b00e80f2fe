//! Finds the file that an address in a robot description refers to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::text::{in_file, read_text, similar_file};
use super::xml;
use crate::failure::{Failure, Result};
use crate::limits::DESCRIPTION_BYTES;

/// Packages are searched for this deep below a package path, which reaches `workspace/src/repository/group/package`.
const SEARCH_DEPTH: usize = 4;

pub struct Packages {
    /// The folders in which packages are searched for, in order.
    folders: Vec<PathBuf>,
    /// The folders that are also searched in depth, and the packages found there by name.
    trees: Vec<PathBuf>,
    in_trees: OnceLock<HashMap<String, PathBuf>>,
    /// The folder from which a relative address starts.
    pub own_folder: PathBuf,
}

impl Packages {
    /// Looks in `package_paths`, then the ament prefixes, then the folder of `file` and its parents.
    pub fn new(package_paths: &[PathBuf], file: Option<&Path>) -> Self {
        // If the file is a symbolic link, its meshes may lie beside either end.
        let folder_of = |path: &Path| std::path::absolute(path).ok()?.parent()?.canonicalize().ok();
        let ends = [file.and_then(folder_of), file.and_then(|path| folder_of(&path.canonicalize().ok()?))];
        let mut parents: Vec<PathBuf> = Vec::new();
        for folder in ends.iter().flatten().flat_map(|folder| folder.ancestors()) {
            if !parents.iter().any(|known| known == folder) {
                parents.push(folder.into());
            }
        }
        let prefixes = std::env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
        let shares = std::env::split_paths(&prefixes).filter(|p| p.is_absolute()).map(|prefix| prefix.join("share"));
        let trees: Vec<_> = package_paths.iter().filter_map(|path| std::path::absolute(path).ok()).collect();
        Self {
            own_folder: parents.first().cloned().unwrap_or_default(),
            folders: trees.iter().cloned().chain(shares).chain(parents).collect(),
            trees,
            in_trees: OnceLock::new(),
        }
    }

    /// Resolves an address. A relative one starts from `folder`. Only a `package://` address must name an existing file.
    pub fn locate(&self, address: &str, folder: &Path) -> Result<PathBuf> {
        match address.split_once("://") {
            Some(("package", rest)) => self.in_package(rest),
            // `file://$(find missing)` expands to this.
            Some(("file", rest)) if rest.starts_with("package://") => self.locate(rest, folder),
            Some(("file", rest)) => {
                Ok(as_written(folder, rest.strip_prefix("localhost").filter(|p| p.starts_with('/')).unwrap_or(rest)))
            }
            Some((scheme, _)) => Err(Failure::bad_input(format!("{scheme:?} addresses are not supported"))),
            None => Ok(as_written(folder, address)),
        }
    }

    /// Finds a package's folder. A folder with a manifest is preferred to one that only has the name.
    pub fn find(&self, package: &str) -> Option<PathBuf> {
        let declared = self.candidates(package).find(|folder| declared_name(folder).as_deref() == Some(package));
        declared.or_else(|| self.candidates(package).next())
    }

    fn in_package(&self, address: &str) -> Result<PathBuf> {
        let (package, inside) = address.trim_start_matches('/').split_once('/').unwrap_or((address, ""));
        let paths = || self.candidates(package).map(|folder| as_written(&folder, inside.trim_start_matches('/')));
        paths().find(|path| path.exists()).ok_or_else(|| {
            Failure::bad_input(match paths().next() {
                Some(path) => format!("there is no file {path:?}{}", similar_file(&path)),
                None => format!("package {package:?} is not found under any of {:?}; add a package path", self.folders),
            })
        })
    }

    /// Lists the folders that may be the package. A search folder may contain it, or be it under any name.
    fn candidates(&self, package: &str) -> impl Iterator<Item = PathBuf> {
        let is_it = move |folder: &Path| folder.ends_with(package) || declared_name(folder).as_deref() == Some(package);
        let near = self.folders.iter().flat_map(move |folder| {
            let within = Some(folder.join(package)).filter(|within| within.is_dir());
            within.into_iter().chain(is_it(folder).then(|| folder.clone()))
        });
        near.chain(std::iter::once_with(|| self.in_trees().get(package).cloned()).flatten())
    }

    fn in_trees(&self) -> &HashMap<String, PathBuf> {
        self.in_trees.get_or_init(|| {
            let mut found = HashMap::new();
            let mut level = self.trees.clone();
            for _ in 0..SEARCH_DEPTH {
                level = level.iter().flat_map(|folder| subfolders(folder)).collect();
                // The search does not descend into a package.
                level.retain(|folder| {
                    let Some(name) = declared_name(folder) else { return true };
                    found.entry(name).or_insert_with(|| folder.clone());
                    false
                });
            }
            found
        })
    }
}

/// Resolves a path, or a `file://` or `package://` address, that a user gave.
pub fn resolve(address: &Path, package_paths: &[PathBuf]) -> Result<PathBuf> {
    let Some(url) = address.to_str().filter(|address| address.contains("://")) else { return Ok(address.into()) };
    Packages::new(package_paths, None).locate(url, Path::new("")).map_err(in_file(address))
}

/// Lists the visible subfolders in sorted order, so that the same one of two packages of one name is always found.
fn subfolders(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut folders: Vec<_> = visible.map(|entry| entry.path()).filter(|path| path.is_dir()).collect();
    folders.sort();
    folders
}

fn declared_name(folder: &Path) -> Option<String> {
    let manifest = Some(folder.join("package.xml")).filter(|manifest| manifest.is_file())?;
    let manifest = xml::parse(&read_text(&manifest, DESCRIPTION_BYTES).ok()?, None).ok()?;
    Some(manifest.child("name").ok()?.words().next()?.into())
}

/// Returns the path as it is written. If that does not exist, it tries decoding `%20` and replacing Windows's `\`.
fn as_written(folder: &Path, path: &str) -> PathBuf {
    let literal = folder.join(path);
    if literal.exists() {
        return literal;
    }
    let decoded = folder.join(percent_decoded(path).replace('\\', "/"));
    if decoded.exists() { decoded } else { literal }
}

fn percent_decoded(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}
