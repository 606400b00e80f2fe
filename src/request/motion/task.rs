//! An arm's request after it is checked: joints and links are indices, and poses are in the planning frame.

use crate::model::arm::LinkConstraint;

/// Says which joints move, from where, to where and under what constraints.
///
/// A state has one column for each planned joint.
#[derive(Clone, Debug, PartialEq)]
pub struct JointTask {
    /// The planned joints, in the robot's order. There is at least one, and none is fixed or a mimic.
    pub joints: Vec<usize>,
    /// The positions of all joints at the start. A planned joint may be past a hard limit by the start tolerance.
    pub positions: Vec<f64>,
    /// The arm must reach one of these. There is at least one.
    pub goals: Vec<TaskGoal>,
    /// The start satisfies these.
    pub path: PathConstraints,
    /// The share of the velocity limits to use, in (0, 1].
    pub velocity_scale: f64,
    /// The share of the acceleration limits to use, in (0, 1].
    pub acceleration_scale: f64,
}

/// One goal region. All of its constraints must hold.
#[derive(Clone, Debug, PartialEq)]
pub struct TaskGoal {
    /// There is one for each planned joint, and it lies within that joint's path constraints.
    pub joints: Vec<JointGoal>,
    pub links: Vec<LinkConstraint>,
}

impl From<Vec<JointGoal>> for TaskGoal {
    fn from(joints: Vec<JointGoal>) -> Self {
        Self { joints, links: Vec::new() }
    }
}

/// The range in which one joint must end, and its preferred position: `lower` ≤ `target` ≤ `upper`.
///
/// The range is within the joint's soft limits, unless the target itself lies between a soft limit and the hard one.
/// A continuous joint may also end any number of whole turns away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JointGoal {
    pub target: f64,
    pub lower: f64,
    pub upper: f64,
}

/// What must hold all along the motion.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PathConstraints {
    /// The lowest and highest position of each planned joint that is constrained. The list may be empty.
    pub joint_ranges: Vec<Option<[f64; 2]>>,
    pub links: Vec<LinkConstraint>,
}

impl PathConstraints {
    /// Returns the range to which one planned joint is constrained, if it is.
    pub fn joint_range(&self, column: usize) -> Option<[f64; 2]> {
        *self.joint_ranges.get(column)?
    }

    pub fn is_empty(&self) -> bool {
        self.links.is_empty() && self.joint_ranges.iter().all(Option::is_none)
    }
}
