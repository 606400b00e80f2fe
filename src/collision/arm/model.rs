//! What is worked out once for a robot, when it is loaded.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::exact::{HullTree, Solid};
use super::pair_table::PairTable;
use super::rigid::Rigid;
use super::screen::SphereTree;
use crate::geometry::{Mesh, PlacedShape};
use crate::model::arm::Robot;
use crate::scene::{Attached, PlanningScene};

/// How far the spheres stand out from a link, as a share of the robot's size. Tighter spheres are more in
/// number, and looser ones leave more to the exact tier.
const OVERHANG: f64 = 0.008;

/// A robot with its collision geometry prepared.
pub struct ArmModel {
    pub robot: Robot,
    links: Vec<Arc<Geometry>>,
    /// Sorted by their links.
    tables: Vec<PairTable>,
    overhang: f64,
    obstacle_hulls: Prepared<Mesh, HullTree>,
    held_geometry: Prepared<Attached, Geometry>,
}

/// In a link's frame. Both are empty for a link without collision geometry.
pub(super) struct Geometry {
    pub solids: Vec<(Solid, Rigid)>,
    pub tree: SphereTree,
}

/// A link that has geometry, or an object that a link holds.
#[derive(Clone)]
pub(super) struct Part {
    pub link: usize,
    pub geometry: Arc<Geometry>,
    pub held: Option<Arc<Attached>>,
}

/// What is made from things of a scene, kept for as long as some scene has them.
struct Prepared<Thing, Made>(Mutex<Vec<(Weak<Thing>, Arc<Made>)>>);

impl<Thing, Made> Prepared<Thing, Made> {
    fn get(&self, thing: &Arc<Thing>, make: impl FnOnce() -> Made) -> Arc<Made> {
        let kept = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, made)) = kept().iter().find(|(key, _)| key.as_ptr() == Arc::as_ptr(thing)) {
            return made.clone();
        }
        let (made, mut kept) = (Arc::new(make()), kept());
        kept.retain(|(key, _)| key.strong_count() > 0);
        kept.push((Arc::downgrade(thing), made.clone()));
        made
    }
}

impl Geometry {
    fn new(solids: Vec<(Solid, Rigid)>, overhang: f64) -> Self {
        Self { tree: SphereTree::new(&solids, overhang), solids }
    }
}

impl ArmModel {
    pub fn new(robot: Robot) -> Self {
        let solids: Vec<_> = robot.links.iter().map(|link| solids(&link.shapes, Rigid::IDENTITY)).collect();
        let overhang = OVERHANG * size(&robot, &solids);
        let links: Vec<_> = solids.into_iter().map(|solids| Arc::new(Geometry::new(solids, overhang))).collect();
        let (obstacle_hulls, held_geometry) = (Prepared(Mutex::default()), Prepared(Mutex::default()));
        let mut model = Self { robot, links, tables: Vec::new(), overhang, obstacle_hulls, held_geometry };
        let parts: Vec<_> = model.parts(&PlanningScene::default()).collect();
        let pairs = parts.iter().enumerate().flat_map(|(index, a)| parts[index + 1..].iter().map(move |b| [a, b]));
        model.tables = pairs.filter_map(|pair| PairTable::new(&model.robot, pair)).collect();
        model
    }

    /// The centres and radii of the smallest spheres that together enclose a link, in its frame.
    pub fn leaf_spheres(&self, link: usize) -> Vec<(parry3d_f64::math::Vector, f64)> {
        let leaves = self.links[link].tree.spheres.iter().filter(|sphere| sphere.subtree == 1);
        leaves.map(|sphere| (sphere.centre(), sphere.radius.into())).collect()
    }

    /// The links in the robot's order, and then what they hold.
    pub(super) fn parts<'a>(&'a self, scene: &'a PlanningScene) -> impl DoubleEndedIterator<Item = Part> {
        let links = self.links.iter().enumerate().filter(|(_, geometry)| !geometry.solids.is_empty());
        let held = scene.attached.iter().map(|held| {
            let make = || Geometry::new(solids(&held.object.shapes, held.object.pose.into()), self.overhang);
            Part { link: held.link, geometry: self.held_geometry.get(held, make), held: Some(held.clone()) }
        });
        links.map(|(link, geometry)| Part { link, geometry: geometry.clone(), held: None }).chain(held)
    }

    pub(super) fn table(&self, links: [usize; 2]) -> Option<&PairTable> {
        self.tables.binary_search_by_key(&links, |table| table.links).ok().map(|index| &self.tables[index])
    }

    pub(super) fn obstacle_hulls(&self, mesh: &Arc<Mesh>) -> Arc<HullTree> {
        self.obstacle_hulls.get(mesh, || HullTree::new(mesh))
    }
}

fn solids(shapes: &[PlacedShape], frame: Rigid) -> Vec<(Solid, Rigid)> {
    let hulls = |mesh: &Arc<Mesh>| Arc::new(HullTree::new(mesh));
    shapes.iter().map(|placed| (Solid::new(&placed.shape, 0.0, hulls), frame * placed.pose.into())).collect()
}

/// The longest run of joints between links that have geometry, plus the size of the link at its end.
fn size(robot: &Robot, solids: &[Vec<(Solid, Rigid)>]) -> f64 {
    let mut run = vec![0.0; robot.links.len()];
    for (index, joint) in robot.joints.iter().enumerate() {
        if run[joint.parent] > 0.0 || !solids[joint.parent].is_empty() {
            run[index + 1] = run[joint.parent] + joint.origin.translation.length();
        }
    }
    let half_diagonal = |(low, high): (parry3d_f64::math::Vector, _)| 0.5 * low.distance(high);
    let ends =
        run.iter().zip(solids).flat_map(|(run, link)| link.iter().map(move |s| run + half_diagonal(s.0.bounds())));
    ends.fold(0.0, f64::max)
}
