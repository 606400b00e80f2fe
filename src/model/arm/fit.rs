//! How far the spheres that enclose a link stand out from its real shapes.

use std::f64::consts::PI;

use kiddo::{ImmutableKdTree, SquaredEuclidean};
use parry3d_f64::math::Vector;

use super::Link;
use super::contacts::for_parry;

/// How many points of each sphere are measured.
const POINTS: u32 = 500;

/// A point that is this many metres within another sphere is not on the surface of the union.
const BURIED: f64 = 1e-9;

impl Link {
    /// Returns the mean and the greatest distance from the surface of a union of spheres to the link, in metres, or
    /// `None` if there is nothing to measure. The spheres are centres and radii in the link's frame.
    pub fn overhang(&self, spheres: &[(Vector, f64)]) -> Option<[f64; 2]> {
        let shapes: Vec<_> = (self.shapes.iter())
            .filter_map(|placed| for_parry(&placed.shape).map(|(shape, turn)| (shape, placed.pose * turn)))
            .collect();
        let union = SphereUnion::new(spheres)?;
        let mut area = 0.0;
        let mut sum = 0.0;
        let mut most = 0.0_f64;
        for &(centre, radius) in spheres {
            for point in union.exposed_points(centre, radius) {
                let distances = shapes.iter().map(|(shape, pose)| shape.distance_to_point(pose, point, true));
                let distance = distances.reduce(f64::min)?;
                area += radius * radius;
                sum += radius * radius * distance;
                most = most.max(distance);
            }
        }
        (area > 0.0).then(|| [sum / area, most])
    }
}

/// Spheres, with a k-d tree of their centres. A link of many shapes has thousands, and each overlaps only a few.
struct SphereUnion<'a> {
    spheres: &'a [(Vector, f64)],
    /// The tree is built at once, since kiddo's growing tree refuses centres that lie on a line or in a plane.
    centres: ImmutableKdTree<f64, 3>,
    largest_radius: f64,
}

impl<'a> SphereUnion<'a> {
    /// Returns `None` if there are no spheres.
    fn new(spheres: &'a [(Vector, f64)]) -> Option<Self> {
        let largest_radius = spheres.iter().map(|&(_, radius)| radius).reduce(f64::max)?;
        let centres: Vec<_> = spheres.iter().map(|(centre, _)| centre.to_array()).collect();
        Some(Self { spheres, centres: ImmutableKdTree::new_from_slice(&centres).ok()?, largest_radius })
    }

    /// Returns the sample points of one sphere's surface that no other sphere buries.
    fn exposed_points(&self, centre: Vector, radius: f64) -> impl Iterator<Item = Vector> {
        let reach = radius + self.largest_radius;
        let near = self.centres.query(&centre.to_array()).within::<SquaredEuclidean<f64>>(reach * reach).execute();
        let neighbours: Vec<_> = near.iter().map(|found| self.spheres[found.item as usize]).collect();
        let is_exposed =
            move |point: &Vector| neighbours.iter().all(|&(centre, radius)| point.distance(centre) > radius - BURIED);
        directions().map(move |direction| centre + radius * direction).filter(is_exposed)
    }
}

/// Returns the unit vectors of a Fibonacci lattice, each of which stands for an equal area.
fn directions() -> impl Iterator<Item = Vector> {
    (0..POINTS).map(f64::from).map(|index| {
        let z = 1.0 - (2.0 * index + 1.0) / f64::from(POINTS);
        let (sin, cos) = (index * PI * (3.0 - 5.0_f64.sqrt())).sin_cos();
        let ring = (1.0 - z * z).sqrt();
        Vector::new(ring * cos, ring * sin, z)
    })
}

#[cfg(test)]
mod tests {
    use parry3d_f64::math::Vector;

    use super::{BURIED, SphereUnion, directions};
    use crate::testing::robot;

    #[test]
    fn the_tree_finds_what_a_scan_finds_among_centres_that_share_coordinates() {
        let on_line = |index: u32| Vector::new(0.0, 0.1 * f64::from(index), 0.0);
        let in_plane = |index: u32| Vector::new(f64::from(index % 12), f64::from(index / 12), 3.0) * 0.1;
        let at_two_points = |index: u32| Vector::splat(0.1 * f64::from(index % 2));
        let layouts: [fn(u32) -> Vector; 3] = [on_line, in_plane, at_two_points];
        for centre_of in layouts {
            for count in [1, 33, 150] {
                let spheres: Vec<_> = (0..count).map(|index| (centre_of(index), 0.03 * f64::from(index % 5))).collect();
                let union = SphereUnion::new(&spheres).unwrap();
                let is_exposed =
                    |point: &Vector| spheres.iter().all(|&(centre, radius)| point.distance(centre) > radius - BURIED);
                for &(centre, radius) in &spheres {
                    let scanned = directions().map(|direction| centre + radius * direction).filter(is_exposed);
                    assert!(union.exposed_points(centre, radius).eq(scanned));
                }
            }
        }
    }

    #[test]
    fn a_ball_round_a_cube_stands_out_most_over_the_middle_of_a_face() {
        let cube = r#"<collision><origin xyz="5 0 0"/><geometry><box size="2 2 2"/></geometry></collision>"#;
        let link = &robot(&format!(r#"<link name="cube">{cube}</link>"#), "").unwrap().links[0];
        let centre = 5.0 * Vector::X;
        let radius = 3.0_f64.sqrt();
        let [mean, most] = link.overhang(&[(centre, radius), (centre, 1.5)]).unwrap();
        assert!((radius - 1.0 - most).abs() < 0.01 && (0.3..most).contains(&mean), "{mean} {most}");
        assert_eq!(link.overhang(&[(centre, radius)]), Some([mean, most]), "a buried sphere counts for nothing");
    }
}
