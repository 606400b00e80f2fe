//! Shortest paths of bounded curvature for a vehicle that also reverses (Reeds and Shepp, 1990).
//!
//! Each of the paper's 48 words is an arc on one of the start's turning circles, a middle part, and an arc on one of
//! the goal's. The distance between the two circles' centres fixes the middle part, and the arcs then follow from its
//! direction. So all words come from ten middle parts, each driven in either gear and also mirrored.

use std::f64::consts::{FRAC_PI_2, PI};

use parry3d_f64::glamx::{DPose2, DVec2};

use super::Axis;
use super::dubins::{Curve, Segment, pose};

/// Circles whose centres are nearer than this many turning radii coincide, and have no direction between them.
const SAME_CIRCLE: f64 = 1e-8;

/// A metre backwards counts as this many, which breaks ties in favour of driving forwards.
const REVERSE_WEIGHT: f64 = 1.0 + 1e-9;

const LEFT: f64 = 1.0;
const RIGHT: f64 = -1.0;

/// Returns the shortest path between two poses.
pub fn shortest(from: &[f64], to: &[f64], radius: f64) -> Curve {
    let goal = pose(from).inverse_transform_point(DVec2::from_slice(to)) / radius;
    let turn = to[2] - from[2];
    let mut best = BestWord { cost: f64::INFINITY, word: [line(f64::NAN); 5] };
    let to_left = DVec2::from_angle(turn).perp();
    for (first, last) in [(LEFT, LEFT), (RIGHT, RIGHT), (LEFT, RIGHT), (RIGHT, LEFT)] {
        // Words that start to the right are solved in the mirror image, where they start to the left.
        let centres = (goal + last * to_left - first * DVec2::Y) * DVec2::new(1.0, first);
        let distance = centres.length();
        let direction = centres.to_angle();
        let circles = Circles { mirror: first, last: first * last, distance, direction, turn: first * turn };
        if first == last { circles.offer_same_hand(&mut best) } else { circles.offer_opposite_hands(&mut best) }
    }
    let scaled = |Segment { curvature, length }| Segment { curvature: curvature / radius, length: length * radius };
    Curve::new(from, best.word.map(scaled))
}

fn line(length: f64) -> Segment {
    Segment { curvature: 0.0, length }
}

fn arc(curvature: f64, length: f64) -> Segment {
    Segment { curvature, length }
}

/// The cheapest word so far, in turning radii.
struct BestWord {
    cost: f64,
    word: [Segment; 5],
}

/// The start's left circle and one of the goal's, in turning radii.
struct Circles {
    /// It is −1 in the mirror image, and 1 otherwise.
    mirror: f64,
    /// The side of the goal's circle: `LEFT` or `RIGHT`.
    last: f64,
    /// The distance and the direction from the first centre to the second.
    distance: f64,
    direction: f64,
    /// The change of heading from start to goal.
    turn: f64,
}

impl Circles {
    /// Tries the families CSC, CCC, CCSC and CSCC. A middle part that does not exist has a length of NaN.
    fn offer_same_hand(&self, best: &mut BestWord) {
        let quarter = arc(RIGHT, -FRAC_PI_2);
        let back = line(2.0 - self.tangent());
        self.offer(&[line(self.distance)], best);
        self.offer(&[arc(RIGHT, -2.0 * (self.distance / 4.0).asin())], best);
        self.offer(&[quarter, back], best);
        self.offer(&[back, quarter], best);
    }

    /// Tries the families CSC, CCCC (two kinds), CCSC, CSCC and CCSCC.
    fn offer_opposite_hands(&self, best: &mut BestWord) {
        let left = arc(LEFT, -FRAC_PI_2);
        let right = arc(RIGHT, -FRAC_PI_2);
        let back = line(2.0 - self.distance);
        let cusped = ((2.0 + self.distance) / 4.0).acos();
        let smooth = ((20.0 - self.distance.powi(2)) / 16.0).acos();
        self.offer(&[line(self.tangent())], best);
        self.offer(&[arc(RIGHT, cusped), arc(LEFT, -cusped)], best);
        self.offer(&[arc(RIGHT, -smooth), arc(LEFT, -smooth)], best);
        self.offer(&[right, back], best);
        self.offer(&[back, left], best);
        self.offer(&[right, line(4.0 - self.tangent()), left], best);
    }

    /// Returns the length of the tangent that crosses between the circles.
    fn tangent(&self) -> f64 {
        (self.distance.powi(2) - 4.0).sqrt()
    }

