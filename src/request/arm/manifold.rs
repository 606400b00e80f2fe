//! The constraint manifold: joint space as a search sees it under path constraints on links.
//!
//! Almost no random state satisfies a tight constraint, so samples and steps are projected onto the constraints. Edges
//! stay straight in joint space, and the validity checker proves them like any others.

use crate::model::arm::{IkSolver, LinkConstraint};
use crate::space::{Axis, Euclidean, Rng, Space, State};

/// A projected state uses at most this share of a tolerance. The rest is left for the edges between such states.
const PROJECTED_SHARE: f64 = 0.4;

/// Projection may move a point on an edge by this share of its distance to the nearer end, so that each step towards a
/// target still gets nearer to it. A point that would move further stays on the edge.
const MAX_PROJECTION: f64 = 0.8;

/// A joint space whose samples and interpolated states are projected onto constraints.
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
        let max_shift = MAX_PROJECTION * fraction.min(1.0 - fraction) * self.distance(from, to);
        if self.distance(&straight, &projected) <= max_shift { projected } else { straight }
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

    /// An edge leaves the curved manifold by about the square of its length, so a tight constraint needs short steps.
    fn range(&self) -> f64 {
        let narrowest = self.constraints.iter().map(LinkConstraint::narrowest).fold(f64::INFINITY, f64::min);
        self.space.range().min(2.0 * narrowest.sqrt())
    }
}
