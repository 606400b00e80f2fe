//! Warnings about obstacles that are valid, but probably not what was meant.

use std::collections::HashSet;

use parry3d_f64::math::Vector;

use super::{Frames, Object, ObjectUpdate, Operation};
use crate::failure::Failure;
use crate::geometry::{Geometry, PlacedShape};
use crate::hints::{MILLIMETRES, looks_like_millimetres};

/// An arm's world may be a whole hall, but no obstacle that matters to it is this many metres away.
const FAR_FROM_AN_ARM: f64 = 100.0;

/// Warns once of an obstacle that is huge along every axis, or far from the arm. It is probably in millimetres.
pub(super) fn check_units(object: &Object, frames: Frames, warnings: &mut Vec<String>) {
    let Frames::Robot { .. } = frames else { return };
    let distance = |part: &PlacedShape| (object.pose * part.pose.translation).length();
    let suspect = object.shapes.iter().find_map(|part| match (size(&part.shape), distance(part)) {
        (size, _) if looks_like_millimetres(size) => Some(("across", size)),
        (_, distance) => (distance >= FAR_FROM_AN_ARM).then_some(("from the robot", distance)),
    });
    if let Some((what, metres)) = suspect.filter(|_| !warnings.iter().any(|warning| warning.ends_with(MILLIMETRES))) {
        warnings.push(format!("object {:?} is {metres:.0} m {what}{MILLIMETRES}", object.id));
    }
}

/// Returns the largest extent of a shape. A floor or a wall is thin, and counts as having no size.
fn size(shape: &Geometry) -> f64 {
    let extents = match *shape {
        Geometry::Box { half_extents } => 2.0 * half_extents,
        Geometry::Sphere { radius } => Vector::splat(2.0 * radius),
        Geometry::Cylinder { half_height, radius } | Geometry::Cone { half_height, radius } => {
            2.0 * Vector::new(radius, radius, half_height)
        }
        Geometry::Mesh(ref mesh) => mesh.extents(),
        Geometry::Plane | Geometry::Voxels(_) => Vector::ZERO,
    };
    if extents.min_element() > 1.0 { extents.max_element() } else { 0.0 }
}

pub(super) fn skipped_removal(failure: &Failure) -> String {
    format!("a removal is skipped: {failure}")
}

/// Warns of an id that is added twice. That happens when an object's text is copied, and the second replaces the first.
pub(super) fn check_ids(updates: &[ObjectUpdate], warnings: &mut Vec<String>) {
    let mut added = HashSet::new();
    for ObjectUpdate { id, operation, .. } in updates {
        match operation {
            Operation::Add if !added.insert(id) => {
                warnings.push(format!("object {id:?} is added twice, and the second replaces the first"));
            }
            Operation::Remove if id.is_empty() => added = HashSet::new(),
            Operation::Remove => _ = added.remove(id),
            _ => {}
        }
    }
}
