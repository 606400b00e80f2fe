//! Collision checking: whether states and whole motions are free of contact.
//!
//! What Umbra calls a *proof* is continuous collision detection. It shows that a motion keeps a required clearance at
//! every point, and not only at samples. A proof is conservative: it may refuse a motion that is only just free, but it
//! accepts none that is not.
//!
//! Planners see only the trait [`Validity`]. Each kind of robot has its own checker behind that trait, and the page of
//! each module says how its proof works:
//!
//! - [`arm`] sweeps the links of an arm through a scene, in a broad phase and a narrow phase.
//! - [`vehicle`] sweeps a footprint over a 2-D collision map, in closed form.
//! - [`geometric`] serves the points and the rigid bodies of the planning literature's test problems.

pub mod arm;
mod clearance;
pub mod geometric;
pub mod vehicle;

pub use clearance::bisect_clearance;

/// Where an edge lacks room.
pub struct Obstruction {
    /// As a share of the edge.
    pub at: f64,
    /// The direction in which a state there gains room fastest, as a unit vector, if it is known.
    pub away: Option<crate::space::State>,
}

/// All that a planner knows of obstacles.
pub trait Validity {
    fn state_is_free(&mut self, state: &[f64]) -> bool;

    /// Whether the space's shortest path between two states, ends included, is proven free at every point.
    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool;

    /// As `edge_is_free`, but also keeps a small gap where the problem leaves one. Shortening asks this, since
    /// it would otherwise pull the path tight against obstacles.
    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.edge_is_free(from, to)
    }

    /// Whether `obstruction` tells more than `edge_has_clearance` does.
    fn explains(&self) -> bool {
        false
    }

    /// Why an edge fails `edge_has_clearance`, if it does. With `first`, it has room all the way up to the obstruction.
    fn blockage(&mut self, from: &[f64], to: &[f64], _first: bool) -> Option<Obstruction> {
        (!self.edge_has_clearance(from, to)).then_some(Obstruction { at: 0.0, away: None })
    }

    /// A free state in the middle of the narrow passage that a state is in, if there is one and that is cheap to find.
    fn centred(&mut self, _state: &[f64]) -> Option<crate::space::State> {
        None
    }

    /// The checker itself, if it is that of a vehicle on a floor, whose search can be guided by what it knows.
    fn vehicle(&self) -> Option<&vehicle::VehicleChecker> {
        None
    }

    /// Whether it is proven that no motion at all joins two states. The attempt asks `go_on` at each of its small
    /// steps. An arm has no such proof.
    fn is_cut_off(&mut self, _from: &[f64], _to: &[f64], _go_on: &mut dyn FnMut() -> bool) -> bool {
        false
    }

    /// Points in the plane whose hull holds every position at which the robot touches an obstacle, or none if
    /// obstacles have no such shape.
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
