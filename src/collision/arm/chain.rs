//! The forward kinematics of one request, and the bound on its linearisation error.
//!
//! The robot is compiled into a flat list of frames. Each frame turns about its own Z axis, or slides along it.

use std::f64::consts::TAU;

use parry3d_f64::math::{Matrix, Pose, Rotation, Vector};
use smallvec::SmallVec;

use super::curve::{JointCurve, JointMotionBound, Span};
use super::transform::{RigidTransform, Twist};
use crate::model::arm::{JointKind, Mimic, Robot};

/// The index of the frame that does not move.
pub const ROOT_FRAME: usize = 0;

/// The joints that move during a request. Frame 0 is the robot's root, and `joints[i]` carries frame `i + 1`.
pub struct KinematicChain {
    pub joints: Vec<MovingJoint>,
    /// There is one mount for each link of the robot.
    pub mounts: Vec<LinkMount>,
}

/// The frame of the chain that carries a link, and the link's pose in that frame.
#[derive(Clone, Copy)]
pub struct LinkMount {
    pub frame: usize,
    pub pose: Pose,
}

/// A planned joint, or a joint that mimics a planned one.
pub struct MovingJoint {
    /// The index of the parent frame.
    pub parent: usize,
    /// The joint's pose in the parent frame at position 0. It includes all joints in between that do not move.
    pub origin: RigidTransform,
    pub is_prismatic: bool,
    /// The joint's position is `multiplier × state[variable] + offset`.
    pub variable: usize,
    pub multiplier: f64,
    offset: f64,
    /// The farthest that the joint can slide from position 0. It is zero for a revolute joint.
    stroke: f64,
}

/// A bound on how far one joint moves the points of a body, in any configuration.
#[derive(Clone, Copy)]
pub struct MomentArm {
    /// An index into `KinematicChain::joints`.
    pub joint: usize,
    /// No point moves more than this many metres for each radian. It is 1 for a prismatic joint.
    pub length: f64,
    pub is_revolute: bool,
}

/// The moment arms of the joints between a reference frame and a body, beginning at the reference frame.
pub type MomentArms = SmallVec<[MomentArm; 8]>;

/// The result of forward kinematics for one span.
#[derive(Default)]
pub struct LinkPoses {
    /// There is one entry for each frame of the chain.
    pub frames: Vec<MovingFrame>,
    /// There is one bound for each joint of the chain.
    pub motion_bounds: Vec<JointMotionBound>,
}

/// The pose and the twist of a frame in the middle of a span. Both are given in the root frame.
#[derive(Clone, Copy)]
pub struct MovingFrame {
    pub pose: RigidTransform,
    pub twist: Twist,
}

impl MovingJoint {
    #[inline(always)]
    pub fn motion_bound(&self, curve: &(impl JointCurve + ?Sized), span: Span) -> JointMotionBound {
        let planned = curve.motion_bound(self.variable, span);
        JointMotionBound {
            position: self.multiplier * planned.position + self.offset,
            sweep: self.multiplier * planned.sweep,
            deviation: self.multiplier.abs() * planned.deviation,
        }
    }

    /// Removes the whole turns from a position, because single precision could not hold many of them.
    #[inline(always)]
    pub fn without_whole_turns(&self, position: f64) -> f64 {
        if self.is_prismatic || position.abs() < TAU { position } else { position - TAU * (position / TAU).trunc() }
    }

    /// Returns the farthest that the origin of the joint's frame gets from the origin of its parent frame.
    fn max_length(&self) -> f64 {
        self.origin.translation.length() + self.stroke
    }
}

impl KinematicChain {
    /// Builds the chain of the `planned` joints and of their mimics. All other joints stay at `positions`.
    ///
    /// The chain's bounds hold while each planned joint stays within its `Robot::utmost_range` from `positions`.
    pub fn new(robot: &Robot, planned: &[usize], positions: &[f64]) -> Self {
        let mut joints = Vec::with_capacity(planned.len());
        let mut mounts = Vec::with_capacity(robot.links.len());
        mounts.push(LinkMount { frame: ROOT_FRAME, pose: Pose::IDENTITY });
        for (index, joint) in robot.joints.iter().enumerate() {
            let parent = mounts[joint.parent].frame;
            let origin: Pose = mounts[joint.parent].pose * joint.origin;
            let Mimic { leader, multiplier, offset } =
                joint.mimic.unwrap_or(Mimic { leader: index, multiplier: 1.0, offset: 0.0 });
            let is_prismatic = joint.kind == JointKind::Prismatic;
            let position_for = |leader_position: f64| multiplier * leader_position + offset;
            let mount = match planned.iter().position(|&planned| planned == leader) {
                _ if joint.kind == JointKind::Fixed => LinkMount { frame: parent, pose: origin },
                None => {
                    let along_axis = joint.axis * position_for(positions[leader]);
                    let held =
                        if is_prismatic { Pose::from_translation(along_axis) } else { Pose::rotation(along_axis) };
                    LinkMount { frame: parent, pose: origin * held }
                }
                Some(variable) => {
                    let ends = is_prismatic.then(|| robot.utmost_range(leader, positions[leader]));
                    let stroke = ends.into_iter().flatten().map(|end| position_for(end).abs()).fold(0.0, f64::max);
                    let onto_axis = Pose::from_rotation(rotation_from_z(joint.axis));
                    let origin = (origin * onto_axis).into();
                    joints.push(MovingJoint { parent, origin, is_prismatic, variable, multiplier, offset, stroke });
                    LinkMount { frame: joints.len(), pose: onto_axis.inverse() }
                }
            };
            mounts.push(mount);
        }
        Self { joints, mounts }
    }

