//! Shortest forward paths of bounded curvature between poses `[x, y, yaw]` (Dubins, 1957).

use std::f64::consts::{FRAC_PI_2, PI};

use parry3d_f64::glamx::{DPose2, DRot2, DVec2};

use super::angle::{arc, direction};
use super::{Axis, State};

/// A curve may miss its end by about this many metres and radians. Without the slack, rounding would add a whole
/// loop to a goal that lies just on a turning circle.
const SLACK: f64 = 1e-6;

/// Driving less than this many metres in one gear is due to rounding, and makes no cusp.
const SHORTEST_RUN: f64 = 1e-5;

/// An arc, or a straight line if it has no curvature. Steering left is positive, and a negative length reverses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Segment {
    pub curvature: f64,
    pub length: f64,
}

impl Segment {
    /// Returns the pose at the segment's end, in the frame of the pose at its start.
    pub fn motion(self) -> DPose2 {
        if self.curvature == 0.0 {
            return DPose2::translation(self.length, 0.0);
        }
        let half = DRot2::new(self.curvature * self.length / 2.0);
        let chord = 2.0 * half.sin() / self.curvature;
        DPose2::from_parts(half * DVec2::new(chord, 0.0), half * half)
    }
}

/// Converts a state `[x, y, yaw]` to a pose.
pub fn pose(state: &[f64]) -> DPose2 {
    DPose2::new(DVec2::from_slice(state), state[2])
}

/// A start pose and the segments that are driven from it. Unused segments have no length.
#[derive(Clone, Copy, Debug)]
pub struct Curve {
    pub start: [f64; 3],
    pub segments: [Segment; 5],
}

impl Curve {
    /// Makes a curve of up to five segments.
    pub fn new<const N: usize>(start: &[f64], given: [Segment; N]) -> Self {
        let mut segments = [Segment::default(); 5];
        segments[..N].copy_from_slice(&given);
        Self { start: [start[0], start[1], start[2]], segments }
    }

    /// Returns the shortest of the six words LSL, LSR, LRL, RSR, RSL and RLR.
    pub fn shortest(from: &[f64], to: &[f64], radius: f64) -> Self {
        let goal = pose(from).inverse_transform_point(DVec2::from_slice(to)) / radius;
        let turn = to[2] - from[2];
        let slack = SLACK / radius.max(1.0);
        let left = RelativeGoal { position: goal, heading: DVec2::from_angle(turn), turn, slack };
        let mut side = 1.0;
        let mut best = left.left_straight_left();
        // The words that start to the right are the mirror images of those that start to the left.
        let right = left.mirrored();
        let mut offer = |sign: f64, word: Option<Word>| {
            if let Some(word) = word.filter(|word| word.length() < best.length()) {
                side = sign;
                best = word;
            }
        };
        offer(-1.0, Some(right.left_straight_left()));
        for (sign, goal) in [(1.0, left), (-1.0, right)] {
            offer(sign, goal.left_straight_right());
            offer(sign, goal.left_right_left());
        }
        let segments =
            best.0.map(|(turn, length)| Segment { curvature: side * turn / radius, length: length * radius });
        Self::new(from, segments)
    }

    /// Returns the straight line between two positions, with the heading along it.
    pub fn line(from: &[f64], to: &[f64]) -> Self {
        let way = DVec2::from_slice(to) - DVec2::from_slice(from);
        let yaw = if way == DVec2::ZERO { from[2] } else { way.to_angle() };
        let line = Segment { curvature: 0.0, length: way.length() };
        Self::new(&[from[0], from[1], yaw], [line])
    }

    pub fn length(&self) -> f64 {
        self.segments.iter().map(|segment| segment.length.abs()).sum()
    }

    /// Returns the distances along the curve at which the gear changes.
    pub fn cusps(&self) -> impl Iterator<Item = f64> + use<> {
        let mut driven = 0.0;
        let mut gear = None;
        self.segments.into_iter().filter_map(move |Segment { length, .. }| {
            let at = driven;
            driven += length.abs();
            if length.abs() > SHORTEST_RUN {
                let previous_gear = gear.replace(length > 0.0);
                (previous_gear == Some(length < 0.0)).then_some(at)
            } else {
                None
            }
        })
    }

