//! Samplers that use collision tests to find narrow passages.

use super::ball::{normal, shifted};
use crate::collision::Validity;
use crate::space::{Rng, Space, State};

/// A world with few obstacles fails nearly every test, and the budget is looked at only between samples.
const MAX_PAIRS: usize = 100;

/// The standard deviation along each axis, in the space's steps.
const SPREAD: f64 = 0.5;

/// Boor, Overmars and van der Stappen (1999): of two close states, one free and one not, the free one.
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

/// Hsu, Jiang, Reif and Sun (2003): the free state midway between two close ones that are not.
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

/// A bridge is straight even for a vehicle, whose curve between close poses is mostly a loop.
fn midway(space: &dyn Space, first: &[f64], second: &[f64]) -> State {
    if space.is_straight() {
        return space.interpolate(first, second, 0.5);
    }
    State::from_slice(&[first[0].midpoint(second[0]), first[1].midpoint(second[1]), first[2]])
}
