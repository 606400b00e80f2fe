//! The default planner: a first path from two trees, shortened, improved as time allows, and kept as the trunk of
//! the goal tree.

use crate::collision::Validity;
use crate::failure::Result;
use crate::search::{GoalTree, Search, Tree};
use crate::space::{Space, State};

pub fn solve(search: &mut Search<impl Space, impl Validity>, kept: &mut GoalTree) -> Result<Vec<State>> {
    let GoalTree { tree, shadow } = kept;
    let mut path = match direct_path(search) {
        Some(path) => path,
        None => join_trees(search, tree, |search| search.sample_shadow(shadow))?,
    };
    search.clock.path_found();
    search.shorten(&mut path, 0.005);
    improve(search, &mut path);
    search.plant_trunk(tree, &path);
    shadow.clear();
    Ok(path)
}

fn direct_path(search: &mut Search<impl Space, impl Validity>) -> Option<Vec<State>> {
    let (space, start) = (search.space, search.start);
    let mut goals: Vec<_> = search.goals.iter().collect();
    goals.sort_by(|a, b| space.distance(start, a).total_cmp(&space.distance(start, b)));
    let goal = goals.into_iter().find(|goal| search.validity.edge_is_free(start, goal))?;
    Some(vec![start.into(), goal.clone()])
}

/// RRT-Connect in which the tree that has grown less goes next.
fn join_trees<S: Space, V: Validity>(
    search: &mut Search<S, V>,
    goal_tree: &mut Tree,
    mut sample: impl FnMut(&mut Search<S, V>) -> State,
) -> Result<Vec<State>> {
    let start_tree = &mut search.start_tree();
    let kept = goal_tree.len();
    loop {
        search.clock.tick()?;
        if start_tree.is_full() || goal_tree.is_full() {
            start_tree.restart();
            goal_tree.restart();
        }
        let (a, b) = if start_tree.len() + kept <= goal_tree.len() + 1 {
            (&mut *start_tree, &mut *goal_tree)
        } else {
            (&mut *goal_tree, &mut *start_tree)
        };
        let sample = sample(search);
        let nearest = a.nearest(search.space, &sample);
        if let Some(new) = search.extend(a, nearest, &sample, search.space.range()).vertex()
            && let Some(met) = search.connect(b, a.state(new))
        {
            return Ok(a.path_through(new, b, met));
        }
    }
}

fn improve(search: &mut Search<impl Space, impl Validity>, best: &mut Vec<State>) {
    while search.space.length(best) > search.least_length() && search.clock.tick().is_ok() {
        let length = search.space.length(best);
        let mut fresh = GoalTree::default();
        fresh.root_at(search.space, search.goals);
        let Ok(mut path) = join_trees(search, &mut fresh.tree, |search| {
            search.sample_informed(length).unwrap_or_else(|| search.space.sample(&mut search.rng))
        }) else {
            return;
        };
        search.shorten(&mut path, 0.001);
        if search.space.length(&path) < length {
            *best = path;
        }
    }
}
