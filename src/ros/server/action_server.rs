//! An action server, made of the three services and two topics that an action is.
//!
//! r2r's own never forgets a finished goal, and Nav2 sends one each second for as long as the robot works.

use std::future::ready;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures::channel::mpsc::unbounded;
use futures::stream::LocalBoxStream;
use futures::{Stream, StreamExt, stream};
use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::{Clock, Node, Publisher, QosProfile, ServiceRequest, WrappedActionTypeSupport as ActionType};

use super::acknowledger::Acknowledger;
use super::pool::MOST_WAITING;
use crate::failure::Result;
use crate::ros::convert::time::seconds;
use crate::ros::handle::Handle;
use crate::ros::qos::{LATCHED, REQUESTS};

/// How long a result waits to be fetched, as in rcl.
const RESULT_TIMEOUT: Duration = Duration::from_secs(10);

/// How long a goal that has ended is still listed on the status topic. It is short because every client reads the
/// whole list at each change.
const STATUS_TIME: Duration = Duration::from_millis(500);

/// With more goals than this in the table, a result that has been fetched is forgotten at once.
const MOST_REMEMBERED: usize = 50;

/// With this many, which only clients that fetch no results can bring about, a new goal is rejected.
const MOST_GOALS: usize = 2 * MOST_WAITING;

/// A goal that has been accepted.
pub struct AcceptedGoal<T: ActionType> {
    pub goal: T::Goal,
    /// Set when the client cancels.
    pub cancel: Arc<AtomicBool>,
    table: SharedGoalTable<T>,
}

impl<T: ActionType + 'static> AcceptedGoal<T> {
    pub fn feedback(&self, feedback: T::Feedback) {
        let table = lock(&self.table);
        if let Some(record) = table.records.iter().find(|record| Arc::ptr_eq(&record.cancel, &self.cancel)) {
            table
                .handle
                .publish(&table.feedback, &T::make_feedback_msg(record.status.goal_info.goal_id.clone(), feedback));
        }
    }

    /// The goal counts as cancelled only if its client asked for that.
    pub fn finish(self, has_succeeded: bool, result: T::Result) {
        let mut table = lock(&self.table);
        let is_this_goal = |record: &&mut GoalRecord<T>| Arc::ptr_eq(&record.cancel, &self.cancel);
        let Some(record) = table.records.iter_mut().find(is_this_goal) else { return };
        record.status.status = match (record.status.status == GoalStatus::STATUS_CANCELING as i8, has_succeeded) {
            (true, _) => GoalStatus::STATUS_CANCELED as i8,
            (false, true) => GoalStatus::STATUS_SUCCEEDED as i8,
            (false, false) => GoalStatus::STATUS_ABORTED as i8,
        };
        record.outcome = Some((Instant::now(), result));
        let replies = record.due_replies();
        table.announce();
        send_unlocked(table, replies);
    }
}

/// A request for a result, with its answer.
struct ResultReply<T: ActionType> {
    call: ServiceRequest<T::GetResult>,
    status: i8,
    result: T::Result,
}

/// A long path takes a while to send, and a reply to a client that has just left may block. A new goal's
/// acknowledgement needs the table, and must not wait for either.
fn send_unlocked<T: ActionType + 'static>(table: MutexGuard<GoalTable<T>>, replies: Vec<ResultReply<T>>) {
    let handle = table.handle.clone();
    drop(table);
    for ResultReply { call, status, result } in replies {
        handle.log_failure("reply", call.respond(T::make_result_response_msg(status, result)));
    }
}

struct GoalRecord<T: ActionType> {
    status: GoalStatus,
    cancel: Arc<AtomicBool>,
    outcome: Option<(Instant, T::Result)>,
    waiting: Vec<ServiceRequest<T::GetResult>>,
    is_fetched: bool,
}

impl<T: ActionType + 'static> GoalRecord<T> {
    fn due_replies(&mut self) -> Vec<ResultReply<T>> {
        let Some((_, result)) = &self.outcome else { return Vec::new() };
        self.is_fetched |= !self.waiting.is_empty();
        let status = self.status.status;
        self.waiting.drain(..).map(|call| ResultReply { call, status, result: result.clone() }).collect()
    }
}

