//! SRDF: groups with their tips and states, passive joints, the virtual joint and collision rules.

use std::collections::{BTreeSet, HashMap};

use super::xml::Element;
use crate::failure::Result;
use crate::hints::did_you_mean;
use crate::limits::{GROUPS, NESTING};
use crate::model::arm::{Group, NamedState, Robot, Semantics, VirtualJoint};

/// Reads an SRDF. As in MoveIt, a link or joint that the URDF lacks is ignored with a warning, since one SRDF often
/// serves a robot with and without its gripper.
pub fn parse(root: &Element, robot: &Robot, warnings: &mut Vec<String>) -> Result<Semantics> {
    if let Some(link) = root.children("link").next() {
        return Err(link.fault("belongs in a URDF, but an SRDF is wanted here"));
    }
    for kind in ["group", "end_effector", "virtual_joint"] {
        GROUPS.check(root.children(kind).count())?;
    }
    let effectors = root.children("end_effector").collect();
    let virtual_joints = root.children("virtual_joint").collect();
    let mut reader =
        SrdfReader { robot, root, effectors, virtual_joints, missing: BTreeSet::new(), known: HashMap::new() };
    let mut passive = Vec::new();
    for node in root.descendants().filter(|node| node.tag == "passive_joint") {
        passive.extend(reader.joint(node)?);
    }
    let mut groups = Vec::new();
    for node in root.children("group") {
        let members = reader.members(node, &mut Vec::new())?;
        let tip = reader.tip(node, &members)?;
        let joints =
            members.into_iter().filter(|joint| robot.joints[*joint].is_independent() && !passive.contains(joint));
        groups.push(Group { name: node.need("name")?.into(), joints: joints.collect(), tip });
    }
    let states = root.children("group_state").map(|node| reader.state(node)).collect::<Result<_>>()?;
    let virtual_joint = reader.virtual_joint(warnings)?;
    let touching = reader.touching()?;
    if !reader.missing.is_empty() {
        warnings.push(format!("the SRDF names links or joints that the URDF lacks: {:?}", reader.missing));
    }
    Ok(Semantics { groups, states, passive, virtual_joint, touching })
}

struct SrdfReader<'a> {
    robot: &'a Robot,
    root: &'a Element,
    effectors: Vec<&'a Element>,
    virtual_joints: Vec<&'a Element>,
    /// The names of the links and joints that the URDF lacks.
    missing: BTreeSet<&'a str>,
    /// The members of the subgroups read so far. Without this cache, groups that share subgroups take exponential time.
    known: HashMap<&'a str, BTreeSet<usize>>,
}

impl<'a> SrdfReader<'a> {
    fn link(&mut self, node: &'a Element, key: &str) -> Result<Option<usize>> {
        let name = node.need(key)?.trim();
        let link = self.robot.link_index(name);
        self.missing.extend(link.is_none().then_some(name));
        Ok(link)
    }

    fn joint(&mut self, node: &'a Element) -> Result<Option<usize>> {
        let name = node.need("name")?.trim();
        let joint = self.robot.joint_index(name);
        let is_virtual = self.virtual_joints.iter().any(|joint| joint.get("name") == Some(name));
        self.missing.extend((joint.is_none() && !is_virtual).then_some(name));
        Ok(joint)
    }

    /// Returns the joints of a group. `outer` holds the groups that include it and are still being read.
    fn members(&mut self, group: &'a Element, outer: &mut Vec<&'a Element>) -> Result<BTreeSet<usize>> {
        if outer.iter().any(|outer| std::ptr::eq(*outer, group)) {
            return Err(group.fault("contains itself"));
        }
        outer.push(group);
        NESTING.check(outer.len())?;
        let mut joints = BTreeSet::new();
        for part in group.elements() {
            match part.tag.as_str() {
                "joint" => joints.extend(self.joint(part)?),
                "link" => joints.extend(self.link(part, "name")?.and_then(|link| link.checked_sub(1))),
                "chain" => joints.extend(self.chain(part)?),
                "group" => joints.extend(self.subgroup(part, outer)?),
                _ => {}
            }
        }
        outer.pop();
        Ok(joints)
    }

