//! The signed distance from a vehicle to the obstacles, whichever way it faces. It guides a search, and proves nothing.

use parry3d_f64::glamx::DVec2;

use super::collision_map::CollisionMap;
use super::inscribed_cells::InscribedCells;
use crate::geometry::planar::{Bounds, nearest_point_on};

#[derive(Clone, Copy, Debug)]
pub struct SignedDistance {
    /// How far a disc can move before it touches an obstacle. It is negative if the two overlap.
    pub distance: f64,
    /// The unit vector along which the distance grows. It is zero if no obstacle's edge is near.
    pub gradient: DVec2,
}

impl SignedDistance {
    /// `offset` leads from the disc's centre to the nearest point of an obstacle's edge.
    fn of_disc(radius: f64, offset: DVec2, is_centre_inside: bool) -> Self {
        let (direction, length) = offset.normalize_and_length();
        let sign = if is_centre_inside { -1.0 } else { 1.0 };
        Self { distance: sign * length - radius, gradient: -sign * direction }
    }

    fn min(self, other: Self) -> Self {
        if other.distance < self.distance { other } else { self }
    }
}

/// Returns the signed distance from a disc to the nearest obstacle. It looks no farther than `limit`.
///
/// The inscribed cells are measured from the disc's centre, because they already allow for its radius.
pub fn signed_distance(
    map: &CollisionMap,
    inscribed_cells: Option<&InscribedCells>,
    radius: f64,
    centre: DVec2,
    limit: f64,
) -> SignedDistance {
    let mut least = SignedDistance { distance: limit, gradient: DVec2::ZERO };
    let inscribed_walls = inscribed_cells.filter(|cells| !cells.is_exempt([centre; 2])).map(|cells| &cells.walls);
    for (walls, radius) in [(map.walls.as_ref(), radius), (inscribed_walls, 0.0)] {
        let Some(walls) = walls else { continue };
        let is_inside = walls.blocks(centre);
        let search_radius = if is_inside { limit - radius } else { limit + radius };
        match walls.offset_to_nearest(centre, search_radius) {
            Some(offset) => least = least.min(SignedDistance::of_disc(radius, offset, is_inside)),
            None if is_inside => return SignedDistance { distance: -limit, gradient: DVec2::ZERO },
            None => {}
        }
    }
    for (outline, _) in map.objects.near(Bounds::of([centre]).grown(radius + limit)) {
        let offsets = outline.sides().map(|side| nearest_point_on(side, centre) - centre);
        if let Some(offset) = offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared())) {
            least = least.min(SignedDistance::of_disc(radius + outline.radius, offset, outline.surrounds(centre)));
        }
    }
    least
}
