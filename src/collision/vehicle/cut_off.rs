//! The proof that no motion at all joins two positions.
//!
//! The floor is divided into squares. A square is *closed* if the vehicle touches something at every position in it,
//! whichever way it faces. Any motion passes through a chain of open squares. So if a flood fill finds no such chain,
//! there is no motion.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::f64::consts::FRAC_1_SQRT_2;

use parry3d_f64::glamx::{DPose2, DVec2, I64Vec2};

use super::collision_map::CollisionMap;
use crate::geometry::planar::Outline;

/// The sizes of square that are tried in turn, as fractions of the inscribed radius. Finer squares close more gaps.
const RELATIVE_SQUARE_SIZES: [f64; 4] = [0.6, 0.3, 0.1, 0.03];

/// This bounds the memory that a flood fill takes.
const MAX_SQUARES: usize = 400_000;

enum FloodOutcome {
    Connected,
    Disconnected,
    /// The flood fill ran out of time or of memory.
    Abandoned,
}

/// Returns true only if it proves that no motion joins the ends. It asks `go_on` once for each square.
pub fn is_cut_off(
    map: &CollisionMap,
    inscribed_radius: f64,
    ends: [DVec2; 2],
    go_on: &mut dyn FnMut() -> bool,
) -> bool {
    if inscribed_radius <= 1e-3 {
        return false;
    }
    for relative_size in RELATIVE_SQUARE_SIZES {
        match flood_fill(map, inscribed_radius, ends, relative_size * inscribed_radius, go_on) {
            FloodOutcome::Connected => {}
            FloodOutcome::Disconnected => return true,
            FloodOutcome::Abandoned => return false,
        }
    }
    false
}

/// Fills the open squares from both ends in turn, each towards the other. So the smaller region bounds the work.
fn flood_fill(
    map: &CollisionMap,
    inscribed_radius: f64,
    ends: [DVec2; 2],
    square_size: f64,
    go_on: &mut dyn FnMut() -> bool,
) -> FloodOutcome {
    // Wherever in a square the vehicle stands, it covers this disc about the square's centre.
    let covered_disc = Outline::disc(DVec2::ZERO, inscribed_radius - square_size * FRAC_1_SQRT_2);
    let is_open = |square: I64Vec2| {
        let centre = ends[0] + square.as_dvec2() * square_size;
        map.shape_is_clear(&covered_disc, DPose2::from_translation(centre), 0.0)
    };
    let seeds = ends.map(|end| ((end - ends[0]) / square_size).round().as_i64vec2());
    let mut queues = seeds.map(|seed| BinaryHeap::from([(Reverse(0), seed.to_array())]));
    let mut reached_from = HashMap::new();
    let mut end = 0;
    while reached_from.len() < MAX_SQUARES && go_on() {
        let Some((_, square)) = queues[end].pop() else { return FloodOutcome::Disconnected };
        let square = I64Vec2::from(square);
        match reached_from.get(&square) {
            Some(&other_end) if other_end != end => return FloodOutcome::Connected,
            None if is_open(square) => {
                reached_from.insert(square, end);
                let target = seeds[1 - end].as_dvec2();
                let priority = |next: I64Vec2| Reverse(next.as_dvec2().distance_squared(target) as u64);
                let neighbours = I64Vec2::AXES.into_iter().flat_map(|step| [square + step, square - step]);
                let unreached = neighbours.filter(|next| reached_from.get(next) != Some(&end));
                queues[end].extend(unreached.map(|next| (priority(next), next.to_array())));
                end = 1 - end;
            }
            _ => {}
        }
    }
    FloodOutcome::Abandoned
}
