//! Whether states and whole motions are free of contact.

pub mod arm;
pub mod vehicle;

/// All that a planner knows of obstacles.
pub trait Validity {
    fn state_is_free(&mut self, state: &[f64]) -> bool;

    /// Whether the space's shortest path between two states, ends included, is proven free at every point.
    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool;

    /// As `edge_is_free`, but also keeps a small gap where the problem leaves one. Shortening asks this, since
    /// it would otherwise pull the path tight against obstacles.
    fn edge_has_room(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.edge_is_free(from, to)
    }
}
