//! Warnings about obstacles that are valid, but probably not what was meant.

use std::collections::HashSet;

use parry3d_f64::math::Vector;

use super::{Frames, Object, ObjectUpdate, Operation, Primitive};
use crate::geometry::{PlacedShape, Shape};
use crate::hints::{MILLIMETRES, looks_like_millimetres};

/// In metres. An arm's world may be a whole hall, but no obstacle that matters to it is this far off.
const FAR_FROM_AN_ARM: f64 = 100.0;

/// Warns once of obstacles that are huge every way, or far from the arm. The real ones would then be missing.
pub(super) fn check_units(object: &Object, frames: Frames, warnings: &mut Vec<String>) {
    let Frames::Robot { .. } = frames else { return };
    let distance = |part: &PlacedShape| (object.pose * part.pose.translation).length();
    let doubt = object.shapes.iter().find_map(|part| match (size(&part.shape), distance(part)) {
        (size, _) if looks_like_millimetres(size) => Some(("across", size)),
        (_, distance) => (distance >= FAR_FROM_AN_ARM).then_some(("from the robot", distance)),
    });
    if let Some((what, metres)) = doubt.filter(|_| !warnings.iter().any(|warning| warning.ends_with(MILLIMETRES))) {
        warnings.push(format!("object {:?} is {metres:.0} m {what}{MILLIMETRES}", object.id));
    }
}

/// How large a shape is. A floor or a wall is thin, and counts as small.
fn size(shape: &Shape) -> f64 {
    let extents = match *shape {
        Shape::Box { half_extents } => 2.0 * half_extents,
        Shape::Sphere { radius } => Vector::splat(2.0 * radius),
        Shape::Cylinder { half_height, radius } | Shape::Cone { half_height, radius } => {
            2.0 * Vector::new(radius, radius, half_height)
        }
        Shape::Mesh(ref mesh) => mesh.extents(),
        Shape::Plane | Shape::Voxels(_) => Vector::ZERO,
    };
    if extents.min_element() > 1.0 { extents.max_element() } else { 0.0 }
}

/// Clients often leave `dimensions` at its full length of three. A number that is not zero there was meant for
/// something, such as the decimals of `[0,5]`.
pub(super) fn check_dimensions(update: &ObjectUpdate, warnings: &mut Vec<String>) {
    for Primitive { kind, dimensions } in &update.primitives {
        let used = match *kind {
            Primitive::SPHERE => 1,
            Primitive::CYLINDER | Primitive::CONE => 2,
            _ => 3,
        };
        if dimensions.iter().skip(used).any(|&surplus| surplus != 0.0 && surplus != dimensions[used - 1]) {
            let id = &update.id;
            return warnings
                .push(format!("object {id:?} has dimensions {dimensions:?}, of which its shape uses {used}"));
        }
    }
}

/// An id that is copied along with an object's text makes the second take the place of the first.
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
