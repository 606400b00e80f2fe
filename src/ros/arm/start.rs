//! The state that a request starts from or asks about.

use super::state::ArmState;
use crate::ros::fault::Fault;
use crate::ros::inputs::{Inputs, Sensed};
use crate::scene::StateUpdate;

/// The inputs with a request's RobotState laid over the measured one. Their scene knows the frames of TF.
pub struct Start(pub Inputs<ArmState>);

impl Start {
    pub fn new(stated: &StateUpdate, inputs: &Inputs<ArmState>, warnings: &mut Vec<String>) -> Result<Self, Fault> {
        let mut inputs = inputs.clone();
        stated.laid_over(inputs.state.robot(), &inputs.state.positions).map_err(Fault::of_state)?;
        inputs.state.overlay(&stated.names, &stated.positions).map_err(Fault::of_state)?;
        let mut scene = inputs.scene_with_frames();
        scene.apply_state(stated, inputs.state.frames(), warnings).map_err(Fault::of_state)?;
        Ok(Self(Inputs { scene, ..inputs }))
    }

    /// A joint whose position is only a default cannot be planned. Elsewhere in the robot it is warned of.
    pub fn check_known(&self, planned: &[usize], warnings: &mut Vec<String>) -> Result<(), Fault> {
        let state = &self.0.state;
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
