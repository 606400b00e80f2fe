//! Repairs of real robots' motions, in simulated time.

use std::sync::Arc;
use std::time::Duration;

use parry3d_f64::math::{Pose, Vector};
use rand::{RngExt, SeedableRng};

use crate::collision::arm::ArmModel;
use crate::collision::arm::testing::{Case, clearance, object, scene_of};
use crate::collision::vehicle::CollisionMap;
use crate::execution::{Effort, InlineExecutor, Observation, ReplanOutcome, Replanner, StepResult, find_conflict};
use crate::failure::{Failure, Reason, Result};
use crate::geometry::Geometry;
use crate::model::arm::Limits;
use crate::model::vehicle::{FootprintShape, VehicleModel};
use crate::planners::Planner;
use crate::request::{ArmProblem, JointGoal, JointTask, PlanningProblem, Settings, VehicleProblem, VehicleTask};
use crate::scene::{Object, PlanningScene};
use crate::search::Budget;
use crate::space::Rng;
use crate::testing::umbra_arm;
use crate::trajectory::Route;
use crate::trajectory::testing::{assert_same_until, assert_sound, position_at};

/// Bounded by iterations, so that a loaded machine gives the same answers.
fn settings(planner: Planner) -> Settings {
    let (time, cancel) = (Duration::from_secs(60), Arc::default());
    let budget = Budget { time, improve: Duration::ZERO, iterations: Some(3000), cancel, journal: None, watch: None };
    Settings { planner, seed: 0, budget, timeout: time, latency: 0.0 }
}

fn arm_goal(
    model: ArmModel,
    joints: Vec<usize>,
    positions: Vec<f64>,
    goal: &[f64],
    scene: &PlanningScene,
    planner: Planner,
) -> Result<InlineExecutor<ArmProblem>> {
    let goal: Vec<_> = goal.iter().map(|&target| JointGoal { target, lower: target, upper: target }).collect();
    let (goals, path) = (vec![goal.into()], Default::default());
    let task = JointTask { joints, positions, goals, path, velocity_scale: 1.0, acceleration_scale: 1.0 };
    Replanner::start(ArmProblem::new(Arc::new(model), task), scene, settings(planner)).map(InlineExecutor::new)
}

const GOAL: [f64; 7] = [2.0, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0];

/// The project's arm swings round its base, in an empty scene.
fn swing(planner: Planner) -> InlineExecutor<ArmProblem> {
    let case = Case::new(ArmModel::new(umbra_arm()), PlanningScene::default());
    let positions = case.positions(&[-2.0, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0]);
    arm_goal(case.model, case.joints, positions, &GOAL, &PlanningScene::default(), planner).unwrap()
}

/// A ball where the last link will be at a share of the motion.
fn ball_on_the_way(executor: &InlineExecutor<ArmProblem>, share: f64) -> Arc<Object> {
    let robot = &executor.problem().model.robot;
    let poses =
        robot.link_poses(&executor.problem().positions_at(executor.motion(), share * executor.motion().end().time));
    let last = robot.links.iter().rposition(|link| !link.shapes.is_empty()).unwrap_or(0);
    object(&format!("ball at {share}"), poses[last], Geometry::Sphere { radius: 0.03 })
}

#[track_caller]
fn assert_safe(executor: &InlineExecutor<ArmProblem>, scene: &PlanningScene, from: f64) {
    let (robot, task) = (&executor.problem().model.robot, &executor.problem().task);
    let limits: Vec<Limits> = task.joints.iter().map(|&joint| robot.joints[joint].limits).collect();
    assert_sound(executor.motion(), &limits);
    for time in (0..=200).map(|step| from + (executor.motion().end().time - from) * f64::from(step) / 200.0) {
        let mut positions = task.positions.clone();
        task.joints.iter().zip(position_at(executor.motion(), time)).for_each(|(&joint, at)| positions[joint] = at);
        assert!(clearance(robot, &positions, scene) > 0.0, "contact at {time} s");
    }
}

fn stop_reason(outcome: ReplanOutcome) -> Reason {
    match outcome {
        ReplanOutcome::Stopped(why) => why.reason,
        other => panic!("{other:?} where a stop was due"),
    }
}

