use rand::{RngExt, SeedableRng};

use crate::collision::vehicle::VehicleSpace;
use crate::collision::vehicle::testing::disc;
use crate::model::vehicle::VehicleModel;
use crate::search::testing::cube;
use crate::search::{Direction, NeighbourList, StateStore, Tree};
use crate::space::{Axis, Euclidean, Rng, Space, State};

fn floor(vehicle: VehicleModel, offset: f64) -> VehicleSpace {
    VehicleSpace::new(&vehicle, &Default::default(), &[offset; 3], &[offset + 1.0; 3])
}

/// Adds the states one by one, and compares queries with a full sort along the way.
fn assert_neighbours(space: &dyn Space, mut state: impl FnMut(&mut Rng) -> State) {
    let rng = &mut Rng::seed_from_u64(0);
    let mut states = StateStore::new(space, &state(rng));
    for size in 1..2500 {
        states.push(&state(rng));
        if size > 20 && size % 37 != 0 {
            continue;
        }
        let query = if rng.random() { state(rng) } else { space.sample(rng) };
        for direction in [Direction::ToRoot, Direction::FromRoot] {
            let distance = |vertex| {
                let (from, to) = direction.order(states.state(vertex), &query[..]);
                space.distance(from, to)
            };
            let mut all: Vec<_> = (0..size).map(distance).collect();
            all.sort_by(f64::total_cmp);
            for (count, radius) in [(1, f64::INFINITY), (9, 4.0), (40, f64::INFINITY), (usize::MAX, all[size / 8])] {
                let expected = all.iter().copied().filter(|&distance| distance <= radius).take(count);
                let mut found = states.neighbours(space, &query, direction, NeighbourList::new(count, radius)).found;
                assert!(found.iter().all(|near| near.distance == distance(near.vertex)));
                assert_eq!(found.iter().map(|near| near.distance).collect::<Vec<_>>(), expected.collect::<Vec<_>>());
                found.sort_by_key(|near| near.vertex);
                assert!(found.windows(2).all(|pair| pair[0].vertex != pair[1].vertex));
            }
        }
    }
}

#[test]
fn neighbours_match_brute_force() {
    for space in [cube(1), cube(2), cube(7), cube(14)] {
        assert_neighbours(&space, |rng| space.sample(rng));
    }
    let wound = Euclidean { axes: vec![Axis::Wrapping, Axis::Bounded { lower: 1.0, upper: 1.0 }, Axis::Wrapping] };
    assert_neighbours(&wound, |rng| {
        State::from_slice(&[rng.random_range(-40.0..40.0), 1.0, rng.random_range(2.5..4.0)])
    });
}

#[test]
fn neighbours_on_curves_match_brute_force() {
    let reversing = disc(0.0, 1.0).driving(true, 0.0).unwrap();
    for space in
        [floor(disc(0.0, 0.0), 0.0), floor(disc(0.0, 1.0), 0.0), floor(disc(0.0, 0.3), 5e6), floor(reversing, 0.0)]
    {
        assert_neighbours(&space, |rng| space.sample(rng));
    }
}

/// Such poses lie on each other's turning circles and lines, where the bounds on a curve's length are tight.
#[test]
fn neighbours_along_a_few_curves_match_brute_force() {
    let (space, rng) = (floor(disc(0.0, 1.0), 0.0), &mut Rng::seed_from_u64(1));
    let ends: Vec<_> = (0..4).map(|_| space.sample(rng)).collect();
    assert_neighbours(&space, |rng| space.interpolate(&ends[0], &ends[rng.random_range(1..4)], rng.random()));
}

#[test]
fn neighbours_survive_equal_coordinates() {
    let mut column = (0..=32).cycle();
    assert_neighbours(&cube(2), |_| State::from_slice(&[5.0, column.next().unwrap().into()]));
    for dimension in [2, 7] {
        let space = cube(dimension);
        let one_free_axis =
            |rng: &mut Rng| (0..dimension).map(|axis| if axis == 1 { rng.random() } else { 5.0 }).collect();
        assert_neighbours(&space, one_free_axis);
        assert_neighbours(&space, |_| State::from_elem(1.0, dimension));
        assert_neighbours(&space, |rng| (0..dimension).map(|_| f64::from(rng.random_range(0..2))).collect());
    }
}

/// Each new point lies beyond all the others, so the k-d tree must rebalance to stay shallow.
#[test]
fn neighbours_match_brute_force_along_a_line_that_grows() {
    let mut x = 0.0;
    assert_neighbours(&cube(2), |rng| {
        x += 0.004;
        State::from_slice(&[x - 5.0, rng.random_range(0.0..0.1)])
    });
}

#[test]
fn a_tree_is_full_at_its_bound_even_after_a_restart() {
    let mut tree = Tree::bounded(Direction::FromRoot, 10);
    tree.add_root(&cube(1), &[0.0]);
    for _ in 0..2 {
        while !tree.is_full() {
            tree.add(&[1.0], 0, 1.0);
        }
        assert_eq!(tree.len(), 10);
        tree.restart();
    }
}
