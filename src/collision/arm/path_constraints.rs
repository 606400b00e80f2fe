//! The proof that a motion keeps the path constraints on links at every point.
//!
//! Like the proof against obstacles, it bounds all that a link does during a span, and bisects a span that it cannot
//! clear. It measures a constraint by its *usage*: the fraction of the tolerance that a pose takes up.

use parry3d_f64::math::{Pose, Rotation};

use super::chain::{KinematicChain, LinkPoses, MomentArms, ROOT_FRAME};
use super::curve::{JointCurve, Span};
use super::margin::Margin;
use crate::model::arm::{FULL_USAGE, LinearisedMotion, LinkConstraint, Robot};

/// Shortcuts leave this fraction of a tolerance unused. Each later proof asks for less of a reserve.
const RESERVE: f64 = 0.04;

/// A curve is refused if it cannot be cleared in spans of this half width.
const SMALLEST_HALF_WIDTH: f64 = 1e-7;

/// A curve is also refused if one piece takes this many spans, as it does along the very edge of a tolerance.
const MAX_SPANS: usize = 1 << 13;

pub struct PathConstraintChecker<'a> {
    chain: KinematicChain,
    constraints: Vec<CheckedConstraint<'a>>,
    /// Working memory for forward kinematics.
    poses: LinkPoses,
    /// Working memory: the queue of spans to test.
    spans: Vec<Span>,
}

struct CheckedConstraint<'a> {
    constraint: &'a LinkConstraint,
    /// The moment arms of the joints that move the constrained point.
    moment_arms: MomentArms,
    /// The fraction of the tolerance that `Margin::Preferred` leaves unused.
    reserve: f64,
}

/// How much of a constraint's tolerance is used during a span.
struct SpanUsage {
    in_middle: f64,
    upper_bound: f64,
}

impl<'a> PathConstraintChecker<'a> {
    /// Makes a checker whose states give the `planned` joints. The others stay at `positions`.
    ///
    /// It returns `None` if there are no constraints.
    pub fn new(robot: &Robot, planned: &[usize], positions: &[f64], constraints: &'a [LinkConstraint]) -> Option<Self> {
        if constraints.is_empty() {
            return None;
        }
        let chain = KinematicChain::new(robot, planned, positions);
        let prepare = |constraint: &'a LinkConstraint| {
            let mount = chain.mounts[constraint.link];
            let point = mount.pose * constraint.mount.translation;
            let moment_arms = chain.moment_arms(mount.frame, point, 0.0, ROOT_FRAME);
            CheckedConstraint { constraint, moment_arms, reserve: RESERVE }
        };
        let constraints = constraints.iter().map(prepare).collect();
        Some(Self { chain, constraints, poses: LinkPoses::default(), spans: Vec::new() })
    }

    /// Accepts a state as a start or a goal. If it leaves little of a tolerance, a smaller reserve holds from now on.
    pub fn admit(&mut self, state: &[f64]) {
        self.chain.forward_kinematics(state, Span::WHOLE, &mut self.poses);
        for index in 0..self.constraints.len() {
            let unused = (1.0 - self.usage(&self.constraints[index]).in_middle).max(0.0);
            let checked = &mut self.constraints[index];
            checked.reserve = checked.reserve.min(0.5 * unused);
        }
    }

    /// Proves that a curve keeps every constraint, or returns a constraint that it may violate.
    pub fn prove(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> Result<(), &'a LinkConstraint> {
        self.find_violation(curve, margin).map_or(Ok(()), |(constraint, _)| Err(constraint))
    }

    /// Does the same as `prove`, and also returns the span of the curve in which the constraint may be violated.
    pub fn find_violation(
        &mut self,
        curve: &(impl JointCurve + ?Sized),
        margin: Margin,
    ) -> Option<(&'a LinkConstraint, Span)> {
        let reserve_fraction = match margin {
            Margin::Preferred => 1.0,
            Margin::Free => 0.5,
            Margin::Trajectory => 0.25,
            Margin::Watch => 0.0,
        };
        for piece in 0..curve.piece_count() {
            self.spans.clear();
            self.spans.push(Span::of(piece, 0, 1));
            // The bisection is breadth first, so that a violation anywhere on the piece shows early.
            let mut next = 0;
            while let Some(&span) = self.spans.get(next) {
                next += 1;
                self.chain.forward_kinematics(curve, span, &mut self.poses);
                let mut is_cleared = true;
                for checked in &self.constraints {
                    let limit = FULL_USAGE - reserve_fraction * checked.reserve;
                    let usage = self.usage(checked);
                    if usage.upper_bound <= limit {
                        continue;
                    }
                    let can_bisect =
                        usage.in_middle <= limit && span.half_width > SMALLEST_HALF_WIDTH && next < MAX_SPANS;
                    if !can_bisect {
                        return Some((checked.constraint, span));
                    }
                    is_cleared = false;
                }
                if !is_cleared {
                    self.spans.extend(span.halves());
                }
            }
        }
        None
    }

    /// Measures a constraint during the span for which `self.poses` was computed.
    fn usage(&self, CheckedConstraint { constraint, moment_arms, .. }: &CheckedConstraint) -> SpanUsage {
        let mount = self.chain.mounts[constraint.link];
        let frame = self.poses.frames[mount.frame];
        let rotation = Rotation::from_mat3(&frame.pose.rotation).normalize();
        let link_pose = Pose::from_parts(frame.pose.translation, rotation) * mount.pose;
        let revolute_joints = moment_arms.iter().filter(|moment_arm| moment_arm.is_revolute);
        let rotations = revolute_joints.map(|moment_arm| self.poses.motion_bounds[moment_arm.joint]);
        let motion = LinearisedMotion {
            velocity: frame.twist.velocity_at(link_pose * constraint.mount.translation),
            position_error: self.poses.linearisation_error(moment_arms),
            spin: frame.twist.angular,
            turn: rotations.clone().map(|bound| bound.sweep.abs()).sum(),
            turn_error: rotations.map(|bound| bound.deviation).sum(),
        };
        SpanUsage {
            in_middle: constraint.usage(link_pose, &LinearisedMotion::default()),
            upper_bound: constraint.usage(link_pose, &motion),
        }
    }
}