#[test]
fn every_planner_goes_round_a_new_ball_without_a_halt() {
    for planner in Planner::all() {
        let mut executor = swing(planner);
        let (old, at) = (executor.motion().clone(), 0.2 * executor.motion().end().time);
        let scene = scene_of(vec![ball_on_the_way(&executor, 0.7)]);
        assert_eq!(executor.simulate(&scene, at), ReplanOutcome::Replanned, "{planner:?}");
        assert_same_until(&old, executor.motion(), at);
        assert_safe(&executor, &scene, at);
        assert_eq!(executor.motion().end().position[..], GOAL);
        let between =
            executor.motion().knots.iter().filter(|knot| (at..executor.motion().end().time - 0.1).contains(&knot.time));
        assert!(between.map(|knot| knot.speed()).all(|speed| speed > 0.01), "{planner:?}");
        let Effort { vertices_before, vertices_kept, .. } = executor.replanner().effort;
        assert_eq!(planner.keeps_tree(), (1..vertices_before).contains(&vertices_kept), "{planner:?}");
    }
}

#[test]
fn a_ball_on_the_part_already_passed_changes_nothing() {
    let mut executor = swing(Planner::default());
    let old = executor.motion().clone();
    assert_eq!(
        executor.simulate(&scene_of(vec![ball_on_the_way(&executor, 0.1)]), 0.6 * old.end().time),
        ReplanOutcome::Kept
    );
    assert_eq!(*executor.motion(), old);
}

#[test]
fn a_blocked_goal_stops_the_arm_until_it_is_free_again() {
    for pause in [0.02, 30.0] {
        let mut executor = swing(Planner::default());
        let (scene, at) = (scene_of(vec![ball_on_the_way(&executor, 1.0)]), 0.4 * executor.motion().end().time);
        assert_eq!(stop_reason(executor.simulate(&scene, at)), Reason::GoalInCollision);
        assert_safe(&executor, &scene, at);
        let stopped = executor.motion().clone();
        assert_eq!(executor.simulate(&PlanningScene::default(), at + pause), ReplanOutcome::Replanned);
        assert_same_until(&stopped, executor.motion(), at + pause);
        assert_safe(&executor, &PlanningScene::default(), 0.0);
        assert_eq!(executor.motion().end().position[..], GOAL);
    }
}

#[test]
fn an_obstacle_within_braking_distance_is_braked_for_at_once_and_reported() {
    let mut executor = swing(Planner::default());
    let (scene, at) = (scene_of(vec![ball_on_the_way(&executor, 0.52)]), 0.5 * executor.motion().end().time);
    let hardest = executor.problem().brake(executor.motion(), at);
    let StepResult::Braked(why) = executor.step(|| Observation { scene: scene.clone(), progress: at }) else {
        panic!()
    };
    assert!(why.message.contains("braking distance") && why.message.contains("ball"), "{why}");
    assert_eq!(*executor.motion(), hardest);
}

#[test]
fn a_stop_that_cannot_be_made_in_time_is_owned_up_to_even_if_braking_has_begun() {
    for is_braking in [false, true] {
        let mut executor = swing(Planner::default());
        let (scene, at) = (scene_of(vec![ball_on_the_way(&executor, 0.52)]), 0.5 * executor.motion().end().time);
        if is_braking {
            executor.hold(at, Failure::bad_input("a sensor is silent"));
        }
        let ReplanOutcome::Stopped(why) = executor.simulate(&scene, at) else {
            panic!("the arm goes through the ball")
        };
        assert!(why.message.contains("braking distance") && why.message.contains("ball"), "{why}");
    }
}

#[test]
fn a_repair_that_is_late_or_outdated_is_not_taken() {
    let mut executor = swing(Planner::default());
    let (old, ball) = (executor.motion().clone(), ball_on_the_way(&executor, 0.7));
    let scene = scene_of(vec![ball.clone()]);
    let late = Observation { scene: scene.clone(), progress: 0.3 };
    let outdated = Observation { scene: scene_of(vec![ball, ball_on_the_way(&executor, 1.0)]), progress: 0.2 };
    for second in [late, outdated] {
        let mut observations = [Observation { scene: scene.clone(), progress: 0.2 }, second].into_iter();
        assert_eq!(executor.step(|| observations.next().unwrap()), StepResult::Searching);
        assert_eq!((executor.motion(), observations.len()), (&old, 0));
    }
}

#[test]
fn a_halt_is_followed_by_the_rest_of_the_way() {
    let mut executor = swing(Planner::default());
    executor.hold(0.5, Failure::bad_input("an obstacle was refused"));
    assert!(!executor.leads_to_goal() && executor.motion().end().position[0] < 0.0);
    assert_eq!(executor.simulate(&PlanningScene::default(), 5.0), ReplanOutcome::Replanned);
    assert_eq!(executor.motion().end().position[..], GOAL);
}

