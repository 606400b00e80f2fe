//! URDF: the kinematic tree.

mod elements;
mod geometry;
mod units;

use std::collections::HashSet;

use parry3d_f64::math::Vector;
use urdf_rs::JointType;

use super::Assumption;
use super::packages::Packages;
use super::xml::Element;
use crate::failure::{Failure, Result};
use crate::geometry::check_coordinates;
use crate::hints::did_you_mean;
use crate::model::arm::{Joint, JointKind, Limits, Mimic, Robot};
pub use geometry::UnreadMesh;
use geometry::{LinkReader, pose};

/// Reads the robot as the URDF states it. Limits that it leaves out are infinite until `joint_limits::complete_limits`.
/// If `unread` is given, a mesh that cannot be read is listed there and left out.
pub fn parse(
    tree: &Element,
    packages: &Packages,
    unread: Option<&mut Vec<UnreadMesh>>,
    warnings: &mut Vec<String>,
) -> Result<Robot> {
    let (links, joints) = elements::read(tree, warnings)?;
    units::warn(&links, &joints, warnings);
    let root = root_link(tree, &links, &joints)?;
    let mut reader = LinkReader { tree, packages, unread, warnings, face_count: 0 };
    let mut robot = Robot { links: vec![reader.link(root)?], joints: Vec::new(), semantics: None };
    let mut sources = Vec::new();
    // The tree is walked depth first, with the children of a link in the order of the file.
    let below = |link: &str, index| {
        let children = joints.iter().rev().filter(|joint| joint.parent.link == link);
        children.map(|joint| (index, joint)).collect()
    };
    let mut pending: Vec<(usize, &urdf_rs::Joint)> = below(&root.name, 0);
    while let Some((parent, source)) = pending.pop() {
        robot.joints.push(joint(source, parent).map_err(in_joint(tree, &source.name))?);
        sources.push(source);
        pending.extend::<Vec<_>>(below(&source.child.link, robot.links.len()));
        for child in links.iter().filter(|link| link.name == source.child.link) {
            robot.links.push(reader.link(child)?);
        }
    }
    if let Some(urdf_rs::Link { name, .. }) = links.iter().find(|link| robot.link_index(&link.name).is_none()) {
        return Err(tree.locate(
            "link",
            name,
            Failure::bad_input(format!("link {name:?} hangs from a loop of joints")),
        ));
    }
    for (index, source) in sources.iter().enumerate() {
        tie_to_leader(&mut robot, index, &sources).map_err(in_joint(tree, &source.name))?;
    }
    Ok(robot)
}

/// Puts a joint's line and name before a failure.
pub fn in_joint(tree: &Element, name: &str) -> impl Fn(Failure) -> Failure {
    move |failure| tree.locate("joint", name, failure.within(format_args!("joint {name:?}")))
}

/// Lists the axes and limits that the URDF omits, and that still have the default of URDF's specification.
pub fn implied(tree: &Element, joints: &[Joint]) -> Vec<Assumption> {
    let lacking = |tag: &str, key: &str, has_default: fn(&Joint) -> bool| {
        let is_stated = |element: &Element| element.children(tag).any(|child| child.get(key).is_some());
        let moving = joints.iter().filter(|joint| joint.kind != JointKind::Fixed && has_default(joint));
        let silent = moving.filter(|joint| !tree.named("joint", &joint.name).is_some_and(is_stated));
        silent.map(|joint| joint.name.clone()).collect()
    };
    let all = [
        Assumption::new("axis", "1 0 0", lacking("axis", "xyz", |_| true)),
        Assumption::new("lower limit", 0, lacking("limit", "lower", |joint| joint.limits.lower == 0.0)),
        Assumption::new("upper limit", 0, lacking("limit", "upper", |joint| joint.limits.upper == 0.0)),
    ];
    all.into_iter().flatten().collect()
}

/// Finds the root link. It checks that names are unique, and that every other link has exactly one parent.
fn root_link<'a>(tree: &Element, links: &'a [urdf_rs::Link], joints: &[urdf_rs::Joint]) -> Result<&'a urdf_rs::Link> {
    let refuse = |tag, name: &str, message| Err(tree.locate(tag, name, Failure::bad_input(message)));
    let mut link_names = HashSet::new();
    let mut joint_names = HashSet::new();
    let mut carried = HashSet::new();
    if let Some(link) = links.iter().find(|link| !link_names.insert(&link.name)) {
        return refuse("link", &link.name, format!("two links are named {:?}", link.name));
    }
    for urdf_rs::Joint { name, parent, child, .. } in joints {
        if !joint_names.insert(name) {
            return refuse("joint", name, format!("two joints are named {name:?}"));
        }
        if let Some(link) = [&parent.link, &child.link].into_iter().find(|link| !link_names.contains(link)) {
            let hint = did_you_mean(link, links.iter().map(|link| link.name.as_str()));
            return refuse("joint", name, format!("joint {name:?} names link {link:?}, which is not defined{hint}"));
        }
        if !carried.insert(&child.link) {
            return refuse("joint", name, format!("link {:?} is the child of two joints", child.link));
        }
    }
    match links.iter().filter(|link| !carried.contains(&link.name)).collect::<Vec<_>>()[..] {
        [root] => Ok(root),
        [] if links.is_empty() => Err(tree.fault("holds no <link>")),
        [] => Err(Failure::bad_input("the joints form a loop, so no link is the root")),
        [a, b, ..] => refuse("link", &b.name, format!("no joints connect links {:?} and {:?}", a.name, b.name)),
    }
}

