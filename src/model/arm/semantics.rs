//! What an SRDF says of a robot: its groups and their named states, where it stands and which links may touch.

#[derive(Debug, Default)]
pub struct Semantics {
    /// The planning groups.
    pub groups: Vec<Group>,
    pub states: Vec<NamedState>,
    /// Joints that no motor drives.
    pub passive: Vec<usize>,
    pub virtual_joint: Option<VirtualJoint>,
    /// For each pair of links, whether they may touch. The table is symmetric.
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

/// A `group_state` of the SRDF.
#[derive(Debug)]
pub struct NamedState {
    pub name: String,
    pub group: String,
    /// Each entry is a joint's index and its position.
    pub positions: Vec<(usize, f64)>,
}

/// A joint that connects the root link to a frame outside the robot.
#[derive(Debug)]
pub struct VirtualJoint {
    pub name: String,
    pub parent_frame: String,
}
