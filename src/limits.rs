//! Limits on the size of input, from files and messages alike. Each limit is checked before the memory or time that
//! it guards is spent. docs/formats.md lists them.

use crate::failure::{Failure, Result};

const MEBIBYTE: usize = 1 << 20;

pub const DESCRIPTION_BYTES: Limit = Limit { most: 64 * MEBIBYTE, of: "bytes in a URDF, SRDF or xacro file" };
pub const YAML_BYTES: Limit = Limit { most: 256 * MEBIBYTE, of: "bytes of YAML, with its aliases expanded" };
pub const DATA_BYTES: Limit = Limit { most: 1024 * MEBIBYTE, of: "bytes in a mesh or an image" };

pub const NESTING: Limit = Limit { most: 128, of: "levels of nesting" };
pub const YAML_VALUES: Limit = Limit { most: 20_000_000, of: "YAML values, with their aliases expanded" };
pub const XML_PARTS: Limit =
    Limit { most: 2_000_000, of: "XML elements and attributes, with macros and instances expanded" };
pub const XACRO_DEPTH: Limit = Limit { most: 1000, of: "macros, includes, elements and terms within each other" };
pub const XACRO_BYTES: Limit = Limit { most: 256 * MEBIBYTE, of: "bytes that xacro reads and computes" };

pub const LINKS: Limit = Limit { most: 2000, of: "links in a robot" };
pub const GROUPS: Limit = Limit { most: 1000, of: "groups, end effectors or virtual joints in an SRDF" };
pub const MESH_FACES: Limit = Limit { most: 10_000_000, of: "triangles in a mesh, a robot or a scene" };
pub const SHAPES: Limit = Limit { most: 200_000, of: "shapes in a robot or a scene" };
pub const MAP_CELLS: Limit = Limit { most: 400_000_000, of: "cells in a map" };
pub const CLOUD_POINTS: Limit = Limit { most: 20_000_000, of: "points in a cloud" };
pub const OCTOMAP_CUBES: Limit = Limit { most: 10_000_000, of: "occupied cubes in an octomap" };
pub const OCTOMAP_BYTES: Limit = Limit { most: 256 * MEBIBYTE, of: "bytes in an octomap" };

/// The largest count of something that Umbra accepts.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub most: usize,
    /// What is counted, in the plural.
    pub of: &'static str,
}

impl Limit {
    #[inline]
    pub fn check(self, count: usize) -> Result<()> {
        if count <= self.most { Ok(()) } else { Err(self.exceeded()) }
    }

    #[cold]
    fn exceeded(self) -> Failure {
        Failure::bad_input(format!("it passes the limit of {} {}", self.most, self.of))
    }
}
