//! Finds the pose of a named frame.

use parry3d_f64::math::Pose;

use super::PlanningScene;
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::Robot;

/// The frames that exist before a scene adds its own.
#[derive(Clone, Copy, Debug)]
pub enum Frames<'a> {
    /// An arm's links at a full set of joint positions. The root link is the planning frame.
    Robot { robot: &'a Robot, positions: &'a [f64] },
    /// The name of a vehicle's map frame, which is its planning frame.
    Map(&'a str),
}

impl<'a> Frames<'a> {
    pub fn planning_frame(self) -> &'a str {
        match self {
            Self::Robot { robot, .. } => &robot.links[0].name,
            Self::Map(name) => name,
        }
    }
}

/// Removes the slash that ROS 1 wrote before a frame's name, and that some publishers still write.
pub fn bare(name: &str) -> &str {
    name.strip_prefix('/').unwrap_or(name)
}

impl PlanningScene {
    /// Returns the pose of a frame in the planning frame. The name is looked up in this order: links, the virtual joint's
    /// parent, objects (held or not), `object/subframe`, and fixed frames.
    pub fn frame(&self, name: &str, frames: Frames) -> Result<Pose> {
        let found = self.robot_frame(bare(name), frames).or_else(|| self.object_frame(name, frames));
        found.or_else(|| self.fixed_frames.get(bare(name)).copied()).ok_or_else(|| {
            let known = frames.planning_frame();
            Failure::new(Reason::UnknownFrame, format!("frame {name:?} is unknown; the planning frame is {known:?}"))
        })
    }

    /// Does the same as `frame`, and takes `None` as the planning frame.
    pub fn frame_or_planning(&self, name: &Option<String>, frames: Frames) -> Result<Pose> {
        name.as_ref().map_or(Ok(Pose::IDENTITY), |name| self.frame(name, frames))
    }

    fn robot_frame(&self, name: &str, frames: Frames) -> Option<Pose> {
        if name == bare(frames.planning_frame()) {
            return Some(Pose::IDENTITY);
        }
        let Frames::Robot { robot, positions } = frames else { return None };
        match robot.link_index(name) {
            Some(link) => Some(robot.link_poses(positions)[link]),
            None => (bare(&robot.virtual_joint()?.parent_frame) == name).then(|| self.base.inverse()),
        }
    }

    fn object_frame(&self, name: &str, frames: Frames) -> Option<Pose> {
        let placed = |id: &str| match (self.object(id), self.held(id), frames) {
            (Some(object), ..) => Some((&**object, object.pose)),
            (None, Some(held), Frames::Robot { robot, positions }) => {
                Some((&held.object, robot.link_poses(positions)[held.link] * held.object.pose))
            }
            _ => None,
        };
        if let Some((_, pose)) = placed(name) {
            return Some(pose);
        }
        // Ids and subframe names may hold slashes themselves.
        name.match_indices('/').find_map(|(slash, _)| {
            let (object, origin) = placed(&name[..slash])?;
            let (_, pose) = object.subframes.iter().find(|(subframe, _)| *subframe == name[slash + 1..])?;
            Some(origin * *pose)
        })
    }
}
