//! An arm whose controller runs slower than the clock, or pauses.

use std::sync::{Arc, LazyLock};

use rand::{RngExt, SeedableRng};

use super::closed_loop::{CYCLE, ClosedLoop, Hardware};
use crate::collision::arm::ArmModel;
use crate::collision::arm::testing::{clearance, object, scene_of};
use crate::execution::{FaultKind, GoalStatus};
use crate::geometry::Geometry;
use crate::space::Rng;
use crate::space::vector::distance;
use crate::testing::umbra_arm;

static MODEL: LazyLock<Arc<ArmModel>> = LazyLock::new(|| Arc::new(ArmModel::new(umbra_arm())));

const START: [f64; 7] = [-2.0, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0];
const GOAL: [f64; 7] = [2.0, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0];

const IDEAL: Hardware = Hardware { state_period: 5, report_period: None, servo_lag: 0.0 };
const WITH_CONTROLLER_STATE: Hardware = Hardware { state_period: 1, report_period: Some(1), servo_lag: 0.03 };
const WITH_ACTION_FEEDBACK: Hardware = Hardware { state_period: 5, report_period: Some(25), servo_lag: 0.0 };
const LAGGING: Hardware = Hardware { state_period: 4, report_period: None, servo_lag: 0.03 };

fn under_way(hardware: Hardware, scaling: f64, seed: u64) -> ClosedLoop {
    let mut arm = ClosedLoop::new(&MODEL, &START, hardware, seed);
    arm.scaling = scaling;
    arm.send_goal(&GOAL, None);
    arm
}

fn run_to_angle(arm: &mut ClosedLoop, angle: f64) {
    while arm.command[0] < angle {
        assert_eq!(arm.result, None);
        arm.run_for(CYCLE);
    }
}

/// Puts a ball where the hand will be when the base has turned further by an angle.
fn drop_ball(arm: &mut ClosedLoop, angle: f64) {
    let robot = &MODEL.robot;
    let mut state = arm.command.clone();
    state[0] += angle;
    let poses = robot.link_poses(&robot.with_state(&robot.default_positions(), &arm.joints, &state));
    let hand = robot.links.iter().rposition(|link| !link.shapes.is_empty()).unwrap();
    arm.scene = scene_of(vec![object("ball", poses[hand], Geometry::Sphere { radius: 0.03 })]);
}

#[track_caller]
fn assert_arrives_untouched(arm: &mut ClosedLoop, case: &str) {
    let robot = &MODEL.robot;
    for _ in 0..5000 {
        if arm.result.is_some() {
            break;
        }
        arm.run_for(0.02);
        let positions = robot.with_state(&robot.default_positions(), &arm.joints, &arm.command);
        assert!(arm.scene.objects.is_empty() || clearance(robot, &positions, &arm.scene) > 0.0, "{case}: contact");
    }
    assert_eq!(arm.result, Some(GoalStatus::Arrived), "{case}");
    assert!(distance(&arm.measured, &GOAL) < 0.011, "{case}: it ends at {:?}", arm.measured);
}

#[test]
fn repairs_and_cancels_keep_the_velocity_limits_at_any_scaling() {
    let rng = &mut Rng::seed_from_u64(0);
    for hardware in [IDEAL, WITH_CONTROLLER_STATE, WITH_ACTION_FEEDBACK] {
        for scaling in [1.0, 0.9, 0.5, 0.1] {
            for seed in 0..16 {
                let case = format!("{hardware:?} at {scaling}, seed {seed}");
                let mut arm = under_way(hardware, scaling, seed);
                run_to_angle(&mut arm, rng.random_range(-1.5..0.0));
                if seed % 4 == 0 {
                    drop_ball(&mut arm, 1.3);
                    assert_arrives_untouched(&mut arm, &case);
                } else {
                    arm.cancel();
                    assert!(matches!(arm.run_until_done(), GoalStatus::Cancelled(_)), "{case}");
                    assert!(arm.command[0] < 1.2, "{case}");
                }
                assert!(arm.fastest_step <= 1.0, "{case}: a step of {} times the limit", arm.fastest_step);
                assert!(arm.replacements > 0 && arm.halts == 0, "{case}");
            }
        }
    }
}

