//! Finding the file that a URDF's mesh address means.

use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};

pub struct Packages {
    /// Where packages are sought, in order.
    folders: Vec<PathBuf>,
    /// What a relative address is relative to.
    urdf_folder: PathBuf,
}

impl Packages {
    /// Looks in `package_paths`, then the ament prefixes, then the URDF's folder and its parents.
    pub fn new(package_paths: &[PathBuf], urdf: Option<&Path>) -> Self {
        // If the URDF is a symbolic link, its meshes may lie beside either end.
        let folder_of = |path: &Path| std::path::absolute(path).ok()?.parent()?.canonicalize().ok();
        let ends = [urdf.and_then(folder_of), urdf.and_then(|path| folder_of(&path.canonicalize().ok()?))];
        let mut parents: Vec<PathBuf> = Vec::new();
        for folder in ends.iter().flatten().flat_map(|folder| folder.ancestors()) {
            if !parents.iter().any(|known| known == folder) {
                parents.push(folder.into());
            }
        }
        let prefixes = std::env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
        let shares = std::env::split_paths(&prefixes).filter(|p| p.is_absolute()).map(|prefix| prefix.join("share"));
        Self {
            urdf_folder: parents.first().cloned().unwrap_or_default(),
            folders: package_paths.iter().cloned().chain(shares).chain(parents).collect(),
        }
    }

    pub fn locate(&self, address: &str) -> Result<PathBuf> {
        match address.split_once("://") {
            Some(("package", rest)) => self.in_package(rest).ok_or_else(|| {
                Failure::bad_input(format!("not found under any of {:?}; add a package path", self.folders))
            }),
            Some(("file", path)) => Ok(self.urdf_folder.join(path)),
            Some((scheme, _)) => Err(Failure::bad_input(format!("{scheme:?} addresses are not supported"))),
            None => Ok(self.urdf_folder.join(address)),
        }
    }

    /// A folder may hold the package, or be the package under whatever name it was cloned.
    fn in_package(&self, address: &str) -> Option<PathBuf> {
        let address = address.trim_start_matches('/');
        let (package, inside) = address.split_once('/')?;
        self.folders.iter().find_map(|folder| {
            let own = || is_package(folder, package).then(|| folder.join(inside.trim_start_matches('/')));
            Some(folder.join(address)).filter(|path| path.is_file()).or_else(own).filter(|path| path.is_file())
        })
    }
}

fn is_package(folder: &Path, package: &str) -> bool {
    let declared = || {
        let text = super::text::read_text(&folder.join("package.xml")).ok()?;
        let manifest = super::xml::parse(&text, "package").ok()?;
        Some(super::xml::child(manifest.root_element(), "name").ok()?.text()?.trim() == package)
    };
    folder.ends_with(package) || declared() == Some(true)
}
