//! Questions about a robot that its SRDF answers, and the defaults for a robot that has none.

use super::{Group, JointKind, NamedState, Robot, VirtualJoint};
use crate::failure::{Failure, Reason, Result};
use crate::hints::did_you_mean;

impl Robot {
    pub fn groups(&self) -> &[Group] {
        self.semantics.as_ref().map_or(&[], |semantics| &semantics.groups)
    }

    /// Finds the group's own state of that name, or else the only state of that name in the SRDF.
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

    /// Whether contact between two links is allowed. If there is an SRDF, it alone decides. Without one, adjacent links
    /// may touch, links joined by fixed joints count as one body, and `excuse_constant_contacts` may allow more pairs.
    pub fn may_touch(&self, a: usize, b: usize) -> bool {
        if let Some(semantics) = &self.semantics {
            return a == b || semantics.touching[a][b];
        }
        let a = self.body(a);
        let b = self.body(b);
        let hangs_from = |child: usize, parent| child > 0 && self.body(self.joints[child - 1].parent) == parent;
        a == b || hangs_from(a, b) || hangs_from(b, a)
    }

    /// Returns the link nearest the root among those that are rigidly fixed to `link`.
    fn body(&self, mut link: usize) -> usize {
        while link > 0 && self.joints[link - 1].kind == JointKind::Fixed {
            link = self.joints[link - 1].parent;
        }
        link
    }
}
