//! The entry points of Hybrid A*, which choose the resolution of the coarse grid.

use super::bidirectional::BidirectionalSearch;
use super::coarse_grid::CoarseGrid;
use crate::collision::vehicle::VehicleChecker;
use crate::path::shortcut::pull_string;
use crate::search::Clock;
use crate::space::{Space, State};

/// At the default cell size, the map is at least about this many cells across.
const CELLS_ACROSS_MAP: f64 = 64.0;

/// At the default cell size, the start and the goal are at least this many cells apart.
const CELLS_TO_GOAL: f64 = 16.0;

/// A search that finds nothing is repeated on cells half as wide, at most this many times.
const MAX_REFINEMENTS: u32 = 2;

/// Searches for a free path at the default cell size, and on finer grids if that fails.
pub fn plan(checker: &VehicleChecker, start: &[f64], goal: &[f64], clock: &mut Clock) -> Option<Vec<State>> {
    let mut cell_size = default_cell_size(checker, start, goal);
    for _ in 0..=MAX_REFINEMENTS {
        let mut grid = CoarseGrid::new(checker, cell_size);
        let path = plan_on_grid(&mut grid, start, goal, clock);
        if path.is_some() || grid.is_full() || clock.is_half_spent() || cell_size <= min_cell_size(checker) {
            return path;
        }
        cell_size /= 2.0;
    }
    None
}

/// Searches for a free path once, on cells of `scale` times the default size.
pub fn plan_at_scale(
    checker: &VehicleChecker,
    start: &[f64],
    goal: &[f64],
    scale: f64,
    clock: &mut Clock,
) -> Option<Vec<State>> {
    let mut grid = CoarseGrid::new(checker, default_cell_size(checker, start, goal) * scale);
    plan_on_grid(&mut grid, start, goal, clock)
}

pub fn plan_on_grid(grid: &mut CoarseGrid, start: &[f64], goal: &[f64], clock: &mut Clock) -> Option<Vec<State>> {
    let poses = BidirectionalSearch::new(grid, start, goal)?.run(clock)?;
    pull_string(grid.checker, &poses)
}

fn default_cell_size(checker: &VehicleChecker, start: &[f64], goal: &[f64]) -> f64 {
    let space = checker.space();
    let bounds = space.floor();
    let map_size = (bounds.high - bounds.low).element_product().sqrt();
    let cell_size = (map_size / CELLS_ACROSS_MAP).min(space.straight_distance(start, goal) / CELLS_TO_GOAL);
    cell_size.max(min_cell_size(checker))
}

/// The smallest useful cell size. Cells as wide as the vehicle put a node into every passage that it fits, and the
/// vehicle cannot follow detail that is much finer than its turning radius.
fn min_cell_size(checker: &VehicleChecker) -> f64 {
    (2.0 * checker.inscribed_radius()).max(checker.space().turning_radius() / 4.0)
}
