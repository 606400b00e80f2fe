//! The Gilbert–Johnson–Keerthi algorithm, as a test of whether two convex sets keep a clearance.

use parry3d_f64::math::Vector;
use parry3d_f64::query::gjk::{CsoPoint, VoronoiSimplex};

const MAX_STEPS: usize = 64;

/// Looks for a unit vector along which all of a convex set lies more than `clearance` beyond the origin.
///
/// `support` returns the set's farthest point in a direction. For two bodies, the set is their Minkowski difference.
/// `guess` is the direction that is tried first.
///
/// This is GJK on parry's simplex. parry's own loop reports "apart" when it runs out of steps. Here only a separating
/// plane counts, so rounding can make the search fail, but it cannot make its answer wrong.
pub fn find_separating_axis(
    mut support: impl FnMut(Vector) -> Vector,
    guess: Vector,
    clearance: f64,
) -> Option<Vector> {
    let mut simplex = VoronoiSimplex::new();
    let mut axis = guess.normalize_or(Vector::X);
    for step in 0..MAX_STEPS {
        let point = support(-axis);
        if !point.length_squared().is_finite() {
            return None;
        }
        if axis.dot(point) > clearance {
            return Some(axis);
        }
        if step == 0 {
            simplex.reset(CsoPoint::single_point(point));
        } else if !simplex.add_point(CsoPoint::single_point(point)) {
            return None;
        }
        let nearest = simplex.project_origin_and_reduce();
        let distance = nearest.length();
        let encloses_origin = simplex.dimension() == 3;
        if distance.is_nan() || distance <= clearance || encloses_origin {
            return None;
        }
        axis = nearest / distance;
    }
    None
}
