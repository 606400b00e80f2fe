//! move_group's topics and services that change or show the scene.

use std::time::Duration;

use futures::StreamExt;
use r2r::moveit_msgs::msg::{AttachedCollisionObject, CollisionObject, PlanningScene, PlanningSceneWorld};
use r2r::moveit_msgs::srv::{ApplyPlanningScene, GetPlanningScene};
use r2r::std_srvs::srv::Empty;
use r2r::{Node, Publisher, QosProfile};
use tokio::sync::watch;

use super::state::ArmState;
use crate::failure::Result;
use crate::ros::convert::{incoming, outgoing};
use crate::ros::handle::Handle;
use crate::ros::inputs::Inputs;
use crate::ros::qos::LOSSLESS;
use crate::ros::server::{InputEvent, Sources};
use crate::scene::Change;

const MONITOR_PERIOD: Duration = Duration::from_millis(200);

pub fn serve<Goal: 'static>(node: &mut Node, sources: &mut Sources<ArmState, Goal>) -> Result<()> {
    sources.add_events(node.subscribe("attached_collision_object", LOSSLESS)?.map(|held: AttachedCollisionObject| {
        let needs_world = !incoming::is_removal(&held.object) && !incoming::has_shapes(&held.object);
        InputEvent::Attachment { edit: Box::new(|inputs, warnings| inputs.take_attached(held, warnings)), needs_world }
    }));
    sources.add_events(node.subscribe("planning_scene_world", LOSSLESS)?.map(|world| {
        InputEvent::edit(|inputs, warnings| {
            inputs.take_scene("planning_scene_world", replacing_the_world(world), warnings)
        })
    }));
    sources.serve_edit::<ApplyPlanningScene::Service>(
        node,
        "apply_planning_scene",
        |asked, inputs, warnings| inputs.take_scene("apply_planning_scene", asked.scene, warnings),
        |success| ApplyPlanningScene::Response { success },
    )?;
    sources.serve_edit::<Empty::Service>(
        node,
        "clear_octomap",
        |_, inputs, _| {
            inputs.scene.clear_sensed();
            Ok(())
        },
        |_| Empty::Response::default(),
    )?;
    sources.serve_lookup::<GetPlanningScene::Service>(node, "get_planning_scene", |asked, inputs| {
        GetPlanningScene::Response { scene: message(inputs, asked.components.components) }
    })
}

fn message(Inputs { scene, state, .. }: &Inputs<ArmState>, components: u32) -> PlanningScene {
    outgoing::scene(state.robot(), &state.positions, scene, components)
}

/// A diff that leaves nothing of the old objects and octomap, and all of the robot's side of the scene.
fn replacing_the_world(mut world: PlanningSceneWorld) -> PlanningScene {
    let remove_all = CollisionObject { operation: CollisionObject::REMOVE as u8, ..Default::default() };
    world.collision_objects.insert(0, remove_all);
    if world.octomap.octomap.data.is_empty() {
        world.octomap.octomap.id = "OcTree".into();
    }
    PlanningScene { world, is_diff: true, ..Default::default() }
}

/// Publishes `monitored_planning_scene`, which RViz's MoveIt displays draw.
pub struct ScenePublisher {
    handle: Handle,
    publisher: Publisher<PlanningScene>,
}

impl ScenePublisher {
    pub fn new(node: &mut Node) -> Result<Self> {
        let publisher = node.create_publisher("monitored_planning_scene", QosProfile::default().keep_last(100))?;
        Ok(Self { handle: Handle::new(node), publisher })
    }

    /// Sends the whole scene when it changes or gains a listener, and a diff when only the robot moves.
    pub async fn run(self, inputs: watch::Receiver<Inputs<ArmState>>) {
        let (mut shown, mut listeners_before) = (inputs.borrow().clone(), 0);
        loop {
            tokio::time::sleep(MONITOR_PERIOD).await;
            let newest = inputs.borrow().clone();
            let listeners = self.publisher.get_inter_process_subscription_count().unwrap_or(0);
            if listeners > listeners_before
                || (listeners > 0 && !Change::between(&shown.scene, &newest.scene).is_empty())
            {
                self.handle.publish(&self.publisher, &message(&newest, 0));
            } else if listeners > 0 && newest.state.positions != shown.state.positions {
                let robot_state = outgoing::joint_state(newest.state.robot(), &newest.state.positions, &newest.scene);
                self.handle
                    .publish(&self.publisher, &PlanningScene { robot_state, is_diff: true, ..Default::default() });
            }
            (shown, listeners_before) = (newest, listeners);
        }
    }
}
