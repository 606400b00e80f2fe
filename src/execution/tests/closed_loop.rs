//! The executor and the arm's tracker in a closed loop with a model of joint_trajectory_controller, on a fake clock.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use rand::{RngExt, SeedableRng};

use crate::collision::arm::ArmModel;
use crate::execution::{
    Action, ArmTracker, CommandedTrajectory, Event, ExecutionPolicy, Executor, Fault, GoalStatus, JointReadings,
    JointSample, NewGoal, NewSamples, Replanner, Report, RobotStatus, Snapshot, Tolerances,
};
use crate::planners::Planner;
use crate::request::{ArmProblem, JointGoal, JointTask, PlanningProblem, Settings};
use crate::scene::PlanningScene;
use crate::search::testing::iterations;
use crate::space::{Rng, State};
use crate::trajectory::testing::position_at;
use crate::trajectory::{Knot, Spline};

/// The seconds of one control cycle.
pub const CYCLE: f64 = 0.002;

const LATENCY: f64 = 0.1;
const TOLERANCES: Tolerances =
    Tolerances { tracking: 0.3, goal: 0.01, state_timeout: 1.0, latency: LATENCY, pause_timeout: 5.0 };

/// A message takes up to this many cycles to reach the controller.
const LONGEST_DELIVERY: u64 = 12;

/// How a robot reports, and how well it follows its command.
#[derive(Clone, Copy, Debug)]
pub struct Hardware {
    /// The cycles from one joint state to the next.
    pub state_period: u64,
    /// The same for the controller's reports of its command, if it makes any.
    pub report_period: Option<u64>,
    /// The time constant of the servos, in seconds.
    pub servo_lag: f64,
}

/// A message to the controller, with times on the clock. `None` is a cancel.
type ControllerMessage = Option<Spline>;

pub struct ClosedLoop {
    pub model: Arc<ArmModel>,
    pub joints: Vec<usize>,
    pub scene: PlanningScene,
    pub scaling: f64,
    /// Whether the arm is held fast, whatever its command is.
    pub is_pinned: bool,
    pub command: State,
    pub measured: State,
    /// The largest step of a command in one cycle, as a fraction of what the velocity limit allows.
    pub fastest_step: f64,
    /// How often a trajectory was replaced in motion, and how often the arm was halted.
    pub replacements: u32,
    pub halts: u32,
    pub result: Option<GoalStatus>,
    pub executor: Option<Executor<ArmProblem>>,
    hardware: Hardware,
    rng: Rng,
    cycles: u64,
    trajectory: Option<Spline>,
    trajectory_time: f64,
    in_transit: VecDeque<(u64, ControllerMessage)>,
    samples: NewSamples,
    reported_positions: Vec<f64>,
    reported_stamps: Vec<Option<f64>>,
    tracker: ArmTracker,
    goal: Vec<f64>,
}

impl ClosedLoop {
    pub fn new(model: &Arc<ArmModel>, start: &[f64], hardware: Hardware, seed: u64) -> Self {
        let robot = &model.robot;
        let joints: Vec<_> =
            (0..robot.joints.len()).filter(|&joint| robot.is_driven(joint)).take(start.len()).collect();
        Self {
            reported_positions: robot.with_state(&robot.default_positions(), &joints, start),
            reported_stamps: vec![Some(0.0); robot.joints.len()],
            model: model.clone(),
            joints,
            scene: PlanningScene::default(),
            scaling: 1.0,
            is_pinned: false,
            command: start.into(),
            measured: start.into(),
            fastest_step: 0.0,
            replacements: 0,
            halts: 0,
            result: None,
            executor: None,
            hardware,
            rng: Rng::seed_from_u64(seed),
            cycles: 1000,
            trajectory: None,
            trajectory_time: 0.0,
            in_transit: VecDeque::new(),
            samples: NewSamples::default(),
            tracker: ArmTracker::new(TOLERANCES),
            goal: Vec::new(),
        }
    }

    pub fn now(&self) -> Duration {
        Duration::from_millis(2 * self.cycles)
    }

