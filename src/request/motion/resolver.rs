//! Resolves constraints for one robot in one scene: names become indices, and frames become poses.

use parry3d_f64::math::{Pose, Vector};

use super::constraints::{Constraints, OrientationConstraint, PositionConstraint, invalid_goal};
use super::group::{constrained_link, link_of_frame};
use super::joint::{joint_goals, joint_ranges};
use super::task::{JointGoal, PathConstraints, TaskGoal};
use crate::failure::{Failure, Reason, Result};
use crate::geometry::{PlacedShape, check_coordinates};
use crate::hints::{MILLIMETRES, looks_like_millimetres};
use crate::model::arm::{Attitude, LinkConstraint, Parameterization, Region, Robot, Zone};
use crate::scene::{Frames, PlanningScene, RawPose, bare, primitive_shape};

/// All that gives the names in a constraint their meaning.
pub(super) struct ConstraintResolver<'a> {
    pub robot: &'a Robot,
    pub scene: &'a PlanningScene,
    /// The positions of all joints at the start.
    pub start: &'a [f64],
    pub group: &'a str,
    pub planned: &'a [usize],
}

/// A frame that is fixed to a link.
struct LinkFrame {
    link: usize,
    /// The frame's pose in the link's frame.
    offset: Pose,
}

impl ConstraintResolver<'_> {
    /// Resolves path constraints, and refuses them if the start breaks one.
    pub fn path(&self, asked: &Constraints, warnings: &mut Vec<String>) -> Result<PathConstraints> {
        if let Some(frame) = self.find_moving_frame(asked) {
            return Err(invalid_goal(format!("frame {frame:?} moves with the planned joints, which is not supported")));
        }
        let links = self.link_constraints(asked, warnings)?;
        let joint_ranges = joint_ranges(&asked.joints, self.robot, self.planned, self.start)?;
        let poses = if links.is_empty() { Vec::new() } else { self.robot.link_poses(self.start) };
        if let Some(broken) = links.iter().find(|constraint| !constraint.holds(&poses)) {
            let name = broken.name(self.robot);
            let distance = broken.distance(poses[broken.link]);
            let message = format!("the start breaks {name}, being {distance:.4} from its target");
            return Err(Failure::new(Reason::StartBreaksConstraints, message));
        }
        Ok(PathConstraints { joint_ranges, links })
    }

    /// Resolves the goals, and leaves out those that the path's joint constraints put out of reach.
    pub fn goals(
        &self,
        asked: &[Constraints],
        path: &PathConstraints,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<TaskGoal>> {
        let mut goals = Vec::new();
        let mut excluding_joint = None;
        for goal in asked {
            if let Some(frame) = self.find_moving_frame(goal) {
                warnings.push(format!("the goal's frame {frame:?} is taken where it is at the start"));
            }
            let joints = joint_goals(&goal.joints, self.robot, self.planned, self.start, warnings)?;
            let links = self.link_constraints(goal, warnings)?;
            match self.within_joint_ranges(joints, path) {
                Ok(joints) => goals.push(TaskGoal { joints, links }),
                Err(joint) => excluding_joint = Some(joint),
            }
        }
        if let Some(joint) = excluding_joint
            && goals.is_empty()
        {
            return Err(invalid_goal(format!("the goal breaks the path's constraint on joint {joint:?}")));
        }
        Ok(goals)
    }

    /// Narrows each joint's goal to its path constraints. The error names the first joint for which nothing is left.
    fn within_joint_ranges(&self, mut goals: Vec<JointGoal>, path: &PathConstraints) -> Result<Vec<JointGoal>, &str> {
        for (column, goal) in goals.iter_mut().enumerate() {
            if let Some(range) = path.joint_range(column) {
                let joint = &self.robot.joints[self.planned[column]];
                *goal = goal.intersected(joint, range).ok_or(joint.name.as_str())?;
            }
        }
        Ok(goals)
    }

    /// Resolves the position constraints, and then the orientation constraints.
    pub fn link_constraints(&self, asked: &Constraints, warnings: &mut Vec<String>) -> Result<Vec<LinkConstraint>> {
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
        let LinkFrame { link, offset } = self.link_frame(&asked.link)?;
        if asked.has_meshes {
            return Err(invalid_goal("meshes in a constraint_region are not supported"));
        }
        let shapes = asked.primitives.len();
        let poses = asked.primitive_poses.len();
        if shapes == 0 || shapes != poses {
            let fault = format!("needs primitives, each with a pose, but has {shapes} with {poses} primitive_poses");
            return Err(invalid_goal(format!("the constraint_region {fault}")));
        }
        check_coordinates("target_point_offset", &asked.offset)?;
        let frame = self.frame_pose(&asked.frame)?;
        let mut regions = Vec::new();
        for (primitive, pose) in asked.primitives.iter().zip(&asked.primitive_poses) {
            let pose = frame * pose.to_pose(place, warnings)?;
            let shape = primitive_shape(primitive)?;
            let distance = pose.translation.length();
            if looks_like_millimetres(distance) {
                warnings.push(format!("{place} is {distance:.0} m from the robot{MILLIMETRES}"));
            }
            let region = Region::new(PlacedShape { pose, shape });
            regions.push(region.ok_or_else(|| invalid_goal("a cone in a constraint_region is not supported"))?);
        }
        let mount = offset * Pose::from_translation(Vector::from_array(asked.offset));
        Ok(LinkConstraint { link, mount, zone: Zone::Position(regions) })
    }

    fn orientation(
        &self,
        asked: &OrientationConstraint,
        place: &str,
        warnings: &mut Vec<String>,
    ) -> Result<LinkConstraint> {
        let LinkFrame { link, offset } = self.link_frame(&asked.link)?;
        if !asked.tolerances.iter().all(|&tolerance| tolerance >= 0.0) {
            return Err(invalid_goal(format!("the tolerances {:?} must not be negative or NaN", asked.tolerances)));
        }
        let frame = self.frame_pose(&asked.frame)?.rotation;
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
                let in_frame = RawPose { orientation, ..Default::default() }.to_pose(place, warnings)?;
                frame * in_frame.rotation
            }
            None => self.robot.link_poses(self.start)[link].rotation * offset.rotation,
        };
        let attitude = Attitude::new(desired, asked.tolerances, parameterization);
        Ok(LinkConstraint { link, mount: offset, zone: Zone::Orientation(attitude) })
    }

    /// Returns a frame's pose in the planning frame, at the start.
    fn frame_pose(&self, name: &Option<String>) -> Result<Pose> {
        self.scene.frame_or_planning(name, Frames::Robot { robot: self.robot, positions: self.start })
    }

    /// Finds the frame that a constraint's `link_name` stands for.
    fn link_frame(&self, name: &str) -> Result<LinkFrame> {
        let link = constrained_link(self.robot, self.scene, self.group, name)?;
        let is_link_itself = name.is_empty() || self.robot.link_index(bare(name)).is_some();
        if is_link_itself {
            return Ok(LinkFrame { link, offset: Pose::IDENTITY });
        }
        let link_pose = self.robot.link_poses(self.start)[link];
        Ok(LinkFrame { link, offset: link_pose.inverse() * self.frame_pose(&Some(name.into()))? })
    }

    /// Finds a constraint's frame that the planned joints move.
    fn find_moving_frame<'c>(&self, asked: &'c Constraints) -> Option<&'c String> {
        let is_moved = |link| self.planned.iter().any(|&joint| self.robot.moves(joint, link));
        asked.frame_names().find(|frame| link_of_frame(self.robot, self.scene, frame).is_some_and(is_moved))
    }
}
