//! The Halton sequence, which covers the unit cube more evenly than random points do.

use rand::RngExt;

use crate::space::{Rng, State};

pub struct Halton {
    /// For each axis, its prime and a random shift (Cranley and Patterson's rotation), so that seeds differ.
    axes: Vec<(u64, f64)>,
    index: u64,
}

impl Halton {
    pub fn new(dimension: usize, rng: &mut Rng) -> Self {
        let primes = (2..).filter(|&number: &u64| (2..=number.isqrt()).all(|divisor| number % divisor != 0));
        Self { axes: primes.take(dimension).map(|prime| (prime, rng.random())).collect(), index: 0 }
    }

    pub fn next_point(&mut self) -> State {
        self.index += 1;
        self.axes.iter().map(|&(base, shift)| (radical_inverse(self.index, base) + shift).fract()).collect()
    }
}

/// Mirrors the digits of a number about the radix point.
fn radical_inverse(mut number: u64, base: u64) -> f64 {
    let mut inverse = 0.0;
    let mut place = 1.0;
    while number > 0 {
        place /= base as f64;
        inverse += place * (number % base) as f64;
        number /= base;
    }
    inverse
}
