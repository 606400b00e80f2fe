//! The executor's transitions.

use std::time::{Duration, Instant};

use super::event::{Action, Event, GoalStatus, NewGoal, Report, RobotStatus, Snapshot};
use super::policy::{ExecutionPolicy, Recovery};
use super::repair::{Interruption, Repair};
use super::state::ExecutorState;
use crate::execution::commanded::CommandedTrajectory;
use crate::execution::fault::Fault;
use crate::execution::monitor::Observation;
use crate::execution::replanner::Replanner;
use crate::execution::search_job::{SearchJob, SearchResult};
use crate::failure::{Failure, Reason};
use crate::request::{MovingRobot, PlanningProblem};
use crate::scene::{Change, PlanningScene};
use crate::trajectory::Slowdown;

/// The robot goes on towards its old goal for this many slices of search for a new one. Then it brakes.
const SLICES_TOWARDS_OLD_GOAL: u32 = 3;

/// Under speed scaling, each new trajectory slows the robot down at first. In a stream of goals, the robot is left to
/// gather speed for this many seconds of its motion after each switch.
const TIME_TO_GATHER_SPEED: f64 = 0.15;

const HALT_NOTE: &str =
    "the controller's speed may change at any moment, so it is told to stop the robot in its own way";

/// What the controller was last told.
#[derive(Clone, Copy, PartialEq)]
enum LastCommand {
    Nothing,
    Trajectory,
    /// The robot has left its trajectory, so no later version of that trajectory may be sent.
    Halt,
}

/// Work that was asked for with an action, and whose answer has not come yet.
enum Awaited {
    Repair { search: u64, slice: Duration },
    Shortcut { search: u64, scene_before: PlanningScene },
    PlanFromRest,
}

/// Follows a goal, and the goals that take over from it, from the first motion until the robot is at rest again.
pub struct Executor<P: PlanningProblem> {
    state: ExecutorState,
    policy: ExecutionPolicy,

    /// The goal, and the means to reach it.
    replanner: Replanner<P>,
    awaited: Option<Awaited>,
    /// The status that was last reported. A goal that has taken over in motion has none until it has a motion.
    status: Option<GoalStatus>,

    /// The robot and what it follows. Braking needs nothing else.
    commanded: CommandedTrajectory<P::Robot>,
    last_command: LastCommand,
    robot: RobotStatus,
    /// Since when the robot has stood at the end of its motion, in a scene that is not in doubt.
    standing_since: Option<Duration>,
    /// Until this progress, no search for a new goal begins.
    gathers_speed_until: f64,

    /// The actions of the step in progress.
    actions: Vec<Action<P>>,
}

impl<P: PlanningProblem> Executor<P> {
    /// Starts a robot that is at rest on the replanner's motion.
    pub fn start(replanner: Replanner<P>, policy: ExecutionPolicy, robot: RobotStatus) -> (Self, Vec<Action<P>>) {
        let mut executor = Self {
            state: ExecutorState::Following,
            policy,
            commanded: CommandedTrajectory::copied_from(&replanner),
            replanner,
            awaited: None,
            status: Some(GoalStatus::Moving),
            last_command: LastCommand::Nothing,
            robot,
            standing_since: None,
            gathers_speed_until: f64::NEG_INFINITY,
            actions: Vec::new(),
        };
        executor.send_commanded();
        executor.report(Report::Status(GoalStatus::Moving));
        let actions = std::mem::take(&mut executor.actions);
        (executor, actions)
    }

    pub fn state(&self) -> &ExecutorState {
        &self.state
    }

    #[cfg(test)]
    pub fn status(&self) -> Option<&GoalStatus> {
        self.status.as_ref()
    }

    pub fn replanner(&self) -> &Replanner<P> {
        &self.replanner
    }

    pub(in crate::execution) fn replanner_mut(&mut self) -> &mut Replanner<P> {
        &mut self.replanner
    }

    pub fn commanded(&self) -> &CommandedTrajectory<P::Robot> {
        &self.commanded
    }

