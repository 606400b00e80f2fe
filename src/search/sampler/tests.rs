use crate::collision::Validity;
use crate::collision::vehicle::VehicleSpace;
use crate::collision::vehicle::testing::disc;
use crate::search::testing::{Balls, cube, iterations};
use crate::search::{GOAL_BIAS, Parameters, Query, SAMPLER, Sampler, Search};
use crate::space::{Axis, Euclidean, Rng, Space, State};
use rand::SeedableRng;

const COUNT: usize = 4000;

/// The samples of one sampler, for a start and then its goals.
fn drawn(space: &impl Space, balls: &[[f64; 3]], given: [&str; 2], ends: &[&[f64]], best: f64) -> Vec<State> {
    let (goals, budget): (Vec<State>, _) = (ends[1..].iter().map(|&goal| goal.into()).collect(), iterations(0, false));
    let validity = &mut Balls(space, balls);
    let mut search: Search =
        Search::new(space, validity, &Query { start: ends[0], goals: &goals, seed: 1, budget: &budget });
    search.parameters = Parameters::new(&[SAMPLER, GOAL_BIAS]);
    search.parameters.set("sampler", given[0]).and(search.parameters.set("goal_bias", given[1])).unwrap();
    let mut sampler = Sampler::new(&search);
    (0..COUNT).map(|_| sampler.draw(&mut search, best)).collect()
}

fn in_the_plane(sampler: &str, balls: &[[f64; 3]]) -> Vec<State> {
    drawn(&cube(2), balls, [sampler, "0"], &[&[-4.0, 0.0], &[4.0, 0.0]], f64::INFINITY)
}

fn share(samples: &[State], test: impl Fn(&State) -> bool) -> f64 {
    samples.iter().filter(|sample| test(sample)).count() as f64 / samples.len() as f64
}

#[test]
fn the_goal_bias_is_the_share_of_goals() {
    let samples = drawn(&cube(2), &[], ["uniform", "0.3"], &[&[0.0, 0.0], &[4.0, 0.0]], f64::INFINITY);
    assert!((share(&samples, |sample| sample[..] == [4.0, 0.0]) - 0.3).abs() < 0.03);
}

#[test]
fn halton_fills_cells_more_evenly_than_chance() {
    let worst = |sampler| {
        let mut cells = [0_usize; 100];
        in_the_plane(sampler, &[])
            .iter()
            .for_each(|at| cells[10 * (at[0] + 5.0) as usize + (at[1] + 5.0) as usize] += 1);
        cells.map(|count| count.abs_diff(COUNT / 100)).into_iter().max().unwrap()
    };
    assert!(worst("halton") <= 6 && worst("uniform") >= 12, "{} and {}", worst("halton"), worst("uniform"));
}

/// Against rejection from the whole space, by Kolmogorov and Smirnov's statistic on each coordinate and on the bound.
fn assert_uniform_in_the_informed_set(space: &impl Space, ends: &[&[f64]], best: f64) {
    let bound = |state: &State| {
        let onwards = ends[1..].iter().map(|goal| space.distance(state, goal)).fold(f64::INFINITY, f64::min);
        space.distance(ends[0], state) + onwards
    };
    let (ours, rng) = (drawn(space, &[], ["informed", "0"], ends, best), &mut Rng::seed_from_u64(2));
    let theirs: Vec<_> =
        std::iter::repeat_with(|| space.sample(rng)).filter(|at| bound(at) < best).take(COUNT).collect();
    assert_eq!(share(&ours, |sample| bound(sample) < best), 1.0);
    for at in 0..=space.dimension() {
        let value = |state: &State| state.get(at).copied().unwrap_or_else(|| bound(state));
        for limit in theirs.iter().take(20).map(value) {
            let [a, b] = [&ours, &theirs].map(|samples| share(samples, |sample| value(sample) <= limit));
            assert!((a - b).abs() < 0.045, "coordinate {at}: {a} against {b}");
        }
    }
}

#[test]
fn informed_samples_are_uniform_in_the_informed_set() {
    assert_uniform_in_the_informed_set(&cube(3), &[&[-3.0, -2.0, 4.5], &[3.0, 1.0, 2.0]], 9.0);
    assert_uniform_in_the_informed_set(&cube(2), &[&[-3.0, 0.0], &[3.0, 0.0]], 13.0);
    assert_uniform_in_the_informed_set(&cube(2), &[&[-3.0, 0.0], &[3.0, 1.0], &[1.0, -1.0], &[5.0, 5.0]], 6.5);
    let wrapping = Euclidean { axes: vec![Axis::Wrapping, cube(1).axes[0], cube(1).axes[0]] };
    assert_uniform_in_the_informed_set(&wrapping, &[&[3.0, -2.0, 0.0], &[-2.5, 2.0, 0.0]], 6.0);
    let ends: [&[f64]; 2] = [&[0.0, 0.0, 0.0], &[5.0, 1.0, 1.0]];
    let dubins = VehicleSpace::new(&disc(0.0, 0.5), &Default::default(), ends[0], ends[1]);
    assert_uniform_in_the_informed_set(&dubins, &ends, 8.0);
}

#[test]
fn gaussian_samples_gather_at_obstacles_and_bridges_between_them() {
    let (space, balls) = (cube(2), [[0.0, 2.6, 2.5], [0.0, -2.6, 2.5]]);
    let is_free = |at: &State| Balls(&space, &balls).state_is_free(at);
    let clearances = |at: &State| balls.map(|[x, y, radius]| (at[0] - x).hypot(at[1] - y) - radius);
    let by_one = |sampler| {
        share(&in_the_plane(sampler, &balls), |at| is_free(at) && clearances(at).iter().any(|&gap| gap < 0.5))
    };
    let by_both = |sampler| {
        share(&in_the_plane(sampler, &balls), |at| is_free(at) && clearances(at).iter().all(|&gap| gap < 0.6))
    };
    assert!(by_one("gaussian") > 2.5 * by_one("uniform"), "{}", by_one("gaussian"));
    assert!(by_both("bridge") > 10.0 * by_both("uniform"), "{}", by_both("bridge"));
}
