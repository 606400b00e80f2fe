//! What the papers promise of the graph planners, against brute force and plain Dijkstra.

mod lower_bounds;
mod marches;
mod roadmaps;
mod sharp;

use super::rrg::Rrg;
use crate::collision::Validity;
use crate::collision::vehicle::VehicleSpace;
use crate::collision::vehicle::testing::disc;
use crate::planners::Planner;
use crate::planners::tree::{Rewiring, rrt, rrt_star};
use crate::search::testing::{Balls, cube, dijkstra, iterations};
use crate::search::{Direction, GraphEdge, Growth, NearRule, Query, Search, StateStore, Tree, max_step};
use crate::space::{Space, State};

const BALLS: [[f64; 3]; 4] = [[0.0, 0.0, 1.5], [1.5, 3.0, 1.0], [2.0, -2.5, 0.8], [-2.0, -2.5, 0.6]];

/// A space with a start and a goal on either side of the balls.
struct GraphProblem {
    space: Box<dyn Space>,
    start: State,
    goal: State,
    seed: u64,
}

/// The plane and Dubins curves, each on two seeds.
fn cases() -> impl Iterator<Item = GraphProblem> {
    (0..4).map(|seed| {
        let (start, goal) = ([-3.5, -1.0, 0.0], [3.5, 1.0, 0.0]);
        let floor = || VehicleSpace::new(&disc(0.0, 0.4), &Default::default(), &start, &goal);
        let space: Box<dyn Space> = if seed % 2 == 0 { Box::new(cube(2)) } else { Box::new(floor()) };
        let [start, goal] = [start, goal].map(|end| State::from_slice(&end[..space.dimension()]));
        GraphProblem { space, start, goal, seed }
    })
}

impl GraphProblem {
    /// Runs something on a search with so many iterations. A planner is written `name key=value`.
    fn search<T>(&self, planner: &str, count: u64, run: impl FnOnce(&mut Search) -> T) -> T {
        let (budget, goals) = (&iterations(count, true), std::slice::from_ref(&self.goal));
        let query = Query { start: &self.start, goals, seed: self.seed, budget };
        run(&mut parse(planner).search(&*self.space, &mut Balls(&*self.space, &BALLS), &query))
    }

    fn is_free(&self, states: &StateStore, edge: GraphEdge) -> bool {
        Balls(&*self.space, &BALLS).edge_is_free(states.state(edge.from), states.state(edge.to))
    }

    fn edge(&self, states: &StateStore, from: usize, to: usize) -> GraphEdge {
        GraphEdge { from, to, cost: self.space.distance(states.state(from), states.state(to)) }
    }

    /// By brute force, the edges between a vertex and those of some others that a rule calls near.
    fn near_edges(&self, states: &StateStore, near: NearRule, vertex: usize, others: &[usize]) -> Vec<GraphEdge> {
        let mut edges = Vec::new();
        for direction in [Direction::FromRoot, Direction::ToRoot] {
            let edge = |other| {
                let (from, to) = direction.order(other, vertex);
                self.edge(states, from, to)
            };
            let mut list = near.empty_list(others.len());
            others.iter().for_each(|&other| list.offer(other, edge(other).cost));
            edges.extend(list.found.iter().map(|near| edge(near.vertex)));
        }
        edges
    }

    /// The edges between near points of a batch, in which every point knows all the others.
    fn batch_edges(&self, states: &StateStore, near: NearRule) -> Vec<GraphEdge> {
        let others = |vertex| (0..states.len()).filter(|&other| other != vertex).collect::<Vec<_>>();
        let mut edges: Vec<_> =
            (0..states.len()).flat_map(|vertex| self.near_edges(states, near, vertex, &others(vertex))).collect();
        edges.sort_by_key(|edge| (edge.from, edge.to));
        edges.dedup();
        edges
    }

    fn rrt(&self, count: u64) -> Tree {
        self.search("rrt", count, |search| {
            let mut tree = search.start_tree();
            let mut growth = Growth::new(search, &tree);
            while growth.next_iteration(search, &tree) {
                rrt::iterate(search, &mut tree, &mut growth);
            }
            tree
        })
    }

    /// RRG's cost of every vertex, after each iteration.
    fn rrg_costs(&self, planner: &str, count: u64) -> Vec<Vec<f64>> {
        self.search(planner, count, |search| {
            let (mut rrg, mut history) = (Rrg::new(search), Vec::new());
            while rrg.growth.next_iteration(search, &rrg.paths.graph) {
                rrg.iterate(search);
                history.push((0..rrg.growth.tree.len()).map(|vertex| rrg.paths.cost(vertex)).collect());
            }
            history
        })
    }

    fn goal_in(&self, tree: &Tree) -> Option<usize> {
        (0..tree.len()).find(|&vertex| *tree.state(vertex) == self.goal[..])
    }
}

fn parse(planner: &str) -> Planner {
    let mut words = planner.split(' ');
    let named: Planner = words.next().unwrap().parse().unwrap();
    words
        .map(|word| word.split_once('=').unwrap())
        .fold(named, |planner, (key, value)| planner.with(key, value).unwrap())
}

fn is_close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < 1e-9
}

#[test]
fn rrg_holds_rrts_edges_and_every_free_edge_between_near_vertices() {
    for (case, planner) in cases().zip(["rrg", "rrg", "rrg near=radius", "rrg near=radius"]) {
        let (tree, near) = (case.rrt(150), case.search(planner, 0, |search| NearRule::new(search, max_step(search))));
        let mut edges = Vec::new();
        for vertex in 1..tree.len() {
            let first = case.edge(tree.states(), tree.parent(vertex).unwrap(), vertex);
            edges.extend([first].into_iter().chain(case.space.is_straight().then(|| first.reversed())));
            let near = case.near_edges(tree.states(), near, vertex, &Vec::from_iter(0..vertex));
            edges.extend(near.into_iter().filter(|&edge| case.is_free(tree.states(), edge)));
        }
        let (expected, costs) = (dijkstra(tree.len(), edges), case.rrg_costs(planner, 150).pop().unwrap());
        assert!(costs.len() == expected.len() && costs.iter().zip(expected).all(|(&a, b)| is_close(a, b)));
    }
}

#[test]
fn on_the_same_samples_rrg_beats_rrt_star_which_beats_rrt() {
    for case in cases() {
        let (rrt, rrg) = (case.rrt(250), case.rrg_costs("rrg", 250).pop().unwrap());
        let star = case.search("rrt-star", 250, |search| {
            let mut tree = search.start_tree();
            let mut growth = Growth::new(search, &tree);
            let mut near = Rewiring::new(search);
            while growth.next_iteration(search, &tree) {
                if let Some(step) = growth.step(search, &tree) {
                    rrt_star::insert(search, &mut tree, &mut near, &step);
                }
            }
            tree
        });
        assert_eq!([rrg.len(), star.len()], [rrt.len(); 2]);
        for (vertex, &graph) in rrg.iter().enumerate() {
            assert_eq!(star.state(vertex), rrt.state(vertex));
            assert!(graph <= star.cost(vertex) + 1e-9 && star.cost(vertex) <= rrt.cost(vertex) + 1e-9);
        }
        let total = |tree: &Tree| (0..tree.len()).map(|vertex| tree.cost(vertex)).sum::<f64>();
        assert!(rrg.iter().sum::<f64>() < total(&star) && total(&star) < total(&rrt));
    }
}
