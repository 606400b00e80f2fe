//! Turns a link's straight lines into a path in joint space, by IK in small steps.

use parry3d_f64::math::Pose;

use super::inverse::IK_TOLERANCE;
use super::problem::ArmProblem;
use super::validity::ArmValidity;
use crate::collision::Validity;
use crate::collision::arm::{JointLine, Margin};
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::LinkConstraint;
use crate::space::{Space, State};
use crate::trajectory::CurveValidator;

/// In one step the link may turn by this many radians for each metre of the step's length, as in MoveIt.
const RADIANS_PER_METRE: f64 = 3.5;

/// Within a step the joints move evenly, so the link leaves the line a little. It may do so by this much.
const MAX_DEVIATION: PoseDistance = PoseDistance { metres: 1e-4, radians: 5e-4 };

/// A step that leaves the line by more is halved, at most this many times.
const MAX_HALVINGS: u32 = 10;

/// The simplified path passes each point that it leaves out within this distance, in joint space.
const SIMPLIFICATION_TOLERANCE: f64 = 1e-4;

/// No edge of the simplified path leaves out more points than this, which keeps the work linear in their number.
const MAX_SKIPPED_POINTS: usize = 64;

/// A state at which the link is on the line.
pub struct LinePoint {
    pub state: State,
    /// How much of the whole way lies behind it.
    pub fraction: f64,
    /// Whether it ends a whole step, and not a part of a halved one.
    pub ends_step: bool,
}

/// Walks along the lines. The edge between each two of its points is proven.
pub struct LineTracer<'a> {
    problem: &'a ArmProblem,
    /// The goal's constraint on the link. It says which frame on which link follows the line.
    tool: &'a LinkConstraint,
    pub validity: ArmValidity<'a>,
    /// The first point is the start.
    pub points: Vec<LinePoint>,
}

impl<'a> LineTracer<'a> {
    /// Begins at the start of a problem whose goal is the last waypoint. Fails if that start is in collision.
    pub fn new(problem: &'a ArmProblem, mut validity: ArmValidity<'a>) -> Result<Self> {
        let state = problem.start();
        validity.admit_start(&state)?;
        let points = vec![LinePoint { state, fraction: 0.0, ends_step: true }];
        Ok(Self { problem, tool: &problem.task.goals[0].links[0], validity, points })
    }

    pub fn last(&self) -> &LinePoint {
        &self.points[self.points.len() - 1]
    }

    /// Adds points along the lines through the waypoints, at most `max_step` metres apart. The error says why it
    /// stopped early, and the points up to there remain.
    pub fn trace(&mut self, waypoints: &[Pose], max_step: f64) -> Result<()> {
        let mut from = self.tool_pose(&self.last().state);
        for (index, to) in waypoints.iter().enumerate() {
            let PoseDistance { metres, radians } = PoseDistance::between(&from, to);
            let steps = (metres.max(radians / RADIANS_PER_METRE) / max_step).ceil().max(1.0) as u64;
            let share = |step: u64| step as f64 / steps as f64;
            for step in 1..=steps {
                let poses = [step - 1, step].map(|step| interpolate_pose(&from, to, share(step)));
                let fraction = (index as f64 + share(step)) / waypoints.len() as f64;
                self.advance(poses, fraction, step == steps, MAX_HALVINGS)?;
                if let Some(last) = self.points.last_mut() {
                    last.ends_step = true;
                }
            }
            from = *to;
        }
        Ok(())
    }

