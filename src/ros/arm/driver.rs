//! Drives an arm through its trajectory controllers. Progress is the ROS clock.

use std::f64::consts::TAU;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use r2r::moveit_msgs::msg::{RobotState, RobotTrajectory};
use tokio::sync::watch;

use super::controllers::Controllers;
use super::goal::{ArmGoal, Event};
use super::plan::{Planning, knot_time, trajectory};
use super::state::ArmState;
use crate::replan::{ArmMover, LiveGoal, Mover};
use crate::robot::{JointKind, Limits};
use crate::ros::fault::Fault;
use crate::ros::inputs::Inputs;
use crate::ros::markers::{MOST_EDGES, Sketch};
use crate::ros::outgoing;
use crate::ros::parameters::Tuning;
use crate::ros::pilot::{Course, Driver, Phase, Remedy, Terms};
use crate::ros::task::{self, Task};
use crate::space::Axis;
use crate::trajectory::{Given, Knot, Spline};
use crate::world::Scene;

/// How long an arm may take, in seconds after its trajectory ends, to come within the goal tolerance.
const SETTLING_TIME: f64 = 2.0;

/// A controller refuses a trajectory that has ended, and carries on with the old one. So that a late stop still
/// stops it, a trajectory lasts at least this many seconds, by standing at its end.
const SHORTEST_REMAINDER: f64 = 0.5;

/// After a halt, an arm stands once no joint has moved by this share of the goal tolerance for this many seconds.
const STANDING: (f64, f64) = (0.1, 0.25);

/// How long a controller may take, in seconds, to stop the arm in its own way.
const LONGEST_HALT: f64 = 10.0;

const SKETCH_POINTS: u32 = 100;

pub struct ArmDriver {
    planning: Planning,
    controllers: Controllers,
    stop_then_go: bool,
    /// The state from which the motion was planned.
    start: RobotState,
    /// The ROS time of the motion's time 0.
    epoch: Duration,
    /// The latest ROS time seen. If the clock is behind it, a simulation was reset.
    latest: Duration,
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

fn measured(mover: &ArmMover, state: &ArmState, time: f64) -> Knot {
    Knot::at_rest(time, &mover.task.joints.iter().map(|&joint| state.positions[joint]).collect::<Vec<_>>())
}

fn is_standing(motion: &Spline) -> bool {
    motion.knots.len() == 1
}

impl ArmDriver {
    pub fn new(planning: Planning, controllers: Controllers, stop_then_go: bool) -> Self {
        let (start, epoch, latest, is_under_way, halt) = Default::default();
        Self { planning, controllers, stop_then_go, start, epoch, latest, is_under_way, halt }
    }

    /// A trajectory from elsewhere as the motion of a task, which begins at the measured state.
    fn fit(&self, given: &Given, mover: &ArmMover, warnings: &mut Vec<String>) -> Result<Spline, Fault> {
        let (robot, start) = (&mover.model.robot, mover.standing().end().position.clone());
        let (mut given, mut limits) = (given.reordered(robot.joint_names(&mover.task.joints)), Vec::new());
        for (column, joint) in mover.task.joints.iter().map(|&joint| &robot.joints[joint]).enumerate() {
            if joint.kind == JointKind::Continuous {
                given.shift(column, TAU * ((start[column] - given.origin()[column]) / TAU).round());
            }
            let (at, first, tolerance) = (start[column], given.origin()[column], self.planning.tuning.goal_tolerance);
            if (at - first).abs() > tolerance {
                return Err(Fault::not_following(format!(
                    "joint {:?} is at {at:.4}, more than {tolerance} from the trajectory's start at {first:.4}",
                    joint.name
                )));
            }
            let [lower, upper] = joint.hard_limits;
            limits.push(Limits { lower: lower.min(at), upper: upper.max(at), ..joint.limits });
        }
        Ok(given.spline(&start, &limits, warnings)?)
    }

    fn clock_went_back(&self) -> bool {
        self.planning.handle.now() + Duration::from_secs_f64(self.planning.tuning.latency) < self.latest
    }

    fn check_fresh(&self, mover: &ArmMover, state: &ArmState) -> Result<(), Fault> {
        let now = self.planning.handle.now().as_secs_f64();
        state.check_fresh(&mover.task.joints, now, self.planning.tuning.state_timeout)
    }

    /// Seconds into the motion.
    fn measured_at(&self, state: &ArmState, joint: usize) -> f64 {
        state.stamps[joint].unwrap_or(0.0) - self.epoch.as_secs_f64()
    }