fn joint(source: &urdf_rs::Joint, parent: usize) -> Result<Joint> {
    let kind = match &source.joint_type {
        JointType::Fixed => JointKind::Fixed,
        JointType::Revolute => JointKind::Revolute,
        JointType::Continuous => JointKind::Continuous,
        JointType::Prismatic => JointKind::Prismatic,
        other => {
            let kind = format!("{other:?}").to_lowercase();
            return Err(Failure::bad_input(format!("{kind} joints are not supported; use joints of one axis each")));
        }
    };
    let axis = match Vector::from_array(*source.axis.xyz).try_normalize() {
        Some(axis) => axis,
        None if kind == JointKind::Fixed => Vector::X,
        None => return Err(Failure::bad_input(format!("axis {:?} has no direction", *source.axis.xyz))),
    };
    let origin = pose(&source.origin)?;
    let limits = limits(source, kind)?;
    let hard_limits = match kind {
        JointKind::Revolute | JointKind::Prismatic => [source.limit.lower, source.limit.upper],
        JointKind::Fixed | JointKind::Continuous => [limits.lower, limits.upper],
    };
    Ok(Joint { name: source.name.clone(), kind, parent, origin, axis, limits, hard_limits, mimic: None })
}

fn limits(source: &urdf_rs::Joint, kind: JointKind) -> Result<Limits> {
    let limit = &source.limit;
    let soft = source.safety_controller.as_ref().map(|soft| (soft.soft_lower_limit, soft.soft_upper_limit));
    let (soft_lower, soft_upper) = soft.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
    if [limit.lower, limit.upper, limit.velocity, soft_lower, soft_upper].iter().any(|value| value.is_nan()) {
        return Err(Failure::bad_input("a limit is NaN"));
    }
    let (lower, upper) = match kind {
        JointKind::Fixed => (0.0, 0.0),
        JointKind::Continuous => (f64::NEG_INFINITY, f64::INFINITY),
        JointKind::Revolute | JointKind::Prismatic => (limit.lower.max(soft_lower), limit.upper.min(soft_upper)),
    };
    // CAD exporters write 0 or −1 for a rate that nobody filled in.
    let stated = |rate: f64| if rate > 0.0 { rate } else { f64::INFINITY };
    let acceleration = stated(limit.acceleration).min(stated(limit.deceleration));
    Ok(Limits { lower, upper, velocity: stated(limit.velocity), acceleration })
}

/// Follows a chain of mimics to the joint that drives it. A mimic of a fixed joint is fixed itself.
fn tie_to_leader(robot: &mut Robot, index: usize, sources: &[&urdf_rs::Joint]) -> Result<()> {
    let is_fixed = |joint: usize| sources[joint].joint_type == JointType::Fixed;
    let mut tie = Mimic { leader: index, multiplier: 1.0, offset: 0.0 };
    let mut seen = HashSet::new();
    while let Some(mimic) = sources[tie.leader].mimic.as_ref().filter(|_| !is_fixed(tie.leader)) {
        if !seen.insert(tie.leader) {
            return Err(Failure::bad_input("it is part of a loop of mimic joints"));
        }
        let unknown = || Failure::bad_input(format!("it mimics {:?}, which is not defined", mimic.joint));
        tie = Mimic {
            leader: robot.joint_index(&mimic.joint).ok_or_else(unknown)?,
            multiplier: tie.multiplier * mimic.multiplier.unwrap_or(1.0),
            offset: tie.multiplier * mimic.offset.unwrap_or(0.0) + tie.offset,
        };
        check_coordinates("the mimic's multiplier and offset", &[tie.multiplier, tie.offset])?;
    }
    let joint = &mut robot.joints[index];
    if is_fixed(tie.leader) {
        joint.origin = joint.pose_at(tie.offset);
        joint.kind = JointKind::Fixed;
        joint.limits.lower = 0.0;
        joint.limits.upper = 0.0;
    } else if tie.leader != index {
        joint.mimic = Some(tie);
    }
    Ok(())
}
