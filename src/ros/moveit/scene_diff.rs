//! The `planning_scene_diff` of a goal.

use std::cell::RefCell;

use r2r::moveit_msgs::msg::PlanningScene as SceneMessage;

use super::state::ArmState;
use crate::execution::Fault;
use crate::ros::inputs::Inputs;
use crate::scene::{Change, PlanningScene};

/// A change of the scene that holds for one request alone, on top of whatever the scene becomes meanwhile.
#[derive(Default)]
pub struct SceneDiff {
    message: Option<SceneMessage>,
    /// The inputs that it was last applied to, and the scene that came of it. The robot's state and the transforms
    /// stay those of the first time, so that an object in a link's frame does not travel with the arm.
    last: RefCell<Option<(Inputs<ArmState>, PlanningScene)>>,
}

impl SceneDiff {
    /// As in MoveIt, the message is a diff whatever it says of itself.
    pub fn new(mut message: SceneMessage) -> Self {
        let mut blank = SceneMessage::default();
        for scene in [&mut message, &mut blank] {
            (scene.is_diff, scene.robot_state.is_diff) = (true, true);
        }
        Self { message: (message != blank).then_some(message), last: RefCell::default() }
    }

    pub fn applied(&self, inputs: &Inputs<ArmState>, warnings: &mut Vec<String>) -> Result<Inputs<ArmState>, Fault> {
        let Some(message) = &self.message else { return Ok(inputs.clone()) };
        let (base, scene) = match self.last.take() {
            Some((base, scene)) if Change::between(&base.scene, &inputs.scene).is_empty() => (base, scene),
            last => {
                let base = Inputs { scene: inputs.scene.clone(), ..last.map_or_else(|| inputs.clone(), |last| last.0) };
                let within =
                    |fault: Fault| Fault { message: format!("planning_scene_diff: {}", fault.message), ..fault };
                let scene = base.with_scene(message.clone(), warnings).map_err(within)?.scene;
                (base, scene)
            }
        };
        self.last.replace(Some((base, scene.clone())));
        Ok(Inputs { scene, ..inputs.clone() })
    }
}
