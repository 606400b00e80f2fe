//! The direction in joint space in which a colliding pair gains clearance fastest.
//!
//! It only guides the search. Whatever the search tries next is proven afresh.

use parry3d_f64::math::Vector;

use super::body::CollisionBody;
use super::broad_phase::{BroadPhase, BroadPhaseHit};
use super::collision_pairs::{CollisionPair, CollisionPairs};
use crate::space::State;
use crate::space::vector::normalized;

/// Returns the gradient as a unit vector, if it is not zero. The hit must come from the broad phase's last batch.
///
/// The gradient is the transposed Jacobian of the point that is too close, times the contact normal.
pub fn clearance_gradient(
    pairs: &CollisionPairs,
    broad_phase: &BroadPhase,
    hit: &BroadPhaseHit,
    dimension: usize,
) -> Option<State> {
    let (moving, fixed) = match hit.candidate.pair {
        CollisionPair::World { body, .. } => (&pairs.bodies[body], None),
        CollisionPair::Links(index) => {
            let pair = &pairs.link_pairs[index];
            (&pairs.bodies[pair.moving], Some(&pairs.bodies[pair.fixed]))
        }
    };
    let link_pose = broad_phase.frame_pose(moving.frame, hit.lane) * moving.mount;
    let point = link_pose.apply(Vector::from_array(hit.point.map(f64::from)));
    let normal = link_pose.rotation * Vector::from_array(hit.normal.map(f64::from));

    let mut gradient = State::from_elem(0.0, dimension);
    let mut add_joints_of = |body: &CollisionBody, sign: f64| {
        for moment_arm in &body.moment_arms {
            let joint = &pairs.chain.joints[moment_arm.joint];
            let joint_pose = broad_phase.frame_pose(moment_arm.joint + 1, hit.lane);
            let axis = joint_pose.rotation.z_axis;
            let velocity = if joint.is_prismatic { axis } else { axis.cross(point - joint_pose.translation) };
            gradient[joint.variable] += sign * joint.multiplier * velocity.dot(normal);
        }
    };
    add_joints_of(moving, 1.0);
    if let Some(fixed) = fixed {
        add_joints_of(fixed, -1.0);
    }
    normalized(gradient)
}