    /// Sends a goal. `interval` is the time between goals, if they come in a stream.
    pub fn send_goal(&mut self, goal: &[f64], interval: Option<f64>) {
        self.goal = goal.to_vec();
        let mut new_goal =
            NewGoal { problem: self.problem(), settings: settings(), policy: ExecutionPolicy::default() };
        if let Some(interval) = interval {
            new_goal.problem.expect_next_goal(interval);
        }
        if self.executor.as_ref().is_some_and(|executor| executor.can_take(&new_goal)) {
            self.send(Event::NewGoal(Box::new(new_goal)));
            self.result = None;
            return self.observe();
        }
        if self.executor.is_some() {
            self.cancel();
            self.run_until_done();
            new_goal.problem = self.problem();
        }
        self.result = None;
        let replanner = Replanner::start(new_goal.problem, &self.scene, settings()).unwrap();
        let robot = self.start_tracking(&replanner);
        let (executor, actions) = Executor::start(replanner, new_goal.policy, robot);
        self.executor = Some(executor);
        self.perform(actions);
    }

    /// Whether a trajectory is on its way or about to be sent. No program could allow for a change of scaling then.
    pub fn is_switching(&self) -> bool {
        let awaits_motion =
            |executor: &Executor<_>| executor.has_goal() && executor.status() != Some(&GoalStatus::Moving);
        !self.in_transit.is_empty() || self.executor.as_ref().is_some_and(awaits_motion)
    }

    pub fn cancel(&mut self) {
        self.send(Event::Cancelled(Fault::cancelled()));
    }

    pub fn run_until_done(&mut self) -> GoalStatus {
        for _ in 0..2000 {
            if let Some(result) = &self.result {
                return result.clone();
            }
            self.run_for(0.1);
        }
        panic!("the goal does not end; the executor is {:?}", self.executor.as_ref().map(Executor::state));
    }

    /// Runs the controller, and lets the executor look at the arm every 10 ms.
    pub fn run_for(&mut self, seconds: f64) {
        for _ in 0..(seconds / CYCLE).round() as u64 {
            self.run_cycle();
            if self.cycles.is_multiple_of(5) {
                self.observe();
            }
        }
    }

    /// As joint_trajectory_controller 4.42: a new trajectory sets its time to the clock, and scaling slows that time.
    /// It commands the position one whole cycle later, and the arm is measured before that is written.
    fn run_cycle(&mut self) {
        self.cycles += 1;
        let now = self.now().as_secs_f64();
        let before = self.command.clone();
        self.trajectory_time += CYCLE * self.scaling;
        while let Some((_, message)) = self.in_transit.pop_front_if(|(due, _)| *due <= self.cycles) {
            self.trajectory = message;
            self.trajectory_time = now;
        }
        let mut reference = before.clone();
        if let Some(trajectory) = &self.trajectory {
            let position = |time: f64| position_at(trajectory, time.max(trajectory.knots[0].time));
            reference = position(self.trajectory_time);
            self.command = position(self.trajectory_time + CYCLE);
        }
        let share = if self.is_pinned { 0.0 } else { 1.0 - (-CYCLE / self.hardware.servo_lag).exp() };
        for (column, &joint) in self.joints.iter().enumerate() {
            let allowed = self.model.robot.joints[joint].limits.velocity * CYCLE;
            self.fastest_step = self.fastest_step.max((self.command[column] - before[column]).abs() / allowed);
            self.measured[column] += share * (before[column] - self.measured[column]);
        }

        let sample =
            |positions: &State| JointSample { stamp: now, positions: positions.iter().copied().map(Some).collect() };
        if self.cycles.is_multiple_of(self.hardware.state_period) {
            self.samples.measured.push(sample(&self.measured));
            self.reported_positions =
                self.model.robot.with_state(&self.reported_positions, &self.joints, &self.measured);
            self.reported_stamps.fill(Some(now));
        }
        if self.hardware.report_period.is_some_and(|period| self.cycles.is_multiple_of(period)) {
            self.samples.commanded.push(sample(&reference));
            self.samples.has_trajectory = self.trajectory.is_some();
            self.samples.output_lead = (self.hardware.report_period == Some(1)).then_some(CYCLE);
        }
    }

    fn problem(&self) -> ArmProblem {
        let goal: Vec<_> = self.goal.iter().map(|&target| JointGoal { target, lower: target, upper: target }).collect();
        let task = JointTask {
            joints: self.joints.clone(),
            positions: self.model.robot.with_state(&self.reported_positions, &self.joints, &self.command),
            goals: vec![goal.into()],
            path: Default::default(),
            velocity_scale: 1.0,
            acceleration_scale: 1.0,
        };
        ArmProblem::new(self.model.clone(), task)
    }

