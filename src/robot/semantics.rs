//! What an SRDF says of a robot: its groups, where it stands and which links may touch.

use super::{JointKind, Robot};

#[derive(Debug)]
pub struct Semantics {
    pub groups: Vec<Group>,
    /// Joints that no motor drives.
    pub passive: Vec<usize>,
    pub virtual_joint: Option<VirtualJoint>,
    /// For each two links, whether they may touch. Symmetric.
    pub touching: Vec<Vec<bool>>,
}

#[derive(Debug)]
pub struct Group {
    pub name: String,
    /// The joints to plan, in the robot's order. None is fixed, passive or a mimic.
    pub joints: Vec<usize>,
}

/// Joins the root link to a frame outside the robot.
#[derive(Debug)]
pub struct VirtualJoint {
    pub name: String,
    pub parent_frame: String,
}

impl Robot {
    pub fn groups(&self) -> &[Group] {
        self.semantics.as_ref().map_or(&[], |semantics| &semantics.groups)
    }

    pub fn virtual_joint(&self) -> Option<&VirtualJoint> {
        self.semantics.as_ref()?.virtual_joint.as_ref()
    }

    /// Whether a trajectory can command the joint.
    pub fn is_driven(&self, joint: usize) -> bool {
        self.joints[joint].is_independent()
            && self.semantics.as_ref().is_none_or(|semantics| !semantics.passive.contains(&joint))
    }

    /// Whether contact between two links is no collision. An SRDF alone decides that. Without one, neighbours
    /// may touch, and links joined by fixed joints count as one body.
    pub fn may_touch(&self, a: usize, b: usize) -> bool {
        if let Some(semantics) = &self.semantics {
            return a == b || semantics.touching[a][b];
        }
        let (a, b) = (self.body(a), self.body(b));
        let hangs_from = |child: usize, parent| child > 0 && self.body(self.joints[child - 1].parent) == parent;
        a == b || hangs_from(a, b) || hangs_from(b, a)
    }

    /// The link nearest the root among those fixed to `link`.
    fn body(&self, mut link: usize) -> usize {
        while link > 0 && self.joints[link - 1].kind == JointKind::Fixed {
            link = self.joints[link - 1].parent;
        }
        link
    }
}
