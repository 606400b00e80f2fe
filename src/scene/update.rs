//! Changes to a scene as they arrive, unchecked. They mirror moveit_msgs, so that files and topics only copy
//! fields. Each rule is written once, where the update is applied.

use std::sync::Arc;

use parry3d_f64::math::{Pose, Rotation, Vector};

use super::Matrix;
use crate::failure::{Failure, Result};
use crate::geometry::check_coordinates;

/// A moveit_msgs/PlanningScene.
#[derive(Clone, Debug, Default)]
pub struct SceneUpdate {
    /// If false, the update replaces all but the grid and the clouds, which are no part of the message.
    pub is_diff: bool,
    pub state: StateUpdate,
    pub frames: Vec<FrameUpdate>,
    pub objects: Vec<ObjectUpdate>,
    /// It is `None` for an empty matrix. A diff then keeps the scene's matrix, and a full scene returns to the SRDF's.
    pub matrix: Option<Arc<Matrix>>,
    pub octomap: OctomapUpdate,
    pub link_padding: Vec<(String, f64)>,
    pub link_scale: Vec<(String, f64)>,
}

/// A moveit_msgs/RobotState.
#[derive(Clone, Debug, Default)]
pub struct StateUpdate {
    pub names: Vec<String>,
    pub positions: Vec<f64>,
    /// The `joint_names` of `multi_dof_joint_state`. Only the SRDF's virtual joint can be among them.
    pub multi_dof_names: Vec<String>,
    pub multi_dof_transforms: Vec<RawPose>,
    pub attached: Vec<AttachUpdate>,
    /// If false, a list of attached objects that is not empty replaces the scene's.
    pub is_diff: bool,
}

/// A moveit_msgs/AttachedCollisionObject.
#[derive(Clone, Debug, Default)]
pub struct AttachUpdate {
    pub link: String,
    pub object: ObjectUpdate,
    pub touch_links: Vec<String>,
}

/// A named frame. In `fixed_frame_transforms`, MoveIt puts `name` in `header.frame_id` and `parent` in
/// `child_frame_id`, the other way round from TF.
#[derive(Clone, Debug, Default)]
pub struct FrameUpdate {
    pub name: String,
    pub parent: String,
    pub pose: RawPose,
}

/// A moveit_msgs/CollisionObject.
#[derive(Clone, Debug, Default)]
pub struct ObjectUpdate {
    pub id: String,
    pub operation: Operation,
    /// `None` means the planning frame, which a file need not name. An empty name is an unknown frame.
    pub frame: Option<String>,
    pub pose: RawPose,
    pub primitives: Vec<Primitive>,
    pub primitive_poses: Vec<RawPose>,
    pub meshes: Vec<MeshUpdate>,
    pub mesh_poses: Vec<RawPose>,
    /// Each plane is the a, b, c and d of ax + by + cz + d = 0.
    pub planes: Vec<[f64; 4]>,
    pub plane_poses: Vec<RawPose>,
    pub subframe_names: Vec<String>,
    pub subframe_poses: Vec<RawPose>,
    /// Its file and line, if it is from a file.
    pub written_at: Option<String>,
}

impl ObjectUpdate {
    /// Puts where it was written, its `kind` and its id before a failure.
    pub(super) fn blame(&self, kind: &str, failure: Failure) -> Failure {
        failure.within(format_args!("{kind} {:?}", self.id)).within_known(self.written_at.as_ref())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Operation {
    #[default]
    Add,
    Remove,
    Append,
    Move,
}

impl Operation {
    pub fn from_code(code: u8) -> Result<Self> {
        [Self::Add, Self::Remove, Self::Append, Self::Move].get(usize::from(code)).copied().ok_or_else(|| {
            Failure::bad_input(format!("operation {code} is none of 0 (add), 1 (remove), 2 (append) and 3 (move)"))
        })
    }
}

/// A shape_msgs/SolidPrimitive.
#[derive(Clone, Debug, Default)]
pub struct Primitive {
    pub kind: u8,
    pub dimensions: Vec<f64>,
}

impl Primitive {
    pub const BOX: u8 = 1;
    pub const SPHERE: u8 = 2;
    pub const CYLINDER: u8 = 3;
    pub const CONE: u8 = 4;
    pub const PRISM: u8 = 5;
}

/// A shape_msgs/Mesh.
#[derive(Clone, Debug, Default)]
pub struct MeshUpdate {
    pub vertices: Vec<[f64; 3]>,
    pub triangles: Vec<[u32; 3]>,
}

/// A pose whose numbers are not yet checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RawPose {
    pub position: [f64; 3],
    /// A quaternion as x, y, z, w.
    pub orientation: [f64; 4],
}

impl Default for RawPose {
    fn default() -> Self {
        Self { position: [0.0; 3], orientation: [0.0, 0.0, 0.0, 1.0] }
    }
}

impl RawPose {
    /// Checks the pose and normalises its quaternion. A quaternion of all zeros was never set. It counts as no rotation,
    /// with a warning that names `owner`.
    #[inline]
    pub fn to_pose(self, owner: &str, warnings: &mut Vec<String>) -> Result<Pose> {
        check_coordinates("position", &self.position)?;
        check_coordinates("orientation", &self.orientation)?;
        let mut rotation = Rotation::from_array(self.orientation);
        if rotation.length_squared() < f64::MIN_POSITIVE {
            warnings.push(format!("{owner:?} has a quaternion of all zeros, which is taken as no rotation"));
            rotation = Rotation::IDENTITY;
        }
        Ok(Pose::from_parts(Vector::from_array(self.position), rotation.normalize()))
    }
}

/// An octomap_msgs/OctomapWithPose, unchecked.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OctomapUpdate {
    /// The frame of `origin`. `None` means the planning frame.
    pub frame: Option<String>,
    pub origin: RawPose,
    pub id: String,
    pub binary: bool,
    pub resolution: f64,
    pub data: Vec<u8>,
}