    fn start_tracking(&mut self, replanner: &Replanner<ArmProblem>) -> RobotStatus {
        let now = self.now();
        let joints =
            JointReadings { positions: &self.reported_positions, stamps: &self.reported_stamps, jumped_at: None };
        let commanded = CommandedTrajectory::copied_from(replanner);
        self.tracker.start(&commanded, joints, now).unwrap();
        self.tracker.update(&commanded, joints, &std::mem::take(&mut self.samples), now)
    }

    /// Returns the arm's status, and whether it is at its end.
    fn look(&mut self) -> Option<(RobotStatus, Result<bool, Fault>)> {
        let now = self.now();
        let commanded = self.executor.as_ref()?.commanded();
        let joints =
            JointReadings { positions: &self.reported_positions, stamps: &self.reported_stamps, jumped_at: None };
        let status = self.tracker.update(commanded, joints, &std::mem::take(&mut self.samples), now);
        let is_lost = self.tracker.check_tracking(commanded, joints, now).is_err();
        let is_idle = self.in_transit.is_empty()
            && self.trajectory.as_ref().is_none_or(|trajectory| self.trajectory_time >= trajectory.end().time);
        Some((RobotStatus { is_lost, ..status }, self.tracker.is_at_end(commanded, joints, now, is_idle)))
    }

    fn observe(&mut self) {
        let Some((_, is_at_end)) = self.look() else { return };
        let has_goal = self.executor.as_ref().is_some_and(Executor::has_goal);
        match is_at_end {
            Ok(false) if !has_goal => {}
            _ if !has_goal => self.send(Event::CameToRest),
            Ok(is_at_end) => {
                let scene = Ok(self.scene.clone());
                self.send(Event::Observed(Snapshot { scene, scene_fault: None, is_at_end, joint_positions: &[] }));
            }
            Err(fault) => self.send(Event::Failed(fault)),
        }
    }

    fn send(&mut self, event: Event<ArmProblem>) {
        if let Some((robot, _)) = self.look() {
            self.step(robot, event);
        }
    }

    fn step(&mut self, robot: RobotStatus, event: Event<ArmProblem>) {
        let now = self.now();
        let actions = self.executor.as_mut().unwrap().step(now, robot, event);
        self.perform(actions);
        self.executor.take_if(|executor| executor.is_idle());
    }

    fn perform(&mut self, actions: Vec<Action<ArmProblem>>) {
        for action in actions {
            match action {
                Action::Publish { is_first, progress } => {
                    let sent = self.tracker.publish(&self.executor.as_ref().unwrap().commanded().motion, progress);
                    let shift = sent.stamp.as_secs_f64() - sent.knots[0].time;
                    let knots = sent.knots.into_iter().map(|knot| Knot { time: knot.time + shift, ..knot }).collect();
                    self.replacements += u32::from(!is_first);
                    self.post(Some(Spline { knots }));
                }
                Action::Halt if self.tracker.is_halted() => {}
                Action::Halt => {
                    let joints = JointReadings {
                        positions: &self.reported_positions,
                        stamps: &self.reported_stamps,
                        jumped_at: None,
                    };
                    self.tracker.halt(&self.executor.as_ref().unwrap().commanded().robot, joints);
                    self.halts += 1;
                    self.post(None);
                }
                Action::StartSearch(job) => {
                    self.send(Event::SearchEnded { result: Box::new(job.run()), scene: self.scene.clone() });
                }
                Action::PlanFromRest => match Replanner::start(self.problem(), &self.scene, settings()) {
                    Ok(replanner) => {
                        let robot = self.start_tracking(&replanner);
                        self.step(robot, Event::PlannedFromRest(Ok(Box::new(replanner))));
                    }
                    Err(failure) => self.send(Event::PlannedFromRest(Err(failure.into()))),
                },
                Action::Report(Report::Finished(result)) => self.result = Some(result),
                Action::Report(_) => {}
            }
        }
    }

    fn post(&mut self, message: ControllerMessage) {
        let due = self.cycles + self.rng.random_range(1..=LONGEST_DELIVERY);
        self.in_transit.push_back((due, message));
    }
}

/// Bounded by iterations, so that a loaded machine gives the same answers.
fn settings() -> Settings {
    let timeout = Duration::from_secs(5);
    Settings { planner: Planner::default(), seed: 0, budget: iterations(3000, false), timeout, latency: LATENCY }
}