    pub fn has_goal(&self) -> bool {
        self.state.has_goal()
    }

    pub fn is_idle(&self) -> bool {
        self.state == ExecutorState::Idle
    }

    /// Whether the next observation is wanted at once, even if nothing has changed.
    pub fn is_searching(&self) -> bool {
        matches!(self.state, ExecutorState::Repairing(_) | ExecutorState::Braking(_))
            && !self.is_gathering_speed()
            && !self.is_paused_on_the_way()
    }

    /// Whether a new goal can take over without a stop.
    pub fn can_take(&self, goal: &NewGoal<P>) -> bool {
        let has_failed = matches!(self.status, Some(GoalStatus::Failed(_)));
        let is_under_control = self.last_command == LastCommand::Trajectory && !self.robot.is_lost && !has_failed;
        let needs_rest = goal.policy.starts_at_rest || goal.policy.halts_to_stop;
        !self.is_idle() && is_under_control && !needs_rest && self.commanded.robot.is_same_group(&goal.problem.robot())
    }

    /// Lets `forget` drop the part of the commanded trajectory that lies far behind the robot. It returns whether it
    /// dropped anything. Times may count from a new origin afterwards, so a search in progress is of no more use.
    pub fn forget_past(&mut self, forget: impl FnOnce(&mut CommandedTrajectory<P::Robot>) -> bool) {
        if forget(&mut self.commanded) {
            self.replanner.motion = self.commanded.motion.clone();
            self.gathers_speed_until = f64::NEG_INFINITY;
            self.abandon_awaited();
        }
    }

    /// Takes one event, and returns the actions to carry out, in order. `now` is read from any monotonic clock.
    ///
    /// An event that means nothing in the present state is ignored. After a panic in this function, `Event::Failed`
    /// still brakes the robot.
    pub fn step(&mut self, now: Duration, robot: RobotStatus, event: Event<P>) -> Vec<Action<P>> {
        self.actions.clear();
        self.robot = robot;
        match event {
            Event::CameToRest => self.finish_stopping(),
            Event::NewGoal(goal) => self.on_new_goal(*goal),
            _ if !self.has_goal() => {}
            Event::Cancelled(why) => self.give_up(GoalStatus::Cancelled(why)),
            Event::Failed(fault) => self.give_up(GoalStatus::Failed(fault)),
            Event::Observed(snapshot) => self.on_observation(now, snapshot),
            Event::SearchEnded { result, scene } => self.on_search_result(*result, scene),
            Event::PlannedFromRest(planned) => self.on_plan_from_rest(planned),
        }
        std::mem::take(&mut self.actions)
    }

    fn on_new_goal(&mut self, goal: NewGoal<P>) {
        if !self.can_take(&goal) {
            return;
        }
        let result = match &self.state {
            ExecutorState::Stopping { result } => result.clone(),
            _ => GoalStatus::Cancelled(Fault::preempted()),
        };
        self.set_status(result.clone());
        self.report(Report::Finished(result));

        let repair = Repair::new(Interruption::NewGoal);
        let is_at_speed = matches!(self.state, ExecutorState::Following | ExecutorState::Repairing(_));
        self.state = if is_at_speed { ExecutorState::Repairing(repair) } else { ExecutorState::Braking(repair) };
        self.replanner = Replanner::continuing(goal.problem, self.commanded.motion.clone(), goal.settings);
        self.policy = goal.policy;
        self.awaited = None;
        self.status = None;
        self.standing_since = None;
    }

    fn awaits_first_motion(&self) -> bool {
        self.status.is_none()
    }

    fn is_gathering_speed(&self) -> bool {
        self.awaits_first_motion() && self.robot.progress < self.gathers_speed_until && !self.robot.is_paused()
    }

    /// Such a robot may run off at any moment, so it can take no new trajectory. To halt it costs nothing.
    fn is_paused_on_the_way(&self) -> bool {
        self.robot.is_paused() && self.robot.is_uncertain
    }

