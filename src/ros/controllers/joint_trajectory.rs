//! The arm's trajectory controllers: which of them a motion needs, and what each is sent.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use r2r::trajectory_msgs::msg::JointTrajectory;
use r2r::{Node, Publisher, QosProfile};

use super::action_client::{ActionClient, CONTROLLER_TIMEOUT, control_failed};
use super::reports::{ControllerReports, ReportListener};
use crate::execution::{Fault, NewSamples};
use crate::failure::Result;
use crate::request::ArmGroup;
use crate::ros::convert::trajectory::joint_trajectory;
use crate::ros::handle::Handle;
use crate::ros::parameters::ControllerParameters;
use crate::ros::waiting::wait_for;
use crate::trajectory::Knot;

const TOPIC: &str = "joint_trajectory";
const STATE_TOPIC: &str = "controller_state";

enum Transport {
    Topic(Publisher<JointTrajectory>),
    Action(ActionClient),
}

struct Controller {
    name: String,
    /// Empty if it takes whatever joints it is sent.
    joints: Vec<String>,
    transport: Transport,
    reports: ControllerReports,
}

pub struct Controllers {
    handle: Handle,
    all: Vec<Controller>,
    /// The controllers of the present motion.
    engaged: Vec<usize>,
}

/// Whether a client allows a controller. It allows all if it names none. MoveIt's Ros2ControlManager names a controller
/// with its namespace.
pub(super) fn is_among(name: &str, allowed: &[String]) -> bool {
    let ends_in =
        |long: &str, short: &str| long.strip_suffix(short).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'));
    let is_named = |given: &String| ends_in(given, name) || ends_in(name, given);
    allowed.is_empty() || allowed.iter().any(is_named)
}

impl Controllers {
    /// With no controller listed, trajectories go to the topic.
    pub fn new(node: &mut Node, listed: Vec<ControllerParameters>) -> Result<Self> {
        let mut all = Vec::new();
        for ControllerParameters { name, action, joints } in listed {
            all.push(Controller {
                transport: Transport::Action(ActionClient::new(node, &action)?),
                name,
                joints,
                reports: Default::default(),
            });
        }
        if all.is_empty() {
            let transport = Transport::Topic(node.create_publisher(TOPIC, QosProfile::default())?);
            all.push(Controller { name: String::new(), joints: Vec::new(), transport, reports: Default::default() });
        }
        Ok(Self { handle: Handle::new(node), all, engaged: Vec::new() })
    }

    /// Subscribes to what each controller reports. The spin thread has to poll the listeners.
    pub fn listen(&self, node: &mut Node) -> Result<Vec<ReportListener>> {
        let mut listeners = Vec::new();
        for Controller { name, transport, reports, .. } in &self.all {
            match transport {
                Transport::Topic(_) => listeners.push(reports.listen_to_state(node, STATE_TOPIC)?),
                Transport::Action(client) => {
                    listeners.push(reports.listen_to_state(node, &format!("{name}/{STATE_TOPIC}"))?);
                    listeners.push(reports.listen_to_feedback(node, client.action())?);
                }
            }
        }
        Ok(listeners)
    }

    /// Returns what the controllers of the present motion have reported since the last call.
    pub fn take_reports(&self, group: &ArmGroup) -> NewSamples {
        let joints = group.model.robot.joint_names(&group.joints);
        let mut samples = NewSamples::default();
        for &index in &self.engaged {
            self.all[index].reports.take(&joints, &mut samples);
        }
        samples.commanded.sort_by(|a, b| a.stamp.total_cmp(&b.stamp));
        // Controllers of one cycle each report their own joints.
        samples.commanded.dedup_by(|later, earlier| {
            let is_same_cycle = later.stamp == earlier.stamp;
            for (own, other) in earlier.positions.iter_mut().zip(&later.positions).filter(|_| is_same_cycle) {
                *own = own.or(*other);
            }
            is_same_cycle
        });
        samples
    }

