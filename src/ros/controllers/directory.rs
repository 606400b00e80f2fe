//! All the controllers of a robot, from the parameters or from a controller manager, and which kind a group needs.

use std::sync::atomic::AtomicBool;

use futures::channel::mpsc::UnboundedSender;
use r2r::Node;

use super::action_client::control_failed;
use super::gripper::Gripper;
use super::joint_trajectory::{Controllers, is_among};
use super::manager::{ControllerManager, ManagedControllers};
use super::reports::ReportListener;
use crate::execution::Fault;
use crate::failure::Result;
use crate::model::arm::Robot;
use crate::request::ArmGroup;
use crate::ros::node_access::NodeAccess;
use crate::ros::parameters::{ControllerParameters, ControllerSource, GripperParameters};

pub struct ControllerDirectory {
    node: NodeAccess,
    /// Takes the listeners of each new set of trajectory clients to the spin thread.
    listeners: UnboundedSender<ReportListener>,
    manager: Option<ControllerManager>,
    /// What the parameters say, or what the manager said last.
    known: ManagedControllers,
    /// r2r cannot destroy a client, so those that were ever needed are kept for the next time.
    grippers: Vec<Gripper>,
    spare: Vec<(Vec<ControllerParameters>, Controllers)>,
    /// The list for which the trajectory clients that are in use were made.
    in_use: Vec<ControllerParameters>,
}

fn connect(
    node: &mut Node,
    list: Vec<ControllerParameters>,
    listeners: &UnboundedSender<ReportListener>,
) -> Result<Controllers> {
    let controllers = Controllers::new(node, list)?;
    for listener in controllers.listen(node)? {
        _ = listeners.unbounded_send(listener);
    }
    Ok(controllers)
}

impl ControllerDirectory {
    /// Also returns the clients of the trajectory controllers that are known at the start.
    pub fn new(
        node: &mut Node,
        access: NodeAccess,
        listeners: UnboundedSender<ReportListener>,
        source: ControllerSource,
    ) -> Result<(Self, Controllers)> {
        let (manager, active) = match source {
            ControllerSource::Parameters(list) => (None, list),
            ControllerSource::Manager { namespace } => {
                (Some(ControllerManager::new(node, &namespace)?), Default::default())
            }
        };
        let in_use = active.trajectory.clone();
        let controllers = connect(node, in_use.clone(), &listeners)?;
        let grippers =
            active.grippers.iter().map(|gripper| Gripper::new(node, gripper.clone())).collect::<Result<_>>()?;
        let known = ManagedControllers { active, inactive: Vec::new() };
        Ok((Self { node: access, listeners, manager, known, grippers, spare: Vec::new(), in_use }, controllers))
    }

    /// Whether controllers may come and go, so that nothing is known of them until `refresh`.
    pub fn is_managed(&self) -> bool {
        self.manager.is_some()
    }

    /// Asks the manager, if there is one, and makes `controllers` the clients of its active trajectory controllers.
    /// No motion may be running.
    pub fn refresh(&mut self, robot: &Robot, controllers: &mut Controllers, cancel: &AtomicBool) -> Result<(), Fault> {
        let Some(manager) = &self.manager else { return Ok(()) };
        self.known = manager.list(robot, cancel)?;
        for parameters in &self.known.active.grippers {
            if self.grippers.iter().all(|gripper| gripper.parameters != *parameters) {
                let parameters = parameters.clone();
                self.grippers.push(self.node.call(|node| Gripper::new(node, parameters), cancel)?);
            }
        }
        let wanted = self.known.active.trajectory.clone();
        if wanted != self.in_use {
            let clients = match self.spare.iter().position(|(list, _)| *list == wanted) {
                Some(index) => self.spare.swap_remove(index).1,
                None => {
                    let list = wanted.clone();
                    let listeners = self.listeners.clone();
                    self.node.call(move |node| connect(node, list, &listeners), cancel)?
                }
            };
            self.spare.push((std::mem::replace(&mut self.in_use, wanted), std::mem::replace(controllers, clients)));
        }
        Ok(())
    }

    /// Returns the gripper that moves a group, or `None` if the group is for trajectory controllers. `allowed`, unless
    /// empty, limits the choice.
    pub fn gripper_for(&self, group: &ArmGroup, allowed: &[String]) -> Result<Option<&Gripper>, Fault> {
        let is_allowed = |name: &String| is_among(name, allowed);
        let joints = group.model.robot.joint_names(&group.joints);
        let trajectory = self.known.active.trajectory.iter().filter(|controller| is_allowed(&controller.name));
        let mut others = joints.clone();
        others.retain(|joint| !trajectory.clone().any(|controller| controller.joints.contains(joint)));
        let is_needed = |gripper: &&GripperParameters| others.iter().any(|joint| gripper.joints.contains(joint));
        let needed = self.known.active.grippers.iter().filter(is_needed);
        let has_all = |gripper: &&GripperParameters| joints.iter().all(|joint| gripper.joints.contains(joint));
        if let Some(chosen) = needed.clone().filter(has_all).find(|gripper| is_allowed(&gripper.name)) {
            return Ok(self.grippers.iter().find(|gripper| gripper.parameters == *chosen));
        }
        match needed.clone().next() {
            Some(gripper) if has_all(&gripper) => Err(control_failed(format!(
                "{joints:?} need the gripper {:?}, which is not among {allowed:?}",
                gripper.name
            ))),
            // A gripper goes at its own pace, so where it is at each time of a joint motion is unknown.
            Some(gripper) => Err(control_failed(format!(
                "the gripper {:?} follows no trajectory, so its joints {:?} cannot move together with others; \
                 send a goal for them alone",
                gripper.name, gripper.joints
            ))),
            None if self.is_managed() && !others.is_empty() => Err(self.uncontrolled(&others, allowed)),
            None => Ok(None),
        }
    }

    fn uncontrolled(&self, joints: &[String], allowed: &[String]) -> Fault {
        let among = if allowed.is_empty() { String::new() } else { format!(" among {allowed:?}") };
        let mut message = format!("the controller manager has no active controller{among} for {joints:?}");
        let inactive = self.known.inactive.iter().filter(|(_, own)| joints.iter().any(|joint| own.contains(joint)));
        let names: Vec<_> = inactive.map(|(name, _)| name).collect();
        if !names.is_empty() {
            message += &format!("; activate one of {names:?}, as Umbra switches no controllers");
        }
        control_failed(message)
    }
}
