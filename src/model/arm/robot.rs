//! The kinematic tree of an arm: its links, its joints and their limits.

use parry3d_f64::math::{Pose, Vector};

use super::Semantics;
use crate::geometry::PlacedShape;
use crate::hints::did_you_mean;

/// A kinematic tree. `links[0]` is the root, every link comes after its parent, and `joints[i]` carries
/// `links[i + 1]`. A full set of joint positions has one value for each of `joints`, fixed ones included.
#[derive(Debug)]
pub struct Robot {
    pub links: Vec<Link>,
    pub joints: Vec<Joint>,
    /// What the SRDF adds. Without an SRDF, it lists the links that were found always to touch, if there are any.
    pub semantics: Option<Semantics>,
}

impl Robot {
    pub fn link_index(&self, name: &str) -> Option<usize> {
        self.links.iter().position(|link| link.name == name)
    }

    pub fn joint_index(&self, name: &str) -> Option<usize> {
        self.joints.iter().position(|joint| joint.name == name)
    }

    /// Returns a clause that suggests the joint of which an unknown name is a typo.
    pub fn similar_joint(&self, name: &str) -> String {
        did_you_mean(name, self.joints.iter().map(|joint| joint.name.as_str()))
    }

    pub fn similar_link(&self, name: &str) -> String {
        did_you_mean(name, self.links.iter().map(|link| link.name.as_str()))
    }

    pub fn joint_names(&self, joints: &[usize]) -> Vec<String> {
        joints.iter().map(|&joint| self.joints[joint].name.clone()).collect()
    }
}

#[derive(Debug)]
pub struct Link {
    pub name: String,
    pub shapes: Vec<PlacedShape>,
}

#[derive(Debug)]
pub struct Joint {
    pub name: String,
    pub kind: JointKind,
    /// The index of the parent link.
    pub parent: usize,
    /// The child link's pose in the parent's frame, at position 0.
    pub origin: Pose,
    /// A unit vector in the child link's frame.
    pub axis: Vector,
    pub limits: Limits,
    /// The lowest and highest position before a `<safety_controller>` narrows them into `limits`. The joint goes
    /// beyond `limits` only if a start or a goal is stated there.
    pub hard_limits: [f64; 2],
    pub mimic: Option<Mimic>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JointKind {
    Fixed,
    Revolute,
    Continuous,
    Prismatic,
}

/// The limits of a joint. The position limits of a continuous joint are infinite. Velocity and acceleration are
/// positive and finite, and already tight enough for the joints that mimic this one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    pub lower: f64,
    pub upper: f64,
    pub velocity: f64,
    pub acceleration: f64,
}

impl Limits {
    pub fn scaled(self, velocity: f64, acceleration: f64) -> Self {
        Self { velocity: velocity * self.velocity, acceleration: acceleration * self.acceleration, ..self }
    }
}

/// A mimic joint's position is `multiplier` × the leader's position + `offset`. The leader is neither fixed nor a mimic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mimic {
    pub leader: usize,
    pub multiplier: f64,
    pub offset: f64,
}