    /// What may be done about a motion that does not lead to the goal.
    fn recovery(&self) -> Recovery {
        let wanted = if self.awaits_first_motion() { Recovery::Replan } else { self.policy.recovery };
        let is_halted = self.last_command == LastCommand::Halt;
        if wanted == Recovery::Replan && is_halted { Recovery::StopThenGo } else { wanted }
    }

    /// How the robot really runs through its motion.
    ///
    /// A controller with speed scaling sets its progress by the clock whenever it gets a new trajectory, and nobody
    /// knows just when that will be. So the new trajectory continues the old one as it really runs. The controller then
    /// finds itself in the same place whenever the message arrives. The slowdown begins before all that is sent.
    fn slowdown(&self) -> Slowdown {
        let RobotStatus { progress, rate, .. } = self.robot;
        Slowdown { from: (progress - 2.0 * rate * self.replanner.settings.latency).max(0.0), rate }
    }

    fn on_observation(&mut self, now: Duration, snapshot: Snapshot) {
        self.abandon_awaited();
        if snapshot.is_at_end && self.state == ExecutorState::Following {
            return self.arrive();
        }
        let is_standing = snapshot.is_at_end && snapshot.scene_fault.is_none();
        self.standing_since = is_standing.then(|| self.standing_since.unwrap_or(now));
        let seen = match self.check_blocked_timeout(now).and(snapshot.scene) {
            Ok(scene) => Observation { scene, progress: self.robot.progress },
            Err(fault) => return self.give_up(GoalStatus::Failed(fault)),
        };
        if self.replanner.problem.update_unplanned_joints(snapshot.joint_positions) {
            self.replanner.forget_proofs();
        }
        let is_held = matches!(self.state, ExecutorState::Held { .. });
        match (self.recovery(), snapshot.scene_fault) {
            (_, Some(fault)) if self.awaits_first_motion() => self.give_up(GoalStatus::Failed(fault)),
            (Recovery::Abort { .. }, Some(fault)) => self.give_up(GoalStatus::Failed(fault)),
            (Recovery::Abort { because }, None) => {
                if let Some(blockage) = self.find_blockage(&seen) {
                    self.give_up(GoalStatus::Failed(Fault::blocked(format!("{blockage}, and {because}"))));
                }
            }
            (_, Some(_)) if is_held => {}
            (_, Some(fault)) => self.hold(fault),
            (Recovery::StopThenGo, None) if is_held => {
                if is_standing && self.replanner.notice(&seen.scene).has_changed {
                    self.awaited = Some(Awaited::PlanFromRest);
                    self.actions.push(Action::PlanFromRest);
                }
            }
            (Recovery::StopThenGo, None) => {
                if let Some(blockage) = self.find_blockage(&seen) {
                    self.hold(Fault::blocked(blockage.to_string()));
                }
            }
            (Recovery::Replan, None) => {
                if matches!(self.state, ExecutorState::Following | ExecutorState::Waiting { .. }) {
                    self.replanner.reset_effort();
                }
                let began = Instant::now();
                self.watch_and_repair(seen);
                self.replanner.effort.time += began.elapsed();
            }
        }
    }

    fn check_blocked_timeout(&self, now: Duration) -> Result<(), Fault> {
        if let Some(GoalStatus::Blocked(why)) = &self.status
            && let Some(since) = self.standing_since
            && let Some(timeout) = self.policy.blocked_timeout
            && now.saturating_sub(since) > timeout
        {
            return Err(Fault::blocked(format!("{}; no way opened within {timeout:.1?}", why.message)));
        }
        Ok(())
    }

    fn find_blockage(&mut self, seen: &Observation) -> Option<Interruption> {
        self.replanner.revalidate(seen).map(Interruption::Conflict)
    }