struct GoalTable<T: ActionType> {
    handle: Handle,
    records: Vec<GoalRecord<T>>,
    statuses: Publisher<GoalStatusArray>,
    feedback: Publisher<T::FeedbackMessage>,
}

type SharedGoalTable<T> = Arc<Mutex<GoalTable<T>>>;

fn lock<T: ActionType>(table: &SharedGoalTable<T>) -> MutexGuard<'_, GoalTable<T>> {
    table.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T: ActionType + 'static> GoalTable<T> {
    fn announce(&self) {
        let is_listed =
            |record: &&GoalRecord<T>| record.outcome.as_ref().is_none_or(|(ended, _)| ended.elapsed() < STATUS_TIME);
        let status_list = self.records.iter().filter(is_listed).map(|record| record.status.clone()).collect();
        self.handle.publish(&self.statuses, &GoalStatusArray { status_list });
    }

    /// Answers a request for a new goal. An accepted goal is handed on before its client hears of that.
    fn accept(shared: &SharedGoalTable<T>, call: ServiceRequest<T::SendGoal>, hand_on: impl FnOnce(AcceptedGoal<T>)) {
        let mut table = lock(shared);
        let is_crowded = table.records.len() > MOST_REMEMBERED;
        table.records.retain(|GoalRecord { outcome, is_fetched, .. }| {
            !(is_crowded && *is_fetched) && outcome.as_ref().is_none_or(|(ended, _)| ended.elapsed() < RESULT_TIMEOUT)
        });
        let (goal_id, goal) = T::destructure_goal_request_msg(call.message.clone());
        let is_taken = table.records.len() < MOST_GOALS
            && table.records.iter().all(|record| record.status.goal_info.goal_id != goal_id);
        let stamp = Clock::to_builtin_time(&table.handle.now());
        if is_taken {
            let cancel = Arc::<AtomicBool>::default();
            let goal_info = GoalInfo { goal_id, stamp: stamp.clone() };
            table.records.push(GoalRecord {
                status: GoalStatus { goal_info, status: GoalStatus::STATUS_EXECUTING as i8 },
                cancel: cancel.clone(),
                outcome: None,
                waiting: Vec::new(),
                is_fetched: false,
            });
            hand_on(AcceptedGoal { goal, cancel, table: shared.clone() });
        }
        table.handle.log_failure("reply", call.respond(T::make_goal_response_msg(is_taken, stamp)));
        if is_taken {
            table.announce();
        }
    }

    fn fetch(shared: &SharedGoalTable<T>, call: ServiceRequest<T::GetResult>) {
        let mut table = lock(shared);
        let id = T::destructure_result_request_msg(call.message.clone());
        let record = table.records.iter_mut().find(|record| record.status.goal_info.goal_id == id);
        let replies = match record.filter(|record| record.waiting.len() < MOST_WAITING) {
            Some(record) => {
                record.waiting.push(call);
                record.due_replies()
            }
            None => vec![ResultReply { call, status: GoalStatus::STATUS_UNKNOWN as i8, result: T::Result::default() }],
        };
        send_unlocked(table, replies);
    }

    /// A request names one goal, all goals up to a stamp, or with neither, all.
    fn cancel(&mut self, call: ServiceRequest<CancelGoal::Service>) {
        let GoalInfo { goal_id, stamp } = &call.message.goal_info;
        let (has_id, until) = (goal_id.uuid.iter().any(|&byte| byte != 0), seconds(stamp));
        let is_meant = |goal: &GoalInfo| match until {
            0.0 => !has_id || goal.goal_id == *goal_id,
            _ => goal.goal_id == *goal_id || seconds(&goal.stamp) <= until,
        };
        let (mut goals_canceling, mut is_known) = (Vec::new(), !has_id);
        for record in self.records.iter_mut().filter(|record| is_meant(&record.status.goal_info)) {
            is_known = true;
            if record.outcome.is_none() {
                record.cancel.store(true, Ordering::Relaxed);
                record.status.status = GoalStatus::STATUS_CANCELING as i8;
                goals_canceling.push(record.status.goal_info.clone());
            }
        }
        let return_code = match (goals_canceling.is_empty() && has_id, is_known) {
            (false, _) => CancelGoal::Response::ERROR_NONE as i8,
            (true, true) => CancelGoal::Response::ERROR_GOAL_TERMINATED as i8,
            (true, false) => CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8,
        };
        self.handle.log_failure("reply", call.respond(CancelGoal::Response { return_code, goals_canceling }));
        self.announce();
    }
}

