//! Straight lines of a link through waypoints, as MoveIt's `compute_cartesian_path` gives them.

use std::sync::Arc;

use parry3d_f64::math::Pose;

use super::ArmProblem;
use super::inverse::EXACT;
use super::validity::ArmValidity;
use crate::collision::Validity;
use crate::collision::arm::{ArmModel, JointLine, Margin};
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::{JointKind, LinkConstraint};
use crate::request::{Constraints, MotionRequest, PoseTarget};
use crate::scene::{Frames, PlanningScene, RawPose};
use crate::space::{Space, State};
use crate::trajectory::{CurveValidator, Knot, Spline, time_parameterize_within};

/// The `max_step` of the library and the command line, in metres.
pub const DEFAULT_CARTESIAN_STEP: f64 = 0.01;

/// A link turns by this many radians for each metre of `max_step`, as in MoveIt.
const TURN_PER_STEP: f64 = 3.5;

/// Whatever `max_step` says, a step is between these lengths in metres.
const STEP_RANGE: [f64; 2] = [1e-4, 0.02];

/// Between two steps the joints move evenly. A step is halved, so many times at most, until that keeps the link
/// within so many metres and radians of the line.
const MOST_HALVINGS: u32 = 10;
const STRAY: [f64; 2] = [1e-4, 5e-4];

/// In joint space: how far the path may be from a step that it leaves out, and how deep it may cut a corner.
const THINNING: f64 = 1e-4;
const DEEPEST_CUT: f64 = 4e-4;

/// No edge leaves out more steps than this, which keeps thinning linear.
const MOST_SKIPPED: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct CartesianQuery {
    pub group: String,
    /// Empty for the group's tip.
    pub link: String,
    /// `None` is the planning frame.
    pub frame: Option<String>,
    pub waypoints: Vec<RawPose>,
    /// In metres.
    pub max_step: f64,
    /// The path ends before a step that is this many times as long in joint space as the mean. Zero sets no limit.
    pub jump_threshold: f64,
    /// It ends before a step in which one joint moves further than these. Zero sets no limit.
    pub revolute_jump_threshold: f64,
    pub prismatic_jump_threshold: f64,
    pub avoid_collisions: bool,
    pub path: Constraints,
    pub velocity_scale: f64,
    pub acceleration_scale: f64,
    pub cartesian_speed: f64,
}

pub struct CartesianSolution {
    pub problem: ArmProblem,
    pub motion: Spline,
    /// How much of the way the motion covers. The way to each waypoint counts the same.
    pub fraction: f64,
    /// Why that is not all of it.
    pub shortfall: Option<Failure>,
}

/// A state on the line.
struct Station {
    state: State,
    fraction: f64,
    /// Whether it ends a whole step, rather than a part of one.
    ends_step: bool,
}

impl CartesianQuery {
    /// The motion from full `start` positions, as far as the line can be followed.
    pub fn solve(
        &self,
        model: &Arc<ArmModel>,
        scene: &PlanningScene,
        start: &[f64],
        start_tolerance: f64,
        warnings: &mut Vec<String>,
    ) -> Result<CartesianSolution> {
        let (robot, jumps) = (&model.robot, [self.revolute_jump_threshold, self.prismatic_jump_threshold]);
        if !(self.max_step > 0.0 && self.jump_threshold >= 0.0 && jumps.iter().all(|&jump| jump >= 0.0)) {
            return Err(Failure::bad_input("max_step must be positive, and no jump threshold negative or NaN"));
        }
        let problem =
            ArmProblem::new(model.clone(), self.request()?.resolve(robot, scene, start, start_tolerance, warnings)?);
        let frame = scene.frame_or_planning(&self.frame, Frames::Robot { robot, positions: start })?;
        let waypoints = self.waypoints.iter().map(|pose| Ok(frame * pose.to_pose("a waypoint", warnings)?));
        let waypoints = waypoints.collect::<Result<Vec<_>>>()?;

        let mut guard = problem.guard(Some(scene).filter(|_| self.avoid_collisions));
        guard.admit_start(&problem.start())?;
        let stations = vec![Station { state: problem.start(), fraction: 0.0, ends_step: true }];
        let mut tracer = Tracer { problem: &problem, tool: &problem.task.goals[0].links[0], guard, stations };
        let mut shortfall = tracer.trace(&waypoints, self.max_step.clamp(STEP_RANGE[0], STEP_RANGE[1])).err();
        if let Some(last) = self.before_jump(&problem, &tracer.stations) {
            tracer.stations.truncate(last + 1);
            shortfall = Some(Failure::new(Reason::NoPath, "the next step passes a jump threshold"));
        }
        let (path, fraction) = (tracer.thinned(), tracer.last().fraction);
        let first = Knot::at_rest(0.0, &path[0]);
        let motion = time_parameterize_within(&path, first, &problem.scaled_limits, DEEPEST_CUT, &mut tracer.guard)?;
        let shortfall = shortfall.map(|why| why.within(format_args!("after {:.1}% of the line", 100.0 * fraction)));
        Ok(CartesianSolution { problem, motion, fraction, shortfall })
    }