#[cfg(test)]
mod tests {
    use parry3d_f64::glamx::EulerRot;
    use parry3d_f64::math::Vector;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::collision::arm::JointMotionBound;
    use crate::collision::arm::testing::{random_pose, random_robot};
    use crate::geometry::{Geometry, PlacedShape};
    use crate::model::arm::{Attitude, Parameterization, Region, Zone};
    use crate::space::Rng;

    /// Holds the coefficients of 1, s and s² for each joint.
    struct JointParabola(Vec<[f64; 3]>);

    impl JointCurve for JointParabola {
        fn motion_bound(&self, variable: usize, Span { middle: s, half_width, .. }: Span) -> JointMotionBound {
            let [a, b, c] = self.0[variable];
            JointMotionBound {
                position: a + s * (b + s * c),
                sweep: (b + 2.0 * s * c) * half_width,
                deviation: c.abs() * half_width * half_width,
            }
        }
    }

    #[derive(Clone, Copy, PartialEq)]
    enum ToleranceKind {
        Box,
        Cylinder,
        Sphere,
        EulerAngles,
        RotationVector,
    }

    use ToleranceKind::{Cylinder, EulerAngles, RotationVector, Sphere};

    const KINDS: [ToleranceKind; 5] = [ToleranceKind::Box, Cylinder, Sphere, EulerAngles, RotationVector];

    /// Returns the three sizes that a tolerance about `centre` needs to hold a pose.
    fn sizes_needed(kind: ToleranceKind, centre: Pose, frame: Rotation, pose: Pose) -> Vector {
        let local = centre.inverse() * pose;
        let point = local.translation;
        let turn = pose.rotation * centre.rotation.inverse();
        match kind {
            ToleranceKind::Box => point.abs(),
            Cylinder => Vector::new(point.truncate().length(), 0.0, point.z.abs()),
            Sphere => Vector::X * point.length(),
            EulerAngles => Vector::from(local.rotation.to_euler(EulerRot::XYZ)).abs(),
            RotationVector => (frame.inverse() * (turn * turn.w.signum()).to_scaled_axis()).abs(),
        }
    }

    fn zone(kind: ToleranceKind, centre: Pose, frame: Rotation, sizes: Vector) -> Zone {
        let region = |shape| Zone::Position(vec![Region::new(PlacedShape { pose: centre, shape }).unwrap()]);
        let attitude = |split| Zone::Orientation(Attitude::new(centre.rotation, sizes.to_array(), split));
        match kind {
            ToleranceKind::Box => region(Geometry::Box { half_extents: sizes }),
            Cylinder => region(Geometry::Cylinder { half_height: sizes.z, radius: sizes.x }),
            Sphere => region(Geometry::Sphere { radius: sizes.x }),
            EulerAngles => attitude(Parameterization::Euler),
            RotationVector => attitude(Parameterization::RotationVector(frame)),
        }
    }

    #[test]
    fn a_curve_passes_a_tolerance_that_just_holds_its_dense_samples_and_fails_a_slightly_smaller_one() {
        let rng = &mut Rng::seed_from_u64(5);
        let mut refusals = 0;
        for trial in 0..500 {
            let robot = random_robot(rng);
            let kind = KINDS[trial % 5];
            let link = robot.links.len() - 1;
            let rest = robot.default_positions();
            let planned: Vec<_> = (0..robot.joints.len()).filter(|&joint| robot.is_driven(joint)).collect();
            let scale = |joint: usize| robot.joints[joint].limits.upper.min(2.0) / 3.0;
            let coefficients = |&joint: &usize| [(); 3].map(|()| scale(joint) * rng.random_range(-1.0..1.0));
            let curve = JointParabola(planned.iter().map(coefficients).collect());
            let mount = random_pose(rng, 0.2);
            let pose_at = |s: f64| {
                let state: Vec<_> = curve.0.iter().map(|[a, b, c]| a + s * (b + s * c)).collect();
                robot.link_poses(&robot.with_state(&rest, &planned, &state))[link] * mount
            };
            let centre = pose_at(rng.random());
            let frame = random_pose(rng, 0.0).rotation;
            let samples = (0..=500).map(|step| sizes_needed(kind, centre, frame, pose_at(f64::from(step) / 500.0)));
            let sizes = samples.fold(Vector::ZERO, Vector::max);
            let passes = |sizes: Vector| {
                let constraints = [LinkConstraint { link, mount, zone: zone(kind, centre, frame, sizes) }];
                let mut checker = PathConstraintChecker::new(&robot, &planned, &rest, &constraints).unwrap();
                checker.prove(&curve, Margin::Watch).is_ok()
            };
            let is_near_gimbal_lock = kind == EulerAngles && sizes.y > 1.4;
            if is_near_gimbal_lock {
                continue;
            }
            assert!(passes(sizes * 1.01 + 1e-4), "trial {trial}");
            for axis in (0..3).filter(|&axis| (1e-3..3.1).contains(&sizes[axis])) {
                let mut smaller = sizes * 2.0 + 1.0;
                smaller[axis] = sizes[axis] * (1.0 - 1e-5);
                assert!(!passes(smaller), "trial {trial}, axis {axis}");
                refusals += 1;
            }
        }
        assert!(refusals > 800, "{refusals}");
    }
}
