//! Connects the executor to an arm and its trajectory controllers.

use std::time::Duration;

use r2r::moveit_msgs::msg::{RobotState, RobotTrajectory};

use super::first_motion::first_motion;
use super::goal::{ActionUpdate, MoveItGoal};
use super::plan::ArmPlanning;
use super::state::ArmState;
use crate::execution::{
    ArmTracker, CommandedTrajectory, ExecutionPolicy, Fault, GoalStatus, NewSamples, Recovery, Replanner, RobotStatus,
};
use crate::request::{ArmProblem, PlanningProblem};
use crate::ros::controllers::Controllers;
use crate::ros::convert::markers::{MOST_EDGES, PlanDrawing};
use crate::ros::convert::outgoing;
use crate::ros::convert::trajectory::joint_trajectory;
use crate::ros::handle::MotionClock;
use crate::ros::inputs::{Inputs, check_fresh};
use crate::ros::parameters::Configuration;
use crate::ros::server::first_plan::ResolvedRequest;
use crate::ros::server::{Commanded, ControllerInterface, JobContext};
use crate::scene::PlanningScene;
use crate::trajectory::Spline;

/// A controller on a topic cannot be cancelled. To halt, it is told to be at the measured state after this long.
const HALT_TIME: Duration = Duration::from_millis(500);

/// A joint that is slower than this many goal tolerances a second counts as standing.
const STANDING_SPEED: f64 = 10.0;

/// How many straight lines draw the path.
const DRAWN_LINES: u32 = 100;

pub struct ArmInterface {
    planning: ArmPlanning,
    pub(super) controllers: Controllers,
    stop_then_go: bool,
    /// The state from which the motion was planned.
    start_state: RobotState,
    clock: MotionClock,
    tracker: ArmTracker,
    /// The stamp of the last measurement that the tracker has been given.
    sampled_until: f64,
}

fn is_standing(motion: &Spline) -> bool {
    motion.knots.len() == 1
}

impl ArmInterface {
    pub fn new(planning: ArmPlanning, controllers: Controllers, stop_then_go: bool) -> Self {
        let clock = MotionClock::start(&planning.handle, planning.configuration.latency);
        let tracker = ArmTracker::new(planning.configuration.tolerances());
        Self {
            planning,
            controllers,
            stop_then_go,
            start_state: RobotState::default(),
            clock,
            tracker,
            sampled_until: 0.0,
        }
    }

    /// The joints' states must be fresh, and so must the transform that places a base which moves.
    fn check_fresh(&self, joints: &[usize], inputs: &Inputs<ArmState>) -> Result<(), Fault> {
        let now = self.planning.handle.now().as_secs_f64();
        let timeout = self.planning.configuration.state_timeout;
        inputs.state.check_fresh(joints, now, timeout)?;
        let robot = inputs.state.robot();
        let Some(base) = robot.virtual_joint() else { return Ok(()) };
        let root = &robot.links[0].name;
        match inputs.transforms.known_until(&base.parent_frame, root) {
            // A localiser dates its correction ahead, so only its age counts. A transform with no stamp has no age.
            Some(stamp) if stamp != 0.0 => {
                let what = format!("transform from {:?} to {root:?}", base.parent_frame);
                check_fresh(&what, Some(stamp.min(now)), now, timeout)
            }
            _ => Ok(()),
        }
    }

    /// An arm that is off its trajectory would leap to any new one. But on a topic, a halt is an order to go to the
    /// measured state. A state that has just jumped is not believed there, and the arm is taken to be on its trajectory.
    fn is_lost(&self, commanded: &Commanded<Self>, state: &ArmState) -> bool {
        let now = self.planning.handle.now();
        let is_believed = self.controllers.can_cancel() || !self.tracker.has_just_jumped(state.readings(), now);
        self.clock.check().is_err()
            || self.controllers.check().is_err()
            || (is_believed && self.tracker.check_tracking(commanded, state.readings(), now).is_err())
    }
}

