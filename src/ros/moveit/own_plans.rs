//! The plans that the node has handed out lately. `execute_trajectory` knows them again by their points, and may then
//! leave their paths, because it knows all that was asked of them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use r2r::trajectory_msgs::msg::JointTrajectory;

use crate::request::MotionRequest;

const MOST_PLANS: usize = 100;

/// Clones share the plans. The newest is the last.
#[derive(Clone, Default)]
pub struct OwnPlans(Arc<Mutex<VecDeque<(JointTrajectory, MotionRequest)>>>);

impl OwnPlans {
    pub fn remember(&self, trajectory: &JointTrajectory, request: &MotionRequest) {
        let mut plans = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if plans.len() == MOST_PLANS {
            plans.pop_front();
        }
        // The motion begins where the arm then is, and ends where the trajectory does.
        plans.push_back((
            trajectory.clone(),
            MotionRequest { start: Default::default(), goals: Vec::new(), ..request.clone() },
        ));
    }

    /// Forgets a trajectory that has been handed out again, with conditions that are not remembered.
    pub fn forget(&self, trajectory: &JointTrajectory) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).retain(|(own, _)| !is_same(own, trajectory));
    }

    /// Returns the request, without its start and goals, that a trajectory was planned for.
    pub fn request_for(&self, trajectory: &JointTrajectory) -> Option<MotionRequest> {
        let plans = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        plans.iter().rfind(|(own, _)| is_same(own, trajectory)).map(|(_, request)| request.clone())
    }
}

fn is_same(a: &JointTrajectory, b: &JointTrajectory) -> bool {
    a.joint_names == b.joint_names && a.points == b.points
}
