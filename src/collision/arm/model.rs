//! What is worked out once for a robot, when it is loaded.

use std::sync::{Arc, Mutex, PoisonError};

use super::exact::{HullTree, Solid};
use super::pair_table::PairTable;
use super::rigid::Rigid;
use super::screen::{Sphere, sphere_tree};
use crate::robot::{Link, Mesh, Robot};

/// How far the spheres stand out from a link, as a share of the robot's size. Tighter spheres are more in
/// number, and looser ones leave more to the exact tier.
const OVERHANG: f64 = 0.008;

/// A robot with its collision geometry prepared.
pub struct ArmModel {
    pub robot: Robot,
    pub(super) links: Vec<LinkGeometry>,
    /// Sorted by their links.
    pub(super) tables: Vec<PairTable>,
    /// The hull trees of obstacle meshes, kept for as long as a scene holds the mesh.
    obstacle_hulls: Mutex<Vec<Arc<HullTree>>>,
}

/// In the link's frame. Both lists are empty for a link without collision geometry.
pub(super) struct LinkGeometry {
    pub solids: Vec<(Solid, Rigid)>,
    pub spheres: Vec<Sphere>,
}

impl ArmModel {
    pub fn new(robot: Robot) -> Self {
        let solids: Vec<_> = robot.links.iter().map(link_solids).collect();
        let overhang = OVERHANG * size(&robot, &solids);
        let prepare = |solids: Vec<_>| LinkGeometry { spheres: sphere_tree(&solids, overhang), solids };
        let links: Vec<_> = solids.into_iter().map(prepare).collect();
        let pairs = (0..links.len()).flat_map(|a| (a + 1..links.len()).map(move |b| [a, b]));
        let tables = pairs.filter_map(|pair| PairTable::new(&robot, &links, pair)).collect();
        Self { robot, links, tables, obstacle_hulls: Mutex::default() }
    }

    pub(super) fn table(&self, links: [usize; 2]) -> Option<&PairTable> {
        self.tables.binary_search_by_key(&links, |table| table.links).ok().map(|index| &self.tables[index])
    }

    pub(super) fn obstacle_hulls(&self, mesh: &Arc<Mesh>) -> Arc<HullTree> {
        let kept = || self.obstacle_hulls.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(tree) = kept().iter().find(|tree| Arc::ptr_eq(&tree.mesh, mesh)) {
            return tree.clone();
        }
        let tree = Arc::new(HullTree::new(mesh.clone()));
        let mut kept = kept();
        kept.retain(|tree| Arc::strong_count(&tree.mesh) > 1 && !Arc::ptr_eq(&tree.mesh, mesh));
        kept.push(tree.clone());
        tree
    }
}

fn link_solids(link: &Link) -> Vec<(Solid, Rigid)> {
    let hulls = |mesh: &Arc<Mesh>| Arc::new(HullTree::new(mesh.clone()));
    link.shapes.iter().map(|placed| (Solid::new(&placed.shape, 0.0, hulls), placed.pose.into())).collect()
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
