//! All that the node has heard: the scene, the robot's state, and the obstacles that it had to refuse.

use std::collections::BTreeMap;

use r2r::WrappedTypesupport;
use r2r::moveit_msgs::msg::{AttachedCollisionObject, CollisionObject, PlanningScene as SceneMessage};

use super::fault::{Fault, code, survive};
use super::frames::unpin_frames;
use super::incoming;
use super::pulses::Pulses;
use super::transforms::Transforms;
use crate::failure::Result;
use crate::scene::{Frames, Operation, PlanningScene, StateUpdate};

/// What a robot reports of itself.
pub trait Sensed: Clone + Send + Sync + 'static {
    type Message: WrappedTypesupport + 'static;

    /// `now` is ROS time in seconds. A refused message changes nothing.
    fn update(&mut self, message: &Self::Message, now: f64) -> Result<()>;

    fn frames(&self) -> Frames<'_>;

    /// Takes from a scene's `robot_state` what has never been measured.
    fn assume(&mut self, _stated: &StateUpdate) {}

    /// Refuses a frame that moves with a part of the robot whose position is unknown.
    fn check_frame(&self, _name: &str) -> Result<()> {
        Ok(())
    }
}

/// When a state was measured, in ROS seconds. A message with no stamp counts from its arrival.
pub fn measured_at(stamp: &r2r::builtin_interfaces::msg::Time, now: f64) -> f64 {
    Some(super::handle::seconds(stamp)).filter(|&seconds| seconds != 0.0).unwrap_or(now)
}

