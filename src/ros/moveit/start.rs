//! The state that a request starts from or asks about.

use super::state::ArmState;
use crate::api::facade::{ArmSnapshot, LoadedArm};
use crate::execution::Fault;
use crate::ros::inputs::Inputs;
use crate::scene::StateUpdate;

/// The arm with a request's RobotState laid over the measured one.
pub struct StartState<'a> {
    /// Its scene knows the frames of TF.
    pub snapshot: ArmSnapshot<'a>,
    pub state: ArmState,
}

impl<'a> StartState<'a> {
    pub fn new(
        arm: &'a LoadedArm,
        stated: &StateUpdate,
        inputs: &Inputs<ArmState>,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Fault> {
        let mut inputs = inputs.clone();
        // This refuses a malformed state before any of it is taken in.
        stated.laid_over(arm.robot(), &inputs.state.positions).map_err(Fault::of_state)?;
        inputs.state.overlay(&stated.names, &stated.positions).map_err(Fault::of_state)?;
        let measured = arm.snapshot(inputs.scene_with_frames(), inputs.state.positions.clone());
        let snapshot = measured.with_state(stated, warnings).map_err(Fault::of_state)?;
        Ok(Self { snapshot, state: inputs.state })
    }

    /// A joint whose position is only a default cannot be planned. Elsewhere in the robot it is warned of.
    pub fn check_known(&self, planned: &[usize], warnings: &mut Vec<String>) -> Result<(), Fault> {
        let state = &self.state;
        let (planned, others): (Vec<_>, Vec<_>) =
            state.unknown_joints().into_iter().partition(|joint| planned.contains(joint));
        if !planned.is_empty() {
            let names = state.robot().joint_names(&planned);
            return Err(Fault::stale_state(format!("no state of {names:?} has arrived on joint_states")));
        }
        if !others.is_empty() {
            let names = state.robot().joint_names(&others);
            warnings.push(format!("no state of {names:?} has arrived, so default positions are assumed"));
        }
        Ok(())
    }
}