    /// Completes a middle part with the two arcs that bring it to the goal, in either gear, and keeps the better word.
    fn offer(&self, middle: &[Segment], best: &mut BestWord) {
        let length: f64 = middle.iter().map(|segment| segment.length.abs()).sum();
        if length.is_nan() || length >= best.cost {
            return;
        }
        let end = middle.iter().fold(DPose2::IDENTITY, |end, segment| end * segment.motion());
        let reach = (end * (self.last * DVec2::Y) - DVec2::Y).to_angle();
        let turn: f64 = middle.iter().map(|segment| segment.curvature * segment.length).sum();
        for (gear, reach) in [(1.0, reach), (-1.0, PI - reach)] {
            let first =
                if self.distance < SAME_CIRCLE { 0.0 } else { Axis::Wrapping.difference(reach, self.direction) };
            let last = self.last * Axis::Wrapping.difference(first + gear * turn, self.turn);
            let mut word = [Segment::default(); 5];
            word[0] = arc(self.mirror, first);
            word[middle.len() + 1] = arc(self.mirror * self.last, last);
            for (place, segment) in word[1..].iter_mut().zip(middle) {
                *place = arc(self.mirror * segment.curvature, gear * segment.length);
            }
            let cost = word.iter().map(|segment| segment.length.max(-REVERSE_WEIGHT * segment.length)).sum();
            if cost < best.cost {
                *best = BestWord { cost, word };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Rng;
    use crate::space::dubins::tests::{assert_same_pose, drive, random_pose};

    #[test]
    fn known_lengths_hold_in_every_frame() {
        let cases = [
            ([0.0; 3], 0.0, 0),
            ([3.0, 0.0, 0.0], 3.0, 0),
            ([-3.0, 0.0, 0.0], 3.0, 0),
            ([1.0, 1.0, FRAC_PI_2], FRAC_PI_2, 0),
            ([-1.0, 1.0, -FRAC_PI_2], FRAC_PI_2, 0),
            ([0.0, 0.0, PI], PI, 2),
        ];
        let rng = &mut Rng::seed_from_u64(0);
        for reach in [1.0, 100.0].repeat(300) {
            let from = random_pose(rng, reach);
            for (goal, length, cusps) in cases {
                let position = pose(&from) * DVec2::from_slice(&goal);
                let curve = shortest(&from, &[position.x, position.y, from[2] + goal[2]], 1.0);
                assert!((curve.length() - length).abs() < 1e-6, "{goal:?} from {from:?}: {curve:?}");
                assert!(curve.cusps().count() >= cusps && (cusps > 0 || curve.cusps().count() == 0), "{curve:?}");
            }
        }
    }

    #[test]
    fn curves_arrive_are_symmetric_and_use_every_word() {
        let rng = &mut Rng::seed_from_u64(1);
        let mut words = HashSet::new();
        for _ in 0..40_000 {
            let from = random_pose(rng, 3.0);
            let to = random_pose(rng, 3.0);
            let radius = rng.random_range(0.5..3.0);
            let curve = shortest(&from, &to, radius);
            assert_same_pose(&drive(from, &curve.segments), &to);
            assert_same_pose(&curve.at(curve.length()), &to);
            assert!((shortest(&to, &from, radius).length() - curve.length()).abs() < 1e-6);
            assert!(curve.length() < Curve::shortest(&from, &to, radius).length() + 1e-5);
            // A word that was missing would show as a path whose parts are shorter than the whole.
            let distance = rng.random::<f64>() * curve.length();
            let parts = [shortest(&from, &curve.at(distance), radius), shortest(&curve.at(distance), &to, radius)];
            assert!((parts[0].length() + parts[1].length() - curve.length()).abs() < 1e-5, "{curve:?}");
            let sign = |value: f64| i8::from(value > 0.0) - i8::from(value < 0.0);
            words.insert(curve.segments.map(|segment| (sign(segment.curvature), sign(segment.length))));
        }
        // Sussmann and Tang (1991) showed that two of the 48 are never needed.
        assert!(words.len() >= 46, "{} words", words.len());
    }

    #[test]
    fn no_drive_of_five_segments_is_shorter() {
        let rng = &mut Rng::seed_from_u64(2);
        for _ in 0..40_000 {
            let from = random_pose(rng, 10.0);
            let segments = [(); 5].map(|()| Segment {
                curvature: f64::from(rng.random_range(-1..=1)),
                length: rng.random_range(-2.0..2.0) * [0.0, 0.2, 1.0, 1.0][rng.random_range(0..4)],
            });
            let to = drive(from, &segments);
            let driven = Curve::new(&from, segments);
            let curve = shortest(&from, &to, 1.0);
            assert!(curve.length() < driven.length() + 1e-5, "{driven:?} beats {curve:?}");
            assert_same_pose(&drive(from, &curve.segments), &to);
        }
    }
}
