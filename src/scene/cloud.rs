//! The cubes that the points of a sensor_msgs/PointCloud2 fall into.

use parry3d_f64::math::{Pose, Vector};

use crate::failure::{Failure, Result};
use crate::geometry::Voxels;
use crate::limits::CLOUD_POINTS;

const FLOAT32: u8 = 7;
const FLOAT64: u8 = 8;

/// A sensor_msgs/PointCloud2, unchecked.
#[derive(Clone, Debug, Default)]
pub struct Cloud<'a> {
    pub width: usize,
    pub height: usize,
    /// Each field's name, offset and datatype.
    pub fields: Vec<(&'a str, usize, u8)>,
    pub is_bigendian: bool,
    pub point_step: usize,
    pub row_step: usize,
    pub data: &'a [u8],
}

impl Cloud<'_> {
    /// Returns the finite points. Sensors mark a ray without a return as NaN or infinite.
    pub fn points(&self) -> Result<Vec<Vector>> {
        if self.width == 0 || self.height == 0 {
            return if self.data.is_empty() {
                Ok(Vec::new())
            } else {
                Err(Failure::bad_input("it has data but no size"))
            };
        }
        CLOUD_POINTS.check(self.width.saturating_mul(self.height))?;
        let fields = [self.coordinate("x")?, self.coordinate("y")?, self.coordinate("z")?];
        let row = self.width.saturating_mul(self.point_step);
        // Many drivers leave row_step at zero for a single row.
        let row_step = if self.height == 1 { row } else { self.row_step };
        if row_step < row || row_step.checked_mul(self.height) != Some(self.data.len()) {
            let width = self.width;
            let height = self.height;
            let bytes = self.data.len();
            return Err(Failure::bad_input(format!("{bytes} bytes of data are not {width} × {height} points")));
        }
        let points = self.data.chunks(row_step).flat_map(|bytes| bytes[..row].chunks(self.point_step));
        let point = |bytes: &[u8]| Vector::from_array(fields.clone().map(|field| self.number(&bytes[field])));
        Ok(points.map(point).filter(|point| point.is_finite()).collect())
    }

    /// Returns the range of a point's bytes that holds a coordinate.
    fn coordinate(&self, name: &str) -> Result<std::ops::Range<usize>> {
        let refuse = |fault: &str| Failure::bad_input(format!("its field {name:?} {fault}"));
        let &(_, offset, datatype) =
            self.fields.iter().find(|field| field.0 == name).ok_or_else(|| refuse("is missing"))?;
        let end = match datatype {
            FLOAT32 => offset.saturating_add(4),
            FLOAT64 => offset.saturating_add(8),
            _ => return Err(refuse("is neither FLOAT32 nor FLOAT64")),
        };
        if end <= self.point_step { Ok(offset..end) } else { Err(refuse("reaches past point_step")) }
    }

    fn number(&self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.is_bigendian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) };
        if bytes.len() == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
    }
}

/// Returns the cubes of a grid in the planning frame that contain one of the points, which are given in `frame`.
/// `is_own` is the self filter: it drops a cube whose centre is on the robot.
pub fn voxelize(points: &[Vector], frame: Pose, side: f64, mut is_own: impl FnMut(Vector) -> bool) -> Option<Voxels> {
    let mut cells: Vec<_> =
        points.iter().map(|&point| (frame * point / side).floor().as_i64vec3().to_array()).collect();
    // Consecutive points often share a cube, so this first pass shortens the sort.
    cells.dedup();
    cells.sort_unstable();
    cells.dedup();
    let centres = cells.into_iter().map(|cell| (Vector::from_array(cell.map(|index| index as f64)) + 0.5) * side);
    Voxels::new(centres.filter(|&centre| !is_own(centre)).map(|centre| (centre, 0.5 * side)).collect())
}
