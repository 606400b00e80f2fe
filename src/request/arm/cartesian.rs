//! Cartesian path queries, as MoveIt's `compute_cartesian_path` answers them.

use std::sync::Arc;

use super::inverse::IK_TOLERANCE;
use super::line_tracer::{LinePoint, LineTracer};
use super::problem::ArmProblem;
use crate::collision::arm::ArmModel;
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::JointKind;
use crate::request::motion::{Constraints, MotionRequest, PoseTarget};
use crate::scene::{Frames, PlanningScene, RawPose, bare};
use crate::trajectory::{Knot, Spline, time_parameterize_within};

/// The `max_step` of the library and the command line, in metres.
pub const DEFAULT_CARTESIAN_STEP: f64 = 0.01;

/// Whatever `max_step` says, a step is between these lengths, in metres.
const MIN_STEP: f64 = 1e-4;
const MAX_STEP: f64 = 0.02;

/// A blend may cut a corner of the path by this much, in joint space.
const MAX_BLEND_DEVIATION: f64 = 4e-4;

/// Asks for a motion on which a link follows straight lines through waypoints.
#[derive(Clone, Debug, Default)]
pub struct CartesianQuery {
    pub group: String,
    /// An empty name means the group's tip.
    pub link: String,
    /// The frame of the waypoints. `None` is the planning frame.
    pub frame: Option<String>,
    pub waypoints: Vec<RawPose>,
    /// If `frame` is the link itself, each waypoint is relative to the one before it, as in MoveIt.
    pub accumulates_in_own_frame: bool,
    /// The longest distance between two IK solutions along a line, in metres.
    pub max_step: f64,
    /// The path ends before a step that is this many times as long in joint space as the mean. Zero sets no limit.
    pub jump_threshold: f64,
    /// The path ends before a step in which one joint of that kind moves further than this. Zero sets no limit.
    pub revolute_jump_threshold: f64,
    pub prismatic_jump_threshold: f64,
    pub avoid_collisions: bool,
    /// These must hold all along the motion.
    pub path: Constraints,
    pub velocity_scale: f64,
    pub acceleration_scale: f64,
    pub cartesian_speed: f64,
}

/// The motion along as much of a Cartesian path as can be followed.
pub struct CartesianSolution {
    /// The problem of reaching the last waypoint. It has the joints that the motion moves.
    pub problem: ArmProblem,
    pub motion: Spline,
    /// How much of the way the motion covers. The line to each waypoint has the same weight.
    pub fraction: f64,
    /// Why the motion ends early, if it does.
    pub shortfall: Option<Failure>,
}

impl CartesianQuery {
    /// Follows the lines as far as that is possible. `start` has a position for every joint.
    pub fn solve(
        &self,
        model: &Arc<ArmModel>,
        scene: &PlanningScene,
        start: &[f64],
        start_tolerance: f64,
        warnings: &mut Vec<String>,
    ) -> Result<CartesianSolution> {
        let thresholds = [self.jump_threshold, self.revolute_jump_threshold, self.prismatic_jump_threshold];
        if !(self.max_step > 0.0 && thresholds.iter().all(|&threshold| threshold >= 0.0)) {
            return Err(Failure::bad_input("max_step must be positive, and no jump threshold negative or NaN"));
        }
        let robot = &model.robot;
        let task = self.motion_request()?.resolve(robot, scene, start, start_tolerance, warnings)?;
        let problem = ArmProblem::new(model.clone(), task);
        let mut frame = scene.frame_or_planning(&self.frame, Frames::Robot { robot, positions: start })?;
        let link =
            if self.link.is_empty() { &robot.links[problem.task.goals[0].links[0].link].name } else { &self.link };
        let is_cumulative = self.accumulates_in_own_frame && self.frame.as_deref().map(bare) == Some(bare(link));
        let mut waypoints = Vec::new();
        for pose in &self.waypoints {
            let waypoint = frame * pose.to_pose("a waypoint", warnings)?;
            waypoints.push(waypoint);
            if is_cumulative {
                frame = waypoint;
            }
        }

        let mut tracer = LineTracer::new(&problem, problem.validity(self.avoid_collisions.then_some(scene)))?;
        let mut shortfall = tracer.trace(&waypoints, self.max_step.clamp(MIN_STEP, MAX_STEP)).err();
        if let Some(last) = self.last_point_before_jump(&problem, &tracer.points) {
            tracer.points.truncate(last + 1);
            shortfall = Some(Failure::new(Reason::NoPath, "the next step passes a jump threshold"));
        }
        let path = tracer.simplified_path();
        let fraction = tracer.last().fraction;

        let first = Knot::at_rest(0.0, &path[0]);
        let limits = &problem.scaled_limits;
        let motion = time_parameterize_within(&path, first, limits, MAX_BLEND_DEVIATION, &mut tracer.validity)?;
        let shortfall = shortfall.map(|why| why.within(format_args!("after {:.1}% of the line", 100.0 * fraction)));
        Ok(CartesianSolution { problem, motion, fraction, shortfall })
    }

    /// Returns the request to reach the last waypoint. Resolving it gives the joints, the link and the constraints.
    fn motion_request(&self) -> Result<MotionRequest> {
        let pose = *self.waypoints.last().ok_or_else(|| Failure::new(Reason::InvalidGoal, "there are no waypoints"))?;
        let target = PoseTarget { link: self.link.clone(), frame: self.frame.clone(), pose };
        let mut goal = Constraints::default();
        goal.add_position(&target, IK_TOLERANCE);
        goal.add_orientation(&target, [IK_TOLERANCE; 3]);
        Ok(MotionRequest {
            group: self.group.clone(),
            goals: vec![goal],
            path: self.path.clone(),
            velocity_scale: self.velocity_scale,
            acceleration_scale: self.acceleration_scale,
            cartesian_speed: self.cartesian_speed,
            ..Default::default()
        })
    }

    /// Finds the first whole step that passes a jump threshold, and returns the index of the point where it begins.
    fn last_point_before_jump(&self, problem: &ArmProblem, points: &[LinePoint]) -> Option<usize> {
        let step_ends: Vec<_> = (0..points.len()).filter(|&index| points[index].ends_step).collect();
        let joint_motions = |step: &[usize]| {
            let from = &points[step[0]].state;
            let to = &points[step[1]].state;
            from.iter().zip(to).map(|(from, to)| (to - from).abs())
        };
        let mean_length = step_ends.windows(2).flat_map(joint_motions).sum::<f64>() / (step_ends.len() - 1) as f64;
        let is_relative_jump = |length: f64| self.jump_threshold > 0.0 && length > self.jump_threshold * mean_length;
        let is_joint_jump = |(moved, &joint): (f64, &usize)| {
            let is_prismatic = problem.model.robot.joints[joint].kind == JointKind::Prismatic;
            let threshold = if is_prismatic { self.prismatic_jump_threshold } else { self.revolute_jump_threshold };
            threshold > 0.0 && moved > threshold
        };
        let jump = step_ends.windows(2).find(|step| {
            is_relative_jump(joint_motions(step).sum())
                || joint_motions(step).zip(&problem.task.joints).any(is_joint_jump)
        });
        jump.map(|step| step[0])
    }
}
