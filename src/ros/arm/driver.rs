//! Drives an arm through its trajectory controllers. Progress is the ROS clock.

use std::time::Duration;

use r2r::moveit_msgs::msg::{RobotState, RobotTrajectory};

use super::controllers::Controllers;
use super::goal::{ArmGoal, Event, fit};
use super::plan::{Planning, knot_time, trajectory};
use super::state::{ArmState, separation};
use crate::execution::Replanner;
use crate::request::ArmProblem;
use crate::ros::fault::Fault;
use crate::ros::handle::Timekeeper;
use crate::ros::inputs::{Inputs, check_fresh};
use crate::ros::markers::{MOST_EDGES, Sketch};
use crate::ros::parameters::Configuration;
use crate::ros::pilot::{Course, Driver, Phase, Remedy, Resolved, Terms};
use crate::ros::server::Turn;
use crate::ros::{outgoing, task};
use crate::scene::PlanningScene;
use crate::trajectory::{Knot, Spline};

/// How long an arm may take, in seconds after its trajectory ends, to come within the goal tolerance.
const SETTLING_TIME: f64 = 2.0;

/// A controller refuses a trajectory that has ended, and carries on with the old one. So that a late stop still
/// stops it, a trajectory lasts at least this many seconds, by standing at its end.
const SHORTEST_REMAINDER: f64 = 0.5;

/// After a halt, an arm stands once no joint has moved by this share of the goal tolerance for this many seconds.
const STANDING: (f64, f64) = (0.1, 0.25);

/// How long a controller may take, in seconds, to stop the arm in its own way.
const LONGEST_HALT: f64 = 10.0;

/// A joint that is slower than this many goal tolerances a second may set out.
const CREEP: f64 = 10.0;

/// How many knots and seconds of a motion's past are kept, and at times twice as many.
const PAST: (usize, f64) = (1000, 1800.0);

const SKETCH_POINTS: u32 = 100;

pub struct ArmDriver {
    planning: Planning,
    controllers: Controllers,
    stop_then_go: bool,
    /// The state from which the motion was planned.
    start: RobotState,
    /// The ROS time of the motion's time 0.
    epoch: Duration,
    clock: Timekeeper,
    /// Whether the motion has been published since `set_out`.
    is_under_way: bool,
    halt: Option<Halt>,
}

/// A stop that is left to the controller, so that only the measured state tells when it is over. Times are seconds
/// into the motion.
struct Halt {
    at: f64,
    /// Where the arm has been since a time.
    resting: Knot,
}

fn measured(problem: &ArmProblem, state: &ArmState, time: f64) -> Knot {
    Knot::at_rest(time, &problem.task.joints.iter().map(|&joint| state.positions[joint]).collect::<Vec<_>>())
}

fn is_standing(motion: &Spline) -> bool {
    motion.knots.len() == 1
}

impl ArmDriver {
    pub fn new(planning: Planning, controllers: Controllers, stop_then_go: bool) -> Self {
        let (start, epoch, is_under_way, halt) = Default::default();
        let clock = Timekeeper::start(&planning.handle, planning.configuration.latency);
        Self { planning, controllers, stop_then_go, start, epoch, clock, is_under_way, halt }
    }

    /// The joints must be fresh, and so must the transform that places a base which moves.
    fn check_fresh(
        &self,
        problem: &ArmProblem,
        Inputs { state, transforms, .. }: &Inputs<ArmState>,
    ) -> Result<(), Fault> {
        let (now, timeout) = (self.planning.handle.now().as_secs_f64(), self.planning.configuration.state_timeout);
        state.check_fresh(&problem.task.joints, now, timeout)?;
        let (root, Some(joint)) = (&state.robot().links[0].name, state.robot().virtual_joint()) else { return Ok(()) };
        // A localiser dates its correction ahead, so only its age counts. One with no stamp has none.
        transforms.known_until(&joint.parent_frame, root).filter(|&stamp| stamp != 0.0).map_or(Ok(()), |stamp| {
            check_fresh(
                &format!("transform from {:?} to {root:?}", joint.parent_frame),
                Some(stamp.min(now)),
                now,
                timeout,
            )
        })
    }

