//! The kinematics of one request, compiled into a flat list of frames that each move about or along Z.

use std::f64::consts::TAU;

use parry3d_f64::math::{Matrix, Pose, Rotation, Vector};
use smallvec::SmallVec;

use super::curve::{Curve, Span, Travel};
use super::rigid::{Rigid, Twist};
use crate::model::arm::{JointKind, Mimic, Robot};

/// Frame 0 is the robot's root, and `joints[i]` carries frame `i + 1`.
pub struct Chain {
    pub joints: Vec<MovingJoint>,
    /// For each link of the robot, the frame that carries it and its pose there.
    pub mounts: Vec<(usize, Pose)>,
}

/// A planned joint, or one that mimics a planned joint. Everything fixed before it is folded into `origin`.
pub struct MovingJoint {
    pub parent: usize,
    pub origin: Rigid,
    pub slides: bool,
    /// Its position is `multiplier` × this value of a state + `offset`.
    pub variable: usize,
    pub multiplier: f64,
    offset: f64,
    /// The farthest that it can slide from position 0.
    stroke: f64,
}

/// How strongly a joint moves a body: by at most `reach` metres for each radian or metre.
#[derive(Clone, Copy)]
pub struct Lever {
    pub joint: usize,
    pub reach: f64,
    pub turns: bool,
}

/// The joints between a reference frame and a body, in that order.
pub type Levers = SmallVec<[Lever; 8]>;

/// Every frame in the middle of one span.
#[derive(Default)]
pub struct Posture {
    pub frames: Vec<(Rigid, Twist)>,
    pub travels: Vec<Travel>,
}

impl MovingJoint {
    #[inline(always)]
    pub fn travel(&self, curve: &(impl Curve + ?Sized), span: Span) -> Travel {
        let Travel { at, sweep, slack } = curve.travel(self.variable, span);
        let scale = self.multiplier;
        Travel { at: scale * at + self.offset, sweep: scale * sweep, slack: scale.abs() * slack }
    }

    /// A position less its whole turns, which single precision could not hold.
    #[inline(always)]
    pub fn unwound(&self, at: f64) -> f64 {
        if self.slides || at.abs() < TAU { at } else { at - TAU * (at / TAU).trunc() }
    }

    /// The farthest that its frame's origin gets from its parent's.
    fn length(&self) -> f64 {
        self.origin.translation.length() + self.stroke
    }
}

impl Chain {
    /// Joints that are neither `planned` nor mimic a planned one stay at `positions`. Its bounds hold while the
    /// planned ones keep to their `Robot::utmost_range` from there.
    pub fn new(robot: &Robot, planned: &[usize], positions: &[f64]) -> Self {
        let mut joints = Vec::with_capacity(planned.len());
        let mut mounts = Vec::with_capacity(robot.links.len());
        mounts.push((0, Pose::IDENTITY));
        for (index, joint) in robot.joints.iter().enumerate() {
            let (parent, mount) = mounts[joint.parent];
            let origin: Pose = mount * joint.origin;
            let Mimic { leader, multiplier, offset } =
                joint.mimic.unwrap_or(Mimic { leader: index, multiplier: 1.0, offset: 0.0 });
            let slides = joint.kind == JointKind::Prismatic;
            let position = |leading: f64| multiplier * leading + offset;
            mounts.push(match planned.iter().position(|&p| p == leader) {
                _ if joint.kind == JointKind::Fixed => (parent, origin),
                None if slides => (parent, origin * Pose::from_translation(joint.axis * position(positions[leader]))),
                None => (parent, origin * Pose::rotation(joint.axis * position(positions[leader]))),
                Some(variable) => {
                    let ends = slides.then(|| robot.utmost_range(leader, positions[leader]));
                    let stroke = ends.into_iter().flatten().map(|end| position(end).abs()).fold(0.0, f64::max);
                    let onto_axis = Pose::from_rotation(rotation_from_z(joint.axis));
                    let origin = (origin * onto_axis).into();
                    joints.push(MovingJoint { parent, origin, slides, variable, multiplier, offset, stroke });
                    (joints.len(), onto_axis.inverse())
                }
            });
        }
        Self { joints, mounts }
    }

    /// The joints that move a ball fixed in `frame`, as seen from the frame `reference`.
    pub fn levers(&self, mut frame: usize, centre: Vector, radius: f64, mut reference: usize) -> Levers {
        let lever = |joint: usize, reach: f64| {
            let turns = !self.joints[joint].slides;
            Lever { joint, reach: if turns { reach } else { 1.0 }, turns }
        };
        // The ball stays within `loose` of the point `anchor` of the frame reached so far.
        let (mut anchor, mut loose) = (centre, radius);
        let mut levers = Levers::new();
        let mut branch = SmallVec::<[usize; 8]>::new();
        while frame != reference {
            if frame > reference {
                let joint = &self.joints[frame - 1];
                levers.push(lever(frame - 1, anchor.truncate().length() + loose));
                loose += anchor.length() + joint.stroke;
                (anchor, frame) = (joint.origin.translation, joint.parent);
            } else {
                branch.push(reference - 1);
                reference = self.joints[reference - 1].parent;
            }
        }
        let mut reach = anchor.length() + loose;
        for &joint in branch.iter().rev() {
            reach += self.joints[joint].length();
            levers.push(lever(joint, reach));
        }
        levers.reverse();
        levers
    }

    /// The farthest that any frame's origin can be from the root's, or more.
    pub fn length(&self) -> f64 {
        self.joints.iter().map(MovingJoint::length).sum()
    }

    pub fn pose(&self, curve: &(impl Curve + ?Sized), span: Span, posture: &mut Posture) {
        posture.travels.clear();
        posture.frames.clear();
        posture.frames.push((Rigid::IDENTITY, Twist::default()));
        for joint in &self.joints {
            let travel = joint.travel(curve, span);
            let (parent, mut twist) = posture.frames[joint.parent];
            let mut frame = parent * joint.origin;
            let Matrix { x_axis, y_axis, z_axis } = frame.rotation;
            if joint.slides {
                frame.translation += z_axis * travel.at;
                twist.linear += z_axis * travel.sweep;
            } else {
                let (sin, cos) = travel.at.sin_cos();
                frame.rotation = Matrix::from_cols(x_axis * cos + y_axis * sin, y_axis * cos - x_axis * sin, z_axis);
                twist.angular += z_axis * travel.sweep;
                twist.linear += frame.translation.cross(z_axis) * travel.sweep;
            }
            posture.travels.push(travel);
            posture.frames.push((frame, twist));
        }
    }
}

impl Posture {
    /// How far, within the span, any point of a body strays from the straight line that its twist gives it.
    ///
    /// This is Taylor's remainder. The second derivative of a point by two joints is at most the reach of the
    /// farther one, and zero if the nearer one slides.
    pub fn drift(&self, levers: &[Lever]) -> f64 {
        let (mut drift, mut turned) = (0.0, 0.0);
        for lever in levers {
            let travel = self.travels[lever.joint];
            let turn = if lever.turns { travel.extent() } else { 0.0 };
            drift += lever.reach * (travel.slack + travel.extent() * (turned + 0.5 * turn));
            turned += turn;
        }
        drift
    }
}

/// A rotation that takes Z to `axis`, accurate even where the two are nearly parallel or opposite.
fn rotation_from_z(axis: Vector) -> Rotation {
    let (x, y) = axis.any_orthonormal_pair();
    Rotation::from_mat3(&Matrix::from_cols(x, y, axis)).normalize()
}