    /// The transitions of `Recovery::Replan` in a scene that is not in doubt.
    fn watch_and_repair(&mut self, seen: Observation) {
        let history = self.replanner.notice(&seen.scene);
        let repair = match self.state.clone() {
            ExecutorState::Following => return self.watch(seen, history.previous, 0),
            ExecutorState::Repairing(repair) if history.has_changed && !self.awaits_first_motion() => {
                return self.watch(seen, history.previous, repair.misses);
            }
            ExecutorState::Repairing(repair) => return self.repair_at_speed(repair, seen),
            ExecutorState::Braking(repair) | ExecutorState::Waiting { repair, .. } => repair,
            ExecutorState::Held { .. } => Repair::new(Interruption::Hold),
            ExecutorState::Stopping { .. } | ExecutorState::Idle => return,
        };
        let repair = if history.has_changed { repair.renewed() } else { repair };
        if history.has_changed && self.replanner.meets_new_obstacle(history.previous.as_ref(), &seen) {
            // Nothing more can be done about this obstacle, but the client must hear of it.
            let why = repair.explain(Reason::TimedOut, "the robot brakes already");
            return self.brake(repair, why, seen);
        }
        self.repair_after_braking(repair, seen);
    }

    /// Checks a motion that leads to the goal. A conflict starts a repair, and space that has opened starts a search
    /// for a shortcut. `misses` counts the slices that a repair has already spent on an earlier scene.
    fn watch(&mut self, seen: Observation, previous_scene: Option<PlanningScene>, misses: u32) {
        if let Some(blockage) = self.find_blockage(&seen) {
            return self.repair_at_speed(Repair { misses, ..Repair::new(blockage) }, seen);
        }
        self.state = ExecutorState::Following;
        if let Some(scene_before) = previous_scene
            && Change::opens_ways(&scene_before, &seen.scene)
            && self.slowdown().is_none()
            && let Some(job) = self.replanner.shortcut_job(seen)
        {
            self.start_search(Awaited::Shortcut { search: job.number, scene_before }, job);
        }
    }

    /// Searches for one more slice, if the robot could still stop after it. Otherwise the robot brakes now.
    fn repair_at_speed(&mut self, repair: Repair, seen: Observation) {
        self.state = ExecutorState::Repairing(repair.clone());
        let slice = self.state.next_slice(P::FIRST_SLICE);
        // After a miss the robot brakes a little early, which keeps room to go round from where it stops.
        let margin = if repair.misses > 0 { self.replanner.problem.braking_margin() } else { 0.0 };
        let latest_braking = self.replanner.switch_time(&seen, slice) + margin;
        let why = match &repair.dead_end {
            Some(why) => why.clone(),
            None if self.is_paused_on_the_way() => repair.explain(Reason::TimedOut, "the robot has paused"),
            None if self.awaits_first_motion() && repair.misses >= SLICES_TOWARDS_OLD_GOAL => {
                repair.explain(Reason::TimedOut, "the robot brakes until there is a way to it")
            }
            None if self.replanner.can_brake_at(latest_braking, &seen, self.slowdown()) => {
                return self.start_repair(seen, slice);
            }
            None => repair.explain(Reason::TimedOut, "there is no time left to find a way round before braking"),
        };
        self.brake(repair, why, seen);
    }

    /// Searches for one more slice, unless that cannot help.
    fn repair_after_braking(&mut self, repair: Repair, seen: Observation) {
        if let Some(why) = repair.dead_end.clone() {
            let cause = self.warn_if_stop_is_blocked(why, &seen);
            self.set_status(GoalStatus::Blocked(cause.clone().into()));
            self.state = ExecutorState::Waiting { repair, cause };
        } else {
            self.state = ExecutorState::Braking(repair);
            self.start_repair(seen, self.state.next_slice(P::FIRST_SLICE));
        }
    }

    /// Makes the robot brake along its path, and goes on with the repair. A robot that cannot take that is halted.
    fn brake(&mut self, repair: Repair, why: Failure, mut seen: Observation) {
        if self.robot.is_uncertain && !self.state.has_braked() {
            return self.hold(why.into());
        }
        self.send_braking();
        seen.progress = self.robot.progress;
        let why = self.warn_if_stop_is_blocked(why, &seen);
        self.state = ExecutorState::Braking(repair);
        self.report(Report::Braked(why.clone()));
        self.set_status(GoalStatus::Blocked(why.into()));
    }

