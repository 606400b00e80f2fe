//! Sampling-based Roadmap of Trees (Plaku, Bekris, Chen, Ladd and Kavraki, 2005): a roadmap whose milestones are
//! small RRTs, and whose local planner is the bidirectional RRT. Milestones are added until the query is answered.

use std::collections::VecDeque;

use rand::seq::IndexedRandom;

use crate::collision::Validity;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{Direction, Parameter, RANGE, SAMPLER, Sampler, Search, Tree, Vertex};
use crate::space::State;

pub const SRT: Algorithm = Algorithm {
    name: "srt",
    about: "Sampling-based Roadmap of Trees",
    parameters: &[RANGE, SAMPLER, TREE_SAMPLES, CLOSE_TREES, RANDOM_TREES, CLOSE_PAIRS, JOIN_SAMPLES, SHORTCUTS],
    is_optimal: false,
    solve: Solve::Afresh(solve),
};

const TREE_SAMPLES: Parameter = Parameter::count("tree_samples", 20, 0..=10_000, "The samples that grow a milestone");
const CLOSE_TREES: Parameter = Parameter::count("close_trees", 5, 1..=1000, "How many close milestones each one tries");
const RANDOM_TREES: Parameter = Parameter::count("random_trees", 2, 0..=1000, "How many random ones it tries too");
const CLOSE_PAIRS: Parameter =
    Parameter::count("close_pairs", 5, 0..=1000, "How many direct edges are tried between two milestones");
const JOIN_SAMPLES: Parameter =
    Parameter::count("join_samples", 30, 0..=10_000, "The samples that then grow the two towards each other");

/// Bounds the memory of a search that finds nothing.
const MAX_MILESTONES: usize = 2000;

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut roadmap = RoadmapOfTrees { milestones: Vec::new(), sampler: Sampler::new(search), vertices: 0 };
    let start = search.start;
    let goals = search.goals;
    let mut ends = std::iter::once(start.into()).chain(goals.iter().cloned());
    loop {
        search.begin_iteration(roadmap.vertices, roadmap.milestones.len() >= MAX_MILESTONES)?;
        let root = ends.next().unwrap_or_else(|| roadmap.sampler.explore(search, f64::INFINITY));
        if !search.validity.state_is_free(&root) {
            continue;
        }
        let new = roadmap.add_milestone(search, &root)?;
        for other in roadmap.candidates(search, new) {
            roadmap.connect(search, other, new)?;
            roadmap.connect(search, new, other)?;
            if let Some(path) = roadmap.path(0, |milestone| (1..=goals.len()).contains(&milestone)) {
                return Ok(path);
            }
        }
    }
}

struct TreeMilestone {
    /// A tree that leaves the root, and a tree that leads to it. If edges are symmetric, one tree serves as both.
    trees: Vec<Tree>,
    /// The milestones that this one is joined to, each with the path from root to root.
    edges: Vec<(usize, Vec<State>)>,
    /// The centroid of the milestone's vertices, from which its distance to other milestones is measured.
    centre: State,
}

/// The start is the first milestone, and the goals are the next.
struct RoadmapOfTrees {
    milestones: Vec<TreeMilestone>,
    sampler: Sampler,
    vertices: usize,
}

impl RoadmapOfTrees {
    fn add_milestone(&mut self, search: &mut Search, root: &[f64]) -> Result<usize> {
        let directions = [Direction::FromRoot, Direction::ToRoot].map(Tree::new);
        let mut trees: Vec<_> = directions.into_iter().take(if search.space.is_straight() { 1 } else { 2 }).collect();
        for tree in &mut trees {
            tree.add_root(search.space, root);
            for _ in 0..search.parameters.count(&TREE_SAMPLES) {
                grow(search, &mut self.sampler, tree)?;
            }
            self.vertices += tree.len();
        }
        let tree = &trees[0];
        let mut centre = State::from_slice(root);
        for (at, axis) in search.space.axes().iter().enumerate() {
            let offsets = (0..tree.len()).map(|vertex| axis.difference(root[at], tree.state(vertex)[at]));
            centre[at] += offsets.sum::<f64>() / tree.len() as f64;
        }
        self.milestones.push(TreeMilestone { trees, edges: Vec::new(), centre });
        Ok(self.milestones.len() - 1)
    }

    /// Chooses the older milestones that a new one tries: the closest, and some at random in case distance misleads.
    fn candidates(&self, search: &mut Search, new: usize) -> Vec<usize> {
        let distance_to =
            |other: usize| search.space.straight_distance(&self.milestones[other].centre, &self.milestones[new].centre);
        let mut close: Vec<_> = (0..new).map(|other| (distance_to(other), other)).collect();
        close.sort_by(|a, b| a.0.total_cmp(&b.0));
        let far = close.split_off(search.parameters.count(&CLOSE_TREES).min(new));
        let random = far.sample(&mut search.rng, search.parameters.count(&RANDOM_TREES));
        close.iter().chain(random).map(|&(_, other)| other).collect()
    }

