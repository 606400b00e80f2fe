//! Each row is a history, the state that it ends in, and the actions that its last stimulus gets.
//!
//! The first motion takes 10 s. The robot hears of a command after 0.25 s, and then needs 1 s to stop.

use std::time::Duration;

use super::rig::Stimulus::{self, *};
use super::rig::{LATENCY, Rig};
use crate::execution::executor::{ExecutionPolicy, ExecutorState, GoalStatus, Recovery, repair::Interruption};
use crate::execution::testing::TOY_BRAKING_TIME;
use crate::request::{Conflict, ConflictKind};

type Transition<'a> = (&'a [Stimulus], &'a str, &'a [&'a str]);

const FAR: Stimulus = Add("box", 8.0);
const NEAR: Stimulus = Add("box", 1.26);
const LID: Stimulus = Add("lid", 9.0);
const MAZE: Stimulus = Add("maze", 8.0);
const LOOK: Stimulus = Wait(0.0);

fn run(policy: ExecutionPolicy, history: &[Stimulus]) -> (Rig, Vec<&'static str>) {
    let mut rig = Rig::new(policy);
    let mut actions = Vec::new();
    for &stimulus in history {
        actions = rig.apply(stimulus);
    }
    (rig, actions)
}

#[track_caller]
fn assert_transitions(policy: ExecutionPolicy, table: &[Transition]) {
    for &(history, state, actions) in table {
        let (rig, last_actions) = run(policy, history);
        assert_eq!((rig.state_name(), &last_actions[..]), (state, actions), "after {history:?}");
    }
}

#[test]
fn an_obstacle_is_gone_round_at_speed_if_there_is_time() {
    assert_transitions(
        ExecutionPolicy::default(),
        &[
            (&[Wait(5.0)], "Following", &[]),
            (&[Wait(10.0)], "Idle", &["arrived", "finished"]),
            (&[Wait(9.0), FAR], "Following", &[]),
            (&[FAR], "Repairing", &["search"]),
            (&[FAR, Answer], "Following", &["publish", "replanned"]),
            (&[FAR, Remove("box")], "Following", &["search"]),
            (&[MAZE, Answer], "Repairing", &[]),
            (&[MAZE, Answer, LOOK], "Repairing", &["search"]),
            // A way that opens is a shortcut.
            (&[FAR, Answer, Remove("box"), Answer], "Following", &["publish", "replanned"]),
        ],
    );
}

#[test]
fn a_result_that_is_late_blocked_or_superseded_is_not_published() {
    assert_transitions(
        ExecutionPolicy::default(),
        &[
            (&[FAR, Stall(0.02), Answer], "Repairing", &[]),
            (&[FAR, AddUnseen("crate", 9.0), Answer], "Repairing", &[]),
            (&[FAR, LOOK, AnswerOldest], "Repairing", &[]),
            (&[FAR, LOOK, AnswerOldest, Answer], "Following", &["publish", "replanned"]),
            (&[FAR, SensorFallsSilent, Answer], "Held", &[]),
            (&[FAR, Cancel, Answer], "Stopping", &[]),
        ],
    );
}

#[test]
fn the_robot_brakes_when_no_way_round_is_ready_and_goes_on_when_one_is() {
    assert_transitions(
        ExecutionPolicy::default(),
        &[
            (&[NEAR], "Braking", &["publish", "braked", "blocked"]),
            (&[NEAR, LOOK], "Braking", &["search"]),
            (&[NEAR, LOOK, Answer], "Following", &["publish", "replanned", "moving"]),
            (&[NEAR, Add("crate", 0.5)], "Braking", &["publish", "braked", "blocked"]),
            (&[MAZE, Answer, Wait(6.74)], "Braking", &["publish", "braked", "blocked"]),
            (&[LID, Answer, LOOK], "Braking", &["publish", "braked", "blocked"]),
            (&[LID, Answer, LOOK, LOOK], "Waiting", &[]),
            (&[LID, Answer, LOOK, Wait(1000.0)], "Waiting", &[]),
            (&[LID, Answer, LOOK, Wait(1000.0), Remove("lid")], "Braking", &["search"]),
            (
                &[LID, Answer, LOOK, Wait(1000.0), Remove("lid"), Answer],
                "Following",
                &["publish", "replanned", "moving"],
            ),
            // Slices of 10, 20, 40 and 40 ms use up the 100 ms that a repair may search.
            (&[MAZE, Answer, LOOK, Answer, LOOK, Answer, LOOK], "Repairing", &["search"]),
            (
                &[MAZE, Answer, LOOK, Answer, LOOK, Answer, LOOK, Answer, LOOK],
                "Braking",
                &["publish", "braked", "blocked"],
            ),
        ],
    );
}

#[test]
fn a_scene_in_doubt_holds_the_robot() {
    assert_transitions(
        ExecutionPolicy::default(),
        &[
            (&[SensorFallsSilent], "Held", &["publish", "held", "blocked"]),
            (&[FAR, SensorFallsSilent], "Held", &["publish", "held", "blocked"]),
            (&[NEAR, SensorFallsSilent], "Held", &["publish", "held", "blocked"]),
            (&[SensorFallsSilent, Wait(1000.0), FAR], "Held", &[]),
            (&[SensorFallsSilent, SensorReturns], "Braking", &["search"]),
            (&[SensorFallsSilent, Wait(5.0), SensorReturns, Answer], "Following", &["publish", "replanned", "moving"]),
        ],
    );
}

#[test]
fn a_goal_that_is_given_up_ends_when_the_robot_rests() {
    assert_transitions(
        ExecutionPolicy::default(),
        &[
            (&[Cancel], "Stopping", &["publish", "cancelled"]),
            (&[FAR, ControllerFails], "Stopping", &["publish", "failed"]),
            (&[NEAR, Cancel], "Stopping", &["publish", "cancelled"]),
            (&[SensorFallsSilent, Cancel], "Stopping", &["publish", "cancelled"]),
            (&[Stray, ControllerFails], "Stopping", &["halt", "failed"]),
            (&[Cancel, ControllerFails], "Stopping", &[]),
            (&[Cancel, FAR], "Stopping", &[]),
            (&[Cancel, Rest], "Idle", &["finished"]),
            (&[Cancel, Rest, Rest], "Idle", &[]),
            (&[Rest], "Following", &[]),
        ],
    );
}

#[test]
fn the_timeout_counts_only_the_time_that_the_robot_stands_in_a_trusted_scene() {
    let policy = ExecutionPolicy { blocked_timeout: Some(Duration::from_secs(5)), ..ExecutionPolicy::default() };
    assert_transitions(
        policy,
        &[
            (&[LID, Answer, LOOK, Wait(2.0), Wait(5.0)], "Waiting", &[]),
            (&[LID, Answer, LOOK, Wait(2.0), Wait(5.1)], "Stopping", &["publish", "failed"]),
            (&[SensorFallsSilent, Wait(2.0), Wait(100.0)], "Held", &[]),
        ],
    );
}

#[test]
fn a_controller_that_cannot_switch_in_motion_is_halted_and_started_again() {
    let policy = ExecutionPolicy { recovery: Recovery::StopThenGo, halts_to_stop: true, ..Default::default() };
    assert_transitions(
        policy,
        &[
            (&[FAR], "Held", &["halt", "held", "blocked"]),
            (&[FAR, LOOK], "Held", &["plan"]),
            (&[FAR, LOOK, Answer], "Following", &["publish first", "replanned", "moving"]),
            (&[LID, LOOK, Answer], "Held", &["blocked"]),
            (&[LID, LOOK, Answer, LOOK], "Held", &[]),
            (&[LID, LOOK, Answer, Remove("lid")], "Held", &["plan"]),
            (&[SensorFallsSilent, LOOK], "Held", &[]),
            (&[Cancel], "Stopping", &["halt", "cancelled"]),
        ],
    );
}

#[test]
fn a_goal_that_may_not_be_replanned_fails_at_the_first_obstacle() {
    let policy = ExecutionPolicy { recovery: Recovery::Abort { because: "replan is off" }, ..Default::default() };
    assert_transitions(
        policy,
        &[
            (&[Wait(9.0), FAR], "Following", &[]),
            (&[FAR], "Stopping", &["publish", "failed"]),
            (&[SensorFallsSilent], "Stopping", &["publish", "failed"]),
        ],
    );
    let (rig, _) = run(policy, &[Wait(2.0), FAR]);
    let Some(GoalStatus::Failed(fault)) = rig.executor.status() else { panic!("the goal has not failed") };
    assert_eq!(fault.message, "the way is blocked (it breaks box), and replan is off");
    assert_eq!(rig.followed.unwrap().duration, 2.0 + LATENCY + TOY_BRAKING_TIME);
}

#[test]
fn a_repair_knows_when_and_with_what_the_motion_conflicts() {
    let (rig, _) = run(ExecutionPolicy::default(), &[FAR]);
    let ExecutorState::Repairing(repair) = rig.executor.state() else { panic!("there is no repair") };
    let conflict = Conflict { time: 8.0, kind: ConflictKind::PathConstraint("box".into()) };
    assert_eq!(repair.cause, Interruption::Conflict(conflict));
}

#[test]
fn a_new_goal_is_joined_as_a_repair_is() {
    assert_transitions(
        ExecutionPolicy::default(),
        &[
            (&[Retarget], "Repairing", &["cancelled", "finished"]),
            (&[Retarget, LOOK], "Repairing", &["search"]),
            (&[Retarget, LOOK, Answer], "Following", &["publish", "moving"]),
            (&[Retarget, LOOK, Retarget], "Repairing", &["cancelled", "finished"]),
            (&[Retarget, LOOK, Retarget, Answer], "Repairing", &[]),
            (&[Cancel, Retarget], "Braking", &["finished"]),
            (&[Cancel, Retarget, LOOK, Answer], "Following", &["publish", "moving"]),
            (&[SensorFallsSilent, Retarget, SensorReturns, Answer], "Following", &["publish", "moving"]),
            // The old motion is watched meanwhile, and is not followed for long.
            (&[Retarget, NEAR], "Braking", &["publish", "braked"]),
            (&[Retarget, MAZE, Answer, LOOK, Answer, LOOK, Answer, LOOK], "Braking", &["publish", "braked"]),
            // A goal that gets no motion is refused, and does not wait.
            (&[Retarget, LID, Answer], "Stopping", &["publish", "failed"]),
            (
                &[Retarget, MAZE, Answer, LOOK, Answer, LOOK, Answer, LOOK, LOOK, Answer],
                "Stopping",
                &["publish", "failed"],
            ),
            (&[Retarget, SensorFallsSilent], "Stopping", &["publish", "failed"]),
            (&[ControllerFails, Retarget], "Stopping", &[]),
            (&[Stray, Retarget], "Following", &[]),
        ],
    );
}

#[test]
fn no_trajectory_replaces_one_whose_progress_is_uncertain() {
    assert_transitions(
        ExecutionPolicy::default(),
        &[
            (&[SpeedChanges, FAR], "Repairing", &[]),
            (&[FAR, SpeedChanges, Answer], "Repairing", &[]),
            (&[SpeedChanges, FAR, Answer, SpeedSettles, LOOK, Answer], "Following", &["publish", "replanned"]),
            (&[SpeedChanges, NEAR], "Held", &["halt", "held", "blocked"]),
            (&[SpeedChanges, NEAR, LOOK], "Held", &["plan"]),
            (&[SpeedChanges, NEAR, LOOK, Answer], "Following", &["publish first", "replanned", "moving"]),
            (&[SpeedChanges, Cancel], "Stopping", &["halt", "cancelled"]),
            (&[NEAR, SpeedChanges, Cancel], "Stopping", &["cancelled"]),
            (&[Pause, SpeedChanges, FAR], "Held", &["halt", "held", "blocked"]),
            (&[Pause, Cancel], "Stopping", &["halt", "cancelled"]),
        ],
    );
}

#[test]
fn a_motion_that_cannot_be_sent_does_not_use_up_the_time_for_the_search() {
    let mut history = vec![NEAR];
    history.extend([LOOK, SpeedChanges, Answer, SpeedSettles].repeat(20));
    history.extend([LOOK, Answer]);
    assert_transitions(ExecutionPolicy::default(), &[(&history, "Following", &["publish", "replanned", "moving"])]);
}
