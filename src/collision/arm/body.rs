//! The rigid bodies of a robot that can collide: its links, and the objects that they hold.

use std::sync::Arc;

use super::broad_phase::{BoundingSphere, PoseColumns, SphereTree, pose_columns};
use super::chain::{KinematicChain, MomentArms, ROOT_FRAME};
use super::narrow_phase::PlacedSolid;
use super::transform::RigidTransform;
use crate::scene::Attached;

/// The collision geometry of a link or of a held object, in the link's frame. It may be empty.
pub struct LinkGeometry {
    /// The narrow phase tests these.
    pub solids: Vec<PlacedSolid>,
    /// The broad phase tests this.
    pub sphere_tree: SphereTree,
}

/// A link that has geometry, or an object that a link holds.
#[derive(Clone)]
pub struct RobotPart {
    pub link: usize,
    pub geometry: Arc<LinkGeometry>,
    pub held: Option<Arc<Attached>>,
}

/// A part of the robot, together with its place in the chain of one request.
pub struct CollisionBody {
    pub part: RobotPart,
    /// The frame of the chain that carries the body.
    pub frame: usize,
    /// The link's pose in that frame.
    pub mount: RigidTransform,
    /// The same pose in single precision, for the broad phase.
    pub mount_columns: PoseColumns,
    /// The body counts as this much larger when it is tested against obstacles.
    pub padding: f64,
    /// The sphere that encloses the whole body, in the coordinates of `frame`.
    pub outer_sphere: BoundingSphere,
    /// The moment arms of the joints that move the body relative to the root.
    pub moment_arms: MomentArms,
}

impl LinkGeometry {
    /// Covers the solids with spheres that stand out from them by about `overhang`.
    pub fn new(solids: Vec<PlacedSolid>, overhang: f64) -> Self {
        Self { sphere_tree: SphereTree::new(&solids, overhang), solids }
    }
}

impl CollisionBody {
    pub fn new(chain: &KinematicChain, part: RobotPart, padding: f64) -> Self {
        let frame = chain.mounts[part.link].frame;
        let mount = RigidTransform::from(chain.mounts[part.link].pose);
        let mount_columns = pose_columns(&mount);
        let outer_sphere = part.geometry.sphere_tree.spheres[0].transformed(&mount);
        let mut body =
            Self { part, frame, mount, mount_columns, padding, outer_sphere, moment_arms: MomentArms::new() };
        body.moment_arms = body.moment_arms_from(chain, ROOT_FRAME);
        body
    }

    /// Returns the moment arms of the joints that move the body relative to the frame `reference`.
    pub fn moment_arms_from(&self, chain: &KinematicChain, reference: usize) -> MomentArms {
        chain.moment_arms(self.frame, self.outer_sphere.centre(), self.outer_sphere.radius.into(), reference)
    }

    /// Returns how far the padded body extends from the origin of its frame, at most.
    pub fn reach(&self) -> f64 {
        self.outer_sphere.centre().length() + f64::from(self.outer_sphere.radius) + self.padding
    }
}
