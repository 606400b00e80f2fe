//! What `/diagnostics` says of the node's inputs and its goal.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use r2r::{Node, Publisher, QosProfile};
use tokio::sync::watch;

use crate::execution::GoalStatus;
use crate::failure::Result;
use crate::ros::convert::time::header;
use crate::ros::handle::Handle;
use crate::ros::inputs::{Inputs, RobotFeedback};

/// Aggregators call a status stale after a few seconds of silence.
const PERIOD: Duration = Duration::from_secs(1);

/// How long a refusal that hides no obstacle is shown. The log does not repeat it in that time.
const MEMORY: Duration = Duration::from_secs(10);

/// How many refusals one status lists.
const MOST_LISTED: usize = 20;

pub struct Diagnostics {
    handle: Handle,
    publisher: Publisher<DiagnosticArray>,
    name: String,
    goal_statuses: watch::Receiver<Option<GoalStatus>>,
    /// Each recent refusal, and when it was logged.
    recent: BTreeMap<String, Instant>,
    published_at: Option<Instant>,
}

impl Diagnostics {
    pub fn new(node: &mut Node, goal_statuses: watch::Receiver<Option<GoalStatus>>) -> Result<Self> {
        let publisher = node.create_publisher("/diagnostics", QosProfile::default())?;
        let name = node.fully_qualified_name()?.trim_start_matches('/').to_owned();
        Ok(Self {
            handle: Handle::new(node),
            publisher,
            name,
            goal_statuses,
            recent: BTreeMap::new(),
            published_at: None,
        })
    }

    /// Logs a refusal, unless it is a repetition: a sensor makes the same mistake many times a second.
    pub fn refuse(&mut self, message: &str) {
        if !self.recent.contains_key(message) {
            self.handle.error(message);
            self.recent.insert(message.to_owned(), Instant::now());
        }
    }

    pub fn publish_if_due<S: RobotFeedback>(&mut self, inputs: &Inputs<S>) {
        if self.published_at.is_some_and(|at| at.elapsed() < PERIOD) {
            return;
        }
        self.recent.retain(|_, at| at.elapsed() < MEMORY);
        let uncorrected = inputs.refusals.uncorrected().map(|fault| &fault.message);
        let mut scene = self.status("scene", uncorrected, DiagnosticStatus::ERROR as u8, "no obstacle is missing");
        scene.values.push(KeyValue { key: "objects".into(), value: inputs.scene.objects.len().to_string() });
        let recent = self.status("messages", self.recent.keys(), DiagnosticStatus::WARN as u8, "none refused of late");
        let array = DiagnosticArray { header: header(self.handle.now(), ""), status: vec![scene, recent, self.goal()] };
        self.handle.publish(&self.publisher, &array);
        self.published_at = Some(Instant::now());
    }

    fn goal(&self) -> DiagnosticStatus {
        let goal_status = self.goal_statuses.borrow();
        let (why, level) = match &*goal_status {
            Some(GoalStatus::Blocked(why)) => (Some(&why.message), DiagnosticStatus::WARN as u8),
            Some(GoalStatus::Failed(why)) => (Some(&why.message), DiagnosticStatus::ERROR as u8),
            _ => (None, DiagnosticStatus::OK as u8),
        };
        self.status(
            "goal",
            why.into_iter(),
            level,
            if *goal_status == Some(GoalStatus::Moving) { "on the way" } else { "idle" },
        )
    }

    /// The status is at `level` if there are faults. Otherwise it is OK, with the message `fine`.
    fn status<'a>(
        &self,
        subject: &str,
        faults: impl Iterator<Item = &'a String>,
        level: u8,
        fine: &str,
    ) -> DiagnosticStatus {
        let listed = faults.take(MOST_LISTED).zip(1..);
        let values: Vec<_> =
            listed.map(|(text, n)| KeyValue { key: format!("fault {n}"), value: text.clone() }).collect();
        let (level, message) =
            values.first().map_or((DiagnosticStatus::OK as u8, fine.to_owned()), |first| (level, first.value.clone()));
        let name = format!("{}: {subject}", self.name);
        DiagnosticStatus { level, name, message, hardware_id: self.name.clone(), values }
    }
}