    /// Tries for an edge, unless the roadmap already leads from the one milestone to the other.
    fn connect(&mut self, search: &mut Search, from: usize, to: usize) -> Result<()> {
        if self.route(from, |milestone| milestone == to).is_some() {
            return Ok(());
        }
        let is_symmetric = search.space.is_straight();
        // Where edges are symmetric, the attempt in the other order covers this one.
        if is_symmetric && from > to {
            return Ok(());
        }
        let Ok([source, target]) = self.milestones.get_disjoint_mut([from, to]) else { return Ok(()) };
        let out = &mut source.trees[0];
        let into = &mut target.trees[usize::from(!is_symmetric)];
        let before = out.len() + into.len();
        let met = match close_pair(search, out, into) {
            None => join(search, &mut self.sampler, out, into)?,
            pair => pair,
        };
        self.vertices += out.len() + into.len() - before;
        if let Some((last, first)) = met {
            let mut path = out.path(last);
            let mut rest = into.path(first);
            if is_symmetric {
                rest.reverse();
                target.edges.push((from, path.iter().chain(&rest).rev().cloned().collect()));
            }
            path.extend(rest);
            source.edges.push((to, path));
        }
        Ok(())
    }

    /// Finds the nearest wanted milestone by breadth-first search, and returns the edges to it, last edge first.
    fn route(&self, from: usize, is_wanted: impl Fn(usize) -> bool) -> Option<Vec<&[State]>> {
        let (mut arrivals, mut queue) = (vec![None; self.milestones.len()], VecDeque::from([from]));
        while let Some(at) = queue.pop_front() {
            if is_wanted(at) {
                let steps = std::iter::successors(arrivals[at], |&(before, _): &(usize, _)| arrivals[before]);
                return Some(steps.map(|(_, path)| path).collect());
            }
            for (next, path) in &self.milestones[at].edges {
                if *next != from && arrivals[*next].is_none() {
                    arrivals[*next] = Some((at, &path[..]));
                    queue.push_back(*next);
                }
            }
        }
        None
    }

    /// Joins the edges of `route` into a path. Where that would go down a branch to a root and up the same branch
    /// again, it leaves that part out.
    fn path(&self, from: usize, is_wanted: impl Fn(usize) -> bool) -> Option<Vec<State>> {
        let mut path: Vec<State> = Vec::new();
        for state in self.route(from, is_wanted)?.into_iter().rev().flatten() {
            path.truncate(path.iter().position(|earlier| earlier == state).unwrap_or(path.len()));
            path.push(state.clone());
        }
        Some(path)
    }
}

/// One iteration of RRT.
fn grow(search: &mut Search, sampler: &mut Sampler, tree: &mut Tree) -> Result<Option<Vertex>> {
    search.clock.tick()?;
    let sample = sampler.explore(search, f64::INFINITY);
    Ok(search.extend(tree, tree.nearest(search.space, &sample), &sample))
}

/// Tries the few shortest edges from one tree to the other, and returns the ends of the first that is free.
fn close_pair(search: &mut Search, out: &Tree, into: &Tree) -> Option<(Vertex, Vertex)> {
    let mut pairs: Vec<_> =
        (0..into.len()).map(|first| (out.nearest(search.space, into.state(first)), first)).collect();
    pairs.sort_by(|a, b| a.0.distance.total_cmp(&b.0.distance));
    let mut closest =
        pairs.iter().take(search.parameters.count(&CLOSE_PAIRS)).map(|(last, first)| (last.vertex, *first));
    closest.find(|&(last, first)| search.can_attach(out, last, into.state(first)))
}

/// Runs bidirectional RRT between two trees, and returns the vertices at which they meet. The new vertices stay in the
/// milestones.
fn join(
    search: &mut Search,
    sampler: &mut Sampler,
    out: &mut Tree,
    into: &mut Tree,
) -> Result<Option<(Vertex, Vertex)>> {
    for turn in 0..search.parameters.count(&JOIN_SAMPLES) {
        let (a, b) = if turn % 2 == 0 { (&mut *out, &mut *into) } else { (&mut *into, &mut *out) };
        if let Some(new) = grow(search, sampler, a)?
            && let Some(met) = search.connect(b, b.nearest(search.space, a.state(new)), a.state(new))
        {
            return Ok(Some(if turn % 2 == 0 { (new, met) } else { (met, new) }));
        }
    }
    Ok(None)
}