    /// Sends a trajectory that brakes as soon as the robot can hear of it.
    fn send_braking(&mut self) {
        let has_braked = self.state.has_braked();
        // What the robot follows already is better than a halt.
        if has_braked && self.robot.is_uncertain && !self.robot.is_lost {
            return;
        }
        let slowdown = self.slowdown();
        if !has_braked || !slowdown.is_none() {
            self.robot.progress = slowdown.time_of(self.robot.progress);
            let motion = P::Robot::slowed(&self.commanded.motion, slowdown);
            let braking_time = self.robot.progress + self.replanner.settings.latency;
            self.commanded.motion = self.commanded.robot.brake(&motion, braking_time);
            self.replanner.motion = self.commanded.motion.clone();
        }
        self.send_commanded();
    }

    fn warn_if_stop_is_blocked(&mut self, mut why: Failure, seen: &Observation) -> Failure {
        if let Some(conflict) = self.replanner.conflict(seen) {
            why.message += &format!("; an obstacle is within braking distance ({conflict})");
        }
        why
    }

    fn start_repair(&mut self, seen: Observation, slice: Duration) {
        // While the progress is uncertain, no motion that is found could be sent.
        if self.robot.is_uncertain || self.is_gathering_speed() {
            return;
        }
        let job = self.replanner.repair_job(seen, slice, self.slowdown());
        self.start_search(Awaited::Repair { search: job.number, slice }, job);
    }

    fn start_search(&mut self, awaited: Awaited, job: SearchJob<P>) {
        self.awaited = Some(awaited);
        self.actions.push(Action::StartSearch(Box::new(job)));
    }

    /// Makes sure that the answer to earlier work is ignored, and that the work is asked for again if it is needed.
    fn abandon_awaited(&mut self) {
        if let Some(Awaited::PlanFromRest) = self.awaited.take() {
            self.replanner.forget_proofs();
        }
    }

    fn on_search_result(&mut self, result: SearchResult<P>, scene: PlanningScene) {
        let began = Instant::now();
        let search_time = result.time;
        let newest = Observation { scene, progress: self.robot.progress };
        let slowdown = result.job.slowdown;
        // A new motion continues the old one as that ran when the search began.
        let can_continue = !self.robot.is_uncertain && slowdown.has_rate(self.robot.rate);
        let is_taken = match self.awaited.take() {
            Some(Awaited::Repair { search, slice }) if search == result.job.number => {
                let finished = self.replanner.finish_repair(result, &newest, can_continue);
                finished.map_err(|failure| self.record_miss(failure, slice)) == Ok(true)
            }
            Some(Awaited::Shortcut { search, scene_before }) if search == result.job.number => {
                can_continue && self.replanner.finish_shortcut(result, scene_before, &newest)
            }
            other => {
                self.awaited = other;
                return;
            }
        };
        self.replanner.effort.time += search_time + began.elapsed();
        if is_taken {
            self.robot.progress = slowdown.time_of(self.robot.progress);
            if !slowdown.is_none() {
                self.gathers_speed_until = self.robot.progress + self.replanner.settings.latency + TIME_TO_GATHER_SPEED;
            }
            self.enter_following();
        }
    }

    fn record_miss(&mut self, failure: Failure, slice: Duration) {
        let awaits_first_motion = self.awaits_first_motion();
        if let ExecutorState::Repairing(repair) | ExecutorState::Braking(repair) = &mut self.state {
            repair.record_miss(failure, slice, self.replanner.settings.timeout);
            if let Some(why) = repair.dead_end.take_if(|_| awaits_first_motion) {
                self.give_up(GoalStatus::Failed(why.into()));
            }
        }
    }

