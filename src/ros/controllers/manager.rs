//! Asks ros2_control's controller manager for its controllers, as MoveIt's Ros2ControlManager does.

use std::sync::atomic::AtomicBool;

use futures::FutureExt;
use r2r::controller_manager_msgs::msg::ControllerState;
use r2r::controller_manager_msgs::srv::ListControllers;
use r2r::{Client, Node, QosProfile};

use super::action_client::{CONTROLLER_TIMEOUT, control_failed};
use crate::execution::Fault;
use crate::failure::{Failure, Result};
use crate::model::arm::Robot;
use crate::ros::parameters::{
    ControllerList, ControllerParameters, GRIPPER_ACTION, GripperKind, GripperParameters, TRAJECTORY_ACTION,
};
use crate::ros::waiting::wait_for;

pub struct ControllerManager {
    /// It is empty or ends with a slash.
    prefix: String,
    client: Client<ListControllers::Service>,
}

/// The controllers of the types that can be driven.
#[derive(Default)]
pub struct ManagedControllers {
    pub active: ControllerList,
    /// The names of the others, each with its joints.
    pub inactive: Vec<(String, Vec<String>)>,
}

fn service_name(prefix: &str) -> String {
    format!("{prefix}controller_manager/list_controllers")
}

impl ControllerManager {
    pub fn new(node: &mut Node, namespace: &str) -> Result<Self> {
        let prefix = if namespace.is_empty() { String::new() } else { format!("{}/", namespace.trim_end_matches('/')) };
        let client = node.create_client(&service_name(&prefix), QosProfile::services_default());
        let client = client.map_err(|error| Failure::from(error).within("parameter ros_control_namespace"))?;
        Ok(Self { prefix, client })
    }

    pub fn list(&self, robot: &Robot, cancel: &AtomicBool) -> Result<ManagedControllers, Fault> {
        self.await_reply(Node::is_available(&self.client), cancel)?;
        let listed = self.await_reply(self.client.request(&ListControllers::Request::default()), cancel)?;
        let mut found = ManagedControllers::default();
        listed.controller.iter().for_each(|controller| self.add(controller, robot, &mut found));
        Ok(found)
    }

    fn await_reply<T>(
        &self,
        reply: r2r::Result<impl Future<Output = r2r::Result<T>>>,
        cancel: &AtomicBool,
    ) -> Result<T, Fault> {
        let silent = || control_failed(format!("no controller manager answers on {:?}", service_name(&self.prefix)));
        let mut reply = Box::pin(reply.map_err(|_| silent())?.fuse());
        wait_for(CONTROLLER_TIMEOUT, cancel, || (&mut reply).now_or_never().and_then(Result::ok).ok_or_else(silent))
    }

    fn add(&self, controller: &ControllerState, robot: &Robot, found: &mut ManagedControllers) {
        let gripper_kind = match controller.type_.split_once('/') {
            // Vendors derive their own, such as ur_controllers/ScaledJointTrajectoryController.
            Some((_, class)) if class.ends_with("JointTrajectoryController") => None,
            Some(("parallel_gripper_action_controller", _)) => Some(GripperKind::ParallelGripperCommand),
            Some((_, "GripperActionController")) => Some(GripperKind::GripperCommand),
            _ => return,
        };
        // A controller's topics lie below this name, which is also the one that MoveIt gives it.
        let name = format!("{}{}", self.prefix, controller.name);
        let joints = commanded_joints(controller, robot);
        let Some(first_joint) = joints.first().cloned() else { return };
        let action = |action: &str| format!("{}{}/{action}", self.prefix, controller.name);
        match gripper_kind {
            _ if controller.state != "active" => found.inactive.push((name, joints)),
            None => {
                found.active.trajectory.push(ControllerParameters { name, action: action(TRAJECTORY_ACTION), joints })
            }
            Some(kind) => found.active.grippers.push(GripperParameters {
                name,
                action: action(GRIPPER_ACTION),
                kind,
                joints,
                command_joints: vec![first_joint],
                ..GripperParameters::default()
            }),
        }
    }
}

/// An interface is named `JOINT/KIND`. If the controller is chained to another, it is `CONTROLLER/JOINT/KIND`.
/// Interfaces of anything but a joint, such as a speed scaling factor, are passed over.
fn commanded_joints(controller: &ControllerState, robot: &Robot) -> Vec<String> {
    let mut joints = Vec::new();
    for interface in &controller.required_command_interfaces {
        let Some((owner, _)) = interface.rsplit_once('/') else { continue };
        let mut endings = std::iter::successors(Some(owner), |rest| Some(rest.split_once('/')?.1));
        if let Some(joint) = endings.find(|name| robot.joint_index(name).is_some()).map(str::to_owned)
            && !joints.contains(&joint)
        {
            joints.push(joint);
        }
    }
    joints
}
