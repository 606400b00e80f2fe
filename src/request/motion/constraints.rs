//! moveit_msgs/Constraints as they arrive, unchecked, and their meaning for one robot in one scene.

use parry3d_f64::math::{Pose, Vector};

use super::{JointConstraint, PathConstraints, TaskGoal, group, invalid_goal, joint};
use crate::failure::{Failure, Reason, Result};
use crate::geometry::{PlacedShape, check_coordinates};
use crate::hints::{MILLIMETRES, looks_like_millimetres};
use crate::model::arm::{Attitude, LinkConstraint, Parameterization, Region, Robot, Zone};
use crate::scene::{Frames, PlanningScene, Primitive, RawPose, bare, primitive_shape};

/// All of them must hold.
#[derive(Clone, Debug, Default)]
pub struct Constraints {
    /// A goal that has nothing but a name is the SRDF's `group_state` of that name.
    pub name: String,
    pub joints: Vec<JointConstraint>,
    pub positions: Vec<PositionConstraint>,
    pub orientations: Vec<OrientationConstraint>,
    pub has_visibility: bool,
}

/// A point of a link lies in any of the primitives.
#[derive(Clone, Debug, Default)]
pub struct PositionConstraint {
    /// Also a held object or its `id/subframe`. Empty for the group's tip.
    pub link: String,
    /// `None` is the planning frame. An empty name is an unknown frame.
    pub frame: Option<String>,
    /// `target_point_offset`, in the link's frame.
    pub offset: [f64; 3],
    pub primitives: Vec<Primitive>,
    pub primitive_poses: Vec<RawPose>,
    pub has_meshes: bool,
}

#[derive(Clone, Debug, Default)]
pub struct OrientationConstraint {
    /// Empty for the group's tip.
    pub link: String,
    /// `None` is the planning frame. An empty name is an unknown frame.
    pub frame: Option<String>,
    /// x, y, z, w. `None` is the link's orientation at the start.
    pub orientation: Option<[f64; 4]>,
    pub tolerances: [f64; 3],
    pub parameterization: u8,
}

impl OrientationConstraint {
    /// Intrinsic X, Y, Z.
    pub const EULER_ANGLES: u8 = 0;
    /// In `frame`.
    pub const ROTATION_VECTOR: u8 = 1;

    /// Holds a link near its orientation at the start. The tolerances are about the planning frame's axes.
    pub fn as_at_start(link: String, tolerances: [f64; 3]) -> Self {
        Self { link, frame: None, orientation: None, tolerances, parameterization: Self::ROTATION_VECTOR }
    }
}

/// A pose for a link, with the conventions of `PositionConstraint`.
#[derive(Clone, Debug, Default)]
pub struct PoseTarget {
    pub link: String,
    pub frame: Option<String>,
    pub pose: RawPose,
}

/// Whether a state keeps a constraint, and how far it is from the constraint's target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    pub holds: bool,
    pub distance: f64,
}

impl Constraints {
    /// Asks for each named joint to be exactly at its position.
    pub fn at_joint_positions(joints: impl IntoIterator<Item = (String, f64)>) -> Self {
        let constraint = |(joint, position)| JointConstraint { joint, position, ..Default::default() };
        Self { joints: joints.into_iter().map(constraint).collect(), ..Default::default() }
    }

    /// Asks for a target's position, to within `metres`.
    pub fn add_position(&mut self, PoseTarget { link, frame, pose }: &PoseTarget, metres: f64) {
        self.positions.push(PositionConstraint {
            link: link.clone(),
            frame: frame.clone(),
            primitives: vec![Primitive { kind: Primitive::SPHERE, dimensions: vec![metres] }],
            primitive_poses: vec![*pose],
            ..Default::default()
        });
    }

    /// Asks for a target's orientation, to within `tolerances` about its own axes.
    pub fn add_orientation(&mut self, target: &PoseTarget, tolerances: [f64; 3]) {
        let PoseTarget { link, frame, pose } = target.clone();
        let (orientation, parameterization) = (Some(pose.orientation), OrientationConstraint::EULER_ANGLES);
        self.orientations.push(OrientationConstraint { link, frame, orientation, tolerances, parameterization });
    }

