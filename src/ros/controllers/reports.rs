//! What trajectory controllers say that they command. That shows a controller's progress apart from its servos' lag.

use std::collections::VecDeque;
use std::future::ready;
use std::sync::{Arc, Mutex, PoisonError};

use futures::stream::BoxStream;
use futures::{Stream, StreamExt};
use r2r::Node;
use r2r::control_msgs::action::FollowJointTrajectory::FeedbackMessage;
use r2r::control_msgs::msg::JointTrajectoryControllerState;
use r2r::std_msgs::msg::Header;

use crate::execution::{JointSample, NewSamples};
use crate::failure::Result;
use crate::ros::convert::time::time_of;
use crate::ros::qos::STATES;

/// No more reports are kept than a controller at 1 kHz makes in this many milliseconds.
const MOST_REPORTS: usize = 400;

/// An output's lead shows clearly at speeds above this, in rad/s. It is one control cycle, so it is below these seconds.
const SPEED_THAT_SHOWS_LEAD: f64 = 0.5;
const LONGEST_LEAD: f64 = 0.025;

struct ControllerReport {
    stamp: f64,
    joints: Vec<String>,
    positions: Vec<f64>,
    output_lead: Option<f64>,
    has_trajectory: bool,
}

/// The newest reports of one controller. Clones share them.
#[derive(Clone, Default)]
pub struct ControllerReports(Arc<Mutex<VecDeque<ControllerReport>>>);

/// A stream that yields nothing, and files each report while it is polled.
pub type ReportListener = BoxStream<'static, ()>;

impl ControllerReports {
    /// Listens to the state that joint_trajectory_controller publishes in each cycle.
    pub fn listen_to_state(&self, node: &mut Node, topic: &str) -> Result<ReportListener> {
        let states = node.subscribe::<JointTrajectoryControllerState>(topic, STATES)?;
        Ok(self.file(states.map(|state| {
            let output_lead = output_lead(&state);
            // In a pause, the reference keeps the velocities of its trajectory.
            let has_trajectory = state.reference.velocities.iter().any(|&velocity| velocity != 0.0);
            let report = report(&state.header, state.joint_names, state.reference.positions)?;
            Some(ControllerReport { output_lead, has_trajectory, ..report })
        })))
    }

    /// Listens to the feedback of a FollowJointTrajectory action, whoever's goal it is about.
    pub fn listen_to_feedback(&self, node: &mut Node, action: &str) -> Result<ReportListener> {
        let messages = node.subscribe::<FeedbackMessage>(&format!("{action}/_action/feedback"), STATES)?;
        let feedbacks = messages.map(|message| message.feedback);
        Ok(self
            .file(feedbacks.map(|feedback| report(&feedback.header, feedback.joint_names, feedback.desired.positions))))
    }

    fn file(&self, reports: impl Stream<Item = Option<ControllerReport>> + Send + 'static) -> ReportListener {
        let shared = self.0.clone();
        let file_one = move |report: ControllerReport| {
            let mut kept = shared.lock().unwrap_or_else(PoisonError::into_inner);
            if kept.len() == MOST_REPORTS {
                kept.pop_front();
            }
            kept.push_back(report);
            ready(None)
        };
        reports.filter_map(ready).filter_map(file_one).boxed()
    }

    /// Removes all reports, and adds them to `samples` as samples of the named joints.
    pub fn take(&self, joints: &[String], samples: &mut NewSamples) {
        let reports = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        for report in reports {
            let position_of = |name| report.joints.iter().position(|own| own == name).map(|at| report.positions[at]);
            let positions: Vec<_> = joints.iter().map(position_of).collect();
            if positions.iter().any(Option::is_some) {
                samples.commanded.push(JointSample { stamp: report.stamp, positions });
                samples.output_lead = report.output_lead.or(samples.output_lead);
                samples.has_trajectory |= report.has_trajectory;
            }
        }
    }
}

/// A report is of no use without a stamp and a position for each joint. The measured state then serves instead.
fn report(header: &Header, joints: Vec<String>, positions: Vec<f64>) -> Option<ControllerReport> {
    let is_complete = joints.len() == positions.len() && positions.iter().all(|position| position.is_finite());
    time_of(header).filter(|_| is_complete).map(|stamp| ControllerReport {
        stamp,
        joints,
        positions,
        output_lead: None,
        has_trajectory: true,
    })
}

/// Returns by how many seconds of the trajectory the output is ahead of the reference, from the fastest joint.
fn output_lead(state: &JointTrajectoryControllerState) -> Option<f64> {
    let velocities = state.reference.velocities.iter().enumerate();
    let (joint, velocity) = velocities.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    let lead = (state.output.positions.get(joint)? - state.reference.positions.get(joint)?) / velocity;
    (velocity.abs() > SPEED_THAT_SHOWS_LEAD && (0.0..LONGEST_LEAD).contains(&lead)).then_some(lead)
}
