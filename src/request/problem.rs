//! What the replanner needs to know about a robot that has a goal.

use std::time::{Duration, Instant};

use super::conflict::Conflict;
use super::robot::MovingRobot;
use super::solver::Solver;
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

/// A robot, a start and a goal. Times are in seconds from the start of the motion.
pub trait PlanningProblem: Clone {
    type Motion: Clone;
    type Robot: MovingRobot<Motion = Self::Motion>;

    /// How long the first attempt at a repair may search.
    const FIRST_SLICE: Duration;

    /// Returns the robot without its goal.
    fn robot(&self) -> Self::Robot;

    /// Returns the motion that stands at the start.
    fn standing(&self) -> Self::Motion;

    fn duration(motion: &Self::Motion) -> f64;

    /// Plans a motion that equals `motion` up to the time `at`, and then leads to the goal. It proves the new part.
    fn route(
        &mut self,
        scene: &PlanningScene,
        motion: &Self::Motion,
        at: f64,
        solver: Solver,
    ) -> Result<Plan<Self::Motion>>;

    /// Brakes as `MovingRobot::brake` does.
    fn brake(&self, motion: &Self::Motion, at: f64) -> Self::Motion {
        self.robot().brake(motion, at)
    }

    /// Makes a motion that stands at the time `at` go on standing until the time `until`.
    fn wait(motion: &mut Self::Motion, at: f64, until: f64);

    /// Finds what a motion runs into after the time `from`, given that it was free before a change of the scene.
    fn conflict(
        &mut self,
        scene: &PlanningScene,
        change: &Change,
        motion: &Self::Motion,
        from: f64,
    ) -> Option<Conflict>;

    /// Cuts off the branches of a tree that a change of the scene has blocked.
    fn trim(&mut self, scene: &PlanningScene, change: &Change, tree: &mut GoalTree);

    /// While it searches, the robot brakes this many seconds before it has to, to keep room to go round.
    fn braking_margin(&self) -> f64;

    /// Says that the next goal is expected after so many seconds, so that the robot need not hurry to stop at this one.
    fn expect_next_goal(&mut self, _after: f64) {}

    /// Takes the joints that the goal does not plan, such as a gripper's, from the measured positions of all joints.
    /// Returns whether one has moved, in which case no earlier proof holds.
    fn update_unplanned_joints(&mut self, _measured: &[f64]) -> bool {
        false
    }
}