    /// A verdict on each constraint at full `positions`: those on joints, then positions, then orientations.
    pub fn evaluate(
        &self,
        robot: &Robot,
        scene: &PlanningScene,
        positions: &[f64],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Verdict>> {
        self.refuse_unsupported()?;
        let mut verdicts = Vec::new();
        for constraint in &self.joints {
            let index = constraint.joint_in(robot)?;
            let (joint, position) = (&robot.joints[index], robot.position_of(index, positions));
            constraint.check()?;
            let distance = constraint.error(joint, position).abs();
            verdicts.push(Verdict { holds: constraint.holds(joint, position, joint::ROUNDING), distance });
        }
        let poses = robot.link_poses(positions);
        for link in (Setting { robot, scene, positions, group: "", planned: &[] }).links(self, warnings)? {
            verdicts.push(Verdict { holds: link.holds(&poses), distance: link.distance(poses[link.link]) });
        }
        Ok(verdicts)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.joints.is_empty() && self.link_names().next().is_none() && !self.has_visibility
    }

    pub(super) fn link_names(&self) -> impl Iterator<Item = &String> {
        self.positions.iter().map(|position| &position.link).chain(self.orientations.iter().map(|turn| &turn.link))
    }

    pub(super) fn refuse_unsupported(&self) -> Result<()> {
        if self.has_visibility { Err(invalid_goal("visibility_constraints are not supported".into())) } else { Ok(()) }
    }
}

/// What gives constraints their meaning.
pub(super) struct Setting<'a> {
    pub robot: &'a Robot,
    pub scene: &'a PlanningScene,
    /// The full start.
    pub positions: &'a [f64],
    pub group: &'a str,
    pub planned: &'a [usize],
}

