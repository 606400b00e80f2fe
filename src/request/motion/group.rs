//! What a request leaves to the SRDF: the joints to plan, the link to place and named states.

use super::{Constraints, JointConstraint, MotionRequest, invalid_goal};
use crate::failure::{Failure, Reason, Result};
use crate::hints::did_you_mean;
use crate::model::arm::{JointKind, Robot};
use crate::scene::{PlanningScene, bare};

impl MotionRequest {
    /// The group and the goals, with each goal that is only a name replaced by that state. A request that names no
    /// group takes the first such state's.
    pub(super) fn with_named_states<'a>(&'a self, robot: &'a Robot) -> Result<(&'a str, Vec<Constraints>)> {
        let (mut group, mut goals) = (self.group.as_str(), self.goals.clone());
        for goal in goals.iter_mut().filter(|goal| goal.is_empty()) {
            let state = robot.named_state(group, &goal.name)?;
            let constraint = |&(joint, position): &(usize, f64)| JointConstraint {
                joint: robot.joints[joint].name.clone(),
                position,
                ..Default::default()
            };
            goal.joints = state.positions.iter().filter(|(joint, _)| robot.is_driven(*joint)).map(constraint).collect();
            if goal.joints.is_empty() {
                return Err(invalid_goal(format!("state {:?} names no joint that can be moved", goal.name)));
            }
            if group.is_empty() {
                group = &state.group;
            }
        }
        Ok((group, goals))
    }
}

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
        None if name.is_empty() => goal_joints(robot, scene, goals),
        None if robot.groups().is_empty() => {
            warnings.push(format!("no SRDF defines group {name:?}, so the goal's joints are planned"));
            goal_joints(robot, scene, goals)
        }
        None => {
            let known: Vec<_> = robot.groups().iter().map(|group| &group.name).collect();
            let hint = did_you_mean(name, known.iter().map(|name| name.as_str()));
            unknown_group(format!("group {name:?} is unknown; the SRDF has {known:?}{hint}"))
        }
    }
}

/// The joints that the goals name, and those that move the links that they name.
fn goal_joints(robot: &Robot, scene: &PlanningScene, goals: &[Constraints]) -> Result<Vec<usize>> {
    let named = goals.iter().flat_map(|goal| &goal.joints).map(|constraint| constraint.joint_in(robot));
    let mut joints = named.collect::<Result<Vec<_>>>()?;
    for name in goals.iter().flat_map(Constraints::link_names) {
        joints.extend(robot.joints_above(link(robot, scene, "", name)?).map(|joint| robot.leader(joint)));
    }
    joints.retain(|&joint| robot.is_driven(joint));
    joints.sort_unstable();
    joints.dedup();
    if joints.is_empty() {
        return Err(invalid_goal("the goal names only fixed, passive or mimic joints, or links that stay put".into()));
    }
    Ok(joints)
}

/// The link of that name, or the one that holds the object of that id or `id/subframe`.
pub(super) fn carrier(robot: &Robot, scene: &PlanningScene, name: &str) -> Option<usize> {
    let mut ids = std::iter::once(name).chain(name.match_indices('/').map(|(slash, _)| &name[..slash]));
    robot.link_index(bare(name)).or_else(|| ids.find_map(|id| Some(scene.held(id)?.link)))
}

/// The carrier of a name. No name means the group's tip, and no group the tip that all groups share.
pub(super) fn link(robot: &Robot, scene: &PlanningScene, group: &str, name: &str) -> Result<usize> {
    let unknown = |message| Failure::new(Reason::UnknownLink, message);
    if !name.is_empty() {
        return carrier(robot, scene, name)
            .ok_or_else(|| unknown(format!("the robot has no link {name:?}{}", robot.similar_link(name))));
    }
    let own = robot.groups().iter().find(|known| known.name == group);
    let groups = own.map_or(robot.groups(), std::slice::from_ref);
    let mut tips: Vec<_> = groups.iter().filter_map(|group| group.tip).collect();
    if tips.is_empty() {
        let moving = |&joint: &usize| robot.joints[joint].kind != JointKind::Fixed;
        let joints = own.map_or_else(|| (0..robot.joints.len()).filter(moving).collect(), |group| group.joints.clone());
        tips = outermost_links(robot, &joints);
    }
    tips.sort_unstable();
    tips.dedup();
    match tips[..] {
        [tip] => Ok(tip),
        _ => {
            let names: Vec<_> = tips.iter().map(|&tip| &robot.links[tip].name).collect();
            Err(unknown(format!("no link is named, and there is no one tip to take: name one, such as {names:?}")))
        }
    }
}

/// The child of each joint that has none of the others below it, or the end of the row of links fixed to that.
fn outermost_links(robot: &Robot, joints: &[usize]) -> Vec<usize> {
    let carries = |joint: usize, other: usize| other != joint && robot.joints_above(other + 1).any(|up| up == joint);
    let only_fixed_child = |&link: &usize| {
        let children: Vec<_> = (0..robot.joints.len()).filter(|&joint| robot.joints[joint].parent == link).collect();
        (children.len() == 1 && robot.joints[children[0]].kind == JointKind::Fixed).then(|| children[0] + 1)
    };
    let last = joints.iter().filter(|&&joint| !joints.iter().any(|&other| carries(joint, other)));
    last.filter_map(|joint| std::iter::successors(Some(joint + 1), only_fixed_child).last()).collect()
}