    fn has_just_jumped(&self, state: &ArmState) -> bool {
        let now = self.planning.handle.now().as_secs_f64();
        state.jumped_at.is_some_and(|stamp| (now - stamp).abs() <= self.planning.configuration.state_timeout)
    }

    /// An arm that is not on the curve would leap to it. But where a halt is an order to go to the measured state,
    /// one that has jumped is not believed, and the arm is taken to be on the curve still.
    fn is_lost(&self, course: &Course<ArmProblem>, state: &ArmState) -> bool {
        let is_believed = self.controllers.can_cancel() || !self.has_just_jumped(state);
        self.clock.check().is_err()
            || self.controllers.check().is_err()
            || (is_believed && self.check_tracking(course, state).is_err())
    }

    /// Seconds into the motion.
    fn measured_at(&self, state: &ArmState, joint: usize) -> f64 {
        state.stamps[joint].unwrap_or(0.0) - self.epoch.as_secs_f64()
    }

    /// The time up to which every joint of the motion has been measured.
    fn known_until(&self, problem: &ArmProblem, state: &ArmState) -> f64 {
        problem.task.joints.iter().map(|&joint| self.measured_at(state, joint)).fold(f64::INFINITY, f64::min)
    }

    fn has_halted(&self, halt: &Halt, until: f64) -> Result<bool, Fault> {
        match until - halt.resting.time >= STANDING.1 && self.controllers.are_idle() {
            false if until > halt.at + LONGEST_HALT => {
                Err(Fault::not_following("its controller does not stop the arm"))
            }
            stands => Ok(stands),
        }
    }

    fn check_tracking(&self, course: &Course<ArmProblem>, state: &ArmState) -> Result<(), Fault> {
        let time = |joint| self.measured_at(state, joint);
        Self::check_on_course(course, state, time, self.planning.configuration.tracking_tolerance).map_err(|fault| {
            let jumped =
                Fault { reason: "state_jumped", message: format!("joint_states jumped: {}", fault.message), ..fault };
            if self.has_just_jumped(state) { jumped } else { fault }
        })
    }

    /// Refuses a joint that is further than `tolerance` from where the motion has it at `time(joint)`.
    fn check_on_course(
        Course { problem, motion }: &Course<ArmProblem>,
        state: &ArmState,
        time: impl Fn(usize) -> f64,
        tolerance: f64,
    ) -> Result<(), Fault> {
        for (column, &index) in problem.task.joints.iter().enumerate() {
            let (joint, measured) = (&state.robot().joints[index], state.positions[index]);
            let wanted = motion.cut_point(time(index)).position[column];
            if separation(joint, wanted, measured) > tolerance {
                let name = &joint.name;
                return Err(Fault::not_following(format!(
                    "joint {name:?} is at {measured:.3} where its trajectory has it at {wanted:.3}; \
                     check that the controller, and nothing else, moves it"
                )));
            }
        }
        Ok(())
    }
}

impl Driver for ArmDriver {
    type Goal = ArmGoal;
    type State = ArmState;
    type Problem = ArmProblem;

    fn resolve(&self, goal: &ArmGoal, inputs: &Inputs<ArmState>, warnings: &mut Vec<String>) -> Resolved<Self> {
        let task = self.planning.resolve(&goal.request, &goal.diff.applied(inputs, warnings)?, warnings)?;
        self.check_fresh(&task.problem, inputs)?;
        goal.check_joints(&task.problem)?;
        self.controllers.choose(&task.problem, &goal.controllers)?;
        Ok(task)
    }

    fn check_standing(&self, goal: &ArmGoal, inputs: &Inputs<ArmState>) -> Result<(), Fault> {
        let mut moving = inputs.state.moving_joints(CREEP * self.planning.configuration.goal_tolerance);
        if !moving.is_empty() {
            // What else is wrong with the goal is found when it is planned.
            let task = self.resolve(goal, inputs, &mut Vec::new());
            moving.retain(|joint| task.as_ref().is_ok_and(|task| task.problem.task.joints.contains(joint)));
        }
        match inputs.state.robot().joint_names(&moving).first() {
            Some(name) => Err(Fault::not_following(format!("joint {name:?} is moving, and a motion begins at rest"))),
            None => Ok(()),
        }
    }

