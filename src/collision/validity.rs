//! The interface between the planners and the collision checkers.

use crate::space::State;

/// A validity checker: it tells a planner which states and edges are collision-free.
pub trait Validity {
    fn state_is_free(&mut self, state: &[f64]) -> bool;

    /// Whether continuous collision detection proves the edge between two states free, ends included. The edge is the
    /// space's shortest path between them.
    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool;

    /// Whether an edge is free and also keeps a small clearance, where the problem allows one. Path shortening uses
    /// this check, because it would otherwise pull the path tight against the obstacles.
    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.edge_is_free(from, to)
    }

    /// Points in the plane whose convex hull contains every position at which the robot touches an obstacle. The list
    /// is empty if the checker cannot describe its obstacles in that way.
    fn corners(&self) -> Vec<[f64; 2]> {
        Vec::new()
    }
}

/// A validity checker that also says where an edge lacks clearance, and in which direction the clearance grows.
pub trait ClearanceGradient: Validity {
    /// Why an edge fails `edge_has_clearance`, if it does. With `first`, the edge has clearance all the way up to the
    /// obstruction. Without it, the checker gives whichever obstruction it finds soonest.
    fn obstruction(&mut self, from: &[f64], to: &[f64], first: bool) -> Option<Obstruction>;
}

/// A point at which an edge lacks clearance.
pub struct Obstruction {
    /// The position along the edge, from 0 to 1.
    pub at: f64,
    /// The clearance gradient at that point as a unit vector, if the checker knows it.
    pub away: Option<State>,
}
