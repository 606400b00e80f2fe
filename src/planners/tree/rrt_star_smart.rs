//! RRT*-Smart (Islam, Nasir, Malik, Ayaz and Hasan, 2012, Algorithm 2): RRT* that straightens each better path,
//! and draws some of its samples about the corners that are left, the beacons.

use rand::seq::IndexedRandom;

use super::rewire::Rewiring;
use super::rrt_star;
use crate::failure::Result;
use crate::path::objective;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{
    GOAL_BIAS, Growth, NEAR, NEAR_FACTOR, Parameter, RANGE, SAMPLER, Search, Tree, Vertex, ZOOM_AFTER, max_step,
    sample_ball,
};
use crate::space::State;

pub const RRT_STAR_SMART: Algorithm = Algorithm {
    name: "rrt-star-smart",
    about: "RRT*-Smart: RRT* with path optimisation and samples about beacons",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, BIASING_RATIO, BEACON_RADIUS, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Afresh(solve),
};

const BIASING_RATIO: Parameter =
    Parameter::count("biasing_ratio", 2, 1..=1_000_000, "Once there is a path, one sample in so many is at a beacon");

const BEACON_RADIUS: Parameter =
    Parameter::number("beacon_radius", 0.0, 0.0..=1e6, "The ball about a beacon; 0 is a sixth of the range");

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut tree = search.start_tree();
    let mut growth = Growth::new(search, &tree);
    let mut rewiring = Rewiring::new(search);
    let mut beacons = Beacons::new(search);
    while growth.next_iteration(search, &tree) {
        if let Some(new) = growth.step_with(search, &tree, |search| beacons.sample(search)) {
            rrt_star::insert(search, &mut tree, &mut rewiring, &new);
            growth.scan_new_vertices(&tree);
            beacons.follow(search, &tree, growth.best(&tree));
        }
    }
    growth.path(&tree).map(|_| beacons.path)
}

/// The best optimised path, whose corners are the beacons. It is kept outside the tree. Inside the tree, its long edges
/// would join vertices that are not near each other, and no rewiring around a beacon could improve it.
pub struct Beacons {
    /// The beacons are its inner states.
    pub path: Vec<State>,
    direct_cost: f64,
    /// The cost of the tree's path when it was last optimised.
    tree_cost: f64,
    ratio: usize,
    radius: f64,
    /// The iterations since the first path.
    count: usize,
}

impl Beacons {
    pub fn new(search: &Search) -> Self {
        let ratio = search.parameters.count(&BIASING_RATIO);
        let radius = search.parameters.length_or(&BEACON_RADIUS, max_step(search) / 6.0);
        Self { path: Vec::new(), direct_cost: f64::INFINITY, tree_cost: f64::INFINITY, ratio, radius, count: 0 }
    }

    /// Draws a state around a beacon, if it is the beacons' turn (lines 4 and 5).
    pub fn sample(&mut self, search: &mut Search) -> Option<State> {
        let [_, beacons @ .., _] = &self.path[..] else { return None };
        self.count += 1;
        let beacon = self.count.is_multiple_of(self.ratio).then(|| beacons.choose(&mut search.rng))??;
        Some(sample_ball(search.space, beacon, self.radius, &mut search.rng))
    }

    /// Optimises the tree's path and updates the beacons, if the tree has a better path to a goal (lines 15 to 19).
    pub fn follow(&mut self, search: &mut Search, tree: &Tree, goal: Option<Vertex>) {
        let Some(goal) = goal.filter(|&goal| tree.cost(goal) < self.tree_cost) else { return };
        self.tree_cost = tree.cost(goal);
        let mut path = tree.path(goal);
        while optimise_path(search, &mut path) {}
        let cost = search.space.path_cost(&path);
        if cost < self.direct_cost {
            self.path = path;
            self.direct_cost = cost;
            search.report(cost, tree.len());
        }
    }
}

/// Path optimisation (section III-A). Working back from the goal, it joins each state to successive parents until one
/// is not visible. Returns whether the path changed, in which case more states may have become visible.
fn optimise_path(search: &mut Search, path: &mut Vec<State>) -> bool {
    let space = search.space;
    let before = path.len();
    for parent in (1..before - 1).rev() {
        let corner = &path[parent - 1..=parent + 1];
        if objective::direct_edge_is_no_worse(space, corner) && search.accepts_edge(&corner[0], &corner[2]) {
            path.remove(parent);
        }
    }
    path.len() < before
}