    fn on_plan_from_rest(&mut self, planned: Result<Box<Replanner<P>>, Fault>) {
        if self.awaited.take_if(|awaited| matches!(awaited, Awaited::PlanFromRest)).is_none() {
            return;
        }
        match planned {
            Ok(replanner) => {
                self.replanner = *replanner;
                self.commanded = CommandedTrajectory::copied_from(&self.replanner);
                self.last_command = LastCommand::Nothing;
                self.standing_since = None;
                self.gathers_speed_until = f64::NEG_INFINITY;
                self.enter_following();
            }
            Err(fault) if fault.kind.is_loss_of_control() || self.awaits_first_motion() => {
                self.give_up(GoalStatus::Failed(fault))
            }
            Err(fault) => self.set_status(GoalStatus::Blocked(fault)),
        }
    }

    /// Sends and reports the replanner's new motion, which leads to the goal.
    fn enter_following(&mut self) {
        self.state = ExecutorState::Following;
        self.commanded.motion = self.replanner.motion.clone();
        self.send_commanded();
        if !self.awaits_first_motion() {
            self.report(Report::Replanned);
        }
        self.set_status(GoalStatus::Moving);
    }

    /// Stops the robot without a search.
    fn hold(&mut self, mut cause: Fault) {
        if self.robot.is_uncertain && !self.state.has_braked() {
            cause.message += &format!("; {HALT_NOTE}");
        }
        self.send_braking();
        if self.recovery() == Recovery::StopThenGo {
            // The first scene that is seen at rest then counts as changed, and so is planned in.
            self.replanner.forget_proofs();
        }
        self.state = ExecutorState::Held { cause: cause.clone() };
        self.report(Report::Held(cause.clone()));
        self.set_status(GoalStatus::Blocked(cause));
    }

    fn arrive(&mut self) {
        self.state = ExecutorState::Idle;
        self.replanner.drop_tree();
        self.set_status(GoalStatus::Arrived);
        self.report(Report::Finished(GoalStatus::Arrived));
    }

    /// Drops the goal, and brakes along the commanded trajectory. This reads no motion or problem of the replanner's,
    /// which a panic may have left half changed.
    fn give_up(&mut self, mut result: GoalStatus) {
        self.awaited = None;
        self.replanner.drop_tree();
        if let GoalStatus::Cancelled(why) | GoalStatus::Failed(why) = &mut result
            && self.robot.is_uncertain
            && !self.state.has_braked()
        {
            why.message += &format!("; {HALT_NOTE}");
        }
        if self.robot.is_paused() {
            // A braking trajectory would wait for the end of the pause, and move the robot then.
            self.last_command = LastCommand::Halt;
        }
        self.send_braking();
        self.state = ExecutorState::Stopping { result: result.clone() };
        self.set_status(result);
    }

    fn finish_stopping(&mut self) {
        if let ExecutorState::Stopping { result } = self.state.clone() {
            self.state = ExecutorState::Idle;
            self.report(Report::Finished(result));
        }
    }

    /// Publishes the commanded trajectory, or halts a robot that cannot safely take it.
    fn send_commanded(&mut self) {
        let must_halt = match self.last_command {
            LastCommand::Nothing => self.robot.is_lost,
            LastCommand::Trajectory => self.robot.is_lost || self.robot.is_uncertain || self.policy.halts_to_stop,
            LastCommand::Halt => true,
        };
        if must_halt {
            self.actions.push(Action::Halt);
            self.last_command = LastCommand::Halt;
        } else {
            self.actions.push(Action::Publish {
                is_first: self.last_command == LastCommand::Nothing,
                progress: self.robot.progress,
            });
            self.last_command = LastCommand::Trajectory;
        }
    }

    fn set_status(&mut self, status: GoalStatus) {
        let is_premature = self.awaits_first_motion() && matches!(status, GoalStatus::Blocked(_));
        if self.status.as_ref() != Some(&status) && !is_premature {
            self.status = Some(status.clone());
            self.report(Report::Status(status));
        }
    }

    fn report(&mut self, report: Report) {
        self.actions.push(Action::Report(report));
    }
}
