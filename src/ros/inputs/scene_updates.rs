//! Applies the messages that change the scene. A refused message leaves the scene as it was, and is remembered.

use r2r::moveit_msgs::msg::{AttachedCollisionObject, CollisionObject, PlanningScene as SceneMessage};

use super::frames::unpin_frames;
use super::refusals::{ObjectOwner, RefusalKey};
use super::snapshot::{Inputs, RobotFeedback};
use crate::execution::{Fault, FaultKind};
use crate::failure::Result;
use crate::ros::convert::incoming;
use crate::ros::panics::catch_panic;
use crate::scene::PlanningScene;

fn refusal(topic: &str, fault: Fault) -> Fault {
    Fault::new(FaultKind::RefusedObstacle, format!("a message on {topic} was refused: {}", fault.message))
}

impl<S: RobotFeedback> Inputs<S> {
    /// Notes that the scene now holds a new reading of a sensor.
    pub fn hear(&mut self, sensor: &str) {
        self.watchdog.hear(sensor, self.now);
        self.refusals.correct(&RefusalKey::Sensor(sensor.to_owned()));
    }

    /// Records each sensor that has just fallen silent as a refusal, and returns those faults.
    pub fn check_sensors(&mut self) -> Vec<Fault> {
        let silent = self.watchdog.newly_silent(self.now);
        let record = |sensor: String| {
            let message = format!("{sensor} has been silent for over {} s", self.watchdog.timeout);
            let fault = Fault::new(FaultKind::SilentSensor, message);
            self.refusals.record(RefusalKey::Sensor(sensor), false, &fault);
            fault
        };
        silent.into_iter().map(record).collect()
    }

    /// Lets `apply` change a copy of the scene, which takes its place if all goes well. Frames that it pins are
    /// dropped again.
    fn change_scene(
        &mut self,
        topic: &str,
        apply: impl FnOnce(&Self, &mut PlanningScene) -> Result<()>,
    ) -> Result<(), Fault> {
        let mut scene = self.scene.clone();
        catch_panic(|| Ok(apply(self, &mut scene)?)).map_err(|fault| refusal(topic, fault))?;
        unpin_frames(&mut scene);
        self.scene = scene;
        Ok(())
    }

    pub fn take_object(&mut self, mut object: CollisionObject, warnings: &mut Vec<String>) -> Result<(), Fault> {
        let outcome = self.change_scene("collision_object", |inputs, scene| {
            inputs.pin_object(&mut object, scene)?;
            scene.apply_object(&incoming::object(&object)?, inputs.state.frames(), warnings)
        });
        self.refusals.record_object(ObjectOwner::World, &object, outcome.as_ref().err());
        outcome
    }

    pub fn take_attached(
        &mut self,
        mut held: AttachedCollisionObject,
        warnings: &mut Vec<String>,
    ) -> Result<(), Fault> {
        let outcome = self.change_scene("attached_collision_object", |inputs, scene| {
            inputs.pin_attached(&mut held, scene)?;
            scene.apply_attached(&incoming::attached(&held), inputs.state.frames(), warnings)
        });
        self.refusals.record_object(ObjectOwner::Attached, &held.object, outcome.as_ref().err());
        outcome
    }

    /// `topic` is where the message came in, which may also be a service.
    pub fn take_scene(
        &mut self,
        topic: &str,
        mut message: SceneMessage,
        warnings: &mut Vec<String>,
    ) -> Result<(), Fault> {
        let outcome = self.with_scene(message.clone(), warnings).map_err(|fault| refusal(topic, fault));
        let outcome = outcome.map(|next| *self = next);
        if outcome.is_ok() && !message.is_diff {
            self.refusals.correct_scene();
        }
        for object in std::mem::take(&mut message.world.collision_objects) {
            self.refusals.record_object(ObjectOwner::World, &object, outcome.as_ref().err());
        }
        for held in std::mem::take(&mut message.robot_state.attached_collision_objects) {
            self.refusals.record_object(ObjectOwner::Attached, &held.object, outcome.as_ref().err());
        }
        // Sending the objects again corrects nothing if the fault is in the rest of the message.
        if let Err(fault) = &outcome
            && self.with_scene(message, &mut Vec::new()).is_err()
        {
            self.refusals.record(RefusalKey::PlanningScene, false, fault);
        }
        outcome
    }

    /// Returns these inputs as they would be after the message.
    pub fn with_scene(&self, mut message: SceneMessage, warnings: &mut Vec<String>) -> Result<Self, Fault> {
        catch_panic(|| {
            let mut next = self.clone();
            next.state.assume(&incoming::state(&message.robot_state));
            let mut scene = next.scene.clone();
            message.world.collision_objects.iter_mut().try_for_each(|object| next.pin_object(object, &mut scene))?;
            let attached = &mut message.robot_state.attached_collision_objects;
            attached.iter_mut().try_for_each(|held| next.pin_attached(held, &mut scene))?;
            next.pin_octomap(&mut message.world.octomap, &mut scene)?;
            scene.apply(&incoming::scene(&message)?, next.state.frames(), warnings)?;
            unpin_frames(&mut scene);
            Ok(Self { scene, ..next })
        })
    }

    /// Lets `apply` change a copy of the scene, for a message from a sensor's topic. If it fails, the scene stays
    /// as it was, and the refusal stands until the next valid message on that topic.
    pub fn take_reading(
        &mut self,
        topic: &str,
        apply: impl FnOnce(&Self, &mut PlanningScene) -> Result<()>,
    ) -> Result<(), Fault> {
        let outcome = self.change_scene(topic, apply);
        let subject = RefusalKey::Topic(topic.to_owned());
        match &outcome {
            Ok(()) => self.refusals.correct(&subject),
            Err(fault) => self.refusals.record(subject, false, fault),
        }
        outcome
    }
}
