//! The error codes by which MoveIt's and Nav2's clients know a fault.

use r2r::moveit_msgs::msg::MoveItErrorCodes;

use crate::execution::{Fault, FaultKind};
use crate::failure::Reason;

/// Values of moveit_msgs/MoveItErrorCodes. They stand here because older releases lack some of the constants.
pub mod code {
    pub const SUCCESS: i32 = 1;
    pub const FAILURE: i32 = 99999;
    pub const PLANNING_FAILED: i32 = -1;
    pub const INVALID_MOTION_PLAN: i32 = -2;
    pub const INVALIDATED_BY_ENVIRONMENT_CHANGE: i32 = -3;
    pub const CONTROL_FAILED: i32 = -4;
    pub const TIMED_OUT: i32 = -6;
    pub const PREEMPTED: i32 = -7;
    pub const START_STATE_IN_COLLISION: i32 = -10;
    pub const START_STATE_VIOLATES_PATH_CONSTRAINTS: i32 = -11;
    pub const GOAL_IN_COLLISION: i32 = -12;
    pub const INVALID_GROUP_NAME: i32 = -15;
    pub const INVALID_GOAL_CONSTRAINTS: i32 = -16;
    pub const INVALID_ROBOT_STATE: i32 = -17;
    pub const INVALID_LINK_NAME: i32 = -18;
    pub const FRAME_TRANSFORM_FAILURE: i32 = -21;
    pub const ROBOT_STATE_STALE: i32 = -23;
    pub const SENSOR_INFO_STALE: i32 = -24;
    pub const START_STATE_INVALID: i32 = -26;
    pub const CRASH: i32 = -29;
    pub const NO_IK_SOLUTION: i32 = -31;
}

pub fn moveit_code(fault: &Fault) -> i32 {
    match fault.kind {
        FaultKind::Planning(reason) => planning_code(reason),
        FaultKind::InvalidState => code::INVALID_ROBOT_STATE,
        FaultKind::StaleState => code::ROBOT_STATE_STALE,
        FaultKind::NotFollowing | FaultKind::StateJumped | FaultKind::ControllerFailed => code::CONTROL_FAILED,
        FaultKind::Blocked => code::INVALIDATED_BY_ENVIRONMENT_CHANGE,
        FaultKind::SilentSensor | FaultKind::NoMap => code::SENSOR_INFO_STALE,
        FaultKind::Preempted | FaultKind::Shutdown => code::PREEMPTED,
        FaultKind::Crashed => code::CRASH,
        FaultKind::RefusedObstacle
        | FaultKind::StartOffMap
        | FaultKind::GoalOffMap
        | FaultKind::UnknownPlanner
        | FaultKind::Busy => code::FAILURE,
    }
}

fn planning_code(reason: Reason) -> i32 {
    match reason {
        Reason::BadInput | Reason::InvalidGoal => code::INVALID_GOAL_CONSTRAINTS,
        Reason::UnknownGroup => code::INVALID_GROUP_NAME,
        Reason::UnknownFrame => code::FRAME_TRANSFORM_FAILURE,
        Reason::StartOutOfBounds => code::START_STATE_INVALID,
        Reason::StartInCollision => code::START_STATE_IN_COLLISION,
        Reason::GoalInCollision => code::GOAL_IN_COLLISION,
        Reason::UnknownLink => code::INVALID_LINK_NAME,
        Reason::StartBreaksConstraints => code::START_STATE_VIOLATES_PATH_CONSTRAINTS,
        Reason::NoIkSolution => code::NO_IK_SOLUTION,
        Reason::NoPath => code::PLANNING_FAILED,
        Reason::TimedOut => code::TIMED_OUT,
        Reason::Cancelled => code::PREEMPTED,
        Reason::Unproven => code::INVALID_MOTION_PLAN,
    }
}

/// The `error_code` in the result of `compute_path_to_pose`. The values stand here because Humble's type has none.
pub fn nav2_code(fault: &Fault) -> u16 {
    match fault.kind {
        FaultKind::UnknownPlanner => 201,
        FaultKind::Planning(Reason::UnknownFrame) | FaultKind::StaleState => 202,
        FaultKind::StartOffMap => 203,
        FaultKind::GoalOffMap => 204,
        FaultKind::Planning(Reason::StartInCollision) => 205,
        FaultKind::Planning(Reason::GoalInCollision) => 206,
        FaultKind::Planning(Reason::TimedOut) | FaultKind::SilentSensor | FaultKind::NoMap | FaultKind::Blocked => 207,
        FaultKind::Planning(Reason::NoPath) => 208,
        _ => 200,
    }
}

/// Humble's type has `val` alone. Going by the names of the fields serves every distribution.
pub fn error_code(val: i32, message: &str) -> MoveItErrorCodes {
    let fields = serde_json::json!({ "val": val, "message": message, "source": "umbra" });
    let mut codes: MoveItErrorCodes = serde_json::from_value(fields).unwrap_or_default();
    codes.val = val;
    codes
}