impl ControllerInterface for ArmInterface {
    type Goal = MoveItGoal;
    type State = ArmState;
    type Problem = ArmProblem;

    fn resolve(
        &self,
        goal: &MoveItGoal,
        inputs: &Inputs<ArmState>,
        warnings: &mut Vec<String>,
    ) -> Result<ResolvedRequest<ArmProblem>, Fault> {
        let request = self.planning.resolve(&goal.request, &goal.diff.applied(inputs, warnings)?, warnings)?;
        self.check_fresh(&request.problem.task.joints, inputs)?;
        goal.check_joints(&request.problem)?;
        Ok(request)
    }

    fn check_standing(&self, goal: &MoveItGoal, inputs: &Inputs<ArmState>) -> Result<(), Fault> {
        let mut moving = inputs.state.moving_joints(STANDING_SPEED * self.planning.configuration.goal_tolerance);
        if !moving.is_empty() {
            // Whatever else is wrong with the goal is found when it is planned.
            let request = self.resolve(goal, inputs, &mut Vec::new());
            moving.retain(|joint| request.as_ref().is_ok_and(|request| request.problem.task.joints.contains(joint)));
        }
        match inputs.state.robot().joint_names(&moving).first() {
            Some(name) => Err(Fault::not_following(format!("joint {name:?} is moving, and a motion begins at rest"))),
            None => Ok(()),
        }
    }

    fn plan(
        &mut self,
        goal: &MoveItGoal,
        context: &JobContext<ArmState>,
        configuration: &Configuration,
        warnings: &mut Vec<String>,
    ) -> Result<Replanner<ArmProblem>, Fault> {
        // The wait for a controller comes first, so that the motion is proven in a scene that is still new.
        let group = self.resolve(goal, &context.newest(), warnings)?.problem.robot();
        let engaged = self.controllers.engage(&group, &goal.controllers, &context.cancel);
        let planned =
            first_motion(goal, context, configuration, |inputs, notes| self.resolve(goal, inputs, notes), warnings)?;
        let replanner = planned.replanner;
        self.start_state = outgoing::state(&group.model.robot, &replanner.problem.task.positions, &planned.scene);
        // A goal that is met already needs no controller.
        if !is_standing(&replanner.motion) {
            engaged?;
        }
        Ok(replanner)
    }

    fn policy(&self, goal: &MoveItGoal) -> ExecutionPolicy {
        let recovery = match goal.given {
            // A trajectory from elsewhere may have reasons for its path that it does not tell.
            Some(_) if !goal.is_repairable => Recovery::Abort { because: "a given trajectory is never left" },
            _ if self.stop_then_go => Recovery::StopThenGo,
            _ => Recovery::Replan,
        };
        ExecutionPolicy {
            recovery,
            halts_to_stop: self.stop_then_go,
            starts_at_rest: goal.given.is_some(),
            blocked_timeout: goal.timeout,
        }
    }

    fn scene(&self, goal: &MoveItGoal, inputs: &Inputs<ArmState>) -> Result<PlanningScene, Fault> {
        Ok(goal.diff.applied(inputs, &mut Vec::new())?.scene)
    }

    fn joint_positions(state: &ArmState) -> &[f64] {
        &state.positions
    }

    fn start(&mut self, planned: &Replanner<ArmProblem>, inputs: &Inputs<ArmState>) -> Result<(), Fault> {
        let mut clock = MotionClock::start(&self.planning.handle, self.planning.configuration.latency);
        self.tracker.start(&CommandedTrajectory::copied_from(planned), inputs.state.readings(), clock.now())?;
        self.sampled_until = clock.now().as_secs_f64();
        self.clock = clock;
        Ok(())
    }

    fn take_over(&mut self, problem: &ArmProblem, scene: &PlanningScene) {
        self.start_state = outgoing::state(&problem.model.robot, &problem.task.positions, scene);
        self.tracker.begin_goal();
    }

    fn forget_past(&mut self, commanded: &mut Commanded<Self>, inputs: &Inputs<ArmState>) -> bool {
        self.tracker.forget_past(commanded, inputs.state.readings())
    }

