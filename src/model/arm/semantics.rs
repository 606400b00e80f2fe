//! What an SRDF says of a robot: its groups and their named states, where it stands and which links may touch.

use super::{JointKind, Robot};
use crate::failure::{Failure, Reason, Result};
use crate::hints::did_you_mean;

#[derive(Debug, Default)]
pub struct Semantics {
    pub groups: Vec<Group>,
    pub states: Vec<NamedState>,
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
    /// The link that carries its end effector, or else the tip of its one chain.
    pub tip: Option<usize>,
}

/// A `group_state`.
#[derive(Debug)]
pub struct NamedState {
    pub name: String,
    pub group: String,
    pub positions: Vec<(usize, f64)>,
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

    /// The group's own state of that name, or else the only one in the SRDF.
    pub fn named_state(&self, group: &str, name: &str) -> Result<&NamedState> {
        let states = self.semantics.iter().flat_map(|semantics| &semantics.states);
        let named: Vec<_> = states.clone().filter(|state| state.name == name).collect();
        let message = match (named.iter().find(|state| state.group == group), &named[..]) {
            (Some(state), _) | (None, [state]) => return Ok(state),
            (None, []) => {
                let known: Vec<_> = states.map(|state| &state.name).collect();
                let hint = did_you_mean(name, known.iter().map(|name| name.as_str()));
                format!("there is no group_state {name:?}; the SRDF has {known:?}{hint}")
            }
            (None, _) => {
                let groups: Vec<_> = named.iter().map(|state| &state.group).collect();
                format!("the groups {groups:?} each have a state {name:?}; name one of these groups")
            }
        };
        Err(Failure::new(Reason::InvalidGoal, message))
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
    /// may touch, links joined by fixed joints count as one body, and `excuse_constant_contacts` may add to that.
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
