//! Angle functions that avoid calls into the maths library. Such calls would take most of a Dubins curve's time.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, SQRT_2, TAU};

use parry3d_f64::glamx::DVec2;

/// The coefficients of (atan t − t) / t³ in powers of t², interpolated at the Chebyshev points for t up to tan 22.5°.
const ARC_TANGENT: [f64; 9] = [
    -0.3333333333333088,
    0.19999999997702905,
    -0.14285713928102883,
    0.11111089549565027,
    -0.09090253728902208,
    0.07681017792066562,
    -0.06550718403241693,
    0.051681533076806126,
    -0.027222858174894757,
];

/// Returns the angle of a vector within ±π. It agrees with `atan2` to within 10⁻¹⁴.
#[inline(always)]
pub fn direction(vector: DVec2) -> f64 {
    // The argument is reduced to the first octant, and then to within 22.5° of its base angle.
    let DVec2 { x, y } = vector.abs();
    let (short, long) = if y > x { (x, y) } else { (y, x) };
    let is_diagonal = short > (SQRT_2 - 1.0) * long;
    let (base, rise, run) = if is_diagonal { (FRAC_PI_4, short - long, short + long) } else { (0.0, short, long) };
    let t = rise / (run + f64::MIN_POSITIVE);
    // The polynomial is evaluated by Estrin's scheme.
    let [a, b, c, d, e, f, g, h, i] = ARC_TANGENT;
    let u = t * t;
    let u2 = u * u;
    let u4 = (u * u) * (u * u);
    let series = (a + b * u + u2 * (c + d * u)) + u4 * (e + f * u + u2 * (g + h * u) + u4 * i);
    let octant = base + t + t * u * series;
    let quadrant = if y > x { FRAC_PI_2 - octant } else { octant };
    (if vector.x < 0.0 { PI - quadrant } else { quadrant }).copysign(vector.y)
}

/// Reduces an angle to a turn in one direction, from zero to a full circle.
#[inline(always)]
pub fn arc(angle: f64) -> f64 {
    // Before SSE4.1, `floor` is a call. Adding and subtracting this number rounds to a whole one instead.
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
    let nearest = angle - TAU * (angle * (1.0 / TAU) + ROUNDER - ROUNDER);
    if nearest < 0.0 { nearest + TAU } else { nearest }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Rng;

    #[test]
    fn both_match_the_standard_library() {
        let rng = &mut Rng::seed_from_u64(0);
        for _ in 0..100_000 {
            let scales = [0.0, 1e-9, 1.0, 1.0, 1.0, 1e9];
            let [x, y] = [(); 2].map(|()| rng.random_range(-1.0..1.0) * scales[rng.random_range(0..6)] + 0.0);
            assert!((direction(DVec2::new(x, y)) - f64::atan2(y, x)).abs() < 1e-14, "{x}, {y}");
            let angle: f64 = rng.random_range(-100.0..100.0);
            assert!((arc(angle) - angle.rem_euclid(TAU)).abs() < 1e-13, "{angle}");
        }
    }
}