#[test]
fn a_joint_outside_the_group_counts_where_it_is_measured() {
    let case = Case::new(ArmModel::new(umbra_arm()), PlanningScene::default());
    let (positions, bent) =
        ([1.3, 0.3].map(|elbow| case.positions(&[-2.0, 0.5, 0.0, elbow, 0.0, 0.9, 0.0])), case.joints[3]);
    let mut executor = arm_goal(
        case.model,
        case.joints[..3].to_vec(),
        positions[1].clone(),
        &GOAL[..3],
        &PlanningScene::default(),
        Planner::default(),
    )
    .unwrap();
    let scene = scene_of(vec![ball_on_the_way(&executor, 0.7)]);
    executor.measure_joints(&positions[0]);
    assert_eq!(executor.simulate(&scene, 0.1), ReplanOutcome::Kept);
    executor.measure_joints(&positions[1]);
    assert_eq!(
        (executor.simulate(&scene, 0.2), executor.problem().task.positions[bent]),
        (ReplanOutcome::Replanned, 0.3)
    );
    assert_safe(&executor, &scene, 0.2);
}

#[test]
fn a_motion_from_elsewhere_is_adopted_only_if_it_is_free() {
    let executor = swing(Planner::default());
    let adopt = |scene| {
        Replanner::adopt(executor.problem().clone(), executor.motion().clone(), &scene, settings(Planner::default()))
    };
    assert!(adopt(PlanningScene::default()).is_ok());
    crate::testing::assert_names(adopt(scene_of(vec![ball_on_the_way(&executor, 0.5)])), &["ball"]);
}

#[test]
fn random_robots_stay_clear_and_within_limits_through_repeated_changes() {
    let mut replans = 0;
    for seed in 0..120 {
        let mut rng = Rng::seed_from_u64(seed);
        let case = Case::random(&mut rng);
        let (Some(start), Some(goal)) = (case.free_state(&mut rng), case.free_state(&mut rng)) else { continue };
        let (positions, mut scene, mut at) = (case.positions(&start), case.scene, 0.0);
        let mut executor = match arm_goal(case.model, case.joints, positions, &goal, &scene, Planner::default()) {
            Err(failure) if failure.reason == Reason::NoPath => continue,
            planned => planned.unwrap(),
        };
        assert_safe(&executor, &scene, 0.0);
        for _ in 0..3 {
            let (old, ball) = (executor.motion().clone(), ball_on_the_way(&executor, rng.random_range(0.6..0.9)));
            at += 0.15 * rng.random::<f64>() * old.end().time;
            scene = scene_of([scene.objects, vec![ball]].concat());
            match executor.simulate(&scene, at) {
                ReplanOutcome::Stopped(why) if why.message.contains("braking distance") => break,
                outcome => replans += usize::from(outcome == ReplanOutcome::Replanned),
            }
            assert_same_until(&old, executor.motion(), at);
            assert_safe(&executor, &scene, at);
        }
    }
    assert!(replans > 40, "{replans}");
}

/// A disc of 0.3 m radius drives 20 m along the x axis at 1 m/s.
fn drive(turning_radius: f64) -> InlineExecutor<VehicleProblem> {
    drive_by(Planner::default(), turning_radius)
}

fn drive_by(planner: Planner, turning_radius: f64) -> InlineExecutor<VehicleProblem> {
    let vehicle = VehicleModel::new(FootprintShape::Disc { radius: 0.3 }, turning_radius, false).unwrap();
    let task = VehicleTask {
        start: [0.0; 3],
        goal: [20.0, 0.0, 0.0],
        tolerance: Default::default(),
        speed: 1.0,
        deceleration: 1.0,
    };
    let problem =
        VehicleProblem::new(vehicle.clone(), CollisionMap::new(&vehicle, &PlanningScene::default()), task).unwrap();
    InlineExecutor::new(Replanner::start(problem, &PlanningScene::default(), settings(planner)).unwrap())
}

fn drum(x: f64) -> PlanningScene {
    scene_of(vec![object("drum", Pose::from_translation(Vector::X * x), Geometry::Sphere { radius: 1.0 })])
}

#[track_caller]
fn assert_drivable(route: &Route, turning_radius: f64, drum: f64) {
    let poses: Vec<_> = route.poses().map(|(_, pose)| pose).collect();
    for pair in poses.windows(2) {
        let (chord, turn) = ((pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1]), pair[1][2] - pair[0][2]);
        assert!(chord <= 0.05 && 2.0 * turning_radius * (0.5 * turn).sin().abs() <= chord * 1.001 + 1e-9);
        assert!((pair[1][0] - drum).hypot(pair[1][1]) > 1.3);
    }
}

