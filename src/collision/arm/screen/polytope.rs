//! Convex polytopes that are cut down plane by plane.

use parry3d_f64::math::Vector;

#[derive(Clone)]
pub struct Polytope {
    pub facets: Vec<Facet>,
}

/// A convex polygon in the plane `normal · x = offset`. The polytope lies behind it.
#[derive(Clone)]
pub struct Facet {
    pub normal: Vector,
    pub offset: f64,
    pub corners: Vec<Vector>,
}

impl Polytope {
    pub fn cuboid(low: Vector, high: Vector) -> Self {
        let facet = |axis: usize, sign: f64| {
            let corner = |(u, v): (bool, bool)| {
                let mut upper = [sign > 0.0; 3];
                (upper[(axis + 1) % 3], upper[(axis + 2) % 3]) = (u, v);
                Vector::select(upper.into(), high, low)
            };
            let corners = [(false, false), (true, false), (true, true), (false, true)].map(corner).to_vec();
            let normal = sign * Vector::AXES[axis];
            Facet { normal, offset: normal.dot(corners[0]), corners }
        };
        Self { facets: (0..3).flat_map(|axis| [facet(axis, -1.0), facet(axis, 1.0)]).collect() }
    }

    /// Each corner comes once for every facet that has it.
    pub fn corners(&self) -> impl Iterator<Item = Vector> {
        self.facets.iter().flat_map(|facet| facet.corners.iter().copied())
    }

    /// The distance from a point to the nearest facet's plane; negative outside.
    pub fn depth(&self, point: Vector) -> f64 {
        self.facets.iter().map(|facet| facet.offset - facet.normal.dot(point)).fold(f64::MAX, f64::min)
    }

    /// Keeps what lies behind the plane `normal · x = offset`, for a unit normal.
    pub fn cut(&mut self, normal: Vector, offset: f64) {
        let height = |point: Vector| normal.dot(point) - offset;
        let mut rim = Vec::new();
        for facet in self.facets.iter_mut().filter(|facet| facet.corners.iter().any(|&corner| height(corner) > 0.0)) {
            let corners = std::mem::take(&mut facet.corners);
            for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let (before, after) = (height(from), height(to));
                if before <= 0.0 {
                    facet.corners.push(from);
                }
                if (before <= 0.0) != (after <= 0.0) {
                    let crossing = from.lerp(to, before / (before - after));
                    facet.corners.push(crossing);
                    rim.push(crossing);
                }
            }
        }
        self.facets.retain(|facet| !facet.corners.is_empty());
        if !rim.is_empty() {
            let centre = rim.iter().sum::<Vector>() / rim.len() as f64;
            let (u, v) = normal.any_orthonormal_pair();
            let mut by_angle: Vec<_> = rim.iter().map(|&p| (v.dot(p - centre).atan2(u.dot(p - centre)), p)).collect();
            by_angle.sort_by(|a, b| a.0.total_cmp(&b.0));
            by_angle.dedup_by(|a, b| a.1.distance_squared(b.1) < 1e-24);
            self.facets.push(Facet { normal, offset, corners: by_angle.into_iter().map(|(_, p)| p).collect() });
        }
    }
}
