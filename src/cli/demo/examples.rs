//! The example files that are embedded in the binary.

use std::fs::{File, create_dir_all};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};

macro_rules! embedded {
    ($($name:literal,)*) => {
        &[$(($name, include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $name)))),*]
    };
}

/// The files are laid out as in the source, since they name each other by relative paths.
const FILES: &[(&str, &[u8])] = embedded![
    "config/joint_limits.yaml",
    "examples/arm.yaml",
    "examples/arm_replan.yaml",
    "examples/arm_upright.yaml",
    "examples/maps/yard.pgm",
    "examples/maps/yard.yaml",
    "examples/moveit/ball.yaml",
    "examples/moveit/request.yaml",
    "examples/moveit/table_and_post.yaml",
    "examples/vehicle.yaml",
    "examples/vehicle_replan.yaml",
    "examples/worlds/barriers.yaml",
    "examples/worlds/boxes_5d.yaml",
    "examples/worlds/cubicles.yaml",
    "examples/worlds/dubins.yaml",
    "examples/worlds/maze.yaml",
    "examples/worlds/polygons.yaml",
    "examples/worlds/wall.yaml",
    "examples/worlds/zones.yaml",
    "urdf/umbra_arm.srdf",
    "urdf/umbra_arm.urdf",
];

#[derive(Default)]
pub struct Unpacked {
    pub written: usize,
    /// Files that were there already, and differ.
    pub kept: Vec<PathBuf>,
}

/// Writes the files that a folder does not have yet.
pub fn unpack(folder: &Path) -> Result<Unpacked> {
    let mut unpacked = Unpacked::default();
    for &(name, content) in FILES {
        let path = folder.join(name);
        match write_new(&path, content) {
            Ok(true) => unpacked.written += 1,
            Ok(false) if has_content(&path, content) => {}
            Ok(false) => unpacked.kept.push(path),
            Err(error) => return Err(Failure::bad_input(format!("cannot write {path:?}: {error}"))),
        }
    }
    Ok(unpacked)
}

/// Writes a file unless it exists, and returns whether it did so.
fn write_new(path: &Path, content: &[u8]) -> io::Result<bool> {
    path.parent().map_or(Ok(()), create_dir_all)?;
    match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        file => file?.write_all(content).map(|()| true),
    }
}

fn has_content(path: &Path, content: &[u8]) -> bool {
    path.metadata().is_ok_and(|file| file.len() == content.len() as u64)
        && std::fs::read(path).is_ok_and(|bytes| bytes == content)
}