impl Setting<'_> {
    pub fn path(&self, asked: &Constraints, warnings: &mut Vec<String>) -> Result<PathConstraints> {
        if let Some(frame) = self.moving_frame(asked) {
            return Err(invalid_goal(format!("frame {frame:?} moves with the planned joints, which is not supported")));
        }
        let links = self.links(asked, warnings)?;
        let windows = joint::windows(&asked.joints, self.robot, self.planned, self.positions)?;
        let poses = if links.is_empty() { Vec::new() } else { self.robot.link_poses(self.positions) };
        if let Some(broken) = links.iter().find(|link| !link.holds(&poses)) {
            let (name, distance) = (broken.name(self.robot), broken.distance(poses[broken.link]));
            let message = format!("the start breaks {name}, being {distance:.4} from its target");
            return Err(Failure::new(Reason::StartBreaksConstraints, message));
        }
        Ok(PathConstraints { windows, links })
    }

    /// The alternatives that the path's joint constraints leave within reach.
    pub fn goals(
        &self,
        asked: &[Constraints],
        path: &PathConstraints,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<TaskGoal>> {
        let (mut goals, mut barred) = (Vec::new(), None);
        for goal in asked {
            if let Some(frame) = self.moving_frame(goal) {
                warnings.push(format!("the goal's frame {frame:?} is taken where it is at the start"));
            }
            let joints = joint::goals(&goal.joints, self.robot, self.planned, self.positions, warnings)?;
            let links = self.links(goal, warnings)?;
            let joints = joints.into_iter().enumerate().map(|(column, goal)| {
                let joint = &self.robot.joints[self.planned[column]];
                path.window(column).map_or(Ok(goal), |window| goal.inside(joint, window).ok_or(&joint.name))
            });
            match joints.collect() {
                Ok(joints) => goals.push(TaskGoal { joints, links }),
                Err(joint) => barred = Some(joint),
            }
        }
        match barred.filter(|_| goals.is_empty()) {
            Some(joint) => Err(invalid_goal(format!("the goal breaks the path's constraint on joint {joint:?}"))),
            None => Ok(goals),
        }
    }

    fn links(&self, asked: &Constraints, warnings: &mut Vec<String>) -> Result<Vec<LinkConstraint>> {
        let mut links = Vec::new();
        for (index, position) in asked.positions.iter().enumerate() {
            let place = format!("position_constraints[{index}]");
            links.push(self.position(position, &place, warnings).map_err(|failure| failure.within(&place))?);
        }
        for (index, orientation) in asked.orientations.iter().enumerate() {
            let place = format!("orientation_constraints[{index}]");
            links.push(self.orientation(orientation, &place, warnings).map_err(|failure| failure.within(&place))?);
        }
        Ok(links)
    }

    fn position(&self, asked: &PositionConstraint, place: &str, warnings: &mut Vec<String>) -> Result<LinkConstraint> {
        let (link, mount) = self.mount(&asked.link)?;
        let (shapes, poses) = (asked.primitives.len(), asked.primitive_poses.len());
        if asked.has_meshes {
            return Err(invalid_goal("meshes in a constraint_region are not supported".into()));
        }
        if shapes == 0 || shapes != poses {
            let fault = format!("needs primitives, each with a pose, but has {shapes} with {poses} primitive_poses");
            return Err(invalid_goal(format!("the constraint_region {fault}")));
        }
        check_coordinates("target_point_offset", &asked.offset)?;
        let (frame, mut regions) = (self.frame(&asked.frame)?, Vec::new());
        for (primitive, pose) in asked.primitives.iter().zip(&asked.primitive_poses) {
            let placed =
                PlacedShape { pose: frame * pose.to_pose(place, warnings)?, shape: primitive_shape(primitive)? };
            let distance = placed.pose.translation.length();
            if looks_like_millimetres(distance) {
                warnings.push(format!("{place} is {distance:.0} m from the robot{MILLIMETRES}"));
            }
            let unsupported = || invalid_goal("a cone in a constraint_region is not supported".into());
            regions.push(Region::new(placed).ok_or_else(unsupported)?);
        }
        let mount = mount * Pose::from_translation(Vector::from_array(asked.offset));
        Ok(LinkConstraint { link, mount, zone: Zone::Position(regions) })
    }

    fn orientation(
        &self,
        asked: &OrientationConstraint,
        place: &str,
        warnings: &mut Vec<String>,
    ) -> Result<LinkConstraint> {
        let (link, mount) = self.mount(&asked.link)?;
        if !asked.tolerances.iter().all(|&tolerance| tolerance >= 0.0) {
            return Err(invalid_goal(format!("the tolerances {:?} must not be negative or NaN", asked.tolerances)));
        }
        let frame = self.frame(&asked.frame)?.rotation;
        let parameterization = match asked.parameterization {
            OrientationConstraint::EULER_ANGLES => Parameterization::Euler,
            OrientationConstraint::ROTATION_VECTOR => Parameterization::RotationVector(frame),
            other => {
                let known = "0 (XYZ Euler angles) nor 1 (rotation vector)";
                return Err(invalid_goal(format!("parameterization {other} is neither {known}")));
            }
        };
        let desired = match asked.orientation {
            Some(orientation) => {
                frame * RawPose { orientation, ..Default::default() }.to_pose(place, warnings)?.rotation
            }
            None => self.robot.link_poses(self.positions)[link].rotation * mount.rotation,
        };
        let attitude = Attitude::new(desired, asked.tolerances, parameterization);
        Ok(LinkConstraint { link, mount, zone: Zone::Orientation(attitude) })
    }

    fn frame(&self, name: &Option<String>) -> Result<Pose> {
        self.scene.frame_or_planning(name, Frames::Robot { robot: self.robot, positions: self.positions })
    }

    /// The link that a `link_name` stands for, and the named frame's pose on it.
    fn mount(&self, name: &str) -> Result<(usize, Pose)> {
        let link = group::link(self.robot, self.scene, self.group, name)?;
        if name.is_empty() || self.robot.link_index(bare(name)).is_some() {
            return Ok((link, Pose::IDENTITY));
        }
        Ok((link, self.robot.link_poses(self.positions)[link].inverse() * self.frame(&Some(name.into()))?))
    }

    fn moving_frame<'c>(&self, asked: &'c Constraints) -> Option<&'c String> {
        let positions = asked.positions.iter().map(|position| &position.frame);
        positions.chain(asked.orientations.iter().map(|turn| &turn.frame)).flatten().find(|frame| {
            let link = group::carrier(self.robot, self.scene, frame);
            link.is_some_and(|link| self.planned.iter().any(|&joint| self.robot.moves(joint, link)))
        })
    }
}
