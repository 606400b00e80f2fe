//! The convex pieces of bodies and obstacles, and the planes that separate two of them.

use parry3d_f64::glamx::{DMat3, DQuat, DVec3};

use super::shape::WorldShape;

/// An oriented box, or a ball. A side of a polygon is a box that has neither width nor height.
#[derive(Clone, Copy, Debug)]
pub struct ConvexPiece {
    pub centre: DVec3,
    axes: DMat3,
    /// These are zero for a ball.
    half_extents: DVec3,
    /// This is zero for a box.
    pub radius: f64,
}

impl ConvexPiece {
    /// Splits a shape into pieces. A flat shape lies at z = 0, and a polygon gives only its sides.
    pub fn all_of(shape: &WorldShape) -> Vec<Self> {
        let point = Self { centre: DVec3::ZERO, axes: DMat3::IDENTITY, half_extents: DVec3::ZERO, radius: 0.0 };
        match shape {
            WorldShape::Box(ranges) => {
                let [low, high] = [0, 1].map(|end| padded_vector(ranges.iter().map(|range| range[end])));
                vec![Self { centre: low.midpoint(high), half_extents: (high - low) / 2.0, ..point }]
            }
            WorldShape::Ball { centre, radius } => {
                vec![Self { centre: padded_vector(centre.iter().copied()), radius: *radius, ..point }]
            }
            WorldShape::Polygon(outline) => {
                let pieces = outline.sides().map(|[a, b]| Self {
                    centre: a.midpoint(b).extend(0.0),
                    axes: DMat3::from_rotation_z((b - a).to_angle()),
                    half_extents: DVec3::X * a.distance(b) / 2.0,
                    ..point
                });
                pieces.collect()
            }
        }
    }

    /// Returns the piece when its body has a given position and rotation.
    pub fn placed(&self, (position, rotation): (DVec3, DQuat)) -> Self {
        let rotation = DMat3::from_quat(rotation);
        Self { centre: position + rotation * self.centre, axes: rotation * self.axes, ..*self }
    }

    /// Returns the distance from the origin to the farthest corner.
    ///
    /// A ball counts only with its centre, because a rotation about that centre does not change it.
    pub fn moment_arm(&self) -> f64 {
        ((self.axes.transpose() * self.centre).abs() + self.half_extents).length()
    }

    /// Returns the half extents of the axis-aligned box round the piece.
    pub fn aligned_half_extents(&self) -> DVec3 {
        DVec3::from(DVec3::AXES.map(|axis| self.extent_along(axis)))
    }

    /// Offers candidates for a separating plane until `accept` takes one, and returns whether it did.
    ///
    /// `accept` gets the plane's normal, which points towards `other`, and the gap between the pieces along it. No gap
    /// exceeds their distance, and if the pieces are apart, then at least one gap is positive.
    pub fn any_separating_plane(
        &self,
        other: &Self,
        is_planar: bool,
        mut accept: impl FnMut(DVec3, f64) -> bool,
    ) -> bool {
        let between_centres = other.centre - self.centre;
        let mut offer = |normal: DVec3| {
            let along = normal.dot(between_centres);
            accept(normal * along.signum(), along.abs() - self.extent_along(normal) - other.extent_along(normal))
        };
        if self.half_extents == DVec3::ZERO {
            return offer(other.direction_to(self.centre));
        }
        if other.half_extents == DVec3::ZERO {
            return offer(self.direction_to(other.centre));
        }
        // By the separating axis theorem, the plane is parallel to a face of either box, or to an edge of each.
        let dimension = if is_planar { 2 } else { 3 };
        if (0..dimension).any(|axis| offer(self.axes.col(axis)) || offer(other.axes.col(axis))) {
            return true;
        }
        let across_edges =
            |own: usize, theirs: usize| self.axes.col(own).cross(other.axes.col(theirs)).normalize_or_zero();
        !is_planar && (0..3).any(|own| (0..3).any(|theirs| offer(across_edges(own, theirs))))
    }

    /// Returns how far the piece extends from its centre along a unit vector.
    fn extent_along(&self, direction: DVec3) -> f64 {
        (self.axes.transpose() * direction).abs().dot(self.half_extents) + self.radius
    }

    /// Returns the unit vector from the box's nearest point to a given point. It is zero if that point is inside.
    fn direction_to(&self, point: DVec3) -> DVec3 {
        let local = self.axes.transpose() * (point - self.centre);
        (self.axes * (local - local.clamp(-self.half_extents, self.half_extents))).normalize_or_zero()
    }
}

/// Makes a vector of two or three coordinates. A missing one is zero.
fn padded_vector(mut coordinates: impl Iterator<Item = f64>) -> DVec3 {
    [(); 3].map(|()| coordinates.next().unwrap_or(0.0)).into()
}
