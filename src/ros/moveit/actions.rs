//! move_group's actions `move_action` and `execute_trajectory`, and the topic by which its clients stop them.

use std::future::ready;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use futures::{Stream, StreamExt};
use r2r::moveit_msgs::action::{ExecuteTrajectory, MoveGroup};
use r2r::moveit_msgs::msg::{MotionPlanResponse, PlanningOptions, RobotTrajectory};
use r2r::std_msgs::msg::String as Text;
use r2r::{Node, QosProfile, WrappedActionTypeSupport};

use super::goal::{ActionUpdate, MoveItGoal};
use super::plan::ArmPlanning;
use super::scene_diff::SceneDiff;
use super::state::ArmState;
use crate::execution::{Fault, FaultKind, GoalStatus};
use crate::failure::{Reason, Result};
use crate::ros::convert::error_codes::{code, error_code, moveit_code};
use crate::ros::convert::incoming;
use crate::ros::handle::Handle;
use crate::ros::server::action_server::{self, AcceptedGoal};
use crate::ros::server::{PoolJob, Reply, Request, Sources};

/// MoveIt's, for a `replan_attempts` of 0.
const DEFAULT_ATTEMPTS: i32 = 5;

type MoveItRequest = Request<ArmState, MoveItGoal>;

/// What differs between the two actions.
trait MoveItAction: WrappedActionTypeSupport<Goal: Default + Send, Result: Send> + 'static {
    const NAME: &str;

    /// The feedback while the arm has no motion to its goal.
    const PREPARING: &str;

    fn read(goal: Self::Goal, planning: &ArmPlanning, link: ActionLink) -> Result<MoveItRequest, Fault>;

    fn feedback(state: String) -> Self::Feedback;

    fn result(full: MoveGroup::Result) -> Self::Result;
}

/// The two links between an action and the work that is done for it.
struct ActionLink {
    updates: Sender<ActionUpdate>,
    cancel: Arc<AtomicBool>,
}

impl ActionLink {
    fn follow(self, goal: MoveItGoal) -> MoveItRequest {
        let Self { updates, cancel } = self;
        let goal = MoveItGoal { updates: Some(updates.clone()), ..goal };
        let reply: Reply =
            Box::new(move |answer| _ = updates.send(ActionUpdate::Answered(answer.map(|receipt| receipt.warnings))));
        Request::Act { goal, cancel, reply }
    }
}

impl MoveItAction for MoveGroup::Action {
    const NAME: &str = "move_action";
    const PREPARING: &str = "PLANNING";

    fn read(goal: MoveGroup::Goal, planning: &ArmPlanning, link: ActionLink) -> Result<MoveItRequest, Fault> {
        let MoveGroup::Goal { request: asked, planning_options: options } = goal;
        let PlanningOptions { planning_scene_diff: diff, plan_only, look_around, .. } = options;
        if look_around {
            return Err(Fault::new(FaultKind::Planning(Reason::InvalidGoal), "look_around is not supported"));
        }
        if plan_only {
            let planning = planning.clone();
            let request = incoming::request(&asked);
            let ActionLink { updates, cancel } = link;
            let time = request.planning_time();
            let job = PoolJob::new(move |context| {
                let (stated, diff) = (diff.robot_state.joint_state.clone(), SceneDiff::new(diff));
                let response = planning.respond(&request, context, |inputs, warnings| {
                    let mut inputs = diff.applied(inputs, warnings)?;
                    inputs.state.overlay(&stated.name, &stated.position).map_err(Fault::of_state)?;
                    Ok(inputs)
                });
                _ = updates.send(ActionUpdate::Planned(Box::new(response)));
            });
            return Ok(Request::Plan(job.within(time).cancelled_by(cancel)));
        }
        let goal = MoveItGoal::reaching(asked, diff);
        let attempts = if options.replan_attempts > 0 { options.replan_attempts } else { DEFAULT_ATTEMPTS };
        let delay = Duration::try_from_secs_f64(f64::from(attempts) * options.replan_delay).ok();
        let timeout = goal.request.planning_time().saturating_add(delay.filter(|_| options.replan).unwrap_or_default());
        Ok(link.follow(MoveItGoal { timeout: Some(timeout), ..goal }))
    }

    fn feedback(state: String) -> MoveGroup::Feedback {
        MoveGroup::Feedback { state }
    }

    fn result(full: MoveGroup::Result) -> MoveGroup::Result {
        full
    }
}

impl MoveItAction for ExecuteTrajectory::Action {
    const NAME: &str = "execute_trajectory";
    const PREPARING: &str = "MONITOR";

    fn read(
        mut goal: ExecuteTrajectory::Goal,
        planning: &ArmPlanning,
        link: ActionLink,
    ) -> Result<MoveItRequest, Fault> {
        let RobotTrajectory { joint_trajectory, multi_dof_joint_trajectory } = &goal.trajectory;
        // A plan for a goal that is met already has no points. It succeeds, and leaves a running goal alone.
        if joint_trajectory.points.is_empty() && multi_dof_joint_trajectory.points.is_empty() {
            let ending = (MotionPlanResponse::default(), code::SUCCESS, "the trajectory is empty".into());
            return Ok(Request::Lookup(Box::new(move |_| {
                _ = link.updates.send(ActionUpdate::Planned(Box::new(ending)))
            })));
        }
        let planned_for = planning.own_plans.as_ref().and_then(|plans| plans.request_for(joint_trajectory));
        let mut following =
            MoveItGoal::following(&std::mem::take(&mut goal.trajectory), planning.handle.now().as_secs_f64())?;
        if let Some(request) = planned_for {
            following = following.repairable(request);
        }
        // Humble's type lacks this field. Going by its name serves every distribution.
        let names =
            serde_json::to_value(goal).and_then(|rest| serde_json::from_value(rest["controller_names"].clone()));
        Ok(link.follow(MoveItGoal { controllers: names.unwrap_or_default(), ..following }))
    }