    fn plan(
        &mut self,
        goal: &ArmGoal,
        turn: &Turn<ArmState>,
        configuration: &Configuration,
        warnings: &mut Vec<String>,
    ) -> Result<Replanner<ArmProblem>, Fault> {
        // Waiting for a controller comes first, so that the motion is proven in a scene that is still new.
        let problem = self.resolve(goal, &turn.newest(), warnings)?.problem;
        let is_present = self.controllers.engage(&problem, &goal.controllers, &turn.cancel);
        let (live, scene) = match &goal.given {
            None => task::plan(&turn.renewed(), configuration, |inputs| self.resolve(goal, inputs, warnings))?,
            Some(given) => {
                let task = self.resolve(goal, &turn.newest(), warnings)?;
                let (motion, scene) =
                    (fit(given, &task.problem, configuration.goal_tolerance, warnings)?, task.scene.clone());
                (task.adopt(motion, configuration, &turn.cancel)?, scene)
            }
        };
        self.start = outgoing::state(&live.problem.model.robot, &live.problem.task.positions, &scene);
        if is_standing(&live.motion) { Ok(()) } else { is_present }.map(|()| live)
    }

    /// A trajectory from elsewhere may have reasons for its path that it does not tell.
    fn terms(&self, goal: &ArmGoal) -> Terms {
        let repair = if self.stop_then_go { Remedy::StopThenGo } else { Remedy::GoRound };
        Terms { remedy: if goal.given.is_some() { Remedy::GiveUp } else { repair }, timeout: goal.timeout }
    }

    fn scene(&self, goal: &ArmGoal, inputs: &Inputs<ArmState>) -> Result<PlanningScene, Fault> {
        Ok(goal.diff.applied(inputs, &mut Vec::new())?.scene)
    }

    fn sense(&self, live: &mut Replanner<ArmProblem>, inputs: &Inputs<ArmState>) {
        live.sense(&inputs.state.positions);
    }

    /// What a measured state or a replacement may still refer to is never dropped.
    fn forget_past(&mut self, Course { problem, motion }: &mut Course<ArmProblem>, inputs: &Inputs<ArmState>) -> bool {
        let Configuration { latency, state_timeout, .. } = self.planning.configuration;
        let progress = self.clock.now().saturating_sub(self.epoch).as_secs_f64();
        let needed = progress.min(self.known_until(problem, &inputs.state)) - latency - state_timeout;
        let passed = motion.knot_before(needed);
        if self.halt.is_some() || (passed < 2 * PAST.0 && needed < 2.0 * PAST.1) {
            return false;
        }
        let dropped = motion.forget_before(motion.knots[passed.saturating_sub(PAST.0)].time.max(needed - PAST.1));
        self.epoch += Duration::from_nanos((dropped * 1e9).round() as u64);
        dropped > 0.0
    }

    fn set_out(&mut self, course: &Course<ArmProblem>, inputs: &Inputs<ArmState>) -> Result<(), Fault> {
        Self::check_on_course(course, &inputs.state, |_| 0.0, self.planning.configuration.goal_tolerance)?;
        self.clock = Timekeeper::start(&self.planning.handle, self.planning.configuration.latency);
        (self.is_under_way, self.halt) = (false, None);
        self.epoch = self.clock.now() + Duration::from_secs_f64(self.planning.configuration.latency);
        Ok(())
    }

    fn progress(&mut self, course: &Course<ArmProblem>, Inputs { state, .. }: &Inputs<ArmState>) -> f64 {
        let here = measured(&course.problem, state, self.known_until(&course.problem, state));
        if let Some(Halt { resting, .. }) = &mut self.halt {
            let noise = STANDING.0 * self.planning.configuration.goal_tolerance;
            if here.position.iter().zip(&resting.position).any(|(now, before)| (now - before).abs() > noise) {
                *resting = here;
            }
        }
        self.clock.now().as_secs_f64() - self.epoch.as_secs_f64()
    }

