//! Forward kinematics: joint positions, and the link poses that follow from them.

use std::f64::consts::TAU;

use parry3d_f64::math::{Pose, Rotation};

use super::{Joint, JointKind, Robot};
use crate::failure::{Failure, Result};
use crate::geometry::check_coordinates;
use crate::space::Axis;

impl Joint {
    /// Whether the joint has a position of its own: it is neither fixed nor a mimic.
    pub fn is_independent(&self) -> bool {
        self.kind != JointKind::Fixed && self.mimic.is_none()
    }

    /// How far apart two positions of the joint are. Whole turns of a continuous joint do not count.
    pub fn separation(&self, a: f64, b: f64) -> f64 {
        let difference = if self.kind == JointKind::Continuous { Axis::Wrapping.difference(a, b) } else { b - a };
        difference.abs()
    }

    /// The child link's pose in the parent's frame.
    pub fn pose_at(&self, position: f64) -> Pose {
        match self.kind {
            JointKind::Fixed => self.origin,
            JointKind::Prismatic => self.origin * Pose::from_translation(self.axis * position),
            JointKind::Revolute | JointKind::Continuous => {
                self.origin * Pose::from_rotation(Rotation::from_axis_angle(self.axis, position))
            }
        }
    }
}

impl Robot {
    /// Returns every link's pose in the root's frame. Entries of `positions` for mimic and fixed joints are not read.
    pub fn link_poses(&self, positions: &[f64]) -> Vec<Pose> {
        let mut poses = Vec::with_capacity(self.links.len());
        self.write_link_poses(positions, &mut poses);
        poses
    }

    /// Does the same as `link_poses`, into a buffer that the caller reuses.
    #[inline]
    pub(super) fn write_link_poses(&self, positions: &[f64], poses: &mut Vec<Pose>) {
        poses.clear();
        poses.push(Pose::IDENTITY);
        for (index, joint) in self.joints.iter().enumerate() {
            poses.push(poses[joint.parent] * joint.pose_at(self.position_of(index, positions)));
        }
    }

    /// Returns a joint's entry in `positions`. A mimic's position is computed from its leader's entry.
    pub fn position_of(&self, joint: usize, positions: &[f64]) -> f64 {
        match self.joints[joint].mimic {
            Some(mimic) => mimic.multiplier * positions[mimic.leader] + mimic.offset,
            None => positions[joint],
        }
    }

    /// Returns the joint whose position decides this one's: the joint that it mimics, or else itself.
    pub fn leader(&self, joint: usize) -> usize {
        self.joints[joint].mimic.map_or(joint, |mimic| mimic.leader)
    }

    pub fn is_mimicked(&self, joint: usize) -> bool {
        self.joints.iter().any(|other| other.mimic.is_some_and(|mimic| mimic.leader == joint))
    }

    /// Returns the lowest and highest position that an independent joint may take on a motion from `start`. These are
    /// its hard limits, widened to include that start.
    ///
    /// The proof needs to know how far each link can slide, so a joint that drives a prismatic joint always gets a
    /// finite range. A continuous one, such as a lead screw's, gets a turn either way.
    pub fn utmost_range(&self, joint: usize, start: f64) -> [f64; 2] {
        let Joint { limits, hard_limits, .. } = self.joints[joint];
        let soft_limits = [limits.lower, limits.upper];
        let is_driven_slider =
            |other: usize| self.joints[other].kind == JointKind::Prismatic && self.leader(other) == joint;
        let is_unbounded = |[lower, upper]: [f64; 2]| (upper - lower).is_infinite();
        let [lower, upper] = if !is_unbounded(hard_limits) || !(0..self.joints.len()).any(is_driven_slider) {
            hard_limits
        } else if !is_unbounded(soft_limits) {
            soft_limits
        } else {
            [start - TAU, start + TAU]
        };
        [lower.min(start), upper.max(start)]
    }

    /// The joints that move a link, from the link up to the root.
    pub fn joints_above(&self, link: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(link.checked_sub(1), |&joint| self.joints[joint].parent.checked_sub(1))
            .filter(|&joint| self.joints[joint].kind != JointKind::Fixed)
    }

    /// Whether an independent joint moves a link, itself or through a mimic.
    pub fn moves(&self, joint: usize, link: usize) -> bool {
        self.joints_above(link).any(|above| self.leader(above) == joint)
    }

    /// Returns a copy of the full `positions` in which the `planned` joints are at `state`.
    pub fn with_state(&self, positions: &[f64], planned: &[usize], state: &[f64]) -> Vec<f64> {
        let mut positions = positions.to_vec();
        for (&joint, &value) in planned.iter().zip(state) {
            positions[joint] = value;
        }
        self.derive_mimics(&mut positions);
        positions
    }

    /// Returns MoveIt's default state: each joint is at zero, or in the middle of a range that excludes zero.
    pub fn default_positions(&self) -> Vec<f64> {
        let default = |joint: &Joint| {
            let limits = joint.limits;
            if (limits.lower..=limits.upper).contains(&0.0) { 0.0 } else { limits.lower.midpoint(limits.upper) }
        };
        let mut positions: Vec<f64> = self.joints.iter().map(default).collect();
        self.derive_mimics(&mut positions);
        positions
    }

    /// Writes named values, in any order, into full `positions`, and returns the names that the robot lacks.
    /// Values for fixed and mimic joints are ignored. On failure `positions` stays as it was.
    pub fn overlay<'a>(&self, positions: &mut [f64], names: &'a [String], values: &[f64]) -> Result<Vec<&'a str>> {
        if names.len() != values.len() {
            let names = names.len();
            let values = values.len();
            return Err(Failure::bad_input(format!("the joint state has {names} names but {values} positions")));
        }
        let mut unknown = Vec::new();
        let mut updated = positions.to_vec();
        for (name, &value) in names.iter().zip(values) {
            match self.joint_index(name) {
                Some(joint) if self.joints[joint].is_independent() => {
                    check_coordinates("position", &[value]).map_err(|e| e.within(format_args!("joint {name:?}")))?;
                    updated[joint] = value;
                }
                Some(_) => {}
                None => unknown.push(name.as_str()),
            }
        }
        self.derive_mimics(&mut updated);
        positions.copy_from_slice(&updated);
        Ok(unknown)
    }

    fn derive_mimics(&self, positions: &mut [f64]) {
        for joint in 0..self.joints.len() {
            positions[joint] = self.position_of(joint, positions);
        }
    }
}
