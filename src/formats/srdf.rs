//! SRDF: groups with their tips and states, passive joints, the virtual joint and collision rules.

use std::collections::BTreeSet;

use roxmltree::Node;

use super::xml::{self, attribute, children, fault, tag};
use crate::failure::Result;
use crate::robot::{Group, NamedState, Robot, Semantics, VirtualJoint};

/// As in MoveIt, a link or joint that the URDF lacks is passed over with a warning, since one SRDF often serves
/// a robot with and without its gripper.
pub fn parse(text: &str, robot: &Robot, warnings: &mut Vec<String>) -> Result<Semantics> {
    let document = xml::parse(text, "robot")?;
    let root = document.root_element();
    if let Some(link) = children(root, "link").next() {
        return Err(fault(link, "belongs in a URDF, but an SRDF is wanted here"));
    }
    let mut reader = Reader { robot, root, missing: BTreeSet::new() };
    let mut passive = Vec::new();
    for node in root.descendants().filter(|node| tag(*node) == "passive_joint") {
        passive.extend(reader.joint(node)?);
    }
    let mut groups = Vec::new();
    for node in children(root, "group") {
        let members = reader.members(node, &mut Vec::new())?;
        let tip = reader.tip(node, &members)?;
        let joints =
            members.into_iter().filter(|joint| robot.joints[*joint].is_independent() && !passive.contains(joint));
        groups.push(Group { name: attribute(node, "name")?.into(), joints: joints.collect(), tip });
    }
    let states = children(root, "group_state").map(|node| reader.state(node)).collect::<Result<_>>()?;
    let (virtual_joint, touching) = (reader.virtual_joint(warnings)?, reader.touching()?);
    if !reader.missing.is_empty() {
        warnings.push(format!("the SRDF names links or joints that the URDF lacks: {:?}", reader.missing));
    }
    Ok(Semantics { groups, states, passive, virtual_joint, touching })
}

struct Reader<'a, 'i> {
    robot: &'a Robot,
    root: Node<'a, 'i>,
    missing: BTreeSet<&'a str>,
}

impl<'a, 'i> Reader<'a, 'i> {
    fn link(&mut self, node: Node<'a, 'i>, key: &str) -> Result<Option<usize>> {
        let name = attribute(node, key)?.trim();
        let link = self.robot.link_index(name);
        self.missing.extend(link.is_none().then_some(name));
        Ok(link)
    }

    fn joint(&mut self, node: Node<'a, 'i>) -> Result<Option<usize>> {
        let name = attribute(node, "name")?.trim();
        let joint = self.robot.joint_index(name);
        let is_virtual = children(self.root, "virtual_joint").any(|joint| joint.attribute("name") == Some(name));
        self.missing.extend((joint.is_none() && !is_virtual).then_some(name));
        Ok(joint)
    }

    /// The joints of a group. `outer` holds the groups that it is being read for.
    fn members(&mut self, group: Node<'a, 'i>, outer: &mut Vec<Node<'a, 'i>>) -> Result<BTreeSet<usize>> {
        if outer.contains(&group) {
            return Err(fault(group, "contains itself"));
        }
        outer.push(group);
        let mut joints = BTreeSet::new();
        for part in group.children() {
            match tag(part) {
                "joint" => joints.extend(self.joint(part)?),
                "link" => joints.extend(self.link(part, "name")?.and_then(|link| link.checked_sub(1))),
                "chain" => joints.extend(self.chain(part)?),
                "group" => {
                    let name = attribute(part, "name")?;
                    let inner = children(self.root, "group").find(|group| group.attribute("name") == Some(name));
                    let inner = inner.ok_or_else(|| fault(part, &format!("names {name:?}, which is not defined")))?;
                    joints.extend(self.members(inner, outer)?);
                }
                _ => {}
            }
        }
        outer.pop();
        Ok(joints)
    }

    /// The joints between a chain's ends, which may lie on two branches.
    fn chain(&mut self, chain: Node<'a, 'i>) -> Result<Vec<usize>> {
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

    /// An end effector that names no parent group belongs to any other group that holds its parent link.
    fn tip(&mut self, group: Node<'a, 'i>, members: &BTreeSet<usize>) -> Result<Option<usize>> {
        let (name, mut tips) = (group.attribute("name"), BTreeSet::new());
        for effector in children(self.root, "end_effector") {
            let link = self.link(effector, "parent_link")?;
            tips.extend(link.filter(
                |&link| match effector.attribute("parent_group").filter(|name| !name.is_empty()) {
                    None => link > 0 && members.contains(&(link - 1)) && effector.attribute("group") != name,
                    parent => parent == name,
                },
            ));
        }
        if tips.is_empty() {
            for chain in children(group, "chain") {
                tips.extend(self.link(chain, "tip_link")?);
            }
        }
        Ok(tips.first().copied().filter(|_| tips.len() == 1))
    }

    fn state(&mut self, state: Node<'a, 'i>) -> Result<NamedState> {
        let mut positions = Vec::new();
        for node in children(state, "joint") {
            if let Some(joint) = self.joint(node)?.filter(|&joint| self.robot.joints[joint].is_independent()) {
                let value = attribute(node, "value")?.trim().parse();
                positions.push((joint, value.map_err(|_| fault(node, "has a value that is not one number"))?));
            }
        }
        Ok(NamedState { name: attribute(state, "name")?.into(), group: attribute(state, "group")?.into(), positions })
    }

    fn virtual_joint(&self, warnings: &mut Vec<String>) -> Result<Option<VirtualJoint>> {
        for node in children(self.root, "virtual_joint") {
            let (name, child) = (attribute(node, "name")?, attribute(node, "child_link")?);
            if child == self.robot.links[0].name {
                return Ok(Some(VirtualJoint {
                    name: name.into(),
                    parent_frame: attribute(node, "parent_frame")?.into(),
                }));
            }
            warnings.push(format!("virtual joint {name:?} is left out, as its child {child:?} is not the root link"));
        }
        Ok(None)
    }

    /// Each kind of rule overrides the kinds before it, wherever they stand in the file.
    fn touching(&mut self) -> Result<Vec<Vec<bool>>> {
        let count = self.robot.links.len();
        let mut touching = vec![vec![false; count]; count];
        let mut set = |a: usize, b: usize, may_touch| (touching[a][b], touching[b][a]) = (may_touch, may_touch);
        for rule in children(self.root, "disable_default_collisions") {
            if let Some(link) = self.link(rule, "link")? {
                (0..count).for_each(|other| set(link, other, true));
            }
        }
        for (kind, may_touch) in [("enable_collisions", false), ("disable_collisions", true)] {
            for rule in children(self.root, kind) {
                if let (Some(a), Some(b)) = (self.link(rule, "link1")?, self.link(rule, "link2")?) {
                    set(a, b, may_touch);
                }
            }
        }
        Ok(touching)
    }
}
