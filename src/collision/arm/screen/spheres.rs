//! The hierarchy of spheres that encloses one link.

use parry3d_f64::math::Vector;

use super::cover::{Ball, cover};
use crate::collision::arm::exact::Solid;
use crate::collision::arm::rigid::Rigid;

/// The most leaves that hang directly under one sphere.
const FAN_OUT: usize = 6;

/// A node of a tree that is stored depth first, so that it is walked without a stack.
#[derive(Clone, Copy, Debug)]
pub struct Sphere {
    pub centre: [f32; 3],
    pub radius: f32,
    /// The radius of a ball about the same centre that lies within the link, so that whatever enters it
    /// surely touches. Hugely negative where there is none.
    pub core: f32,
    /// How many spheres its subtree has, itself included: 1 for a leaf.
    pub subtree: u32,
}

impl Sphere {
    pub fn centre(&self) -> Vector {
        Vector::from_array(self.centre.map(f64::from))
    }

    pub fn moved(&self, pose: &Rigid) -> Self {
        Self { centre: pose.apply(self.centre()).as_vec3().to_array(), ..*self }
    }
}

/// The tree over a link's solids, in the link's frame. Its first sphere encloses all the others.
pub fn sphere_tree(solids: &[(Solid, Rigid)], overhang: f64) -> Vec<Sphere> {
    let mut leaves = Vec::new();
    for (solid, pose) in solids {
        let place = |ball: Ball| (Ball { centre: pose.apply(ball.centre), ..ball }, solid.depth(ball.centre));
        leaves.extend(cover(solid, overhang).into_iter().map(place));
    }
    let mut tree = Vec::new();
    add_subtree(&mut tree, &mut leaves);
    tree
}

fn add_subtree(tree: &mut Vec<Sphere>, leaves: &mut [(Ball, Option<f64>)]) {
    let (ball, core) = match leaves {
        [] => return,
        [leaf] => *leaf,
        _ => (enclose(leaves), None),
    };
    let (index, centre) = (tree.len(), ball.centre.as_vec3().to_array());
    tree.push(Sphere { centre, radius: ball.radius as f32, core: core.unwrap_or(-1e9) as f32, subtree: 1 });
    if leaves.len() > FAN_OUT {
        for half in halve(leaves) {
            let quarters = if half.len() > FAN_OUT { halve(half) } else { [half, &mut []] };
            quarters.into_iter().for_each(|quarter| add_subtree(tree, quarter));
        }
    } else if leaves.len() > 1 {
        leaves.chunks_mut(1).for_each(|leaf| add_subtree(tree, leaf));
    }
    tree[index].subtree = (tree.len() - index) as u32;
}

/// Splits balls across the direction in which their centres spread most.
fn halve<T>(leaves: &mut [(Ball, T)]) -> [&mut [(Ball, T)]; 2] {
    let centres = leaves.iter().map(|(ball, _)| ball.centre);
    let axis = (centres.clone().fold(Vector::MIN, Vector::max) - centres.fold(Vector::MAX, Vector::min)).max_position();
    leaves.sort_by(|a, b| a.0.centre[axis].total_cmp(&b.0.centre[axis]));
    leaves.split_at_mut(leaves.len() / 2).into()
}

/// A nearly smallest ball round other balls: ever shorter steps towards the farthest point (Bădoiu and Clarkson).
fn enclose<T>(leaves: &[(Ball, T)]) -> Ball {
    let farthest = |from: Vector| {
        let tips =
            leaves.iter().map(|(ball, _)| ball.centre + (ball.centre - from).normalize_or(Vector::X) * ball.radius);
        tips.max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from))).unwrap_or(from)
    };
    let centre = (2..100).fold(leaves[0].0.centre, |centre, step| centre.lerp(farthest(centre), 1.0 / f64::from(step)));
    Ball { centre, radius: farthest(centre).distance(centre) }
}