    /// Chooses controllers that share no joint and together have all the group's. Of those that would do, the one with the
    /// most of these joints is taken first, and of equals the earliest. `allowed`, unless empty, limits the choice.
    pub fn choose(&self, group: &ArmGroup, allowed: &[String]) -> Result<Vec<usize>, Fault> {
        let (mut missing, mut chosen) = (group.model.robot.joint_names(&group.joints), Vec::<usize>::new());
        while !missing.is_empty() {
            let is_usable = |&index: &usize| {
                let Controller { name, joints, .. } = &self.all[index];
                let overlaps = |&other: &usize| self.all[other].joints.iter().any(|joint| joints.contains(joint));
                (name.is_empty() || is_among(name, allowed)) && !chosen.iter().any(overlaps)
            };
            let share = |&index: &usize| missing.iter().filter(|joint| self.all[index].has(joint)).count();
            let best = (0..self.all.len()).rev().filter(is_usable).max_by_key(share).filter(|best| share(best) > 0);
            let Some(best) = best else {
                let among = if allowed.is_empty() { String::new() } else { format!(" among {allowed:?}") };
                return Err(control_failed(format!("no FollowJointTrajectory controller{among} has {missing:?}")));
            };
            missing.retain(|joint| !self.all[best].has(joint));
            chosen.push(best);
        }
        Ok(chosen)
    }

    /// Chooses the controllers for the next motion, and waits a little for any that has not been discovered.
    pub fn engage(&mut self, group: &ArmGroup, allowed: &[String], cancel: &AtomicBool) -> Result<(), Fault> {
        self.engaged = self.choose(group, allowed)?;
        self.action_clients().for_each(ActionClient::forget);
        self.engaged
            .iter()
            .try_for_each(|&index| wait_for(CONTROLLER_TIMEOUT, cancel, self.all[index].readiness_test()))
    }

    /// `stamp` is the time of the first knot.
    pub fn send(&self, group: &ArmGroup, knots: &[Knot], stamp: Duration) {
        let whole = joint_trajectory(group, knots, stamp);
        for controller in self.engaged.iter().map(|&index| &self.all[index]) {
            match &controller.transport {
                Transport::Topic(publisher) => self.handle.publish(publisher, &whole),
                Transport::Action(client) => client.send(controller.part_of(&whole, group)),
            }
        }
    }

    /// Leaves it to the controllers to stop the arm. A topic has no cancel, so it is told to be `here` by `stamp`.
    pub fn halt(&self, group: &ArmGroup, here: &Knot, stamp: Duration) {
        self.action_clients().for_each(ActionClient::cancel);
        if !self.can_cancel() {
            self.send(group, std::slice::from_ref(here), stamp);
        }
    }

    pub fn can_cancel(&self) -> bool {
        self.action_clients().next().is_some()
    }

    /// It is a fault if a controller has refused or given up the last trajectory that it was sent.
    pub fn check(&self) -> Result<(), Fault> {
        self.action_clients().filter_map(ActionClient::outcome).collect()
    }

    /// Whether no controller is known to be at work.
    pub fn are_idle(&self) -> bool {
        self.action_clients().all(|client| client.outcome().is_some())
    }

    fn action_clients(&self) -> impl Iterator<Item = &ActionClient> {
        self.engaged.iter().filter_map(|&index| match &self.all[index].transport {
            Transport::Action(client) => Some(client),
            Transport::Topic(_) => None,
        })
    }
}

impl Controller {
    fn has(&self, joint: &String) -> bool {
        self.joints.is_empty() || self.joints.contains(joint)
    }

    /// Returns a test of whether the controller is there, to be repeated until it passes.
    fn readiness_test(&self) -> Box<dyn FnMut() -> Result<(), Fault> + '_> {
        match &self.transport {
            Transport::Action(client) => Box::new(client.readiness_test()),
            Transport::Topic(publisher) => Box::new(|| match publisher.get_inter_process_subscription_count() {
                Ok(0) => Err(control_failed(format!("no controller subscribes to {TOPIC}"))),
                _ => Ok(()),
            }),
        }
    }

    /// A controller wants all its joints and no others. Those that the motion lacks stay where they are.
    fn part_of(&self, whole: &JointTrajectory, group: &ArmGroup) -> JointTrajectory {
        if self.joints.is_empty() {
            return whole.clone();
        }
        let robot = &group.model.robot;
        let known = self.joints.iter().filter_map(|name| Some((name.clone(), robot.joint_index(name)?)));
        let (joint_names, joints): (_, Vec<_>) = known.unzip();
        let mut part = JointTrajectory { joint_names, ..whole.clone() };
        for point in &mut part.points {
            let state = |&joint: &usize| match group.joints.iter().position(|&planned| planned == joint) {
                Some(column) => (point.positions[column], point.velocities[column]),
                None => (robot.position_of(joint, &group.positions), 0.0),
            };
            (point.positions, point.velocities) = joints.iter().map(state).unzip();
        }
        part
    }
}