    fn has_ended(&self, course: &Course<ArmProblem>, inputs: &Inputs<ArmState>) -> Result<bool, Fault> {
        self.clock.check()?;
        self.check_fresh(&course.problem, inputs)?;
        let state = &inputs.state;
        let until = self.known_until(&course.problem, state);
        if let Some(halt) = &self.halt {
            return self.has_halted(halt, until);
        }
        self.controllers.check()?;
        self.check_tracking(course, state)?;
        let (time, overtime) = (|joint| self.measured_at(state, joint), until - course.motion.end().time);
        match Self::check_on_course(course, state, time, self.planning.configuration.goal_tolerance) {
            settled if overtime > SETTLING_TIME => settled.map(|()| true),
            settled => Ok(overtime >= 0.0 && settled.is_ok() && self.controllers.are_idle()),
        }
    }

    /// The controller forgets the old trajectory at once, so the new one begins with knots that are already past
    /// and is stamped with their time. Whenever it arrives, the controller finds itself on the same curve.
    fn publish(&mut self, course: &Course<ArmProblem>, inputs: &Inputs<ArmState>) {
        let (progress, Course { problem, motion }) = (self.progress(course, inputs), course);
        let is_replacement = std::mem::replace(&mut self.is_under_way, true);
        if self.halt.is_some() || (!is_replacement && is_standing(motion)) {
            return;
        }
        if self.is_lost(course, &inputs.state) || (is_replacement && self.stop_then_go) {
            let here = measured(problem, &inputs.state, progress);
            let stamp = self.planning.handle.now() + Duration::from_secs_f64(SHORTEST_REMAINDER);
            self.controllers.halt(problem, &here, stamp);
            self.halt = Some(Halt { at: progress, resting: here });
            return;
        }
        let mut knots = motion.knots[motion.knot_before(progress - self.planning.configuration.latency)..].to_vec();
        if motion.end().time < progress + SHORTEST_REMAINDER {
            knots.push(Knot::at_rest(motion.end().time.max(progress) + SHORTEST_REMAINDER, &motion.end().position));
        }
        self.controllers.send(problem, &knots, self.epoch + knot_time(&knots[0]));
    }

    fn inform(&self, goal: &ArmGoal, phase: &Phase, Course { problem, motion }: &Course<ArmProblem>) {
        let until_halt = |halt: &Halt| motion.spliced(Spline { knots: vec![motion.cut_point(halt.at)] });
        let (motion, mut sent) =
            (self.halt.as_ref().map_or_else(|| motion.clone(), until_halt), RobotTrajectory::default());
        // A goal that is met already has no trajectory.
        if !is_standing(&motion) {
            sent.joint_trajectory = trajectory(problem, &motion.knots, Duration::ZERO);
            if *phase == Phase::Moving && goal.given.is_none() {
                self.planning.display(&self.start, &sent);
            }
        }
        if let Some(events) = &goal.events {
            _ = events.send(Event::Phase(phase.clone(), Box::new((self.start.clone(), sent))));
        }
    }

    /// Follows the link that the last planned joint carries. An edge is drawn straight between its ends.
    fn sketch(&self, Replanner { problem, motion, tree, .. }: &Replanner<ArmProblem>) -> Sketch {
        let (joints, mut positions) = (&problem.task.joints, problem.task.positions.clone());
        let mut tip = |state: &[f64]| {
            joints.iter().zip(state).for_each(|(&joint, &position)| positions[joint] = position);
            problem.model.robot.link_poses(&positions)[joints[joints.len() - 1] + 1].translation
        };
        let times = (0..=SKETCH_POINTS).map(|step| motion.end().time * f64::from(step) / f64::from(SKETCH_POINTS));
        let path = times.map(|time| tip(&motion.cut_point(time).position)).collect();
        let tree = tree.edges().take(MOST_EDGES).flat_map(|(from, to)| [tip(from), tip(to)]).collect();
        Sketch { path, tree, line_width: 0.008 }
    }
}
