//! What the papers say of their tree planners.

use parry3d_f64::glamx::DVec2;

use super::focus::FocusedSampler;
use super::region::RegrowthRegion;
use super::rewire::Rewiring;
use super::rrt_star_smart::Beacons;
use super::{gp, rrt_star};
use crate::collision::Validity;
use crate::collision::vehicle::VehicleSpace;
use crate::collision::vehicle::testing::disc;
use crate::failure::Result;
use crate::planners::Planner;
use crate::search::testing::{Balls, cube, iterations};
use crate::search::{Extension, GoalTree, Growth, Query, Search, Tree};
use crate::space::{Space, State};

const CLUTTER: [[f64; 3]; 3] = [[0.0, 0.5, 1.5], [-2.5, -1.5, 1.0], [2.5, -1.0, 1.0]];
const ENDS: [&[f64]; 2] = [&[-4.0, 0.0], &[4.0, 0.0]];
const POSES: [&[f64]; 2] = [&[-4.0, 0.0, 1.0], &[4.0, 0.0, -1.0]];

/// A name, and then parameters as NAME=VALUE.
fn planner(text: &str) -> Planner {
    let mut words = text.split(' ');
    let planner: Planner = words.next().unwrap().parse().unwrap();
    words.fold(planner, |planner, word| {
        word.split_once('=').map(|(name, value)| planner.with(name, value).unwrap()).unwrap()
    })
}

fn dubins(turning_radius: f64) -> VehicleSpace {
    VehicleSpace::new(&disc(0.0, turning_radius), &Default::default(), POSES[0], POSES[1])
}

/// One problem, for so many iterations.
struct Trial<'a, S> {
    space: &'a S,
    balls: &'a [[f64; 3]],
    ends: [&'a [f64]; 2],
    seed: u64,
    iterations: u64,
}

impl<S: Space> Trial<'_, S> {
    fn query<T>(&self, work: impl FnOnce(&mut Balls<S>, &Query) -> T) -> T {
        let (goals, budget) = (&[self.ends[1].into()], &iterations(self.iterations, true));
        work(&mut Balls(self.space, self.balls), &Query { start: self.ends[0], goals, seed: self.seed, budget })
    }

    fn search<T>(&self, text: &str, work: impl FnOnce(&mut Search) -> T) -> T {
        self.query(|validity, query| work(&mut planner(text).search(self.space, validity, query)))
    }

    fn regrow(&self, text: &str, kept: &mut GoalTree) -> Result<Vec<State>> {
        self.query(|validity, query| planner(text).solve_generic(self.space, validity, query, kept))
    }

    fn path(&self, text: &str) -> Vec<State> {
        self.regrow(text, &mut GoalTree::default()).unwrap()
    }

    fn cost(&self, text: &str) -> f64 {
        self.space.length(&self.path(text))
    }

    fn tree(&self, text: &str, insert: fn(&mut Search, &mut Tree, &mut Rewiring, &Extension)) -> Tree {
        self.search(text, |search| {
            let mut tree = search.start_tree();
            let mut growth = Growth::new(search, &tree);
            let mut near = Rewiring::new(search);
            while growth.next_iteration(search, &tree) {
                if let Some(new) = growth.step(search, &tree) {
                    insert(search, &mut tree, &mut near, &new);
                }
            }
            tree
        })
    }
}