    /// The time up to which every joint of the motion has been measured.
    fn known_until(&self, mover: &ArmMover, state: &ArmState) -> f64 {
        mover.task.joints.iter().map(|&joint| self.measured_at(state, joint)).fold(f64::INFINITY, f64::min)
    }

    fn has_halted(&self, halt: &Halt, until: f64) -> Result<bool, Fault> {
        match until - halt.resting.time >= STANDING.1 && self.controllers.are_idle() {
            false if until > halt.at + LONGEST_HALT => {
                Err(Fault::not_following("its controller does not stop the arm"))
            }
            stands => Ok(stands),
        }
    }

    fn check_tracking(&self, course: &Course<ArmMover>, state: &ArmState) -> Result<(), Fault> {
        let time = |joint| self.measured_at(state, joint);
        Self::check_on_course(course, state, time, self.planning.tuning.tracking_tolerance)
    }

    /// Refuses a joint that is further than `tolerance` from where the motion has it at `time(joint)`.
    fn check_on_course(
        Course { mover, motion }: &Course<ArmMover>,
        state: &ArmState,
        time: impl Fn(usize) -> f64,
        tolerance: f64,
    ) -> Result<(), Fault> {
        for (column, &index) in mover.task.joints.iter().enumerate() {
            let (joint, measured) = (&state.robot().joints[index], state.positions[index]);
            let wanted = motion.cut_point(time(index)).position[column];
            let wraps = joint.kind == JointKind::Continuous;
            if (if wraps { Axis::Wrapping.difference(wanted, measured) } else { measured - wanted }).abs() > tolerance {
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
    type Mover = ArmMover;

    fn resolve(
        &self,
        goal: &ArmGoal,
        inputs: &Inputs<ArmState>,
        warnings: &mut Vec<String>,
    ) -> Result<Task<ArmMover>, Fault> {
        let task = self.planning.resolve(&goal.request, &goal.diff.applied(inputs, warnings)?, warnings)?;
        self.check_fresh(&task.mover, &inputs.state)?;
        goal.check_joints(&task.mover)?;
        self.controllers.choose(&task.mover, &goal.controllers)?;
        Ok(task)
    }

    fn plan(
        &mut self,
        goal: &ArmGoal,
        inputs: &watch::Receiver<Inputs<ArmState>>,
        tuning: &Tuning,
        cancel: &Arc<AtomicBool>,
        warnings: &mut Vec<String>,
    ) -> Result<(LiveGoal<ArmMover>, Scene), Fault> {
        let newest = || inputs.borrow().clone();
        // Waiting for a controller comes first, so that the motion is proven in a scene that is still new.
        let mover = self.resolve(goal, &newest(), warnings)?.mover;
        let is_present = self.controllers.engage(&mover, &goal.controllers, cancel);
        let (live, scene) = match &goal.given {
            None => task::plan(inputs, tuning, cancel, |inputs| self.resolve(goal, inputs, warnings))?,
            Some(given) => {
                let task = self.resolve(goal, &newest(), warnings)?;
                let (motion, scene) = (self.fit(given, &task.mover, warnings)?, task.scene.clone());
                (task.adopt(motion, tuning, cancel)?, scene)
            }
        };
        self.start = outgoing::state(&live.mover.model.robot, &live.mover.task.positions, &scene);
        if is_standing(&live.motion) { Ok(()) } else { is_present }.map(|()| (live, scene))
    }

    /// A trajectory from elsewhere may have reasons for its path that it does not tell.
    fn terms(&self, goal: &ArmGoal) -> Terms {
        let repair = if self.stop_then_go { Remedy::StopThenGo } else { Remedy::GoRound };
        Terms { remedy: if goal.given.is_some() { Remedy::GiveUp } else { repair }, patience: goal.patience }
    }

    fn scene(&self, goal: &ArmGoal, inputs: &Inputs<ArmState>) -> Result<Scene, Fault> {
        Ok(goal.diff.applied(inputs, &mut Vec::new())?.scene)
    }

    fn sense(&self, live: &mut LiveGoal<ArmMover>, inputs: &Inputs<ArmState>) -> bool {
        live.sense(&inputs.state.positions)
    }

    fn set_out(&mut self, course: &Course<ArmMover>, inputs: &Inputs<ArmState>) -> Result<(), Fault> {
        Self::check_on_course(course, &inputs.state, |_| 0.0, self.planning.tuning.goal_tolerance)?;
        (self.latest, self.is_under_way, self.halt) = (self.planning.handle.now(), false, None);
        self.epoch = self.latest + Duration::from_secs_f64(self.planning.tuning.latency);
        Ok(())
    }

    fn progress(&mut self, course: &Course<ArmMover>, Inputs { state, .. }: &Inputs<ArmState>) -> f64 {
        let here = measured(&course.mover, state, self.known_until(&course.mover, state));
        if let Some(Halt { resting, .. }) = &mut self.halt {
            let noise = STANDING.0 * self.planning.tuning.goal_tolerance;
            if here.position.iter().zip(&resting.position).any(|(now, before)| (now - before).abs() > noise) {
                *resting = here;
            }
        }
        self.latest = self.latest.max(self.planning.handle.now());
        self.latest.as_secs_f64() - self.epoch.as_secs_f64()
    }

    fn has_ended(&self, course: &Course<ArmMover>, Inputs { state, .. }: &Inputs<ArmState>) -> Result<bool, Fault> {
        if self.clock_went_back() {
            return Err(Fault::stale_state("the clock went back"));
        }
        self.check_fresh(&course.mover, state)?;
        let until = self.known_until(&course.mover, state);
        if let Some(halt) = &self.halt {
            return self.has_halted(halt, until);
        }
        self.controllers.check()?;
        self.check_tracking(course, state)?;
        let (time, overtime) = (|joint| self.measured_at(state, joint), until - course.motion.end().time);
        match Self::check_on_course(course, state, time, self.planning.tuning.goal_tolerance) {
            settled if overtime > SETTLING_TIME => settled.map(|()| true),
            settled => Ok(overtime >= 0.0 && settled.is_ok() && self.controllers.are_idle()),
        }
    }

    /// The controller forgets the old trajectory at once, so the new one begins with knots that are already past
    /// and is stamped with their time. Whenever it arrives, the controller finds itself on the same curve.
    fn publish(&mut self, course: &Course<ArmMover>, inputs: &Inputs<ArmState>) {
        let (progress, Course { mover, motion }) = (self.progress(course, inputs), course);
        let is_replacement = std::mem::replace(&mut self.is_under_way, true);
        if self.halt.is_some() || (!is_replacement && is_standing(motion)) {
            return;
        }
        // An arm that is not on the curve would leap to it.
        let is_lost = self.clock_went_back()
            || self.controllers.check().is_err()
            || self.check_tracking(course, &inputs.state).is_err();
        if is_lost || (is_replacement && self.stop_then_go) {
            let here = measured(mover, &inputs.state, progress);
            let stamp = self.planning.handle.now() + Duration::from_secs_f64(SHORTEST_REMAINDER);
            self.controllers.halt(mover, &here, stamp);
            self.halt = Some(Halt { at: progress, resting: here });
            return;
        }
        let mut knots = motion.knots[motion.knot_before(progress - self.planning.tuning.latency)..].to_vec();
        if motion.end().time < progress + SHORTEST_REMAINDER {
            knots.push(Knot::at_rest(motion.end().time.max(progress) + SHORTEST_REMAINDER, &motion.end().position));
        }
        self.controllers.send(mover, &knots, self.epoch + knot_time(&knots[0]));
    }

    fn inform(&self, goal: &ArmGoal, phase: &Phase, Course { mover, motion }: &Course<ArmMover>) {
        let until_halt = |halt: &Halt| motion.spliced(Spline { knots: vec![motion.cut_point(halt.at)] });
        let (motion, mut sent) =
            (self.halt.as_ref().map_or_else(|| motion.clone(), until_halt), RobotTrajectory::default());
        // A goal that is met already has no trajectory.
        if !is_standing(&motion) {
            sent.joint_trajectory = trajectory(mover, &motion.knots, Duration::ZERO);
            if *phase == Phase::Moving && goal.given.is_none() {
                self.planning.display(&self.start, &sent);
            }
        }
        if let Some(events) = &goal.events {
            _ = events.send(Event::Phase(phase.clone(), Box::new((self.start.clone(), sent))));
        }
    }

    /// Follows the link that the last planned joint carries. An edge is drawn straight between its ends.
    fn sketch(&self, LiveGoal { mover, motion, tree, .. }: &LiveGoal<ArmMover>) -> Sketch {
        let (joints, mut positions) = (&mover.task.joints, mover.task.positions.clone());
        let mut tip = |state: &[f64]| {
            joints.iter().zip(state).for_each(|(&joint, &position)| positions[joint] = position);
            mover.model.robot.link_poses(&positions)[joints[joints.len() - 1] + 1].translation
        };
        let times = (0..=SKETCH_POINTS).map(|step| motion.end().time * f64::from(step) / f64::from(SKETCH_POINTS));
        let path = times.map(|time| tip(&motion.cut_point(time).position)).collect();
        let tree = tree.edges().take(MOST_EDGES).flat_map(|(from, to)| [tip(from), tip(to)]).collect();
        Sketch { path, tree, line_width: 0.008 }
    }
}
