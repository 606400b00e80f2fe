//! Samplers that use collision tests to find narrow passages.

use super::ball::{normal, shifted};
use crate::collision::Validity;
use crate::space::{Rng, Space, State};

/// One sample tries at most this many pairs. In a world with few obstacles nearly every pair fails, and the budget is
/// checked only between samples.
const MAX_PAIRS: usize = 100;

/// The standard deviation along each axis, as a multiple of the space's range.
const SPREAD: f64 = 0.5;

/// Gaussian sampling (Boor, Overmars and van der Stappen, 1999): finds two close states of which exactly one is free,
/// and returns that one.
pub fn sample_gaussian(space: &dyn Space, validity: &mut impl Validity, rng: &mut Rng) -> Option<State> {
    (0..MAX_PAIRS).find_map(|_| {
        let first = space.sample(rng);
        let second = close_to(space, &first, rng);
        match (validity.state_is_free(&first), validity.state_is_free(&second)) {
            (true, false) => Some(first),
            (false, true) => Some(second),
            _ => None,
        }
    })
}

/// The bridge test (Hsu, Jiang, Reif and Sun, 2003): finds two close states in collision, and returns their midpoint if
/// it is free.
pub fn sample_bridge(space: &dyn Space, validity: &mut impl Validity, rng: &mut Rng) -> Option<State> {
    (0..MAX_PAIRS).find_map(|_| {
        let first = Some(space.sample(rng)).filter(|first| !validity.state_is_free(first))?;
        let second = Some(close_to(space, &first, rng)).filter(|second| !validity.state_is_free(second))?;
        Some(midway(space, &first, &second)).filter(|middle| validity.state_is_free(middle))
    })
}

fn close_to(space: &dyn Space, centre: &[f64], rng: &mut Rng) -> State {
    let deviation = SPREAD * space.range();
    let offset: State = space.axes().iter().map(|_| deviation * normal(rng)).collect();
    shifted(space, space.sample_near(centre, deviation, rng), centre, &offset)
}

/// The midpoint of the straight line between two states. A bridge is straight even for a vehicle, whose curve between
/// close poses is usually a loop.
fn midway(space: &dyn Space, first: &[f64], second: &[f64]) -> State {
    if space.is_straight() {
        return space.interpolate(first, second, 0.5);
    }
    State::from_slice(&[first[0].midpoint(second[0]), first[1].midpoint(second[1]), first[2]])
}
