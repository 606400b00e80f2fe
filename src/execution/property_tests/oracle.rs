//! Samples a motion densely and measures exact distances with parry's own queries. It knows nothing of spans, spheres
//! or motion bounds: how far a part has gone is measured from one sample to the next.

use std::ops::Range;

use parry3d_f64::math::{Pose, Vector};
use parry3d_f64::query::distance;
use parry3d_f64::shape::SharedShape;

use crate::collision::arm::testing::{find_separating_axis, parts};
use crate::geometry::Geometry;
use crate::scene::PlanningScene;

/// No point moves further between two samples than it is from contact, within this range of metres.
const STRIDES: [f64; 2] = [2e-4, 5e-3];

const LONGEST_PAUSE: f64 = 0.02;

/// Beyond this many metres, the distance between bounding balls serves.
const FAR: f64 = 0.01;

/// A convex part, which lies within `radius` of its pose.
#[derive(Clone)]
pub struct OracleSolid {
    owner: String,
    pub pose: Pose,
    shape: SharedShape,
    radius: f64,
}

impl OracleSolid {
    pub fn all(owner: &str, pose: Pose, shape: &Geometry) -> Vec<Self> {
        let solid = |(local, shape): (Pose, SharedShape)| {
            let radius = shape.compute_local_aabb().half_extents().length();
            Self { owner: owner.into(), pose: pose * local, shape, radius }
        };
        parts(shape).into_iter().map(solid).collect()
    }

    /// Its furthest point in a direction, when its frame is at a pose.
    pub fn extreme(&self, frame: Pose, direction: Vector) -> Vector {
        self.shape.as_support_map().unwrap().support_point(&(frame * self.pose), direction)
    }

    /// Zero on contact, and exact up to `FAR`.
    fn distance(&self, pose: &Pose, other: &Self, other_pose: &Pose) -> f64 {
        let (small, large) = if self.radius < other.radius {
            ((self, pose), (other, other_pose))
        } else {
            ((other, other_pose), (self, pose))
        };
        let excess =
            large.1.inverse_transform_point(small.1.translation).abs() - large.0.shape.compute_local_aabb().maxs;
        match excess.max(Vector::ZERO).length() - small.0.radius {
            rough if rough > FAR => rough,
            _ => match distance(pose, &*self.shape, other_pose, &*other.shape).unwrap().distance {
                0.0 => self.gap_across_a_plane(pose, other, other_pose),
                distance => distance,
            },
        }
    }

    /// parry at times reports contact with a wire that is tens of micrometres away. A plane with the two on either
    /// side disproves that, whoever proposes the plane. Without one, the contact stands.
    fn gap_across_a_plane(&self, pose: &Pose, other: &Self, other_pose: &Pose) -> f64 {
        let [own, others] = [self, other].map(|solid| solid.shape.as_support_map().unwrap());
        let support = |way: Vector| own.support_point(pose, way) - others.support_point(other_pose, -way);
        find_separating_axis(support, Vector::X, 1e-9).map_or(0.0, |normal| normal.dot(support(-normal)).max(0.0))
    }
}

/// A robot's solids, each with the index of its frame.
#[derive(Default)]
pub struct OracleBody {
    /// Those that must keep off obstacles.
    pub parts: Vec<(usize, OracleSolid)>,
    /// Those that never move, and obstacles that a scene holds in another form than objects.
    pub fixtures: Vec<OracleSolid>,
    /// What else must not touch, as indices into `parts` followed by `fixtures`.
    pub pairs: Vec<[usize; 2]>,
}

/// The closest approach.
pub struct ClosestApproach {
    pub distance: f64,
    pub time: f64,
    pub between: [String; 2],
}

/// No point within `radius` of a pose moves further.
fn travel(from: &Pose, to: &Pose, radius: f64) -> f64 {
    from.translation.distance(to.translation) + 2.0 * radius * (from.rotation.inverse() * to.rotation).xyz().length()
}

impl OracleBody {
    pub fn clearance(&self, scene: &PlanningScene, frames: &[Pose]) -> f64 {
        self.sweep(scene, 0.0..0.0, |_| frames.to_vec()).distance
    }

    /// Every pair counts at every sample, but is measured again only when it has moved as far as it was apart.
    pub fn sweep(
        &self,
        scene: &PlanningScene,
        times: Range<f64>,
        frames: impl Fn(f64) -> Vec<Pose>,
    ) -> ClosestApproach {
        let shapes = scene.objects.iter().flat_map(|object| object.shapes.iter().map(move |part| (object, part)));
        let obstacles: Vec<_> = shapes
            .flat_map(|(object, part)| OracleSolid::all(&object.id, object.pose * part.pose, &part.shape))
            .collect();
        let solids: Vec<_> = self.parts.iter().map(|part| &part.1).chain(&self.fixtures).chain(&obstacles).collect();
        let (moving, others) = (0..self.parts.len(), solids.len() - obstacles.len()..solids.len());
        let pairs = moving.flat_map(|part| others.clone().map(move |other| [part, other])).chain(self.pairs.clone());
        let mut gaps: Vec<_> = pairs.map(|pair| (pair, 0.0)).collect();

        let place = |time| -> Vec<Pose> {
            let frames = frames(time);
            self.parts.iter().map(|(frame, part)| frames[*frame] * part.pose).collect()
        };
        let (mut time, mut pause, mut poses) = (times.start, 1e-4, place(times.start));
        let (mut moved, mut nearest) = (vec![0.0; solids.len()], (f64::MAX, time, [0; 2]));
        loop {
            let mut stride = STRIDES[1];
            for ([a, b], gap) in &mut gaps {
                *gap -= moved[*a] + moved[*b];
                if *gap < STRIDES[1] && (*gap == 0.0 || moved[*a] + moved[*b] > 0.0) {
                    let pose = |solid: usize| poses.get(solid).unwrap_or(&solids[solid].pose);
                    *gap = solids[*a].distance(pose(*a), solids[*b], pose(*b));
                    stride = stride.min(gap.max(STRIDES[0]));
                    nearest = if *gap < nearest.0 { (*gap, time, [*a, *b]) } else { nearest };
                }
            }
            if time >= times.end || nearest.0 <= 0.0 {
                let between = nearest.2.map(|solid| solids[solid].owner.clone());
                return ClosestApproach { distance: nearest.0, time: nearest.1, between };
            }
            (time, poses) = loop {
                let (later, mut furthest) = ((time + pause).min(times.end), 0.0_f64);
                let next = place(later);
                for (solid, (from, to)) in poses.iter().zip(&next).enumerate() {
                    moved[solid] = travel(from, to, solids[solid].radius);
                    furthest = furthest.max(moved[solid]);
                }
                pause = (pause * (0.9 * stride / furthest).min(4.0)).min(LONGEST_PAUSE);
                if furthest <= stride {
                    break (later, next);
                }
                assert!(pause > 1e-9, "the motion leaps at {time} s");
            };
        }
    }
}