    fn feedback(state: String) -> ExecuteTrajectory::Feedback {
        ExecuteTrajectory::Feedback { state }
    }

    fn result(full: MoveGroup::Result) -> ExecuteTrajectory::Result {
        ExecuteTrajectory::Result { error_code: full.error_code }
    }
}

pub fn serve(node: &mut Node, sources: &mut Sources<ArmState, MoveItGoal>, planning: &ArmPlanning) -> Result<()> {
    sources.add_requests(requests::<MoveGroup::Action>(node, planning.clone())?);
    sources.add_requests(requests::<ExecuteTrajectory::Action>(node, planning.clone())?);
    let handle = planning.handle.clone();
    let events = node.subscribe::<Text>("trajectory_execution_event", QosProfile::default())?;
    sources.add_requests(events.filter_map(move |Text { data }| {
        if data != "stop" {
            handle.warn(&[format!("trajectory_execution_event {data:?} is unknown; the only one is \"stop\"")]);
        }
        ready((data == "stop").then(|| Request::Cancel(Box::new(|_| {}))))
    }));
    Ok(())
}

/// Every goal is accepted, as only a result can say what is wrong with it.
fn requests<T: MoveItAction>(
    node: &mut Node,
    planning: ArmPlanning,
) -> Result<impl Stream<Item = MoveItRequest> + use<T>>
where
    AcceptedGoal<T>: Send,
{
    Ok(action_server::serve::<T>(node, T::NAME)?.filter_map(move |mut accepted| {
        let (updates, received) = channel();
        let link = ActionLink { updates: updates.clone(), cancel: accepted.cancel.clone() };
        let request = T::read(std::mem::take(&mut accepted.goal), &planning, link);
        let handle = planning.handle.clone();
        std::thread::spawn(move || report_to_client(accepted, received, handle));
        ready(request.map_err(|fault| updates.send(ActionUpdate::Answered(Err(fault)))).ok())
    }))
}

/// Tells a client how its goal goes, and how it ends. On the spin thread, that would wait for the next message.
fn report_to_client<T: MoveItAction>(accepted: AcceptedGoal<T>, updates: Receiver<ActionUpdate>, handle: Handle) {
    let (mut builder, mut state) = (ResultBuilder::new(), T::PREPARING);
    accepted.feedback(T::feedback(state.into()));
    let (code, message) = loop {
        let update = updates.recv().unwrap_or_else(|_| ActionUpdate::Answered(Err(Fault::shutdown())));
        let next = match &update {
            ActionUpdate::Status(GoalStatus::Moving, ..) => "MONITOR",
            ActionUpdate::Status(GoalStatus::Blocked(_), ..) => T::PREPARING,
            _ => state,
        };
        if std::mem::replace(&mut state, next) != next {
            accepted.feedback(T::feedback(state.into()));
        }
        if let Some(ending) = builder.take(update) {
            break ending;
        }
    };
    accepted.feedback(T::feedback("IDLE".into()));
    handle.log_reply(T::NAME, code, &message);
    accepted.finish(code == code::SUCCESS, T::result(builder.result));
}

/// Builds an action's result from the updates that come for it.
struct ResultBuilder {
    began: Instant,
    warnings: String,
    result: MoveGroup::Result,
}

impl ResultBuilder {
    fn new() -> Self {
        Self { began: Instant::now(), warnings: String::new(), result: MoveGroup::Result::default() }
    }

    /// Returns the code and the message if this update is the last.
    fn take(&mut self, update: ActionUpdate) -> Option<(i32, String)> {
        let result = &mut self.result;
        let is_first = result.planning_time == 0.0;
        if is_first {
            result.planning_time = self.began.elapsed().as_secs_f64();
        }
        let (code, message) = match update {
            ActionUpdate::Answered(Ok(warnings)) => {
                self.warnings = warnings;
                return None;
            }
            ActionUpdate::Answered(Err(fault)) => (moveit_code(&fault), fault.message),
            ActionUpdate::Planned(planned) => {
                let (MotionPlanResponse { trajectory_start, trajectory, .. }, code, message) = *planned;
                (result.trajectory_start, result.planned_trajectory) = (trajectory_start, trajectory);
                (code, message)
            }
            ActionUpdate::Status(status, sent) => {
                if is_first {
                    (result.trajectory_start, result.planned_trajectory) = *sent.clone();
                    // A client may execute the plan again, and a plan starts whenever it is received.
                    result.planned_trajectory.joint_trajectory.header.stamp = Default::default();
                }
                result.executed_trajectory = sent.1;
                match status {
                    GoalStatus::Moving | GoalStatus::Blocked(_) => return None,
                    GoalStatus::Arrived => (code::SUCCESS, std::mem::take(&mut self.warnings)),
                    GoalStatus::Cancelled(why) | GoalStatus::Failed(why) => (moveit_code(&why), why.message),
                }
            }
        };
        result.error_code = error_code(code, &message);
        Some((code, message))
    }
}