    fn subgroup(&mut self, part: &'a Element, outer: &mut Vec<&'a Element>) -> Result<BTreeSet<usize>> {
        let name = part.need("name")?;
        if !self.known.contains_key(name) {
            let Some(group) = self.root.children("group").find(|group| group.get("name") == Some(name)) else {
                let hint = did_you_mean(name, self.root.children("group").filter_map(|group| group.get("name")));
                return Err(part.fault(&format!("names {name:?}, which is not defined{hint}")));
            };
            let members = self.members(group, outer)?;
            self.known.insert(name, members);
        }
        Ok(self.known[name].clone())
    }

    /// Returns the joints between a chain's ends, which may lie on two branches.
    fn chain(&mut self, chain: &'a Element) -> Result<Vec<usize>> {
        let mut joints = Vec::new();
        if let (Some(mut base), Some(mut tip)) = (self.link(chain, "base_link")?, self.link(chain, "tip_link")?) {
            while base != tip {
                let later = if base > tip { &mut base } else { &mut tip };
                joints.push(*later - 1);
                *later = self.robot.joints[*later - 1].parent;
            }
        }
        Ok(joints)
    }

    /// Finds the group's tip, if it has exactly one. An end effector that names no parent group belongs to any other
    /// group that holds its parent link.
    fn tip(&mut self, group: &'a Element, members: &BTreeSet<usize>) -> Result<Option<usize>> {
        let name = group.get("name");
        let mut tips = BTreeSet::new();
        for effector in self.effectors.clone() {
            let link = self.link(effector, "parent_link")?;
            tips.extend(link.filter(|&link| match effector.get("parent_group").filter(|name| !name.is_empty()) {
                None => link > 0 && members.contains(&(link - 1)) && effector.get("group") != name,
                parent => parent == name,
            }));
        }
        if tips.is_empty() {
            for chain in group.children("chain") {
                tips.extend(self.link(chain, "tip_link")?);
            }
        }
        Ok(tips.first().copied().filter(|_| tips.len() == 1))
    }

    fn state(&mut self, state: &'a Element) -> Result<NamedState> {
        let mut positions = Vec::new();
        for node in state.children("joint") {
            if let Some(joint) = self.joint(node)?.filter(|&joint| self.robot.joints[joint].is_independent()) {
                let value = node.need("value")?.trim().parse();
                positions.push((joint, value.map_err(|_| node.fault("has a value that is not one number"))?));
            }
        }
        Ok(NamedState { name: state.need("name")?.into(), group: state.need("group")?.into(), positions })
    }

    fn virtual_joint(&self, warnings: &mut Vec<String>) -> Result<Option<VirtualJoint>> {
        for node in &self.virtual_joints {
            let name = node.need("name")?;
            let child = node.need("child_link")?;
            if child == self.robot.links[0].name {
                return Ok(Some(VirtualJoint { name: name.into(), parent_frame: node.need("parent_frame")?.into() }));
            }
            warnings.push(format!("virtual joint {name:?} is left out, as its child {child:?} is not the root link"));
        }
        Ok(None)
    }

    /// Builds the table of allowed contacts. Each kind of rule overrides the kinds before it, in any order in the file.
    fn touching(&mut self) -> Result<Vec<Vec<bool>>> {
        let count = self.robot.links.len();
        let mut touching = vec![vec![false; count]; count];
        let mut set = |a: usize, b: usize, may_touch| (touching[a][b], touching[b][a]) = (may_touch, may_touch);
        for rule in self.root.children("disable_default_collisions") {
            if let Some(link) = self.link(rule, "link")? {
                (0..count).for_each(|other| set(link, other, true));
            }
        }
        for (kind, may_touch) in [("enable_collisions", false), ("disable_collisions", true)] {
            for rule in self.root.children(kind) {
                if let (Some(a), Some(b)) = (self.link(rule, "link1")?, self.link(rule, "link2")?) {
                    set(a, b, may_touch);
                }
            }
        }
        Ok(touching)
    }
}