enum ActionCall<T: ActionType> {
    Goal(ServiceRequest<T::SendGoal>),
    /// A goal that another thread has accepted.
    Accepted(AcceptedGoal<T>),
    Result(ServiceRequest<T::GetResult>),
    Cancel(ServiceRequest<CancelGoal::Service>),
}

/// Every goal is accepted, and every other call answered, as the stream is polled.
pub fn serve<T: ActionType + 'static>(
    node: &mut Node,
    name: &str,
) -> Result<impl Stream<Item = AcceptedGoal<T>> + use<T>> {
    let table = goal_table(node, name)?;
    let goals = node.create_service(&part_name(name, "send_goal"), REQUESTS)?;
    answer_calls(node, name, table, goals.map(ActionCall::Goal).boxed_local())
}

/// As `serve`, but goals are accepted on a thread of their own, however long the stream is left unpolled.
///
/// Nothing wakes the spin thread for an accepted goal but the client's request for its result. Without that request,
/// the goal begins when the spin thread's wait ends.
pub fn serve_promptly<T: ActionType + 'static>(
    node: &mut Node,
    name: &str,
) -> Result<(impl Stream<Item = AcceptedGoal<T>> + use<T>, Acknowledger)>
where
    T::Goal: Send,
    T::Result: Send,
{
    let table = goal_table::<T>(node, name)?;
    // The table bounds the number of goals, and so the length of this channel.
    let (sender, accepted) = unbounded();
    let goals = answer_calls(node, name, table.clone(), accepted.map(ActionCall::Accepted).boxed_local())?;
    let acknowledger = Acknowledger::start(node, &part_name(name, "send_goal"), move |call| {
        GoalTable::accept(&table, call, |goal| _ = sender.unbounded_send(goal));
    })?;
    Ok((goals, acknowledger))
}

fn part_name(action: &str, part: &str) -> String {
    format!("{action}/_action/{part}")
}

fn goal_table<T: ActionType + 'static>(node: &mut Node, name: &str) -> Result<SharedGoalTable<T>> {
    Ok(Arc::new(Mutex::new(GoalTable {
        handle: Handle::new(node),
        records: Vec::new(),
        statuses: node.create_publisher(&part_name(name, "status"), LATCHED)?,
        feedback: node.create_publisher(&part_name(name, "feedback"), QosProfile::default())?,
    })))
}

/// Serves results and cancels beside a stream of goals.
fn answer_calls<T: ActionType + 'static>(
    node: &mut Node,
    name: &str,
    table: SharedGoalTable<T>,
    goals: LocalBoxStream<'static, ActionCall<T>>,
) -> Result<impl Stream<Item = AcceptedGoal<T>> + use<T>> {
    let calls = stream::select_all([
        goals,
        node.create_service(&part_name(name, "get_result"), REQUESTS)?.map(ActionCall::Result).boxed_local(),
        node.create_service(&part_name(name, "cancel_goal"), REQUESTS)?.map(ActionCall::Cancel).boxed_local(),
    ]);
    Ok(calls.filter_map(move |call| {
        let mut accepted = None;
        match call {
            ActionCall::Goal(call) => GoalTable::accept(&table, call, |goal| accepted = Some(goal)),
            ActionCall::Accepted(goal) => accepted = Some(goal),
            ActionCall::Result(call) => GoalTable::fetch(&table, call),
            ActionCall::Cancel(call) => lock(&table).cancel(call),
        }
        ready(accepted)
    }))
}
