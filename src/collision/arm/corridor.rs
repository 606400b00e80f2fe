//! The proof that a motion keeps constraints on links at every point. Like the proof against obstacles, it bounds
//! all that a link does during a span, and halves a span that it cannot clear.

use parry3d_f64::math::{Pose, Rotation};

use super::chain::{Chain, Levers, Posture};
use super::{Curve, Gap, Span};
use crate::robot::{FULL_USAGE, LinkConstraint, Robot, Sway};

/// The share of a tolerance that shortcuts leave unused. Each later proof asks for half as much.
const SPARE: f64 = 0.04;

/// A curve that cannot be cleared in spans of this share of a piece is refused.
const SHORTEST_SPAN: f64 = 1e-7;

/// So is one that runs along the very edge of a tolerance for this many spans of a piece.
const MOST_SPANS: usize = 1 << 13;

pub struct Corridor<'a> {
    chain: Chain,
    walls: Vec<Wall<'a>>,
    posture: Posture,
    spans: Vec<Span>,
}

struct Wall<'a> {
    constraint: &'a LinkConstraint,
    levers: Levers,
    spare: f64,
}

impl<'a> Corridor<'a> {
    /// States give the `planned` joints; the others stay at `positions`. `None` if there is nothing to keep.
    pub fn new(robot: &Robot, planned: &[usize], positions: &[f64], keep: &'a [LinkConstraint]) -> Option<Self> {
        let chain = (!keep.is_empty()).then(|| Chain::new(robot, planned, positions))?;
        let wall = |constraint: &'a LinkConstraint| {
            let (frame, mount) = chain.mounts[constraint.link];
            Wall { constraint, levers: chain.levers(frame, mount * constraint.mount.translation, 0.0, 0), spare: SPARE }
        };
        Some(Self { walls: keep.iter().map(wall).collect(), chain, posture: Posture::default(), spans: Vec::new() })
    }

    /// Takes a state as a start or goal. Where it leaves little of a tolerance, less is asked from now on.
    pub fn admit(&mut self, state: &[f64]) {
        self.chain.pose(state, Span::of(0, 0, 1), &mut self.posture);
        for index in 0..self.walls.len() {
            let [usage, _] = self.usage(&self.walls[index]);
            self.walls[index].spare = self.walls[index].spare.min(0.5 * (1.0 - usage).max(0.0));
        }
    }

    /// Proves that a curve keeps every constraint, or gives one that it may break.
    pub fn prove(&mut self, curve: &(impl Curve + ?Sized), gap: Gap) -> Result<(), &'a LinkConstraint> {
        let share = match gap {
            Gap::Roomy => 1.0,
            Gap::Free => 0.5,
            Gap::Trajectory => 0.25,
            Gap::Watch => 0.0,
        };
        for piece in 0..curve.pieces() {
            self.spans.clear();
            self.spans.push(Span::of(piece, 0, 1));
            // Breadth first, so that a breach anywhere shows early.
            let mut next = 0;
            while let Some(&span) = self.spans.get(next) {
                next += 1;
                self.chain.pose(curve, span, &mut self.posture);
                let mut cleared = true;
                for wall in &self.walls {
                    let (limit, [middle, most]) = (FULL_USAGE - share * wall.spare, self.usage(wall));
                    let can_halve = middle <= limit && span.half > SHORTEST_SPAN && next < MOST_SPANS;
                    cleared &= most <= limit;
                    if !(most <= limit || can_halve) {
                        return Err(wall.constraint);
                    }
                }
                if !cleared {
                    self.spans.extend(span.halves());
                }
            }
        }
        Ok(())
    }

    /// In the middle of the posed span, and at most anywhere in it.
    fn usage(&self, Wall { constraint, levers, .. }: &Wall) -> [f64; 2] {
        let (frame, mount) = self.chain.mounts[constraint.link];
        let (frame, twist) = self.posture.frames[frame];
        let pose = Pose::from_parts(frame.translation, Rotation::from_mat3(&frame.rotation).normalize()) * mount;
        let turning = levers.iter().filter(|lever| lever.turns).map(|lever| self.posture.travels[lever.joint]);
        let sway = Sway {
            velocity: twist.velocity_at(pose * constraint.mount.translation),
            drift: self.posture.drift(levers),
            spin: twist.angular,
            turn: turning.clone().map(|travel| travel.sweep.abs()).sum(),
            wobble: turning.map(|travel| travel.slack).sum(),
        };
        [Sway::default(), sway].map(|sway| constraint.usage(pose, &sway))
    }
}
