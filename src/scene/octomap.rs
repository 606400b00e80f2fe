//! The occupied cubes of an octomap_msgs/Octomap, binary or full.

use parry3d_f64::math::Vector;

use super::OctomapUpdate;
use crate::failure::{Failure, Result};
use crate::geometry::Voxels;
use crate::limits::{OCTOMAP_BYTES, OCTOMAP_CUBES};

/// The root's side is this many doublings of the resolution.
const DEPTH: i32 = 16;

struct OctreeReader<'a> {
    rest: &'a [u8],
    /// The centre and half the side of each occupied cube so far.
    occupied: Vec<(Vector, f64)>,
}

impl OctomapUpdate {
    /// Whether the message says anything. In a diff, one that does not leaves the scene's octomap alone.
    pub fn is_given(&self) -> bool {
        !self.id.is_empty() || !self.data.is_empty()
    }

    /// Decodes the occupied cubes. Unknown space counts as free, as in MoveIt.
    pub(super) fn voxels(&self) -> Result<Option<Voxels>> {
        if self.data.is_empty() {
            return Ok(None);
        }
        if self.id != "OcTree" {
            return Err(Failure::bad_input(format!("its id is {:?}, and only \"OcTree\" is supported", self.id)));
        }
        if !(1e-6..=1e3).contains(&self.resolution) {
            return Err(Failure::bad_input(format!("its resolution is {}", self.resolution)));
        }
        OCTOMAP_BYTES.check(self.data.len())?;
        let mut reader = OctreeReader { rest: &self.data, occupied: Vec::new() };
        let read = if self.binary { OctreeReader::binary_node } else { OctreeReader::full_node };
        read(&mut reader, Vector::ZERO, self.resolution * 2_f64.powi(DEPTH - 1), DEPTH)?;
        match reader.rest.len() {
            0 => Ok(Voxels::new(reader.occupied)),
            left => Err(Failure::bad_input(format!("{left} bytes of its data follow the tree; is `binary` right?"))),
        }
    }
}

fn child_centre(centre: Vector, half: f64, child: u32) -> Vector {
    centre + half * (Vector::new(f64::from(child & 1), f64::from(child >> 1 & 1), f64::from(child >> 2)) - 0.5)
}

fn too_deep() -> Failure {
    Failure::bad_input(format!("its tree is deeper than {DEPTH} levels; is `binary` right?"))
}

impl OctreeReader<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (taken, rest) = self.rest.split_first_chunk().ok_or_else(|| Failure::bad_input("its data is cut short"))?;
        self.rest = rest;
        Ok(*taken)
    }

    fn occupy(&mut self, centre: Vector, half: f64) -> Result<()> {
        self.occupied.push((centre, half));
        OCTOMAP_CUBES.check(self.occupied.len())
    }

    /// Reads a node of a binary tree. It has two bits for each child: unknown, free, occupied, or a node that follows.
    fn binary_node(&mut self, centre: Vector, half: f64, levels_below: i32) -> Result<()> {
        if levels_below == 0 {
            return Err(too_deep());
        }
        let children = u16::from_le_bytes(self.take()?);
        if children == 0 {
            // OctoMap reads a node without children as occupied throughout.
            self.occupy(centre, half)?;
        }
        for child in 0..8 {
            match children >> (2 * child) & 3 {
                2 => self.occupy(child_centre(centre, half, child), 0.5 * half)?,
                3 => self.binary_node(child_centre(centre, half, child), 0.5 * half, levels_below - 1)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Reads a node of a full tree. It has its log-odds, and then a bit for each child that follows.
    fn full_node(&mut self, centre: Vector, half: f64, levels_below: i32) -> Result<()> {
        let log_odds = f32::from_le_bytes(self.take()?);
        let [children] = self.take()?;
        match children {
            _ if log_odds.is_nan() => return Err(Failure::bad_input("a node's occupancy is NaN")),
            0 if log_odds >= 0.0 => self.occupy(centre, half)?,
            1.. if levels_below == 0 => return Err(too_deep()),
            _ => {}
        }
        let mut present = (0..8).filter(|child| children >> child & 1 == 1);
        present.try_for_each(|child| self.full_node(child_centre(centre, half, child), 0.5 * half, levels_below - 1))
    }
}