#[test]
fn a_slow_arm_stops_for_a_ball_that_it_would_hit_at_full_speed() {
    let mut arm = under_way(IDEAL, 0.1, 0);
    run_to_angle(&mut arm, -0.5);
    drop_ball(&mut arm, 0.3);
    assert_arrives_untouched(&mut arm, "a near ball");
    assert!(arm.fastest_step <= 1.0, "{}", arm.fastest_step);
}

#[test]
fn the_scaling_may_change_or_pause_at_any_time_before_a_repair_or_a_cancel() {
    let rng = &mut Rng::seed_from_u64(0);
    let mut halts = 0;
    for seed in 0..90 {
        let hardware = [IDEAL, WITH_CONTROLLER_STATE, WITH_ACTION_FEEDBACK][seed as usize % 3];
        let [before, after] = [[1.0, 0.0], [1.0, 0.5], [0.5, 1.0], [0.9, 0.2], [0.3, 0.0]][seed as usize % 5];
        let case = format!("{hardware:?} from {before} to {after}, seed {seed}");
        let mut arm = under_way(hardware, before, seed);
        run_to_angle(&mut arm, rng.random_range(-1.3..-0.5));
        arm.scaling = after;
        // No program can know of a change before a sample shows it.
        arm.run_for(if rng.random() { rng.random_range(0.012..0.05) } else { rng.random_range(0.05..0.4) });
        if seed % 2 == 0 {
            drop_ball(&mut arm, 1.3);
            arm.run_for(1.5);
            arm.scaling = 1.0;
            assert_arrives_untouched(&mut arm, &case);
        } else {
            arm.cancel();
            assert!(matches!(arm.run_until_done(), GoalStatus::Cancelled(_)), "{case}");
            let stop = arm.command.clone();
            arm.scaling = 1.0;
            arm.run_for(1.0);
            assert!(distance(&stop, &arm.command) < 2e-3, "{case}: it moves after the end of its goal");
        }
        assert!(arm.fastest_step <= 1.0, "{case}: a step of {} times the limit", arm.fastest_step);
        halts += u32::from(after > 0.0) * arm.halts;
    }
    assert!((1..27).contains(&halts), "{halts} of the 54 arms that do not pause are halted");
}

#[test]
fn the_lag_of_servos_is_not_taken_for_scaling() {
    let rng = &mut Rng::seed_from_u64(0);
    for seed in 0..12 {
        let mut arm = under_way(LAGGING, 1.0, seed);
        run_to_angle(&mut arm, rng.random_range(-1.0..0.0));
        drop_ball(&mut arm, 1.3);
        assert_arrives_untouched(&mut arm, &format!("seed {seed}"));
        assert!(arm.fastest_step <= 1.0 && arm.halts == 0, "seed {seed}: {} and {}", arm.fastest_step, arm.halts);
    }
}

#[test]
fn only_a_controller_that_reports_may_pause_for_long_and_it_shows_an_arm_that_is_stuck() {
    let fault_kind = |arm: &ClosedLoop| match &arm.result {
        Some(GoalStatus::Failed(fault)) => Some(fault.kind),
        _ => None,
    };
    for (hardware, is_pinned, seconds, fault) in [
        (WITH_ACTION_FEEDBACK, false, 20.0, None),
        (WITH_ACTION_FEEDBACK, true, 0.8, Some(FaultKind::NotFollowing)),
        (IDEAL, false, 4.5, None),
        (IDEAL, false, 6.0, Some(FaultKind::NotFollowing)),
    ] {
        let mut arm = under_way(hardware, 1.0, 0);
        run_to_angle(&mut arm, -1.0);
        arm.is_pinned = is_pinned;
        arm.scaling = if is_pinned { 1.0 } else { 0.0 };
        arm.run_for(seconds);
        assert_eq!(fault_kind(&arm), fault, "{hardware:?} after {seconds} s");
        if fault.is_none() {
            arm.scaling = 1.0;
            assert_arrives_untouched(&mut arm, "after a pause");
        }
    }
}

