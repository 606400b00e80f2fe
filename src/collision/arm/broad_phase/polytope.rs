//! Convex polytopes that are clipped by one plane after another.

use parry3d_f64::math::Vector;

#[derive(Clone)]
pub struct Polytope {
    pub facets: Vec<Facet>,
}

/// A convex polygon in the plane `normal · x = offset`. The normal points out of the polytope.
#[derive(Clone)]
pub struct Facet {
    pub normal: Vector,
    pub offset: f64,
    pub corners: Vec<Vector>,
}

impl Facet {
    /// Returns how far a point lies behind the facet's plane.
    pub fn depth(&self, point: Vector) -> f64 {
        self.offset - self.normal.dot(point)
    }
}

impl Polytope {
    pub fn cuboid(low: Vector, high: Vector) -> Self {
        let facet = |axis: usize, sign: f64| {
            let corner = |[u_is_high, v_is_high]: [bool; 2]| {
                let mut is_high = [sign > 0.0; 3];
                is_high[(axis + 1) % 3] = u_is_high;
                is_high[(axis + 2) % 3] = v_is_high;
                Vector::select(is_high.into(), high, low)
            };
            let corners = [[false, false], [true, false], [true, true], [false, true]].map(corner).to_vec();
            let normal = sign * Vector::AXES[axis];
            Facet { normal, offset: normal.dot(corners[0]), corners }
        };
        Self { facets: (0..3).flat_map(|axis| [facet(axis, -1.0), facet(axis, 1.0)]).collect() }
    }

    /// Lists each corner once for every facet that has it.
    pub fn corners(&self) -> impl Iterator<Item = Vector> {
        self.facets.iter().flat_map(|facet| facet.corners.iter().copied())
    }

    /// Returns the distance from a point to the nearest facet's plane. It is negative outside the polytope.
    pub fn depth(&self, point: Vector) -> f64 {
        self.facets.iter().map(|facet| facet.depth(point)).fold(f64::MAX, f64::min)
    }

    /// Keeps what lies behind the plane `normal · x = offset`. The normal is a unit vector.
    pub fn cut(&mut self, normal: Vector, offset: f64) {
        let height = |point: Vector| normal.dot(point) - offset;
        let mut crossings = Vec::new();
        for facet in self.facets.iter_mut().filter(|facet| facet.corners.iter().any(|&corner| height(corner) > 0.0)) {
            let corners = std::mem::take(&mut facet.corners);
            for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let from_height = height(from);
                let to_height = height(to);
                if from_height <= 0.0 {
                    facet.corners.push(from);
                }
                if (from_height <= 0.0) != (to_height <= 0.0) {
                    let crossing = from.lerp(to, from_height / (from_height - to_height));
                    facet.corners.push(crossing);
                    crossings.push(crossing);
                }
            }
        }
        self.facets.retain(|facet| !facet.corners.is_empty());
        if !crossings.is_empty() {
            self.facets.push(Facet { normal, offset, corners: in_order_round(normal, &crossings) });
        }
    }
}

/// Sorts the corners of a convex polygon by their angle about its normal, and drops those that repeat.
fn in_order_round(normal: Vector, corners: &[Vector]) -> Vec<Vector> {
    let centre = corners.iter().sum::<Vector>() / corners.len() as f64;
    let (u, v) = normal.any_orthonormal_pair();
    let angle_of = |corner: Vector| v.dot(corner - centre).atan2(u.dot(corner - centre));
    let mut by_angle: Vec<_> = corners.iter().map(|&corner| (angle_of(corner), corner)).collect();
    by_angle.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    by_angle.dedup_by(|(_, a), (_, b)| a.distance_squared(*b) < 1e-24);
    by_angle.into_iter().map(|(_, corner)| corner).collect()
}
