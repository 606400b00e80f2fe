//! Measures a clearance with a checker that can only say whether a given clearance is kept.

/// Returns the greatest clearance below `upper_bound` for which `keeps` holds, by bisection.
///
/// The result is never too great. It is too small by at most 0.1% or 0.01 mm, whichever is more.
pub fn bisect_clearance(upper_bound: f64, keeps: impl Fn(f64) -> bool) -> f64 {
    let mut kept = 0.0;
    let mut refused = upper_bound;
    while refused - kept > (1e-3 * kept).max(1e-5) {
        let middle = f64::midpoint(kept, refused);
        if keeps(middle) {
            kept = middle;
        } else {
            refused = middle;
        }
    }
    kept
}
