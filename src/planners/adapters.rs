//! The entry points for arms and for vehicles.

use super::Planner;
use crate::collision::vehicle::{VehicleChecker, VehicleSpace};
use crate::collision::{ClearanceGradient, Obstruction, Validity};
use crate::failure::Result;
use crate::search::{GoalTree, Query};
use crate::space::{Euclidean, State};

impl Planner {
    pub fn solve_arm(
        self,
        space: &Euclidean,
        checker: &mut impl ClearanceGradient,
        query: &Query,
        tree: &mut GoalTree,
    ) -> Result<Vec<State>> {
        self.solve_generic(space, &mut WithGradients(checker), query, tree)
    }

    pub fn solve_vehicle(
        self,
        space: &VehicleSpace,
        checker: &mut VehicleChecker,
        query: &Query,
        tree: &mut GoalTree,
    ) -> Result<Vec<State>> {
        self.solve_generic(space, &mut OnMap(checker), query, tree)
    }
}

struct WithGradients<'a, V>(&'a mut V);

pub struct OnMap<'a>(pub &'a mut VehicleChecker);

impl<V: ClearanceGradient> Validity for WithGradients<'_, V> {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.0.state_is_free(state)
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.0.edge_is_free(from, to)
    }

    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.0.edge_has_clearance(from, to)
    }

    fn explains(&self) -> bool {
        true
    }

    fn blockage(&mut self, from: &[f64], to: &[f64], first: bool) -> Option<Obstruction> {
        self.0.obstruction(from, to, first)
    }
}

impl Validity for OnMap<'_> {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.0.state_is_free(state)
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.0.edge_is_free(from, to)
    }

    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.0.edge_has_clearance(from, to)
    }

    fn centred(&mut self, state: &[f64]) -> Option<State> {
        self.0.centred(state)
    }

    fn vehicle(&self) -> Option<&VehicleChecker> {
        Some(self.0)
    }

    fn is_cut_off(&mut self, from: &[f64], to: &[f64], go_on: &mut dyn FnMut() -> bool) -> bool {
        VehicleChecker::is_cut_off(self.0, from, to, go_on)
    }
}
