//! Puts the pilot's reports on the status and replan topics and in the log.

use r2r::umbra_planner::msg::{Replan, Status};
use r2r::{Node, Publisher, QosProfile};
use tokio::sync::watch;

use super::handle::{Handle, LATCHED, header};
use super::markers::Sketch;
use super::pilot::{Phase, Report};
use crate::execution::Effort;
use crate::failure::Result;

pub struct Reporter {
    handle: Handle,
    statuses: Publisher<Status>,
    replans: Publisher<Replan>,
    sketches: watch::Sender<Sketch>,
    phases: watch::Sender<Option<Phase>>,
}

impl Reporter {
    pub fn new(node: &mut Node, sketches: watch::Sender<Sketch>, phases: watch::Sender<Option<Phase>>) -> Result<Self> {
        let statuses = node.create_publisher("~/status", LATCHED)?;
        let replans = node.create_publisher("~/replans", QosProfile::default())?;
        let reporter = Self { handle: Handle::new(node), statuses, replans, sketches, phases };
        reporter.status(0, Status::IDLE as u8, "", "waiting for a goal");
        Ok(reporter)
    }

    pub fn report(&self, goal_id: u32, report: Report) {
        match report {
            Report::Phase(phase) => self.phase(goal_id, &phase),
            Report::Replanned(effort) => {
                self.handle.info(&format!("goal {goal_id}: replanned in {:.1?}", effort.time));
                self.replan(goal_id, Replan::REPLANNED as u8, effort, String::new());
            }
            Report::Stopped(effort, why) => self.replan(goal_id, Replan::STOPPED as u8, effort, why),
            Report::Sketch(sketch) => _ = self.sketches.send_replace(sketch),
        }
    }

    fn phase(&self, goal_id: u32, phase: &Phase) {
        let (state, reason, message) = match phase {
            Phase::Moving => (Status::MOVING as u8, "", "on the way to the goal"),
            Phase::Arrived => (Status::ARRIVED as u8, "", "arrived"),
            Phase::Blocked(why) => (Status::BLOCKED as u8, why.reason, why.message.as_str()),
            Phase::Cancelled(why) => (Status::CANCELLED as u8, why.reason, why.message.as_str()),
            Phase::Failed(why) => (Status::FAILED as u8, why.reason, why.message.as_str()),
        };
        match phase {
            Phase::Blocked(_) => self.handle.warn(&[format!("goal {goal_id} is held up: {message}")]),
            Phase::Failed(_) => self.handle.error(&format!("goal {goal_id} is given up: {message}")),
            _ => self.handle.info(&format!("goal {goal_id}: {message}")),
        }
        self.status(goal_id, state, reason, message);
        self.phases.send_replace(Some(phase.clone()));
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
