//! Checks on the coordinates and sizes that files and messages give.

use crate::failure::{Failure, Result};

/// No real coordinate is larger, even in UTM, and squares of it are still finite in single precision.
const LARGEST_COORDINATE: f64 = 1e8;

/// Refuses NaN, infinity and numbers too large to compute with.
#[inline]
pub fn check_coordinates(what: &str, values: &[f64]) -> Result<()> {
    if values.iter().all(|value| value.abs() <= LARGEST_COORDINATE) {
        return Ok(());
    }
    Err(Failure::bad_input(format!("{what} {values:?} must be finite and within ±{LARGEST_COORDINATE:e}")))
}

/// Refuses what `check_coordinates` refuses, and negative numbers too.
#[inline]
pub fn check_sizes(what: &str, values: &[f64]) -> Result<()> {
    if values.iter().any(|&value| value < 0.0) {
        return Err(Failure::bad_input(format!("{what} {values:?} must not be negative")));
    }
    check_coordinates(what, values)
}