#[test]
fn a_moving_target_is_followed_without_a_halt() {
    // With the hand 0.6 m from the axis, 0.17 rad/s is 0.1 m/s.
    for (scaling, speed) in [(1.0, 0.17), (1.0, 0.02), (1.0, 1.0), (0.9, 0.17), (0.5, 0.17)] {
        let mut arm = ClosedLoop::new(&MODEL, &START, WITH_CONTROLLER_STATE, 0);
        arm.scaling = scaling;
        let mut target = START;
        let mut slowest = f64::INFINITY;
        for step in 0..30 {
            target[0] += 0.1 * speed;
            target[2] = 0.5 * speed * (0.1 * f64::from(step)).sin();
            arm.send_goal(&target, (step > 0).then_some(0.1));
            for _ in 0..10 {
                let before = arm.command.clone();
                arm.run_for(0.01);
                if step > 12 {
                    slowest = slowest.min(distance(&before, &arm.command) / 0.01);
                }
            }
        }
        let case = format!("{speed} rad/s at {scaling}");
        assert!(slowest > if scaling == 1.0 { 0.5 } else { 0.1 } * speed, "{case}: it slows down to {slowest} rad/s");
        let lag = distance(&arm.command, &target) / speed;
        assert!(lag < 0.5 / (scaling * scaling), "{case}: it is {lag} s behind");
        let last_goal_at = arm.now();
        assert_eq!(arm.run_until_done(), GoalStatus::Arrived, "{case}");
        assert!(scaling < 0.9 || (arm.now() - last_goal_at).as_secs_f64() < 1.4, "{case}");
        assert!(arm.fastest_step <= 1.0 && arm.halts == 0, "{case}: {} and {}", arm.fastest_step, arm.halts);
    }
}

#[test]
fn new_goals_anywhere_are_joined_within_the_limits() {
    let rng = &mut Rng::seed_from_u64(0);
    for seed in 0..12 {
        let mut arm = under_way(IDEAL, [1.0, 0.7][seed as usize % 2], seed);
        for _ in 0..6 {
            arm.run_for(rng.random_range(0.4..0.8));
            arm.send_goal(&START.map(|position| 0.5 * position + rng.random_range(-0.6..0.6)), None);
        }
        arm.run_for(0.3);
        arm.send_goal(&GOAL, None);
        assert_arrives_untouched(&mut arm, &format!("seed {seed}"));
        assert!(arm.fastest_step <= 1.0 && arm.halts == 0, "seed {seed}: {} and {}", arm.fastest_step, arm.halts);
    }
}

/// Among other things, a goal here often joins an arm that stands while its controller still plays a slow stop,
/// and the arm often comes back along its own way.
#[test]
fn long_random_histories_never_break_a_velocity_limit_or_lose_the_arm() {
    for seed in 0..48 {
        let rng = &mut Rng::seed_from_u64(seed);
        let hardware = [IDEAL, WITH_CONTROLLER_STATE, WITH_ACTION_FEEDBACK][seed as usize % 3];
        let mut arm = under_way(hardware, 1.0, seed);
        for step in 0..40 {
            match rng.random_range(0..3) {
                0 if arm.is_switching() => {}
                0 => {
                    arm.scaling =
                        [1.0, 0.9, 0.5, 0.5, 0.2, if arm.scaling > 0.0 { 0.0 } else { 1.0 }][rng.random_range(0..6)]
                }
                1 => arm.cancel(),
                _ if arm.scaling == 0.0 => arm.scaling = 0.7,
                _ => arm.send_goal(if arm.command[0] < 0.0 { &GOAL } else { &START }, None),
            }
            // A change from 100 to 90% needs this long to put the arm measurably behind the clock.
            arm.run_for(rng.random_range(0.06..1.2));
            let case = format!("{hardware:?}, seed {seed}, step {step}");
            assert!(arm.fastest_step <= 1.0, "{case}: a step of {} times the limit", arm.fastest_step);
            assert!(!matches!(arm.result, Some(GoalStatus::Failed(_))), "{case}: {:?}", arm.result);
        }
    }
}
