//! Puts the executor's reports on the status and replan topics and in the log.

use r2r::umbra_planner::msg::{Replan, Status};
use r2r::{Node, Publisher, QosProfile};
use tokio::sync::watch;

use crate::execution::{Effort, GoalStatus, Report};
use crate::failure::Result;
use crate::ros::convert::markers::PlanDrawing;
use crate::ros::convert::time::header;
use crate::ros::handle::Handle;
use crate::ros::qos::LATCHED;

/// Where the executor thread's reports go.
pub trait StatusSink {
    /// `effort` is what the answer to the latest change of the scene has taken.
    fn report(&self, goal_id: u32, report: Report, effort: Effort);

    fn draw(&self, drawing: PlanDrawing);
}

pub struct StatusPublisher {
    handle: Handle,
    statuses: Publisher<Status>,
    replans: Publisher<Replan>,
    drawings: watch::Sender<PlanDrawing>,
    goal_statuses: watch::Sender<Option<GoalStatus>>,
}

impl StatusPublisher {
    pub fn new(
        node: &mut Node,
        drawings: watch::Sender<PlanDrawing>,
        goal_statuses: watch::Sender<Option<GoalStatus>>,
    ) -> Result<Self> {
        let statuses = node.create_publisher("~/status", LATCHED)?;
        let replans = node.create_publisher("~/replans", QosProfile::default())?;
        let publisher = Self { handle: Handle::new(node), statuses, replans, drawings, goal_statuses };
        publisher.status(0, Status::IDLE as u8, "", "waiting for a goal");
        Ok(publisher)
    }

    fn goal_status(&self, goal_id: u32, goal_status: &GoalStatus) {
        let (state, reason, message) = match goal_status {
            GoalStatus::Moving => (Status::MOVING as u8, "", "on the way to the goal"),
            GoalStatus::Arrived => (Status::ARRIVED as u8, "", "arrived"),
            GoalStatus::Blocked(why) => (Status::BLOCKED as u8, why.kind.name(), why.message.as_str()),
            GoalStatus::Cancelled(why) => (Status::CANCELLED as u8, why.kind.name(), why.message.as_str()),
            GoalStatus::Failed(why) => (Status::FAILED as u8, why.kind.name(), why.message.as_str()),
        };
        match goal_status {
            GoalStatus::Blocked(_) => self.handle.warn(&[format!("goal {goal_id} is held up: {message}")]),
            GoalStatus::Failed(_) => self.handle.error(&format!("goal {goal_id} is given up: {message}")),
            _ => self.handle.info(&format!("goal {goal_id}: {message}")),
        }
        self.status(goal_id, state, reason, message);
        self.goal_statuses.send_replace(Some(goal_status.clone()));
    }

    fn status(&self, goal_id: u32, state: u8, reason: &str, message: &str) {
        let header = header(self.handle.now(), "");
        let status = Status { header, goal_id, state, reason: reason.into(), message: message.into() };
        self.handle.publish(&self.statuses, &status);
    }

    fn replan(&self, goal_id: u32, outcome: u8, effort: Effort, message: String) {
        let replan = Replan {
            header: header(self.handle.now(), ""),
            goal_id,
            outcome,
            message,
            replan_us: effort.time.as_secs_f64() * 1e6,
            vertices_before: effort.vertices_before as u32,
            vertices_kept: effort.vertices_kept as u32,
        };
        self.handle.publish(&self.replans, &replan);
    }
}

impl StatusSink for StatusPublisher {
    fn report(&self, goal_id: u32, report: Report, effort: Effort) {
        match report {
            Report::Status(status) => self.goal_status(goal_id, &status),
            Report::Replanned => {
                self.handle.info(&format!("goal {goal_id}: replanned in {:.1?}", effort.time));
                self.replan(goal_id, Replan::REPLANNED as u8, effort, String::new());
            }
            Report::Braked(why) => self.replan(goal_id, Replan::STOPPED as u8, effort, why.message),
            Report::Held(why) => self.replan(goal_id, Replan::STOPPED as u8, Effort::default(), why.message),
            Report::Finished(_) => {}
        }
    }

    fn draw(&self, drawing: PlanDrawing) {
        self.drawings.send_replace(drawing);
    }
}
