//! The collision data that is computed once for a robot, when it is loaded.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use parry3d_f64::math::Vector;

use super::body::{LinkGeometry, RobotPart};
use super::narrow_phase::{CollisionSolid, HullTree, PlacedSolid};
use super::pair_table::PairTable;
use super::transform::RigidTransform;
use crate::geometry::{Mesh, PlacedShape};
use crate::model::arm::Robot;
use crate::scene::{Attached, PlanningScene};

/// How far the bounding spheres stand out from a link, as a fraction of the robot's size. A tighter fit takes more
/// spheres, and a looser one leaves more work to the narrow phase.
const RELATIVE_OVERHANG: f64 = 0.008;

/// A robot with its collision geometry prepared.
pub struct ArmModel {
    pub robot: Robot,
    /// There is one entry for each link of the robot.
    links: Vec<Arc<LinkGeometry>>,
    /// The tables are sorted by their links.
    pair_tables: Vec<PairTable>,
    /// How far the bounding spheres stand out, in metres.
    overhang: f64,
    obstacle_hulls: GeometryCache<Mesh, HullTree>,
    held_geometry: GeometryCache<Attached, LinkGeometry>,
}

/// Keeps what was computed from a part of a scene, for as long as some scene still has that part.
struct GeometryCache<Key, Prepared>(Mutex<Vec<(Weak<Key>, Arc<Prepared>)>>);

impl<Key, Prepared> GeometryCache<Key, Prepared> {
    fn get_or_prepare(&self, key: &Arc<Key>, prepare: impl FnOnce() -> Prepared) -> Arc<Prepared> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, prepared)) = lock().iter().find(|(known, _)| known.as_ptr() == Arc::as_ptr(key)) {
            return prepared.clone();
        }
        // Preparing can be slow, so the lock is not held meanwhile.
        let prepared = Arc::new(prepare());
        let mut entries = lock();
        entries.retain(|(known, _)| known.strong_count() > 0);
        entries.push((Arc::downgrade(key), prepared.clone()));
        prepared
    }
}

impl ArmModel {
    pub fn new(robot: Robot) -> Self {
        let solids: Vec<_> = robot.links.iter().map(|link| solids_of(&link.shapes, RigidTransform::IDENTITY)).collect();
        let overhang = RELATIVE_OVERHANG * robot_size(&robot, &solids);
        let mut model = Self {
            robot,
            links: solids.into_iter().map(|solids| Arc::new(LinkGeometry::new(solids, overhang))).collect(),
            pair_tables: Vec::new(),
            overhang,
            obstacle_hulls: GeometryCache(Mutex::default()),
            held_geometry: GeometryCache(Mutex::default()),
        };
        let parts: Vec<_> = model.parts(&PlanningScene::default()).collect();
        let pairs = parts.iter().enumerate().flat_map(|(index, a)| parts[index + 1..].iter().map(move |b| [a, b]));
        model.pair_tables = pairs.filter_map(|pair| PairTable::new(&model.robot, pair)).collect();
        model
    }

    /// Returns the centre and the radius of each leaf of a link's sphere tree, in the link's frame.
    pub fn leaf_spheres(&self, link: usize) -> Vec<(Vector, f64)> {
        let leaves = self.links[link].sphere_tree.spheres.iter().filter(|sphere| sphere.subtree_size == 1);
        leaves.map(|sphere| (sphere.centre(), sphere.radius.into())).collect()
    }

    /// Lists the links that have geometry, in the robot's order, and then the objects that they hold.
    pub(super) fn parts<'a>(&'a self, scene: &'a PlanningScene) -> impl DoubleEndedIterator<Item = RobotPart> {
        let with_geometry = self.links.iter().enumerate().filter(|(_, geometry)| !geometry.solids.is_empty());
        let links = with_geometry.map(|(link, geometry)| RobotPart { link, geometry: geometry.clone(), held: None });
        let held_objects = scene.attached.iter().map(|held| {
            let prepare = || LinkGeometry::new(solids_of(&held.object.shapes, held.object.pose.into()), self.overhang);
            let geometry = self.held_geometry.get_or_prepare(held, prepare);
            RobotPart { link: held.link, geometry, held: Some(held.clone()) }
        });
        links.chain(held_objects)
    }

    /// Returns the table of two links, if they have one. The lower index comes first.
    pub(super) fn pair_table(&self, links: [usize; 2]) -> Option<&PairTable> {
        let index = self.pair_tables.binary_search_by_key(&links, |table| table.links).ok()?;
        Some(&self.pair_tables[index])
    }

    pub(super) fn obstacle_hulls(&self, mesh: &Arc<Mesh>) -> Arc<HullTree> {
        self.obstacle_hulls.get_or_prepare(mesh, || HullTree::new(mesh))
    }
}

fn solids_of(shapes: &[PlacedShape], frame: RigidTransform) -> Vec<PlacedSolid> {
    let hull_tree = |mesh: &Arc<Mesh>| Arc::new(HullTree::new(mesh));
    let solid_of = |placed: &PlacedShape| PlacedSolid {
        solid: CollisionSolid::new(&placed.shape, 0.0, hull_tree),
        pose: frame * placed.pose.into(),
    };
    shapes.iter().map(solid_of).collect()
}

/// Returns the length of the longest chain of joints between links that have geometry, plus the size of its last link.
fn robot_size(robot: &Robot, solids_by_link: &[Vec<PlacedSolid>]) -> f64 {
    let mut chain_lengths = vec![0.0; robot.links.len()];
    for (index, joint) in robot.joints.iter().enumerate() {
        if chain_lengths[joint.parent] > 0.0 || !solids_by_link[joint.parent].is_empty() {
            chain_lengths[index + 1] = chain_lengths[joint.parent] + joint.origin.translation.length();
        }
    }
    let mut size = 0.0_f64;
    for (chain_length, solids) in chain_lengths.iter().zip(solids_by_link) {
        for placed in solids {
            let bounds = placed.solid.local_bounds();
            size = size.max(chain_length + 0.5 * bounds.mins.distance(bounds.maxs));
        }
    }
    size
}