    /// The request to reach the last waypoint, which settles the joints, the link and the constraints.
    fn request(&self) -> Result<MotionRequest> {
        let pose = *self.waypoints.last().ok_or_else(|| Failure::new(Reason::InvalidGoal, "there are no waypoints"))?;
        let (target, mut goal) =
            (PoseTarget { link: self.link.clone(), frame: self.frame.clone(), pose }, Constraints::default());
        goal.add_position(&target, EXACT);
        goal.add_orientation(&target, [EXACT; 3]);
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

    /// The station from which the first step sets out that passes a jump threshold.
    fn before_jump(&self, problem: &ArmProblem, stations: &[Station]) -> Option<usize> {
        let ends: Vec<_> = (0..stations.len()).filter(|&at| stations[at].ends_step).collect();
        let moves =
            |step: &[usize]| stations[step[0]].state.iter().zip(&stations[step[1]].state).map(|(a, b)| (b - a).abs());
        let mean = ends.windows(2).flat_map(moves).sum::<f64>() / (ends.len() - 1) as f64;
        let jumps = |(moved, &joint): (f64, &usize)| {
            let slides = problem.model.robot.joints[joint].kind == JointKind::Prismatic;
            let limit = if slides { self.prismatic_jump_threshold } else { self.revolute_jump_threshold };
            limit > 0.0 && moved > limit
        };
        let jump = ends.windows(2).find(|step| {
            (self.jump_threshold > 0.0 && moves(step).sum::<f64>() > self.jump_threshold * mean)
                || moves(step).zip(&problem.task.joints).any(jumps)
        });
        jump.map(|step| step[0])
    }
}

/// The walk along the line.
struct Tracer<'a> {
    problem: &'a ArmProblem,
    /// Gives the link, and the frame on it that follows the line.
    tool: &'a LinkConstraint,
    guard: ArmValidity<'a>,
    stations: Vec<Station>,
}

impl Tracer<'_> {
    fn last(&self) -> &Station {
        &self.stations[self.stations.len() - 1]
    }

    fn pose_at(&self, state: &[f64]) -> Pose {
        self.problem.ik_solver().poses(state)[self.tool.link] * self.tool.mount
    }

    fn trace(&mut self, waypoints: &[Pose], step: f64) -> Result<()> {
        let mut from = self.pose_at(&self.last().state);
        for (index, to) in waypoints.iter().enumerate() {
            let [metres, radians] = separation(&from, to);
            let steps = (metres.max(radians / TURN_PER_STEP) / step).ceil().max(1.0) as u64;
            let share = |step: u64| step as f64 / steps as f64;
            for step in 1..=steps {
                let poses = [step - 1, step].map(|step| between(&from, to, share(step)));
                let fraction = (index as f64 + share(step)) / waypoints.len() as f64;
                self.advance(poses, fraction, step == steps, MOST_HALVINGS)?;
                self.stations.last_mut().into_iter().for_each(|station| station.ends_step = true);
            }
            from = *to;
        }
        Ok(())
    }

    /// Goes on from the last station, which is at the first pose, to the second. A waypoint may be as near to an
    /// obstacle as any goal.
    fn advance(&mut self, [from, to]: [Pose; 2], fraction: f64, is_waypoint: bool, halvings: u32) -> Result<()> {
        let (here, ik_solver) = (self.last().state.clone(), self.problem.ik_solver());
        let strays = |there: &State, share: f64| {
            let pose = self.pose_at(&self.problem.space.interpolate(&here, there, share));
            separation(&pose, &between(&from, &to, share)).iter().zip(STRAY).any(|(&off, most)| off > most)
        };
        let solved = ik_solver.solve(&here, &self.tool.at(to, EXACT), 0.0, &[]);
        let Some(there) = solved.filter(|there| [0.25, 0.5, 0.75].iter().all(|&share| !strays(there, share))) else {
            let message = "the link cannot stay on it, for its reach, a joint's limit or a singularity";
            let halvings = halvings.checked_sub(1).ok_or_else(|| Failure::new(Reason::NoIkSolution, message))?;
            let middle = between(&from, &to, 0.5);
            self.advance([from, middle], fraction.midpoint(self.last().fraction), false, halvings)?;
            return self.advance([middle, to], fraction, is_waypoint, halvings);
        };
        if is_waypoint {
            _ = self.guard.admit(&there);
        }
        let step: State = self.problem.space.difference(&here, &there).collect();
        if let Some(objection) = self.guard.objection(&JointLine { from: &here, step: &step }, Margin::Free) {
            return Err(Failure::new(Reason::NoPath, objection));
        }
        self.stations.push(Station { state: there, fraction, ends_step: false });
        Ok(())
    }

    /// The stations, without those that a free edge passes closely enough. Each corner costs the spline knots.
    fn thinned(&mut self) -> Vec<State> {
        let (space, stations) = (&self.problem.space, &self.stations);
        let (mut path, mut from) = (vec![stations[0].state.clone()], 0);
        while from + 1 < stations.len() {
            let passes_all = |&to: &usize| {
                let run: Vec<State> = stations[from..=to].iter().map(|station| station.state.clone()).collect();
                let length = space.length(&run).max(f64::MIN_POSITIVE);
                let mut gone = 0.0;
                run.windows(2).all(|edge| {
                    gone += space.distance(&edge[0], &edge[1]);
                    space.distance(&edge[1], &space.interpolate(&run[0], &run[to - from], gone / length)) <= THINNING
                })
            };
            let furthest = (from + 2..stations.len()).take(MOST_SKIPPED).take_while(passes_all).last();
            let free = furthest.filter(|&to| self.guard.edge_is_free(&stations[from].state, &stations[to].state));
            from = free.unwrap_or(from + 1);
            path.push(stations[from].state.clone());
        }
        path
    }
}

fn between(from: &Pose, to: &Pose, share: f64) -> Pose {
    Pose::from_parts(from.translation.lerp(to.translation, share), from.rotation.slerp(to.rotation, share).normalize())
}

/// In metres and radians.
fn separation(a: &Pose, b: &Pose) -> [f64; 2] {
    let turn = a.rotation.inverse() * b.rotation;
    [a.translation.distance(b.translation), 2.0 * turn.xyz().length().atan2(turn.w.abs())]
}
