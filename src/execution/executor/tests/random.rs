//! Seeded random histories. After each stimulus, what the controller was told is checked against the whole scene.

use std::collections::BTreeSet;
use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::rig::{LATENCY, Rig, Stimulus};
use crate::execution::executor::{ExecutionPolicy, GoalStatus, Recovery};
use crate::execution::testing::{TOY_BRAKING_TIME, toy_conflict};
use crate::space::Rng;

const HISTORIES: u64 = 4000;
const STIMULI: usize = 60;

/// Every change of state that may happen. The diagram in `docs/architecture.md` draws the same arrows.
const ARROWS: [(&str, &[&str]); 6] = [
    ("Following", &["Repairing", "Braking", "Held", "Stopping", "Idle"]),
    ("Repairing", &["Following", "Braking", "Held", "Stopping"]),
    ("Braking", &["Following", "Waiting", "Held", "Stopping"]),
    ("Waiting", &["Braking", "Held", "Stopping"]),
    ("Held", &["Following", "Braking", "Stopping"]),
    ("Stopping", &["Braking", "Idle"]),
];

fn random_policy(rng: &mut Rng) -> ExecutionPolicy {
    let recovery = match rng.random_range(0..10) {
        0 => Recovery::Abort { because: "replan is off" },
        1 | 2 => Recovery::StopThenGo,
        _ => Recovery::Replan,
    };
    let blocked_timeout = rng.random_bool(0.2).then_some(Duration::from_secs(2));
    ExecutionPolicy {
        recovery,
        halts_to_stop: recovery == Recovery::StopThenGo,
        starts_at_rest: false,
        blocked_timeout,
    }
}

fn random_stimulus(progress: f64, rng: &mut Rng) -> Stimulus {
    let id = *["box", "crate", "drum", "lid", "maze"].choose(rng).unwrap();
    let time = progress + rng.random_range(-1.0..6.0);
    match rng.random_range(0..216) {
        0..50 => Stimulus::Wait(rng.random_range(0.0..0.02)),
        50..65 => Stimulus::Wait(rng.random_range(0.0..2.0)),
        65..85 => Stimulus::Add(id, time),
        85..115 => Stimulus::Remove(id),
        115..118 => Stimulus::SensorFallsSilent,
        118..128 => Stimulus::SensorReturns,
        128..133 => Stimulus::AddUnseen(id, time),
        133..138 => Stimulus::Stall(rng.random_range(0.0..0.05)),
        138..186 => Stimulus::Answer,
        186..193 => Stimulus::AnswerOldest,
        193 => Stimulus::Cancel,
        194 => Stimulus::ControllerFails,
        195 => Stimulus::Stray,
        196..202 => Stimulus::Retarget,
        202..204 => Stimulus::SpeedChanges,
        204..212 => Stimulus::SpeedSettles,
        _ => Stimulus::Rest,
    }
}

/// Asserts what must hold whenever the executor has seen the whole scene.
fn assert_safe(rig: &Rig) {
    let Some(followed) = &rig.followed else { return };
    assert_eq!(*followed, rig.executor.commanded().motion, "a change of the motion was not published");
    let progress = rig.robot.progress;
    let conflict = toy_conflict(&rig.scene.objects, followed, progress);
    match rig.state_name() {
        "Following" => assert!(followed.reaches_goal && conflict.is_none(), "it follows into {conflict:?}"),
        "Repairing" => {
            let stop_time = progress + LATENCY + TOY_BRAKING_TIME;
            assert!(conflict.is_none_or(|conflict| conflict.time > stop_time), "it can no longer stop");
        }
        _ if rig.executor.status() == Some(&GoalStatus::Arrived) => assert!(followed.reaches_goal),
        _ => assert!(!followed.reaches_goal, "it has not braked"),
    }
    let is_at_speed = matches!(rig.state_name(), "Following" | "Repairing");
    assert!(!(is_at_speed && rig.is_sensor_silent), "it goes on without its sensor");
}

/// Once nothing is in the way, a goal that has not been given up is reached.
fn assert_arrives_in_a_clear_scene(rig: &mut Rig) {
    rig.scene.objects.clear();
    rig.is_sensor_silent = false;
    rig.robot.is_uncertain = false;
    for _ in 0..10 {
        rig.apply(Stimulus::Wait(0.0));
        rig.apply(Stimulus::Answer);
        rig.apply(Stimulus::Wait(100.0));
    }
    assert_eq!((rig.state_name(), rig.executor.status()), ("Idle", Some(&GoalStatus::Arrived)));
}

/// Runs one history, and adds the changes of state that it shows to `arrows`.
fn run_history(seed: u64, arrows: &mut BTreeSet<(&str, &str)>) {
    let rng = &mut Rng::seed_from_u64(seed);
    let policy = random_policy(rng);
    let mut rig = Rig::new(policy);
    for _ in 0..STIMULI {
        let stimulus = random_stimulus(rig.robot.progress, rng);
        let before = rig.state_name();
        let was_halted = rig.followed.is_none();
        let actions = rig.apply(stimulus);
        let after = rig.state_name();
        if before != after {
            arrows.insert((before, after));
        }
        let is_taken_over = matches!(stimulus, Stimulus::Retarget) && !actions.is_empty();
        let has_ended = is_taken_over || (before != "Idle" && after == "Idle");
        assert_eq!(actions.contains(&"finished"), has_ended, "{stimulus:?} gives {actions:?}");
        assert!(before != "Idle" || actions.is_empty(), "{actions:?} come after the end");
        let may_publish = !was_halted && !rig.robot.is_lost && !rig.robot.is_uncertain;
        assert!(may_publish || !actions.contains(&"publish"), "a robot that is off its trajectory is sent another");
        let is_observed = matches!(
            stimulus,
            Stimulus::Wait(_)
                | Stimulus::Add(..)
                | Stimulus::Remove(_)
                | Stimulus::SensorFallsSilent
                | Stimulus::SensorReturns
        );
        if is_observed || actions.contains(&"replanned") || actions.contains(&"moving") {
            assert_safe(&rig);
        }
    }
    if rig.executor.has_goal() && policy.blocked_timeout.is_none() && !rig.robot.is_lost {
        assert_arrives_in_a_clear_scene(&mut rig);
    }
}

#[test]
fn random_histories_are_safe_and_take_exactly_the_documented_transitions() {
    let mut taken = BTreeSet::new();
    for seed in 0..HISTORIES {
        let history = std::panic::AssertUnwindSafe(|| run_history(seed, &mut taken));
        assert!(std::panic::catch_unwind(history).is_ok(), "the history with seed {seed} fails");
    }
    let allowed = ARROWS.iter().flat_map(|&(from, targets)| targets.iter().map(move |&to| (from, to)));
    assert_eq!(taken, allowed.collect());

    let arrow_of = |line: &'static str| line.trim().split(':').next()?.split_once(" --> ");
    let drawn = include_str!("../../../../docs/architecture.md").lines().filter_map(arrow_of);
    let is_state = |name: &str| ARROWS.iter().any(|&(state, _)| state == name);
    assert_eq!(taken, drawn.filter(|&(from, _)| is_state(from)).collect());
}