#[test]
fn a_vehicle_goes_round_a_new_drum_from_where_it_will_be() {
    for turning_radius in [0.0, 1.0] {
        let mut executor = drive(turning_radius);
        assert_eq!(executor.simulate(&drum(-2.0), 3.0), ReplanOutcome::Kept);
        assert_eq!(executor.simulate(&drum(10.0), 3.0), ReplanOutcome::Replanned);
        assert_drivable(executor.motion(), turning_radius, 10.0);
        assert_eq!(executor.motion().pose_at(3.0)[..], [3.0, 0.0, 0.0]);
        assert_eq!(executor.motion().pose_at(f64::MAX)[..], [20.0, 0.0, 0.0]);
        assert!((executor.motion().duration() - executor.motion().length()).abs() < 1e-9, "it never stands");
        assert!((1..executor.replanner().effort.vertices_before).contains(&executor.replanner().effort.vertices_kept));
    }
}

#[test]
fn a_vehicle_brakes_for_a_blocked_goal_and_goes_on_when_it_is_free() {
    let mut executor = drive(1.0);
    assert_eq!(stop_reason(executor.simulate(&drum(20.0), 3.0)), Reason::GoalInCollision);
    assert!((3.5..3.6).contains(&executor.motion().length()));
    assert_eq!(executor.simulate(&PlanningScene::default(), 10.0), ReplanOutcome::Replanned);
    assert!(
        (3.5..3.6).contains(&executor.motion().pose_at(10.0)[0]) && (executor.motion().length() - 20.0).abs() < 1e-9
    );
}

#[test]
fn a_way_that_opens_is_taken_only_if_it_saves_enough() {
    for (width, outcome) in [(8.0, ReplanOutcome::Replanned), (0.5, ReplanOutcome::Kept)] {
        let wall = object(
            "wall",
            Pose::translation(10.0, 0.0, 0.0),
            Geometry::Box { half_extents: Vector::new(0.1, width, 1.0) },
        );
        let mut executor = drive(1.0);
        assert_eq!(
            executor.simulate(&scene_of(vec![wall.clone(), drum(-5.0).objects[0].clone()]), 1.0),
            ReplanOutcome::Replanned
        );
        assert_eq!(executor.simulate(&scene_of(vec![wall]), 1.5), ReplanOutcome::Kept, "the drum was never in the way");
        assert_eq!(executor.simulate(&PlanningScene::default(), 2.0), outcome);
        assert!(executor.motion().length() < 20.5);
    }
}

/// The drum sways across the straight line and grows, so that the shorter side changes with every repair. A
/// planner that starts afresh each time does dither.
#[test]
fn repairs_keep_to_one_side_of_a_moving_obstacle() {
    for (planner, turning_radius) in
        [(Planner::default(), 0.0), (Planner::default(), 1.0), ("rrt-connect".parse().unwrap(), 0.0)]
    {
        let (mut executor, mut sides) = (drive_by(planner, turning_radius), Vec::new());
        for step in 0..14 {
            let (sway, radius) = (0.03 * f64::from(step % 2 * 2 - 1), 1.0 + 0.15 * f64::from(step));
            let scene = scene_of(vec![object("drum", Pose::translation(12.0, sway, 0.0), Geometry::Sphere { radius })]);
            if executor.simulate(&scene, 0.05 * f64::from(step)) == ReplanOutcome::Replanned {
                sides.extend(executor.motion().poses().find(|(_, pose)| pose[0] > 12.0).map(|(_, pose)| pose[1] > 0.0));
            }
        }
        assert!(sides.len() > 5);
        assert_eq!(sides.iter().all(|&side| side == sides[0]), planner == Planner::default(), "{planner:?}: {sides:?}");
    }
}

#[test]
fn a_conflict_says_when_the_robot_touches_what() {
    let arm = swing(Planner::default());
    let (mut problem, motion) = (arm.problem().clone(), arm.motion());
    for (share, progress) in [(0.3, 0.0), (0.7, 0.0), (0.7, 0.5)] {
        let seen = Observation { scene: scene_of(vec![ball_on_the_way(&arm, share)]), progress };
        let conflict = find_conflict(&mut problem, motion, None, &seen).unwrap();
        let gap = clearance(&problem.model.robot, &problem.positions_at(motion, conflict.time), &seen.scene);
        assert!(gap < 1e-3 && conflict.to_string().contains("ball"), "{gap} m away at {conflict:?}");
    }

    // At 1 m/s, the disc of 0.3 m meets the drum of 1 m after 8.7 s.
    let vehicle = drive(1.0);
    let seen = Observation { scene: drum(10.0), progress: 3.0 };
    let conflict = find_conflict(&mut vehicle.problem().clone(), vehicle.motion(), None, &seen).unwrap();
    assert!((8.65..8.76).contains(&conflict.time) && conflict.to_string().contains("drum"), "{conflict:?}");
}
