//! move_group's actions `move_action` and `execute_trajectory`, and the topic by which its clients stop them.

use std::future::ready;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use futures::{Stream, StreamExt};
use r2r::moveit_msgs::action::{ExecuteTrajectory, MoveGroup};
use r2r::moveit_msgs::msg::{MotionPlanResponse, PlanningOptions};
use r2r::std_msgs::msg::String as Text;
use r2r::{Node, QosProfile, WrappedActionTypeSupport};

use super::goal::{ArmGoal, Event, SceneDiff};
use super::plan::{Planning, error_code};
use super::state::ArmState;
use crate::failure::Result;
use crate::ros::action::{self, Accepted};
use crate::ros::fault::{Fault, code};
use crate::ros::handle::Handle;
use crate::ros::incoming;
use crate::ros::pilot::{Phase, Reply};
use crate::ros::server::{Job, Request, Sources};

/// MoveIt's, for a `replan_attempts` of 0.
const DEFAULT_ATTEMPTS: i32 = 5;

type ArmRequest = Request<ArmState, ArmGoal>;

/// What differs between the two actions.
trait Action: WrappedActionTypeSupport<Goal: Default + Send, Result: Send> + 'static {
    const NAME: &str;

    /// The feedback while the arm has no motion to its goal.
    const PREPARING: &str;

    fn read(goal: Self::Goal, planning: &Planning, ticket: Ticket) -> Result<ArmRequest, Fault>;

    fn feedback(state: String) -> Self::Feedback;

    fn result(full: MoveGroup::Result) -> Self::Result;
}

/// An action's hold on the work that is done for it.
struct Ticket {
    events: Sender<Event>,
    cancel: Arc<AtomicBool>,
}

impl Ticket {
    fn follow(self, goal: ArmGoal) -> ArmRequest {
        let Self { events, cancel } = self;
        let goal = ArmGoal { events: Some(events.clone()), ..goal };
        let reply: Reply = Box::new(move |answer| _ = events.send(Event::Answered(answer.map(|(_, remarks)| remarks))));
        Request::Act { goal, cancel, reply }
    }
}

impl Action for MoveGroup::Action {
    const NAME: &str = "move_action";
    const PREPARING: &str = "PLANNING";

    fn read(goal: MoveGroup::Goal, planning: &Planning, ticket: Ticket) -> Result<ArmRequest, Fault> {
        let MoveGroup::Goal { request: asked, planning_options: options } = goal;
        let PlanningOptions { planning_scene_diff: diff, plan_only, look_around, .. } = options;
        if look_around {
            return Err(Fault::new(code::INVALID_GOAL_CONSTRAINTS, "invalid_goal", "look_around is not supported"));
        }
        if plan_only {
            let (planning, request, Ticket { events, cancel }) = (planning.clone(), incoming::request(&asked), ticket);
            let time = request.planning_time();
            let job = Job::new(move |turn| {
                let (stated, diff) = (diff.robot_state.joint_state.clone(), SceneDiff::new(diff));
                let response = planning.respond(&request, turn, |inputs, warnings| {
                    let mut inputs = diff.applied(inputs, warnings)?;
                    inputs.state.overlay(&stated.name, &stated.position).map_err(Fault::of_state)?;
                    Ok(inputs)
                });
                _ = events.send(Event::Planned(Box::new(response)));
            });
            return Ok(Request::Plan(job.within(time).cancelled_by(cancel)));
        }
        let goal = ArmGoal::reaching(asked, diff);
        let attempts = if options.replan_attempts > 0 { options.replan_attempts } else { DEFAULT_ATTEMPTS };
        let delay = Duration::try_from_secs_f64(f64::from(attempts) * options.replan_delay).ok();
        let timeout = goal.request.planning_time().saturating_add(delay.filter(|_| options.replan).unwrap_or_default());
        Ok(ticket.follow(ArmGoal { timeout: Some(timeout), ..goal }))
    }

    fn feedback(state: String) -> MoveGroup::Feedback {
        MoveGroup::Feedback { state }
    }

    fn result(full: MoveGroup::Result) -> MoveGroup::Result {
        full
    }
}

impl Action for ExecuteTrajectory::Action {
    const NAME: &str = "execute_trajectory";
    const PREPARING: &str = "MONITOR";