    /// Takes one step from the last point, which is at the pose `from`, to the pose `to`. Halves the step if it must.
    fn advance(&mut self, [from, to]: [Pose; 2], fraction: f64, is_waypoint: bool, halvings_left: u32) -> Result<()> {
        let here = self.last().state.clone();
        let Some(there) = self.solve_step(&here, &from, &to) else {
            if halvings_left == 0 {
                let message = "the link cannot stay on it, for its reach, a joint's limit or a singularity";
                return Err(Failure::new(Reason::NoIkSolution, message));
            }
            let middle = interpolate_pose(&from, &to, 0.5);
            self.advance([from, middle], fraction.midpoint(self.last().fraction), false, halvings_left - 1)?;
            return self.advance([middle, to], fraction, is_waypoint, halvings_left - 1);
        };
        if is_waypoint {
            // A waypoint may be as near to an obstacle as any goal. If it collides, the check of the edge says so.
            _ = self.validity.admit(&there);
        }
        let step: State = self.problem.space.difference(&here, &there).collect();
        if let Some(objection) = self.validity.objection(&JointLine { from: &here, step: &step }, Margin::Free) {
            return Err(Failure::new(Reason::NoPath, objection));
        }
        self.points.push(LinePoint { state: there, fraction, ends_step: false });
        Ok(())
    }

    /// Finds a state at the pose `to`, such that the link stays near the line on the way there from `here`.
    fn solve_step(&self, here: &State, from: &Pose, to: &Pose) -> Option<State> {
        let there = self.problem.ik_solver().solve(here, &self.tool.at(*to, IK_TOLERANCE), 0.0, &[])?;
        let leaves_line = |share: f64| {
            let pose = self.tool_pose(&self.problem.space.interpolate(here, &there, share));
            let deviation = PoseDistance::between(&pose, &interpolate_pose(from, to, share));
            deviation.metres > MAX_DEVIATION.metres || deviation.radians > MAX_DEVIATION.radians
        };
        if [0.25, 0.5, 0.75].into_iter().any(leaves_line) { None } else { Some(there) }
    }

    fn tool_pose(&self, state: &[f64]) -> Pose {
        self.problem.ik_solver().poses(state)[self.tool.link] * self.tool.mount
    }

    /// Returns the path through the points, without those that a longer free edge passes closely enough. Each corner
    /// that is left out saves knots of the trajectory.
    pub fn simplified_path(&mut self) -> Vec<State> {
        let mut path = vec![self.points[0].state.clone()];
        let mut from = 0;
        while from + 1 < self.points.len() {
            let candidates = (from + 2..self.points.len()).take(MAX_SKIPPED_POINTS);
            let furthest = candidates.take_while(|&to| self.is_nearly_straight(&self.points[from..=to])).last();
            from = match furthest {
                Some(to) if self.validity.edge_is_free(&self.points[from].state, &self.points[to].state) => to,
                _ => from + 1,
            };
            path.push(self.points[from].state.clone());
        }
        path
    }

    /// Returns whether each point is near its place on the straight edge from the first point to the last.
    fn is_nearly_straight(&self, points: &[LinePoint]) -> bool {
        let space = &self.problem.space;
        let states: Vec<State> = points.iter().map(|point| point.state.clone()).collect();
        let length = space.length(&states).max(f64::MIN_POSITIVE);
        let mut travelled = 0.0;
        states.windows(2).all(|edge| {
            travelled += space.distance(&edge[0], &edge[1]);
            let on_straight = space.interpolate(&states[0], &states[states.len() - 1], travelled / length);
            space.distance(&edge[1], &on_straight) <= SIMPLIFICATION_TOLERANCE
        })
    }
}

/// Moves along the straight line between two poses, and turns by the shortest rotation.
fn interpolate_pose(from: &Pose, to: &Pose, share: f64) -> Pose {
    Pose::from_parts(from.translation.lerp(to.translation, share), from.rotation.slerp(to.rotation, share).normalize())
}

struct PoseDistance {
    metres: f64,
    radians: f64,
}

impl PoseDistance {
    fn between(a: &Pose, b: &Pose) -> Self {
        let rotation = a.rotation.inverse() * b.rotation;
        let radians = 2.0 * rotation.xyz().length().atan2(rotation.w.abs());
        Self { metres: a.translation.distance(b.translation), radians }
    }
}
