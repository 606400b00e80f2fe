//! All that the node has heard: the scene, the robot's state, and the obstacles that it had to refuse.

use std::collections::BTreeMap;

use r2r::WrappedTypesupport;
use r2r::moveit_msgs::msg::{CollisionObject, PlanningScene};
use r2r::nav_msgs::msg::OccupancyGrid;

use super::fault::{Fault, code, survive};
use super::incoming;
use crate::failure::Result;
use crate::world::{Frames, Operation, Scene, StateUpdate};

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
    Map,
    /// The part of a PlanningScene that is not its objects.
    Scene,
    Object(String),
}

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

    fn record(&mut self, subject: Subject, is_move: bool, fault: &Fault) {
        self.count += 1;
        let only_move = is_move && self.standing.get(&subject).is_none_or(|earlier| earlier.only_move);
        self.standing.insert(subject, Refusal { serial: self.count, only_move, fault: fault.clone() });
    }

    /// A removal hides no obstacle, even when it is refused, and it withdraws an object that never got in.
    fn record_object(&mut self, object: &CollisionObject, fault: Option<&Fault>) {
        let subject = Subject::Object(object.id.clone());
        match (Operation::from_code(object.operation), fault) {
            (Ok(Operation::Remove), _) if object.id.is_empty() => {
                self.standing.retain(|subject, _| !matches!(subject, Subject::Object(_)));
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
    pub scene: Scene,
    pub state: S,
    pub refusals: Refusals,
}

fn refusal(topic: &str, fault: Fault) -> Fault {
    Fault::new(code::FAILURE, "refused_obstacle", format!("a message on {topic} was refused: {}", fault.message))
}

impl<S: Sensed> Inputs<S> {
    pub fn new(state: S) -> Self {
        Self { scene: Scene::default(), state, refusals: Refusals::default() }
    }

    pub fn take_object(&mut self, object: &CollisionObject, warnings: &mut Vec<String>) -> Result<(), Fault> {
        let outcome = survive(|| {
            check_frame(&self.state, object)?;
            Ok(self.scene.apply_object(&incoming::object(object)?, self.state.frames(), warnings)?)
        });
        let outcome = outcome.map_err(|fault| refusal("collision_object", fault));
        self.refusals.record_object(object, outcome.as_ref().err());
        outcome
    }

    pub fn take_scene(&mut self, mut message: PlanningScene, warnings: &mut Vec<String>) -> Result<(), Fault> {
        let outcome = self.with_scene(&message, warnings).map_err(|fault| refusal("planning_scene", fault));
        let outcome = outcome.map(|(scene, state)| (self.scene, self.state) = (scene, state));
        if outcome.is_ok() && !message.is_diff {
            self.refusals.standing.retain(|subject, _| *subject == Subject::Map);
        }
        for object in std::mem::take(&mut message.world.collision_objects) {
            self.refusals.record_object(&object, outcome.as_ref().err());
        }
        // Sending the objects again corrects nothing if the fault is in the rest of the message.
        if let Err(fault) = &outcome
            && self.with_scene(&message, &mut Vec::new()).is_err()
        {
            self.refusals.record(Subject::Scene, false, fault);
        }
        outcome
    }

    fn with_scene(&self, message: &PlanningScene, warnings: &mut Vec<String>) -> Result<(Scene, S), Fault> {
        survive(|| {
            let (update, mut scene, mut state) = (incoming::scene(message)?, self.scene.clone(), self.state.clone());
            state.assume(&update.state);
            message.world.collision_objects.iter().try_for_each(|object| check_frame(&state, object))?;
            scene.apply(&update, state.frames(), warnings)?;
            Ok((scene, state))
        })
    }

    pub fn take_map(&mut self, map: OccupancyGrid) -> Result<(), Fault> {
        let outcome = survive(|| {
            let frame = self.scene.frame(&map.header.frame_id, self.state.frames())?;
            Ok(self.scene.set_grid(incoming::grid(map, frame)?)?)
        });
        let outcome = outcome.map_err(|fault| refusal("map", fault));
        match &outcome {
            Ok(()) => _ = self.refusals.standing.remove(&Subject::Map),
            Err(fault) => self.refusals.record(Subject::Map, false, fault),
        }
        outcome
    }
}

fn check_frame(state: &impl Sensed, object: &CollisionObject) -> Result<()> {
    if incoming::is_removal(object) {
        return Ok(());
    }
    state.check_frame(&object.header.frame_id).map_err(|failure| failure.within(format!("object {:?}", object.id)))
}