    /// Returns the part of the curve between two distances along it.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let mut driven = 0.0;
        let segments = self.segments.map(|segment| {
            let begin: f64 = driven;
            driven += segment.length.abs();
            let overlap = (driven.min(to) - begin.max(from)).max(0.0);
            Segment { length: overlap.copysign(segment.length), ..segment }
        });
        Self::new(&self.at(from), segments)
    }

    /// Returns the pose at a distance along the curve, with its yaw within ±π.
    pub fn at(&self, mut distance: f64) -> State {
        let mut frame = pose(&self.start);
        let mut yaw = self.start[2];
        for segment in self.segments {
            let length = distance.max(0.0).min(segment.length.abs()).copysign(segment.length);
            if length != 0.0 {
                frame *= Segment { length, ..segment }.motion();
                yaw += segment.curvature * length;
                distance -= length.abs();
            }
        }
        State::from_slice(&[frame.translation.x, frame.translation.y, Axis::Wrapping.difference(0.0, yaw)])
    }
}

/// Three turns (1 left, 0 straight, −1 right), each with its length in turning radii.
#[derive(Clone, Copy)]
struct Word([(f64, f64); 3]);

impl Word {
    fn length(&self) -> f64 {
        self.0.iter().map(|(_, length)| length).sum()
    }
}

/// The end pose as seen from the start, in turning radii.
#[derive(Clone, Copy)]
struct RelativeGoal {
    position: DVec2,
    heading: DVec2,
    turn: f64,
    slack: f64,
}

impl RelativeGoal {
    fn mirrored(self) -> Self {
        let flip = DVec2::new(1.0, -1.0);
        Self { position: self.position * flip, heading: self.heading * flip, turn: -self.turn, ..self }
    }

    /// Returns the vector from the centre of the start's left circle to that of the goal's left (1) or right (−1) circle.
    fn between_centres(&self, side: f64) -> DVec2 {
        self.position + side * self.heading.perp() - DVec2::Y
    }

    /// Returns the last arc of a word. An arc that is within the slack of a full circle becomes zero.
    fn last_arc(&self, angle: f64) -> f64 {
        (arc(angle + self.slack) - self.slack).max(0.0)
    }

    /// Solves LSL. This word and its mirror image also serve every curve that lacks its first or last arc, so only
    /// this one must tolerate rounding in the direction of its line.
    #[inline(always)]
    fn left_straight_left(&self) -> Word {
        let line = self.between_centres(1.0);
        let length = line.length();
        let runs_along = |heading: DVec2| line.distance_squared(length * heading) < self.slack * self.slack;
        let heading = if runs_along(DVec2::X) {
            0.0
        } else if runs_along(self.heading) {
            self.turn
        } else {
            direction(line)
        };
        Word([(1.0, arc(heading)), (0.0, length), (1.0, self.last_arc(self.turn - heading))])
    }

    #[inline(always)]
    fn left_straight_right(&self) -> Option<Word> {
        let centres = self.between_centres(-1.0);
        let square = centres.length_squared() - 4.0;
        (square > -self.slack).then(|| {
            let length = square.max(0.0).sqrt();
            let heading = direction(centres.rotate(DVec2::new(length, 2.0)));
            Word([(1.0, arc(heading)), (0.0, length), (-1.0, self.last_arc(heading - self.turn))])
        })
    }

    /// Solves LRL. Of the two middle circles, only the one whose arc exceeds a half turn can be shortest.
    fn left_right_left(&self) -> Option<Word> {
        let centres = self.between_centres(1.0);
        (centres.length_squared() < 16.0).then(|| {
            let spread = direction(DVec2::new(centres.length(), (16.0 - centres.length_squared()).sqrt()));
            let first = arc(direction(centres) + spread + FRAC_PI_2);
            let middle = PI + 2.0 * spread;
            Word([(1.0, first), (-1.0, middle), (1.0, self.last_arc(self.turn - first + middle))])
        })
    }
}

