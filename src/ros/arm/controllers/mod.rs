//! The arm's trajectory controllers: which of them a motion needs, and what each is sent.

mod courier;

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use r2r::trajectory_msgs::msg::JointTrajectory;
use r2r::{Node, Publisher, QosProfile};

use super::plan::trajectory;
use crate::failure::Result;
use crate::request::ArmProblem;
use crate::ros::fault::{Fault, code, wait_for};
use crate::ros::handle::Handle;
use crate::ros::parameters::ControllerParameters;
use crate::trajectory::Knot;
use courier::Courier;

/// How long a controller may take to be discovered, or to answer.
const PATIENCE: Duration = Duration::from_secs(3);

const TOPIC: &str = "joint_trajectory";

fn control_failed(message: String) -> Fault {
    Fault::new(code::CONTROL_FAILED, "controller_failed", message)
}

enum Link {
    Topic(Publisher<JointTrajectory>),
    Action(Courier),
}

struct Controller {
    name: String,
    /// Empty if it takes whatever joints it is sent.
    joints: Vec<String>,
    link: Link,
}

pub struct Controllers {
    handle: Handle,
    all: Vec<Controller>,
    /// Those of the present motion.
    engaged: Vec<usize>,
}

impl Controllers {
    /// With no controller listed, trajectories go to the topic.
    pub fn new(node: &mut Node, listed: Vec<ControllerParameters>) -> Result<Self> {
        let mut all = Vec::new();
        for ControllerParameters { name, action, joints } in listed {
            all.push(Controller { link: Link::Action(Courier::new(node, &action)?), name, joints });
        }
        if all.is_empty() {
            let link = Link::Topic(node.create_publisher(TOPIC, QosProfile::default())?);
            all.push(Controller { name: String::new(), joints: Vec::new(), link });
        }
        Ok(Self { handle: Handle::new(node), all, engaged: Vec::new() })
    }

    /// Controllers that share no joint and together have all the mover's. Of those that would do, the one with the
    /// most of these joints is taken first, and of equals the earliest. `allowed`, unless empty, limits the choice.
    pub fn choose(&self, problem: &ArmProblem, allowed: &[String]) -> Result<Vec<usize>, Fault> {
        let (mut missing, mut chosen) = (problem.model.robot.joint_names(&problem.task.joints), Vec::<usize>::new());
        while !missing.is_empty() {
            let is_usable = |&index: &usize| {
                let Controller { name, joints, .. } = &self.all[index];
                let overlaps = |&other: &usize| self.all[other].joints.iter().any(|joint| joints.contains(joint));
                (allowed.is_empty() || name.is_empty() || allowed.contains(name)) && !chosen.iter().any(overlaps)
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
    pub fn engage(&mut self, problem: &ArmProblem, allowed: &[String], cancel: &AtomicBool) -> Result<(), Fault> {
        self.engaged = self.choose(problem, allowed)?;
        self.couriers().for_each(Courier::forget);
        self.engaged.iter().try_for_each(|&index| wait_for(PATIENCE, cancel, self.all[index].seek()))
    }

    /// `stamp` is the time of the first knot.
    pub fn send(&self, problem: &ArmProblem, knots: &[Knot], stamp: Duration) {
        let whole = trajectory(problem, knots, stamp);
        for controller in self.engaged.iter().map(|&index| &self.all[index]) {
            match &controller.link {
                Link::Topic(publisher) => self.handle.publish(publisher, &whole),
                Link::Action(courier) => courier.send(controller.part_of(&whole, problem)),
            }
        }
    }

    /// Leaves it to the controllers to stop the arm. A topic has no cancel, so it is told to be `here` by `stamp`.
    pub fn halt(&self, problem: &ArmProblem, here: &Knot, stamp: Duration) {
        self.couriers().for_each(Courier::cancel);
        if !self.can_cancel() {
            self.send(problem, std::slice::from_ref(here), stamp);
        }
    }

    pub fn can_cancel(&self) -> bool {
        self.couriers().next().is_some()
    }

    /// It is a fault if a controller has refused or given up the last trajectory that it was sent.
    pub fn check(&self) -> Result<(), Fault> {
        self.couriers().filter_map(Courier::outcome).collect()
    }

    /// Whether none is known to be at work.
    pub fn are_idle(&self) -> bool {
        self.couriers().all(|courier| courier.outcome().is_some())
    }

    fn couriers(&self) -> impl Iterator<Item = &Courier> {
        self.engaged.iter().filter_map(|&index| match &self.all[index].link {
            Link::Action(courier) => Some(courier),
            Link::Topic(_) => None,
        })
    }
}

impl Controller {
    fn has(&self, joint: &String) -> bool {
        self.joints.is_empty() || self.joints.contains(joint)
    }

    /// A test of whether the controller is there, to be repeated until it passes.
    fn seek(&self) -> Box<dyn FnMut() -> Result<(), Fault> + '_> {
        match &self.link {
            Link::Action(courier) => Box::new(courier.seek()),
            Link::Topic(publisher) => Box::new(|| match publisher.get_inter_process_subscription_count() {
                Ok(0) => Err(control_failed(format!("no controller subscribes to {TOPIC}"))),
                _ => Ok(()),
            }),
        }
    }

    /// A controller wants all its joints and no others. Those that the motion lacks stay where they are.
    fn part_of(&self, whole: &JointTrajectory, problem: &ArmProblem) -> JointTrajectory {
        if self.joints.is_empty() {
            return whole.clone();
        }
        let robot = &problem.model.robot;
        let known = self.joints.iter().filter_map(|name| Some((name.clone(), robot.joint_index(name)?)));
        let (joint_names, joints): (_, Vec<_>) = known.unzip();
        let mut part = JointTrajectory { joint_names, ..whole.clone() };
        for point in &mut part.points {
            let state = |&joint: &usize| match problem.task.joints.iter().position(|&planned| planned == joint) {
                Some(column) => (point.positions[column], point.velocities[column]),
                None => (robot.position_of(joint, &problem.task.positions), 0.0),
            };
            (point.positions, point.velocities) = joints.iter().map(state).unzip();
        }
        part
    }
}
