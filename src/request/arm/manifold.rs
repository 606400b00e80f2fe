//! Joint space as a search sees it under path constraints. Next to no random state keeps a tight constraint, so
//! samples and steps are projected onto it. Edges stay straight, and the guard proves them like any others.

use crate::model::arm::{IkSolver, LinkConstraint};
use crate::space::{Axis, Euclidean, Rng, Space, State};

/// Projected states use this share of a tolerance at most. The rest is for the edges between them.
const PROJECTED_SHARE: f64 = 0.4;

/// A point on an edge is projected by no more than this share of the way to the nearer end, so that each step
/// towards a target gains ground.
const MOST_DETOUR: f64 = 0.8;

pub struct Manifold<'a> {
    pub space: &'a Euclidean,
    pub ik_solver: IkSolver<'a>,
    pub constraints: &'a [LinkConstraint],
}

impl Space for Manifold<'_> {
    fn project(&self, mut state: State) -> State {
        self.ik_solver.descend(&mut state, self.constraints.iter().map(|constraint| (constraint, PROJECTED_SHARE)));
        state
    }

    fn dimension(&self) -> usize {
        self.space.dimension()
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        self.space.distance(from, to)
    }

    fn interpolate(&self, from: &[f64], to: &[f64], fraction: f64) -> State {
        let straight = self.space.interpolate(from, to, fraction);
        let projected = self.project(straight.clone());
        let room = MOST_DETOUR * fraction.min(1.0 - fraction) * self.distance(from, to);
        if self.distance(&straight, &projected) <= room { projected } else { straight }
    }

    fn sample(&self, rng: &mut Rng) -> State {
        self.project(self.space.sample(rng))
    }

    fn sample_near(&self, centre: &[f64], radius: f64, rng: &mut Rng) -> State {
        self.project(self.space.sample_near(centre, radius, rng))
    }

    fn axes(&self) -> &[Axis] {
        self.space.axes()
    }

    fn turning_radius(&self) -> f64 {
        0.0
    }

    fn edges_divide(&self) -> bool {
        false
    }

    /// A chord sags from a curved surface with the square of its length.
    fn range(&self) -> f64 {
        let narrowest = self.constraints.iter().map(LinkConstraint::narrowest).fold(f64::INFINITY, f64::min);
        self.space.range().min(2.0 * narrowest.sqrt())
    }
}