#[cfg(test)]
pub(super) mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Rng;

    pub fn random_pose(rng: &mut Rng, reach: f64) -> [f64; 3] {
        [rng.random_range(-reach..reach), rng.random_range(-reach..reach), rng.random_range(-10.0..10.0)]
    }

    pub fn assert_same_pose(a: &[f64], b: &[f64]) {
        let error = (a[0] - b[0]).hypot(a[1] - b[1]) + Axis::Wrapping.difference(a[2], b[2]).abs();
        assert!(error < 1e-5, "{a:?} and {b:?}");
    }

    /// Drives the segments by the textbook integral, which shares nothing with `Curve::at`.
    pub fn drive([mut x, mut y, mut yaw]: [f64; 3], segments: &[Segment]) -> [f64; 3] {
        for &Segment { curvature, length } in segments {
            let end = yaw + curvature * length;
            if curvature == 0.0 {
                (x, y) = (x + length * yaw.cos(), y + length * yaw.sin());
            } else {
                (x, y) = (x + (end.sin() - yaw.sin()) / curvature, y - (end.cos() - yaw.cos()) / curvature);
            }
            yaw = end;
        }
        [x, y, yaw]
    }

    #[test]
    fn known_lengths_hold_in_every_frame() {
        let cases = [
            ([0.0, 0.0, FRAC_PI_2], [1.0, 0.0, -FRAC_PI_2], 6.032530),
            ([0.0; 3], [0.0, 0.0, PI], 7.330383),
            ([0.0; 3], [1.0, 1.0, FRAC_PI_2], FRAC_PI_2),
            ([0.0; 3], [2.0, 2.0, 0.0], PI),
            ([0.0; 3], [1.0, 0.0, 0.0], 1.0),
            ([1.0, 0.0, 0.0], [0.0; 3], 7.283185),
            ([0.0; 3], [0.0; 3], 0.0),
            ([0.0; 3], [0.1, 0.02, 0.0], 6.385166),
        ];
        let rng = &mut Rng::seed_from_u64(0);
        for reach in [1.0, 100.0, 5e6].repeat(300) {
            let frame = random_pose(rng, reach);
            let place = |state: [f64; 3]| {
                let position = pose(&frame) * DVec2::from_slice(&state);
                [position.x, position.y, state[2] + frame[2]]
            };
            for (from, to, length) in cases {
                let found = Curve::shortest(&place(from), &place(to), 1.0).length();
                assert!((found - length).abs() < 1e-6, "{from:?} to {to:?} in {frame:?}: {found}");
            }
        }
    }

    /// The shortest path is three segments. So a curve that arrives, and that no such drive beats, is it.
    #[test]
    fn curves_arrive_and_no_drive_is_shorter() {
        let rng = &mut Rng::seed_from_u64(1);
        let mut words = std::collections::HashSet::new();
        for _ in 0..100_000 {
            let from = random_pose(rng, 10.0);
            let radius = rng.random_range(0.1..3.0);
            let segments = [(); 3].map(|()| Segment {
                curvature: f64::from(rng.random_range(-1..=1)) / radius,
                length: radius * rng.random_range(0.0..5.0) * [0.0, 1e-7, 1e-3, 0.2, 1.0, 1.0][rng.random_range(0..6)],
            });
            let to = drive(from, &segments);
            let curve = Curve::shortest(&from, &to, radius);
            assert!(curve.length() < Curve::new(&from, segments).length() + 1e-5, "{segments:?} beats {curve:?}");
            assert_same_pose(&drive(from, &curve.segments), &to);
            assert_same_pose(&curve.at(curve.length()), &to);
            words.insert(curve.segments.map(|segment| (segment.curvature * radius).round() as i8));
        }
        assert_eq!(words.len(), 6);
    }

    #[test]
    fn the_parts_of_a_curve_add_up_to_it() {
        let rng = &mut Rng::seed_from_u64(2);
        for _ in 0..20_000 {
            let from = random_pose(rng, 4.0);
            let to = random_pose(rng, 4.0);
            let curve = Curve::shortest(&from, &to, 1.3);
            let distance = rng.random::<f64>() * curve.length();
            let middle = curve.at(distance);
            assert!((Curve::shortest(&from, &middle, 1.3).length() - distance).abs() < 1e-5);
            assert!((Curve::shortest(&middle, &to, 1.3).length() + distance - curve.length()).abs() < 1e-5);
        }
    }
}
