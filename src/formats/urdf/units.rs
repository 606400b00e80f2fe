//! Signs that a URDF is written in degrees or millimetres.

use urdf_rs::{Geometry, Joint, JointType, Link, Pose};

use crate::hints::{DEGREES, MILLIMETRES, looks_like_degrees, looks_like_millimetres};

/// Warns of the first suspect angle and the first suspect length only, since such a mistake runs through a whole file.
pub fn warn(links: &[Link], joints: &[Joint], warnings: &mut Vec<String>) {
    let mut angles = Vec::new();
    let mut lengths = Vec::new();
    let mut origins: Vec<(String, &Pose)> = Vec::new();
    for joint in joints {
        let place = format!("joint {:?}", joint.name);
        let range = [joint.limit.lower, joint.limit.upper];
        let limits = range.map(|limit| (format!("{place} has a limit"), limit));
        match joint.joint_type {
            JointType::Revolute => angles.extend(limits),
            JointType::Prismatic => lengths.extend(limits.into_iter().filter(|(_, limit)| limit.is_finite())),
            _ => {}
        }
        origins.push((place, &joint.origin));
    }
    for (link, collision) in links.iter().flat_map(|link| link.collision.iter().map(move |part| (link, part))) {
        let place = format!("link {:?}", link.name);
        let size = match collision.geometry {
            Geometry::Box { size } => size.iter().copied().fold(0.0, f64::max),
            Geometry::Sphere { radius } => 2.0 * radius,
            Geometry::Cylinder { radius, length } | Geometry::Capsule { radius, length } => length.max(2.0 * radius),
            Geometry::Mesh { .. } => 0.0,
        };
        lengths.push((format!("{place} has a size"), size));
        origins.push((place, &collision.origin));
    }
    for (place, origin) in origins {
        angles.extend(origin.rpy.map(|angle| (format!("{place} has an rpy"), angle)));
        lengths.extend(origin.xyz.map(|length| (format!("{place} has an xyz"), length)));
    }
    if let Some((what, angle)) = angles.into_iter().find(|(_, angle)| looks_like_degrees(*angle)) {
        warnings.push(format!("{what} of {angle}{DEGREES}"));
    }
    if let Some((what, length)) = lengths.into_iter().find(|(_, length)| looks_like_millimetres(*length)) {
        warnings.push(format!("{what} of {length}{MILLIMETRES}"));
    }
}
