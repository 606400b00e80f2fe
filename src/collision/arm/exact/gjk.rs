//! Whether two convex sets are farther apart than a given gap.

use parry3d_f64::math::Vector;
use parry3d_f64::query::gjk::{CsoPoint, VoronoiSimplex};

const MAX_STEPS: usize = 64;

/// A unit vector along which all of a convex set lies more than `gap` beyond the origin, if one is found.
/// `support` gives the set's farthest point in a direction; for two bodies, the set is their difference.
///
/// This is GJK on parry's simplex. parry's own loop reports "apart" when it runs out of steps, whereas here
/// only a separating plane counts, so rounding can cost an answer but never give a wrong one.
pub fn separate(mut support: impl FnMut(Vector) -> Vector, guess: Vector, gap: f64) -> Option<Vector> {
    let mut simplex = VoronoiSimplex::new();
    let mut normal = guess.normalize_or(Vector::X);
    for step in 0..MAX_STEPS {
        let point = support(-normal);
        if !point.length_squared().is_finite() {
            return None;
        }
        if normal.dot(point) > gap {
            return Some(normal);
        }
        if step == 0 {
            simplex.reset(CsoPoint::single_point(point));
        } else if !simplex.add_point(CsoPoint::single_point(point)) {
            return None;
        }
        let nearest = simplex.project_origin_and_reduce();
        let distance = nearest.length();
        if distance.is_nan() || distance <= gap || simplex.dimension() == 3 {
            return None;
        }
        normal = nearest / distance;
    }
    None
}