    fn read(mut goal: ExecuteTrajectory::Goal, planning: &Planning, ticket: Ticket) -> Result<ArmRequest, Fault> {
        let following = ArmGoal::following(&std::mem::take(&mut goal.trajectory), planning.handle.now().as_secs_f64())?;
        // Humble's type lacks this field. Going by its name serves every distribution.
        let names =
            serde_json::to_value(goal).and_then(|rest| serde_json::from_value(rest["controller_names"].clone()));
        Ok(ticket.follow(ArmGoal { controllers: names.unwrap_or_default(), ..following }))
    }

    fn feedback(state: String) -> ExecuteTrajectory::Feedback {
        ExecuteTrajectory::Feedback { state }
    }

    fn result(full: MoveGroup::Result) -> ExecuteTrajectory::Result {
        ExecuteTrajectory::Result { error_code: full.error_code }
    }
}

pub fn serve(node: &mut Node, sources: &mut Sources<ArmState, ArmGoal>, planning: &Planning) -> Result<()> {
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
fn requests<T: Action>(node: &mut Node, planning: Planning) -> Result<impl Stream<Item = ArmRequest> + use<T>>
where
    Accepted<T>: Send,
{
    Ok(action::serve::<T>(node, T::NAME)?.filter_map(move |mut accepted| {
        let (events, heard) = channel();
        let ticket = Ticket { events: events.clone(), cancel: accepted.cancel.clone() };
        let request = T::read(std::mem::take(&mut accepted.goal), &planning, ticket);
        let handle = planning.handle.clone();
        std::thread::spawn(move || attend(accepted, heard, handle));
        ready(request.map_err(|fault| events.send(Event::Answered(Err(fault)))).ok())
    }))
}

/// Tells a client how its goal goes, and how it ends. On the spinning thread, that would wait for the next message.
fn attend<T: Action>(accepted: Accepted<T>, events: Receiver<Event>, handle: Handle) {
    let (mut record, mut state) = (Record::new(), T::PREPARING);
    accepted.feedback(T::feedback(state.into()));
    let (code, message) = loop {
        let event = events.recv().unwrap_or_else(|_| Event::Answered(Err(Fault::shutdown())));
        let next = match &event {
            Event::Phase(Phase::Moving, ..) => "MONITOR",
            Event::Phase(Phase::Blocked(_), ..) => T::PREPARING,
            _ => state,
        };
        if std::mem::replace(&mut state, next) != next {
            accepted.feedback(T::feedback(state.into()));
        }
        if let Some(ending) = record.take(event) {
            break ending;
        }
    };
    accepted.feedback(T::feedback("IDLE".into()));
    handle.log_reply(T::NAME, code, &message);
    accepted.finish(code == code::SUCCESS, T::result(record.result));
}

/// A result in the making.
struct Record {
    began: Instant,
    remarks: String,
    result: MoveGroup::Result,
}

impl Record {
    fn new() -> Self {
        Self { began: Instant::now(), remarks: String::new(), result: MoveGroup::Result::default() }
    }

    /// Returns the code and the message if this event is the last.
    fn take(&mut self, event: Event) -> Option<(i32, String)> {
        let result = &mut self.result;
        let is_first = result.planning_time == 0.0;
        if is_first {
            result.planning_time = self.began.elapsed().as_secs_f64();
        }
        let (code, message) = match event {
            Event::Answered(Ok(remarks)) => {
                self.remarks = remarks;
                return None;
            }
            Event::Answered(Err(fault)) => (fault.code, fault.message),
            Event::Planned(planned) => {
                let (MotionPlanResponse { trajectory_start, trajectory, .. }, code, message) = *planned;
                (result.trajectory_start, result.planned_trajectory) = (trajectory_start, trajectory);
                (code, message)
            }
            Event::Phase(phase, sent) => {
                if is_first {
                    (result.trajectory_start, result.planned_trajectory) = *sent.clone();
                }
                result.executed_trajectory = sent.1;
                match phase {
                    Phase::Moving | Phase::Blocked(_) => return None,
                    Phase::Arrived => (code::SUCCESS, std::mem::take(&mut self.remarks)),
                    Phase::Cancelled(why) | Phase::Failed(why) => (why.code, why.message),
                }
            }
        };
        result.error_code = error_code(code, &message);
        Some((code, message))
    }
}