fn in_clutter<'a, S>(space: &'a S, ends: [&'a [f64]; 2], seed: u64) -> Trial<'a, S> {
    Trial { space, balls: &CLUTTER, ends, seed, iterations: 400 }
}

/// Proposition 1 of the Goal Tree paper, and its lemma for RRT.
fn assert_same_vertices(trial: Trial<impl Space>) {
    let plain = trial.tree("rrt", |search, tree, _, new| _ = new.add_to(search.space, tree));
    let (star, gp) = (trial.tree("rrt-star", rrt_star::insert), trial.tree("gp", gp::insert));
    assert!(plain.len() > 100 && plain.len() == star.len() && star.len() == gp.len());
    for vertex in 0..plain.len() {
        assert!(plain.state(vertex) == star.state(vertex) && star.state(vertex) == gp.state(vertex));
        assert!(star.cost(vertex).max(gp.cost(vertex)) <= plain.cost(vertex) + 1e-9);
    }
}

#[test]
fn rrt_rrt_star_and_gp_have_the_same_vertices() {
    for seed in 0..3 {
        assert_same_vertices(in_clutter(&cube(2), ENDS, seed));
        assert_same_vertices(in_clutter(&dubins(0.5), POSES, seed));
    }
}

#[test]
fn beacons_follow_each_better_path_and_its_cost_never_rises() {
    let space = cube(2);
    Trial { iterations: 1500, ..in_clutter(&space, ENDS, 0) }.search(
        "rrt-star-smart range=1 biasing_ratio=3 beacon_radius=0.3",
        |search| {
            let mut tree = search.start_tree();
            let mut growth = Growth::new(search, &tree);
            let mut near = Rewiring::new(search);
            let (mut beacons, mut costs, mut biased) = (Beacons::new(search), Vec::new(), Vec::new());
            while growth.next_iteration(search, &tree) {
                let sample = beacons.sample(search);
                if let path @ [_, inner @ .., _] = &beacons.path[..] {
                    assert!(space.length(path) <= growth.best_cost(&tree) + 1e-9);
                    assert!(sample.iter().all(|at| inner.iter().any(|beacon| space.distance(beacon, at) <= 0.3)));
                    assert!(path.windows(3).all(|bend| !search.validity.edge_is_free(&bend[0], &bend[2])));
                    costs.push(space.length(path));
                    biased.push(sample.is_some());
                }
                if let Some(new) = growth.step_with(search, &tree, |_| sample) {
                    rrt_star::insert(search, &mut tree, &mut near, &new);
                    growth.scan_new_vertices(&tree);
                    beacons.follow(search, &tree, growth.best(&tree));
                }
            }
            assert!(costs.is_sorted_by(|a, b| a >= b) && costs.chunk_by(|a, b| a == b).count() > 3, "{costs:?}");
            assert!(biased.chunks_exact(3).all(|turns| turns == [false, false, true]));
        },
    );
}

#[test]
fn fr_exploits_and_explores_by_its_counters() {
    let space = cube(2);
    let trial = in_clutter(&space, ENDS, 0);
    let tree = trial.tree("rrt-star", rrt_star::insert);
    let goal = (0..tree.len()).find(|&vertex| tree.state(vertex) == ENDS[1]);
    trial.search("fr exploit=3 explore=2 width=0.2", |search| {
        let (mut focus, path) = (FocusedSampler::new(search), tree.path(goal.unwrap()));
        assert_eq!(focus.exploit(search, &tree, None), None);
        for turn in 0..200 {
            let sample = focus.exploit(search, &tree, goal);
            assert_eq!(sample.is_some(), turn % 5 < 3);
            // Algorithm 5, by brute force. The axes take turns.
            let (Some(sample), k) = (sample, (turn / 5 * 3 + turn % 5) % 2) else { continue };
            let nearest = path.iter().min_by(|a, b| (a[k] - sample[k]).abs().total_cmp(&(b[k] - sample[k]).abs()));
            let ties = path.iter().filter(|at| at[k] == nearest.unwrap()[k]);
            assert!(ties.map(|at| (at[1 - k] - sample[1 - k]).abs()).any(|off| off <= 0.2));
        }
    });
    assert_eq!(trial.path("fr exploit=0"), trial.path("rrt-star"));
    assert_eq!(trial.path("fr-gp exploit=0"), trial.path("gp"));
}

#[test]
fn smoothing_shortcuts_and_rrt_star_only_lower_the_cost_of_rrt() {
    for seed in 0..5 {
        let space = cube(2);
        let trial = in_clutter(&space, ENDS, seed);
        for better in ["rrt-smooth", "rrt shortcuts=100", "rrt-then-star", "rrt-star"] {
            assert!(trial.cost(better) < trial.cost("rrt"), "{better}");
        }
        let first = trial.query(|validity, query| {
            let query = &Query { budget: &iterations(400, false), ..*query };
            ["rrt", "rrt-then-star"]
                .map(|name| planner(name).solve_generic(&space, validity, query, &mut GoalTree::default()))
        });
        assert_eq!(first[0], first[1]);
    }
}

#[test]
fn after_a_change_gt_converges_to_the_new_optimum() {
    let (space, ball) = (cube(2), [[0.0, 0.0, 2.0]]);
    let optimum = 2.0 * 12.0_f64.sqrt() + 2.0 * std::f64::consts::FRAC_PI_3;
    for text in ["gt", "gt region=convex", "gt region=convex region_share=1", "gt-gp", "gt-gp region=convex"] {
        let (mut kept, before) =
            (GoalTree::default(), Trial { space: &space, balls: &[], ends: ENDS, seed: 0, iterations: 1500 });
        before.regrow(text, &mut kept).unwrap();
        kept.trim(&mut Balls(&space, &ball));
        kept.obstacle = vec![[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]];
        let length = space.length(&Trial { balls: &ball, seed: 1, ..before }.regrow(text, &mut kept).unwrap());
        assert!((optimum - 1e-3..1.01 * optimum).contains(&length), "{text}: {length}");
    }
}

#[test]
fn the_regions_are_those_of_theorem_3_and_definition_4() {
    let square = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let kept = GoalTree { obstacle: square, shadow: vec![POSES[0].into()], ..GoalTree::default() };
    let samples = |search: &mut Search| {
        let mut region = RegrowthRegion::new(search, &kept)?;
        Ok((0..3000).map(|_| DVec2::from_slice(&region.sample(search).unwrap())).collect::<Vec<_>>())
    };
    let assert_spans = |samples: &[DVec2], low: [f64; 2], high: [f64; 2]| {
        let [least, most] = [DVec2::min, DVec2::max].map(|pick| samples.iter().copied().reduce(pick).unwrap());
        assert!(least.abs_diff_eq(low.into(), 0.1) && most.abs_diff_eq(high.into(), 0.1), "{least} to {most}");
    };
    let (plane, curves) = (cube(2), dubins(0.5));
    let (plane, curves) = (in_clutter(&plane, ENDS, 0), in_clutter(&curves, POSES, 0));
    let boxed: Result<_> = plane.search("gt region=convex region_share=1 range=1", samples);
    assert_spans(&boxed.unwrap(), [-4.1, -0.1], [1.1, 1.1]);
    let hull = curves.search("gt region=dubins region_share=1", samples).unwrap();
    assert_spans(&hull, [-5.0, -1.0], [2.0, 2.0]);
    // The hull's upper side is the line from the robot to the corner (0, 1), moved out by twice the turning radius.
    let outwards = DVec2::new(-1.0, 4.0).normalize();
    let furthest = hull.iter().map(|at| (*at - DVec2::Y).dot(outwards)).fold(0.0, f64::max);
    assert!((0.95..=1.0).contains(&furthest), "{furthest}");
    assert!(plane.search("gt region=dubins", samples).unwrap_err().message.contains("turning radius"));
    assert!(curves.search("gt region=convex", samples).unwrap_err().message.contains("straight paths"));
}

#[test]
fn the_zoom_gathers_samples_about_a_goal_that_is_not_found() {
    let space = cube(2);
    let close = |text| {
        Trial { space: &space, balls: &[], ends: [&[3.5, 0.0], ENDS[1]], seed: 0, iterations: 0 }.search(
            text,
            |search| {
                let tree = search.start_tree();
                let mut growth = Growth::new(search, &tree);
                [(); 2]
                    .map(|()| (0..200).filter(|_| space.distance(&growth.sample(search, &tree), ENDS[1]) < 1.0).count())
            },
        )
    };
    assert!(matches!(close("rrt goal_bias=0 zoom_after=200"), [..20, 80..130]));
    assert!(matches!(close("rrt goal_bias=0 zoom_after=0"), [..20, ..20]));
}

#[test]
fn every_sampler_and_near_rule_serves_every_planner_that_takes_it() {
    let choices = ["halton", "informed", "gaussian", "bridge"].map(|word| ("sampler", word));
    let space = cube(2);
    for (name, word) in choices.into_iter().chain([("near", "radius")]) {
        for planner in Planner::all().filter(|planner| planner.with(name, word).is_ok()) {
            let path = in_clutter(&space, ENDS, 0).query(|validity, query| {
                let query = &Query {
                    budget: &iterations(
                        if planner.algorithm.is_optimal { 300 } else { 5000 },
                        planner.algorithm.is_optimal,
                    ),
                    ..*query
                };
                planner.with(name, word)?.solve_generic(&space, validity, query, &mut GoalTree::default())
            });
            assert!(path.is_ok_and(|path| path[path.len() - 1][..] == *ENDS[1]), "{planner} {name}={word}");
        }
    }
}
