//! How far the spheres that enclose a link stand out from its real shapes.

use std::f64::consts::PI;

use parry3d_f64::math::Vector;

use super::Link;
use super::contacts::for_parry;

/// How many points of each sphere are measured.
const POINTS: u32 = 500;

/// A point that is this many metres within another sphere is no part of the outside.
const BURIED: f64 = 1e-9;

impl Link {
    /// The mean and the greatest distance from the outside of a union of spheres to the link, in metres. The spheres
    /// are centres and radii in the link's frame. `None` if there is nothing to measure.
    pub fn overhang(&self, spheres: &[(Vector, f64)]) -> Option<[f64; 2]> {
        let shapes: Vec<_> = (self.shapes.iter())
            .filter_map(|placed| for_parry(&placed.shape).map(|(shape, turn)| (shape, placed.pose * turn)))
            .collect();
        let is_outside =
            |point: &Vector| spheres.iter().all(|&(centre, radius)| point.distance(centre) > radius - BURIED);
        let (mut area, mut sum, mut most) = (0.0, 0.0, 0.0_f64);
        for &(centre, radius) in spheres {
            for point in directions().map(|direction| centre + radius * direction).filter(is_outside) {
                let distances = shapes.iter().map(|(shape, pose)| shape.distance_to_point(pose, point, true));
                let distance = distances.reduce(f64::min)?;
                (area, sum, most) = (area + radius * radius, sum + radius * radius * distance, most.max(distance));
            }
        }
        (area > 0.0).then(|| [sum / area, most])
    }
}

/// A Fibonacci lattice, whose points stand for equal areas.
fn directions() -> impl Iterator<Item = Vector> {
    (0..POINTS).map(f64::from).map(|index| {
        let z = 1.0 - (2.0 * index + 1.0) / f64::from(POINTS);
        let ((sin, cos), ring) = ((index * PI * (3.0 - 5.0_f64.sqrt())).sin_cos(), (1.0 - z * z).sqrt());
        Vector::new(ring * cos, ring * sin, z)
    })
}

#[cfg(test)]
mod tests {
    use parry3d_f64::math::Vector;

    use crate::testing::robot;

    #[test]
    fn a_ball_round_a_cube_stands_out_most_over_the_middle_of_a_face() {
        let cube = r#"<collision><origin xyz="5 0 0"/><geometry><box size="2 2 2"/></geometry></collision>"#;
        let link = &robot(&format!(r#"<link name="cube">{cube}</link>"#), "").unwrap().links[0];
        let (centre, radius) = (5.0 * Vector::X, 3.0_f64.sqrt());
        let [mean, most] = link.overhang(&[(centre, radius), (centre, 1.5)]).unwrap();
        assert!((radius - 1.0 - most).abs() < 0.01 && (0.3..most).contains(&mean), "{mean} {most}");
        assert_eq!(link.overhang(&[(centre, radius)]), Some([mean, most]), "a buried sphere counts for nothing");
    }
}