/// `what` names the state, such as "odometry".
pub fn check_fresh(what: &str, measured: Option<f64>, now: f64, timeout: f64) -> Result<(), Fault> {
    match measured {
        None => Err(Fault::stale_state(format!("no {what} has arrived"))),
        Some(stamp) if (now - stamp).abs() > timeout => Err(Fault::stale_state(format!(
            "the newest {what} is stamped {stamp:.2} s and the node's clock reads {now:.2} s; \
             if it is still being published, check use_sim_time"
        ))),
        Some(_) => Ok(()),
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    /// A topic on which each message stands in place of the last.
    Topic(String),
    /// The part of a PlanningScene that is not its objects.
    PlanningScene,
    Object(Place, String),
    /// A sensor that has fallen silent, whose messages are missing as much as refused ones.
    Sensor(String),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    World,
    Attached,
}

/// Beyond this many, refusals are not told apart, and only a whole scene makes up for them.
const MOST_REFUSALS: usize = 1000;

#[derive(Clone)]
struct Refusal {
    serial: u64,
    /// Whether only a move was lost, which a later move makes good.
    only_move: bool,
    fault: Fault,
}

/// Refused messages that nothing has corrected. While there is one, the scene may lack an obstacle.
#[derive(Clone, Default)]
pub struct Refusals {
    standing: BTreeMap<Subject, Refusal>,
    /// How many there have been in all.
    pub count: u64,
}

impl Refusals {
    /// One that stands and came after the first `count`.
    pub fn after(&self, count: u64) -> Option<&Fault> {
        self.standing.values().find(|refusal| refusal.serial > count).map(|refusal| &refusal.fault)
    }

    pub fn standing(&self) -> impl Iterator<Item = &Fault> {
        self.standing.values().map(|refusal| &refusal.fault)
    }

    fn record(&mut self, subject: Subject, is_move: bool, fault: &Fault) {
        self.count += 1;
        let is_lumped = self.standing.len() >= MOST_REFUSALS && matches!(subject, Subject::Object(..));
        let subject = if is_lumped && !self.standing.contains_key(&subject) { Subject::PlanningScene } else { subject };
        let only_move = is_move && self.standing.get(&subject).is_none_or(|earlier| earlier.only_move);
        self.standing.insert(subject, Refusal { serial: self.count, only_move, fault: fault.clone() });
    }

    /// A removal hides no obstacle, even when it is refused, and it withdraws an object that never got in.
    fn record_object(&mut self, place: Place, object: &CollisionObject, fault: Option<&Fault>) {
        let subject = Subject::Object(place, object.id.clone());
        match (Operation::from_code(object.operation), fault) {
            (Ok(Operation::Remove), _) if object.id.is_empty() => {
                self.standing.retain(|subject, _| !matches!(subject, Subject::Object(there, _) if *there == place));
            }
            (Ok(Operation::Remove), _) | (Ok(Operation::Add), None) => _ = self.standing.remove(&subject),
            (operation, Some(fault)) => self.record(subject, operation == Ok(Operation::Move), fault),
            (Ok(Operation::Move), None) => self.standing.retain(|key, lost| *key != subject || !lost.only_move),
            (_, None) => {}
        }
    }
}

/// A snapshot, cheap to clone. A refused message leaves its scene as it was.
#[derive(Clone)]
pub struct Inputs<S> {
    pub scene: PlanningScene,
    pub state: S,
    pub refusals: Refusals,
    pub transforms: Transforms,
    /// ROS time in seconds, as of the last message.
    pub now: f64,
    pub pulses: Pulses,
}

fn refusal(topic: &str, fault: Fault) -> Fault {
    Fault::new(code::FAILURE, "refused_obstacle", format!("a message on {topic} was refused: {}", fault.message))
}

impl<S> Inputs<S> {
    pub fn new(state: S, sensor_timeout: f64) -> Self {
        let (scene, refusals, transforms, now) = Default::default();
        Self { scene, state, refusals, transforms, now, pulses: Pulses::new(sensor_timeout) }
    }
}

impl<S: Sensed> Inputs<S> {
    /// Notes that the scene now holds a new reading of a sensor.
    pub fn hear(&mut self, sensor: &str) {
        self.pulses.hear(sensor, self.now);
        self.refusals.standing.remove(&Subject::Sensor(sensor.to_owned()));
    }

    /// Books each sensor that has just fallen silent like a refusal, and returns those faults.
    pub fn miss_sensors(&mut self) -> Vec<Fault> {
        let silent = self.pulses.newly_silent(self.now);
        let book = |sensor: String| {
            let message = format!("{sensor} has been silent for over {} s", self.pulses.timeout);
            let fault = Fault::new(code::SENSOR_INFO_STALE, "silent_sensor", message);
            self.refusals.record(Subject::Sensor(sensor), false, &fault);
            fault
        };
        silent.into_iter().map(book).collect()
    }

    /// Lets `apply` change a copy of the scene, which takes its place if all goes well. Frames that it pins are
    /// dropped again.
    fn change_scene(
        &mut self,
        topic: &str,
        apply: impl FnOnce(&Self, &mut PlanningScene) -> Result<()>,
    ) -> Result<(), Fault> {
        let mut scene = self.scene.clone();
        survive(|| Ok(apply(self, &mut scene)?)).map_err(|fault| refusal(topic, fault))?;
        unpin_frames(&mut scene);
        self.scene = scene;
        Ok(())
    }

    pub fn take_object(&mut self, mut object: CollisionObject, warnings: &mut Vec<String>) -> Result<(), Fault> {
        let outcome = self.change_scene("collision_object", |inputs, scene| {
            inputs.pin_object(&mut object, scene)?;
            scene.apply_object(&incoming::object(&object)?, inputs.state.frames(), warnings)
        });
        self.refusals.record_object(Place::World, &object, outcome.as_ref().err());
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
        self.refusals.record_object(Place::Attached, &held.object, outcome.as_ref().err());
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
            self.refusals.standing.retain(|subject, _| matches!(subject, Subject::Topic(_) | Subject::Sensor(_)));
        }
        for object in std::mem::take(&mut message.world.collision_objects) {
            self.refusals.record_object(Place::World, &object, outcome.as_ref().err());
        }
        for held in std::mem::take(&mut message.robot_state.attached_collision_objects) {
            self.refusals.record_object(Place::Attached, &held.object, outcome.as_ref().err());
        }
        // Sending the objects again corrects nothing if the fault is in the rest of the message.
        if let Err(fault) = &outcome
            && self.with_scene(message, &mut Vec::new()).is_err()
        {
            self.refusals.record(Subject::PlanningScene, false, fault);
        }
        outcome
    }

    /// These inputs as they would be after the message.
    pub fn with_scene(&self, mut message: SceneMessage, warnings: &mut Vec<String>) -> Result<Self, Fault> {
        survive(|| {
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
    /// as it was, and the refusal stands until the next sound message on that topic.
    pub fn take_reading(
        &mut self,
        topic: &str,
        apply: impl FnOnce(&Self, &mut PlanningScene) -> Result<()>,
    ) -> Result<(), Fault> {
        let (outcome, subject) = (self.change_scene(topic, apply), Subject::Topic(topic.to_owned()));
        match &outcome {
            Ok(()) => _ = self.refusals.standing.remove(&subject),
            Err(fault) => self.refusals.record(subject, false, fault),
        }
        outcome
    }
}
