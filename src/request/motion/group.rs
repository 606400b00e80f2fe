//! What a request leaves to the SRDF: the joints to plan, the link to place, and named states.

use super::constraints::{Constraints, invalid_goal};
use crate::failure::{Failure, Reason, Result};
use crate::hints::did_you_mean;
use crate::model::arm::{JointKind, Robot};
use crate::scene::{PlanningScene, bare};

/// Gives each goal that is only a name the joint positions of the SRDF's state of that name.
///
/// Returns the group to plan: `group`, or if that is empty, the group of the first such state.
pub(super) fn expand_named_states<'a>(
    robot: &'a Robot,
    mut group: &'a str,
    goals: &mut [Constraints],
) -> Result<&'a str> {
    for goal in goals.iter_mut().filter(|goal| goal.is_empty()) {
        let state = robot.named_state(group, &goal.name)?;
        let driven = state.positions.iter().filter(|(joint, _)| robot.is_driven(*joint));
        let named = driven.map(|&(joint, position)| (robot.joints[joint].name.clone(), position));
        goal.joints = Constraints::at_joint_positions(named).joints;
        if goal.joints.is_empty() {
            return Err(invalid_goal(format!("state {:?} names no joint that can be moved", goal.name)));
        }
        if group.is_empty() {
            group = &state.group;
        }
    }
    Ok(group)
}

/// Returns the joints of the group `name`. With no name or no SRDF, it returns the joints that the goals involve.
pub(super) fn planned_joints(
    robot: &Robot,
    scene: &PlanningScene,
    name: &str,
    goals: &[Constraints],
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let unknown_group = |message| Err(Failure::new(Reason::UnknownGroup, message));
    match robot.groups().iter().find(|group| group.name == name) {
        Some(group) if group.joints.is_empty() => unknown_group(format!("group {name:?} has no joint to move")),
        Some(group) => Ok(group.joints.clone()),
        None if name.is_empty() => involved_joints(robot, scene, goals),
        None if robot.groups().is_empty() => {
            warnings.push(format!("no SRDF defines group {name:?}, so the goal's joints are planned"));
            involved_joints(robot, scene, goals)
        }
        None => {
            let known: Vec<_> = robot.groups().iter().map(|group| &group.name).collect();
            let hint = did_you_mean(name, known.iter().map(|name| name.as_str()));
            unknown_group(format!("group {name:?} is unknown; the SRDF has {known:?}{hint}"))
        }
    }
}

/// Returns the joints that the goals name, and those that move the links that the goals name.
fn involved_joints(robot: &Robot, scene: &PlanningScene, goals: &[Constraints]) -> Result<Vec<usize>> {
    let mut joints = Vec::new();
    for constraint in goals.iter().flat_map(|goal| &goal.joints) {
        joints.push(constraint.joint_in(robot)?);
    }
    for name in goals.iter().flat_map(Constraints::link_names) {
        let link = constrained_link(robot, scene, "", name)?;
        joints.extend(robot.joints_above(link).map(|joint| robot.leader(joint)));
    }
    joints.retain(|&joint| robot.is_driven(joint));
    joints.sort_unstable();
    joints.dedup();
    if joints.is_empty() {
        return Err(invalid_goal("the goal names only fixed, passive or mimic joints, or links that stay put"));
    }
    Ok(joints)
}

/// Finds the link that a frame is fixed to: the link of that name, or the one that holds `id` or `id/subframe`.
pub(super) fn link_of_frame(robot: &Robot, scene: &PlanningScene, name: &str) -> Option<usize> {
    // An id may itself have slashes, so each slash may be the one that ends it.
    let prefixes = name.match_indices('/').map(|(slash, _)| &name[..slash]);
    let mut ids = std::iter::once(name).chain(prefixes);
    robot.link_index(bare(name)).or_else(|| ids.find_map(|id| Some(scene.held(id)?.link)))
}

/// Returns the link that a constraint's `link_name` stands for. An empty name means the group's tip.
pub(super) fn constrained_link(robot: &Robot, scene: &PlanningScene, group: &str, name: &str) -> Result<usize> {
    if name.is_empty() {
        return tip_link(robot, group);
    }
    link_of_frame(robot, scene, name).ok_or_else(|| {
        Failure::new(Reason::UnknownLink, format!("the robot has no link {name:?}{}", robot.similar_link(name)))
    })
}

/// Returns a group's tip. If there is no group of that name, it returns the tip that all groups share.
fn tip_link(robot: &Robot, group_name: &str) -> Result<usize> {
    let group = robot.groups().iter().find(|group| group.name == group_name);
    let groups = group.map_or(robot.groups(), std::slice::from_ref);
    let mut tips: Vec<_> = groups.iter().filter_map(|group| group.tip).collect();
    if tips.is_empty() {
        let joints = match group {
            Some(group) => group.joints.clone(),
            None => (0..robot.joints.len()).filter(|&joint| robot.joints[joint].kind != JointKind::Fixed).collect(),
        };
        tips = outermost_links(robot, &joints);
    }
    tips.sort_unstable();
    tips.dedup();
    if let [tip] = tips[..] {
        return Ok(tip);
    }
    let names: Vec<_> = tips.iter().map(|&tip| &robot.links[tip].name).collect();
    let message = format!("no link is named, and there is no one tip to take: name one, such as {names:?}");
    Err(Failure::new(Reason::UnknownLink, message))
}

/// Returns the link at the end of each kinematic chain that `joints` form. A chain goes on past its last joint through
/// fixed joints, for as long as it does not branch.
fn outermost_links(robot: &Robot, joints: &[usize]) -> Vec<usize> {
    let child_link = |joint: usize| joint + 1;
    let carries = |joint: usize, other: usize| {
        other != joint && robot.joints_above(child_link(other)).any(|above| above == joint)
    };
    let only_fixed_child = |&link: &usize| {
        let children: Vec<_> = (0..robot.joints.len()).filter(|&joint| robot.joints[joint].parent == link).collect();
        match children[..] {
            [joint] if robot.joints[joint].kind == JointKind::Fixed => Some(child_link(joint)),
            _ => None,
        }
    };
    let last_joints = joints.iter().filter(|&&joint| !joints.iter().any(|&other| carries(joint, other)));
    last_joints.filter_map(|&joint| std::iter::successors(Some(child_link(joint)), only_fixed_child).last()).collect()
}
