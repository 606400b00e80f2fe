//! An action server, made of the three services and two topics that an action is.
//!
//! r2r's own never forgets a finished goal, and Nav2 sends one each second for as long as the robot works.

use std::future::ready;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures::{Stream, StreamExt, stream};
use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::{Clock, Node, Publisher, QosProfile, ServiceRequest, WrappedActionTypeSupport as ActionType};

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
        let table = &mut *lock(&self.table);
        let GoalTable { handle, records, .. } = table;
        let Some(record) = records.iter_mut().find(|record| Arc::ptr_eq(&record.cancel, &self.cancel)) else { return };
        record.status.status = match (record.status.status == GoalStatus::STATUS_CANCELING as i8, has_succeeded) {
            (true, _) => GoalStatus::STATUS_CANCELED as i8,
            (false, true) => GoalStatus::STATUS_SUCCEEDED as i8,
            (false, false) => GoalStatus::STATUS_ABORTED as i8,
        };
        record.outcome = Some((Instant::now(), result));
        record.answer(handle);
        table.announce();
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
    fn answer(&mut self, handle: &Handle) {
        let Some((_, result)) = &self.outcome else { return };
        for call in self.waiting.drain(..) {
            self.is_fetched = true;
            handle.log_failure("reply", call.respond(T::make_result_response_msg(self.status.status, result.clone())));
        }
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

    fn accept(&mut self, call: ServiceRequest<T::SendGoal>) -> Option<(T::Goal, Arc<AtomicBool>)> {
        let is_crowded = self.records.len() > MOST_REMEMBERED;
        self.records.retain(|GoalRecord { outcome, is_fetched, .. }| {
            !(is_crowded && *is_fetched) && outcome.as_ref().is_none_or(|(ended, _)| ended.elapsed() < RESULT_TIMEOUT)
        });
        let (goal_id, goal) = T::destructure_goal_request_msg(call.message.clone());
        let is_taken = self.records.len() < MOST_GOALS
            && self.records.iter().all(|record| record.status.goal_info.goal_id != goal_id);
        let (stamp, cancel) = (Clock::to_builtin_time(&self.handle.now()), Arc::<AtomicBool>::default());
        self.handle.log_failure("reply", call.respond(T::make_goal_response_msg(is_taken, stamp.clone())));
        is_taken.then(|| {
            let status =
                GoalStatus { goal_info: GoalInfo { goal_id, stamp }, status: GoalStatus::STATUS_EXECUTING as i8 };
            self.records.push(GoalRecord {
                status,
                cancel: cancel.clone(),
                outcome: None,
                waiting: Vec::new(),
                is_fetched: false,
            });
            self.announce();
            (goal, cancel)
        })
    }

    fn fetch(&mut self, call: ServiceRequest<T::GetResult>) {
        let id = T::destructure_result_request_msg(call.message.clone());
        let record = self.records.iter_mut().find(|record| record.status.goal_info.goal_id == id);
        if let Some(record) = record.filter(|record| record.waiting.len() < MOST_WAITING) {
            record.waiting.push(call);
            return record.answer(&self.handle);
        }
        let unknown = T::make_result_response_msg(GoalStatus::STATUS_UNKNOWN as i8, T::Result::default());
        self.handle.log_failure("reply", call.respond(unknown));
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
    Result(ServiceRequest<T::GetResult>),
    Cancel(ServiceRequest<CancelGoal::Service>),
}

/// Every goal is accepted, and every other call answered, as the stream is polled.
pub fn serve<T: ActionType + 'static>(
    node: &mut Node,
    name: &str,
) -> Result<impl Stream<Item = AcceptedGoal<T>> + use<T>> {
    let part = |part: &str| format!("{name}/_action/{part}");
    let table = Arc::new(Mutex::new(GoalTable::<T> {
        handle: Handle::new(node),
        records: Vec::new(),
        statuses: node.create_publisher(&part("status"), LATCHED)?,
        feedback: node.create_publisher(&part("feedback"), QosProfile::default())?,
    }));
    let calls = stream::select_all([
        node.create_service(&part("send_goal"), REQUESTS)?.map(ActionCall::<T>::Goal).boxed_local(),
        node.create_service(&part("get_result"), REQUESTS)?.map(ActionCall::Result).boxed_local(),
        node.create_service(&part("cancel_goal"), REQUESTS)?.map(ActionCall::Cancel).boxed_local(),
    ]);
    Ok(calls.filter_map(move |call| {
        let mut accepted = None;
        match call {
            ActionCall::Goal(call) => accepted = lock(&table).accept(call),
            ActionCall::Result(call) => lock(&table).fetch(call),
            ActionCall::Cancel(call) => lock(&table).cancel(call),
        }
        ready(accepted.map(|(goal, cancel)| AcceptedGoal { goal, cancel, table: table.clone() }))
    }))
}
