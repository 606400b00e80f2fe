use std::sync::Arc;
use std::time::Duration;

use super::arm::{ArmTracker, JointReadings};
use super::progress::NewSamples;
use super::tolerances::Tolerances;
use super::vehicle::{VehicleReading, VehicleTracker};
use crate::collision::arm::ArmModel;
use crate::collision::vehicle::VehicleSpace;
use crate::collision::vehicle::testing::disc;
use crate::execution::commanded::CommandedTrajectory;
use crate::execution::fault::{Fault, FaultKind};
use crate::request::{ArmGroup, ArmProblem, JointTask, PlanningProblem};
use crate::scene::PlanningScene;
use crate::space::State;
use crate::testing::umbra_arm;
use crate::trajectory::{Knot, Route, Spline};

const TOLERANCES: Tolerances =
    Tolerances { tracking: 0.3, goal: 0.01, state_timeout: 1.0, latency: 0.0, pause_timeout: 5.0 };

/// The first joint of the project's arm goes from 0 to 1 rad in 2 s.
fn turn() -> CommandedTrajectory<ArmGroup> {
    let robot = umbra_arm();
    let task = JointTask {
        joints: (0..robot.joints.len()).filter(|&joint| robot.is_driven(joint)).take(1).collect(),
        positions: robot.default_positions(),
        goals: Vec::new(),
        path: Default::default(),
        velocity_scale: 1.0,
        acceleration_scale: 1.0,
    };
    let robot = ArmProblem::new(Arc::new(ArmModel::new(robot)), task).robot();
    CommandedTrajectory {
        robot,
        motion: Spline { knots: vec![Knot::at_rest(0.0, &[0.0]), Knot::at_rest(2.0, &[1.0])] },
    }
}

/// Calls `ask` with every joint measured at one position and time.
fn measured<T>(position: f64, time: f64, ask: impl FnOnce(JointReadings, Duration) -> T) -> T {
    let joints = JointReadings { positions: &[position; 32], stamps: &[Some(time); 32], jumped_at: None };
    ask(joints, Duration::from_secs_f64(time))
}

fn kind<T>(result: Result<T, Fault>) -> Result<T, FaultKind> {
    result.map_err(|fault| fault.kind)
}

#[test]
fn an_arm_has_arrived_when_it_is_measured_at_the_end_and_its_controller_is_idle() {
    let commanded = turn();
    let mut tracker = ArmTracker::new(TOLERANCES);
    let mut start_at = |position| kind(measured(position, 100.0, |joints, now| tracker.start(&commanded, joints, now)));
    assert_eq!([start_at(0.02), start_at(0.0)], [Err(FaultKind::NotFollowing), Ok(())]);
    for (position, time, is_idle, expected) in [
        (0.7, 101.0, false, Ok(false)),
        (0.9, 101.0, false, Err(FaultKind::NotFollowing)),
        (1.0, 101.9, true, Ok(false)),
        (1.0, 102.1, false, Ok(false)),
        (1.0, 102.1, true, Ok(true)),
        (0.9, 103.9, true, Ok(false)),
        (0.9, 104.1, true, Err(FaultKind::NotFollowing)),
    ] {
        let answer = measured(position, time, |joints, now| {
            tracker.update(&commanded, joints, &NewSamples::default(), now);
            tracker.is_at_end(&commanded, joints, now, is_idle)
        });
        assert_eq!(kind(answer), expected, "at {position} rad and {time} s");
    }
}

#[test]
fn a_halted_arm_rests_wherever_it_stops_moving() {
    let commanded = turn();
    let mut tracker = ArmTracker::new(TOLERANCES);
    measured(0.5, 1.0, |joints, now| {
        tracker.update(&commanded, joints, &NewSamples::default(), now);
        tracker.halt(&commanded.robot, joints)
    });
    for (position, time, expected) in [(0.55, 1.3, false), (0.55, 1.5, false), (0.55, 1.6, true)] {
        let answer = measured(position, time, |joints, now| {
            tracker.update(&commanded, joints, &NewSamples::default(), now);
            tracker.is_at_end(&commanded, joints, now, true)
        });
        assert_eq!(answer, Ok(expected), "at {time} s");
    }
    assert_eq!(tracker.executed(&commanded.motion).end().time, 1.0);
}

#[test]
fn a_vehicles_progress_is_where_it_is_measured_unless_it_cannot_be_there() {
    let path = [[0.0; 3], [10.0, 0.0, 0.0]].map(|pose| State::from_slice(&pose));
    let mut route = Route::standing(&path[0], 2.0);
    route.extend(&VehicleSpace::new(&disc(0.1, 0.5), &PlanningScene::default(), &path[0], &path[1]), &path);
    let at = |x: f64, y: f64| VehicleReading { pose: [x, y, 0.0], speed: 0.0 };
    let mut tracker = VehicleTracker::new(TOLERANCES, 2.0);
    tracker.start(&route, at(0.0, 0.0), 50.0).unwrap();
    for (reading, now, progress) in [
        (Some(at(3.0, 0.1)), 54.0, 1.5),
        (None, 54.5, 2.0),
        (Some(at(9.0, 0.0)), 54.6, 2.1),
        (Some(at(4.0, 0.0)), 55.0, 2.0),
    ] {
        assert!((tracker.update(&route, reading, now, now) - progress).abs() < 1e-9, "at {now} s");
    }
    assert_eq!(tracker.is_at_end(&route, at(4.0, 0.2)), Ok(false));
    assert_eq!(kind(tracker.is_at_end(&route, at(4.0, 0.4))), Err(FaultKind::NotFollowing));
    tracker.update(&route, Some(at(10.0, 0.0)), 60.0, 60.0);
    assert_eq!(tracker.is_at_end(&route, at(10.0, 0.0)), Ok(true));
}
