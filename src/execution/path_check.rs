//! Checks a path that anybody may have planned, for Nav2's `is_path_valid`.

use std::f64::consts::PI;

use crate::collision::Validity;
use crate::collision::vehicle::{VehicleChecker, VehicleSpace};
use crate::request::VehicleProblem;
use crate::scene::PlanningScene;
use crate::space::{Axis, Space};

/// The step, in metres and radians, at which the way between two poses is tested if no curve of the vehicle joins them.
const INTERPOLATION_STEP: f64 = 0.01;

/// The indices of the poses that are blocked, or to which the way from the pose before is blocked. The poses before
/// the one nearest to the problem's start have been passed, and do not count.
pub fn blocked_poses(problem: &mut VehicleProblem, scene: &PlanningScene, path: &[[f64; 3]]) -> Vec<usize> {
    let start = problem.task.start;
    let (space, mut checker) = problem.space_and_checker(scene, &start);
    let distance_to = |index: &usize| space.straight_distance(&start, &path[*index]);
    let nearest = (0..path.len()).min_by(|a, b| distance_to(a).total_cmp(&distance_to(b))).unwrap_or(0);
    let mut blocked = Vec::new();
    let mut free_pose_before = None;
    for (index, &pose) in path.iter().enumerate().skip(nearest) {
        let is_free = checker.state_is_free(&pose);
        if !is_free || free_pose_before.is_some_and(|from| !step_is_free(&space, &mut checker, from, pose)) {
            blocked.push(index);
        }
        free_pose_before = is_free.then_some(pose);
    }
    blocked
}

/// Other planners' poses need not face along their path. The vehicle is then slid from one pose to the next.
fn step_is_free(space: &VehicleSpace, checker: &mut VehicleChecker, from: [f64; 3], to: [f64; 3]) -> bool {
    let chord = space.straight_distance(&from, &to);
    if space.distance(&from, &to) <= chord * PI / 2.0 {
        return checker.edge_is_free(&from, &to);
    }
    let turn = Axis::Wrapping.difference(from[2], to[2]);
    let steps = (chord.max(turn.abs()) / INTERPOLATION_STEP).ceil();
    (1..steps as usize).map(|step| step as f64 / steps).all(|share| {
        let between = |axis: usize| from[axis] + share * (to[axis] - from[axis]);
        checker.state_is_free(&[between(0), between(1), from[2] + share * turn])
    })
}