    fn robot_status(&mut self, commanded: &Commanded<Self>, inputs: &Inputs<ArmState>) -> RobotStatus {
        let samples = NewSamples {
            measured: inputs.state.samples_after(self.sampled_until, &commanded.robot.joints),
            ..self.controllers.take_reports(&commanded.robot)
        };
        self.sampled_until = samples.measured.last().map_or(self.sampled_until, |sample| sample.stamp);
        let status = self.tracker.update(commanded, inputs.state.readings(), &samples, self.clock.now());
        RobotStatus { is_lost: self.is_lost(commanded, &inputs.state), ..status }
    }

    fn is_at_end(&self, commanded: &Commanded<Self>, inputs: &Inputs<ArmState>) -> Result<bool, Fault> {
        self.clock.check()?;
        self.check_fresh(&commanded.robot.joints, inputs)?;
        // Idleness is read first, so that a controller that has just failed is never taken for one that has finished.
        let are_idle = self.controllers.are_idle();
        // A halt cancels the controller's goal, which is then no failure.
        if !self.tracker.is_halted() {
            self.controllers.check()?;
        }
        self.tracker.is_at_end(commanded, inputs.state.readings(), self.planning.handle.now(), are_idle)
    }

    fn publish(&mut self, commanded: &Commanded<Self>, _: &Inputs<ArmState>, is_first: bool, progress: f64) {
        if is_first && is_standing(&commanded.motion) {
            return;
        }
        let remainder = self.tracker.publish(&commanded.motion, progress);
        self.controllers.send(&commanded.robot, &remainder.knots, remainder.stamp);
    }

    fn halt(&mut self, commanded: &Commanded<Self>, inputs: &Inputs<ArmState>) {
        if self.tracker.is_halted() {
            return;
        }
        let measured = self.tracker.halt(&commanded.robot, inputs.state.readings());
        self.controllers.halt(&commanded.robot, &measured, self.planning.handle.now() + HALT_TIME);
    }

    fn inform(&self, goal: &MoveItGoal, status: &GoalStatus, commanded: &Commanded<Self>) {
        let executed = self.tracker.executed(&commanded.motion);
        let mut sent = RobotTrajectory::default();
        // A goal that is met already has no trajectory.
        if !is_standing(&executed) {
            sent.joint_trajectory = joint_trajectory(&commanded.robot, &executed.knots, Duration::ZERO);
            if *status == GoalStatus::Moving && (goal.given.is_none() || goal.is_repairable) {
                self.planning.display(&self.start_state, &sent);
            }
            let began = self.tracker.stamp_of(executed.knots[0].time);
            sent.joint_trajectory.header.stamp = r2r::Clock::to_builtin_time(&began);
        }
        if let Some(updates) = &goal.updates {
            _ = updates.send(ActionUpdate::Status(status.clone(), Box::new((self.start_state.clone(), sent))));
        }
    }

    /// The drawing follows the link that the last planned joint carries. An edge is drawn straight between its ends.
    fn draw(&self, replanner: &Replanner<ArmProblem>) -> PlanDrawing {
        let Replanner { problem, motion, .. } = replanner;
        let joints = &problem.task.joints;
        let last_link = joints[joints.len() - 1] + 1;
        let mut positions = problem.task.positions.clone();
        let mut tip = |state: &[f64]| {
            joints.iter().zip(state).for_each(|(&joint, &position)| positions[joint] = position);
            problem.model.robot.link_poses(&positions)[last_link].translation
        };
        let times = (0..=DRAWN_LINES).map(|step| motion.end().time * f64::from(step) / f64::from(DRAWN_LINES));
        let path = times.map(|time| tip(&motion.cut_point(time).position)).collect();
        let tree = replanner.tree().edges().take(MOST_EDGES).flat_map(|(from, to)| [tip(from), tip(to)]).collect();
        PlanDrawing { path, tree, line_width: 0.008 }
    }
}