    /// Returns the moment arms of the joints that move a ball, which is fixed in `frame`, relative to `reference`.
    pub fn moment_arms(&self, mut frame: usize, centre: Vector, radius: f64, mut reference: usize) -> MomentArms {
        let moment_arm = |joint: usize, distance: f64| {
            let is_revolute = !self.joints[joint].is_prismatic;
            MomentArm { joint, length: if is_revolute { distance } else { 1.0 }, is_revolute }
        };
        // Both frames climb towards their common ancestor. All the while, the ball stays within the distance `spread`
        // of the point `anchor`, which is fixed in `frame`.
        let mut anchor = centre;
        let mut spread = radius;
        let mut moment_arms = MomentArms::new();
        let mut reference_branch = SmallVec::<[usize; 8]>::new();
        while frame != reference {
            if frame > reference {
                let joint = &self.joints[frame - 1];
                let distance_from_axis = anchor.truncate().length();
                moment_arms.push(moment_arm(frame - 1, distance_from_axis + spread));
                spread += anchor.length() + joint.stroke;
                anchor = joint.origin.translation;
                frame = joint.parent;
            } else {
                reference_branch.push(reference - 1);
                reference = self.joints[reference - 1].parent;
            }
        }
        // Each joint on the way down to the reference frame can be farther from the ball by its own length.
        let mut distance = anchor.length() + spread;
        for &joint in reference_branch.iter().rev() {
            distance += self.joints[joint].max_length();
            moment_arms.push(moment_arm(joint, distance));
        }
        moment_arms.reverse();
        moment_arms
    }

    /// Returns an upper bound on the distance from the root to the origin of any frame.
    pub fn max_length(&self) -> f64 {
        self.joints.iter().map(MovingJoint::max_length).sum()
    }

    /// Fills `poses` with the pose and the twist of every frame in the middle of a span.
    pub fn forward_kinematics(&self, curve: &(impl JointCurve + ?Sized), span: Span, poses: &mut LinkPoses) {
        poses.motion_bounds.clear();
        poses.frames.clear();
        poses.frames.push(MovingFrame { pose: RigidTransform::IDENTITY, twist: Twist::default() });
        for joint in &self.joints {
            let motion = joint.motion_bound(curve, span);
            let parent = poses.frames[joint.parent];
            let mut pose = parent.pose * joint.origin;
            let mut twist = parent.twist;
            let Matrix { x_axis, y_axis, z_axis } = pose.rotation;
            if joint.is_prismatic {
                pose.translation += z_axis * motion.position;
                twist.linear += z_axis * motion.sweep;
            } else {
                let (sin, cos) = motion.position.sin_cos();
                pose.rotation = Matrix::from_cols(x_axis * cos + y_axis * sin, y_axis * cos - x_axis * sin, z_axis);
                twist.angular += z_axis * motion.sweep;
                twist.linear += pose.translation.cross(z_axis) * motion.sweep;
            }
            poses.motion_bounds.push(motion);
            poses.frames.push(MovingFrame { pose, twist });
        }
    }
}

impl LinkPoses {
    /// Bounds how far, during the span, any point of a body departs from the straight segment that its twist gives it.
    ///
    /// The bound has two parts for each joint. The first is the joint's own deviation from linear motion, times its
    /// moment arm. The second is Taylor's remainder. The second derivative of a point by two joints is at most the
    /// moment arm of the joint that is nearer to the body, and it is zero if the other joint is prismatic.
    pub fn linearisation_error(&self, moment_arms: &[MomentArm]) -> f64 {
        let mut error = 0.0;
        let mut earlier_rotation = 0.0;
        for moment_arm in moment_arms {
            let motion = self.motion_bounds[moment_arm.joint];
            let rotation = if moment_arm.is_revolute { motion.max_displacement() } else { 0.0 };
            let remainder = motion.max_displacement() * (earlier_rotation + 0.5 * rotation);
            error += moment_arm.length * (motion.deviation + remainder);
            earlier_rotation += rotation;
        }
        error
    }
}

/// Returns a rotation that takes Z to `axis`. It is accurate even where the two are nearly parallel or opposite.
fn rotation_from_z(axis: Vector) -> Rotation {
    let (x, y) = axis.any_orthonormal_pair();
    Rotation::from_mat3(&Matrix::from_cols(x, y, axis)).normalize()
}
