//! Growing trees along the obstacles that they meet, where the validity test says which way is out.
//!
//! An arm has more joints than an obstacle takes away, so a step that is blocked can nearly always go on sideways.
//! Two trees that slide towards each other by turns mostly meet without a single sample.

use smallvec::SmallVec;

use super::{Search, Tree, Vertex};
use crate::collision::{Obstruction, Validity};
use crate::space::vector::{add_scaled, lacking, norm, shift, towards};
use crate::space::{Space, State};

/// The longest step straight at a target and along a wall, in ranges.
const STRAIGHT_STEP: f64 = 3.0;
const SIDE_STEP: f64 = 1.5;

/// A blocked step ends this far before the obstacle, and counts if it is still this long, in ranges.
const BACK_OFF: f64 = 0.08;
const LEAST_STEP: f64 = 0.2;

/// The slope at which a step leaves the walls that it slides along.
const LIFT: f64 = 0.02;

/// A slide is stuck at so many walls, or if they leave less than this share of the way to the target open.
const MOST_WALLS: usize = 4;
const LEAST_OPEN: f64 = 0.1;

/// Steps of a slide towards a sample and towards the other tree, and turns that the trees take.
const STEPS_TO_SAMPLE: usize = 3;
const STEPS_TO_TREE: usize = 5;
const TURNS: usize = 6;

impl<S: Space + ?Sized, V: Validity + ?Sized> Search<'_, S, V> {
    pub fn can_slide(&self) -> bool {
        self.wants_room && self.validity.explains()
    }

    /// Slides from a vertex towards a sample, and then tries to `meet` the other tree.
    pub fn explore(&mut self, tree: &mut Tree, from: Vertex, sample: &[f64], other: &mut Tree) -> Option<Vec<State>> {
        let (Ok(end) | Err(end)) = self.slide(tree, from, sample, STEPS_TO_SAMPLE);
        (end != from).then(|| self.meet(tree, end, other))?
    }

    /// Slides `other` towards a vertex of `tree`, then `tree` towards where that ended, and so on. Returns the path
    /// if they meet.
    pub fn meet<'t>(&mut self, mut tree: &'t mut Tree, mut tip: Vertex, mut other: &'t mut Tree) -> Option<Vec<State>> {
        for _ in 0..TURNS {
            let nearest = other.nearest(self.space, tree.state(tip)).vertex;
            match self.slide(other, nearest, tree.state(tip), STEPS_TO_TREE) {
                Ok(met) => return Some(tree.path_through(tip, other, met)),
                Err(end) if end == nearest => break,
                Err(end) => (tree, tip, other) = (other, end, tree),
            }
        }
        None
    }

    /// Grows from a vertex towards a target. Returns the target's vertex, or else the last that it got to.
    fn slide(&mut self, tree: &mut Tree, mut vertex: Vertex, target: &[f64], steps: usize) -> Result<Vertex, Vertex> {
        let (space, range, mut walls) = (self.space, self.space.range(), SmallVec::<[State; MOST_WALLS]>::new());
        for _ in 0..steps {
            let from = tree.state(vertex);
            let mut step = towards(space.axes(), from, target);
            let distance = norm(&step);
            deflect(&mut step, &walls);
            let (open, reach) = (norm(&step), range * if walls.is_empty() { STRAIGHT_STEP } else { SIDE_STEP });
            if open < LEAST_OPEN * distance {
                break;
            }
            let arrives = walls.is_empty() && distance <= reach;
            let mut to = State::from_slice(if arrives { target } else { from });
            if !arrives {
                shift(space.axes(), &mut to, &step, reach.min(2.0 * distance) / open);
            }
            let length = space.distance(from, &to);
            let Some(Obstruction { at, away }) = self.validity.blockage(from, &to, true) else {
                vertex = tree.add(&to, vertex, length);
                if arrives {
                    return Ok(vertex);
                }
                walls.clear();
                continue;
            };
            let free = at * length - BACK_OFF * range;
            if free > LEAST_STEP * range {
                vertex = tree.add(&space.interpolate(from, &to, free / length), vertex, free);
                walls.clear();
            }
            let Some(away) = away.filter(|_| walls.len() < MOST_WALLS) else { break };
            walls.push(away);
        }
        Err(vertex)
    }
}

/// Takes out of a step what enters any wall. Walls that are not at right angles undo each other a little, so
/// each is visited once for every wall there is.
fn deflect(step: &mut [f64], walls: &[State]) {
    for away in walls.iter().cycle().take(walls.len() * walls.len()) {
        add_scaled(step, away, lacking(step, away, LIFT).max(0.0));
    }
}
