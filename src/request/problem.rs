//! What the replanner needs to know about a robot that has a goal.

use std::time::{Duration, Instant};

use super::{Conflict, Solver};
use crate::failure::Result;
use crate::scene::{Change, PlanningScene};
use crate::search::GoalTree;
use crate::space::State;

/// A proven motion, and the path that its newest part follows.
pub struct Plan<Motion> {
    pub motion: Motion,
    /// An arm's waypoints, unwrapped, or the poses between a vehicle's curves.
    pub path: Vec<State>,
    /// When the path was proven and shortened, before it was timed.
    pub path_found: Instant,
}

/// What planning and replanning need of a robot that has a goal.
pub trait PlanningProblem {
    type Motion: Clone;

    /// How long the first attempt at a repair may search.
    const FIRST_SLICE: Duration;

    /// Standing at the start.
    fn standing(&self) -> Self::Motion;

    fn duration(motion: &Self::Motion) -> f64;

    /// The same motion up to `at`, and from there to the goal. Only the new part is proven.
    fn route(
        &mut self,
        scene: &PlanningScene,
        motion: &Self::Motion,
        at: f64,
        solver: Solver,
    ) -> Result<Plan<Self::Motion>>;

    /// The same motion up to `at`, and from there braking along the same path.
    fn brake(&self, motion: &Self::Motion, at: f64) -> Self::Motion;

    /// Puts off until `until` what a motion does after standing at time `at`.
    fn wait(motion: &mut Self::Motion, at: f64, until: f64);

    /// What a motion that was free before a change would now run into from a time on.
    fn conflict(
        &mut self,
        scene: &PlanningScene,
        change: &Change,
        motion: &Self::Motion,
        from: f64,
    ) -> Option<Conflict>;

    /// Cuts from a tree that was free before a change the branches that no longer are.
    fn trim(&mut self, scene: &PlanningScene, change: &Change, tree: &mut GoalTree);

    /// While it searches, the robot brakes this many seconds before it has to, to keep room to go round.
    fn braking_margin(&self) -> f64;
}
