//! The messages that were refused and have not been corrected. While known is one, the scene may lack an obstacle.

use std::collections::BTreeMap;

use r2r::moveit_msgs::msg::CollisionObject;

use crate::execution::Fault;
use crate::scene::Operation;

/// What a refusal is about. A valid message about the same thing corrects it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum RefusalKey {
    /// A topic on which each message replaces the last.
    Topic(String),
    /// The part of a PlanningScene that is not its objects.
    PlanningScene,
    Object(ObjectOwner, String),
    /// A sensor that has fallen silent, whose messages are missing as much as refused ones.
    Sensor(String),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ObjectOwner {
    World,
    Attached,
}

/// Beyond this many, refusals are not told apart, and only a whole scene corrects them.
const MOST_REFUSALS: usize = 1000;

#[derive(Clone)]
struct Refusal {
    serial: u64,
    /// Whether only a move was lost, which a later move corrects.
    only_move: bool,
    fault: Fault,
}

#[derive(Clone, Default)]
pub struct Refusals {
    uncorrected: BTreeMap<RefusalKey, Refusal>,
    /// How many known have been in all.
    pub count: u64,
}

impl Refusals {
    /// A refusal that is not corrected, and that is not among the first `acknowledged` ones.
    pub fn first_after(&self, acknowledged: u64) -> Option<&Fault> {
        self.uncorrected.values().find(|refusal| refusal.serial > acknowledged).map(|refusal| &refusal.fault)
    }

    pub fn uncorrected(&self) -> impl Iterator<Item = &Fault> {
        self.uncorrected.values().map(|refusal| &refusal.fault)
    }

    pub(super) fn correct(&mut self, subject: &RefusalKey) {
        self.uncorrected.remove(subject);
    }

    /// A whole scene corrects every refusal but those of sensors and maps.
    pub(super) fn correct_scene(&mut self) {
        self.uncorrected.retain(|subject, _| matches!(subject, RefusalKey::Topic(_) | RefusalKey::Sensor(_)));
    }

    pub(super) fn record(&mut self, subject: RefusalKey, is_move: bool, fault: &Fault) {
        self.count += 1;
        let is_lumped = self.uncorrected.len() >= MOST_REFUSALS && matches!(subject, RefusalKey::Object(..));
        let subject =
            if is_lumped && !self.uncorrected.contains_key(&subject) { RefusalKey::PlanningScene } else { subject };
        let only_move = is_move && self.uncorrected.get(&subject).is_none_or(|earlier| earlier.only_move);
        self.uncorrected.insert(subject, Refusal { serial: self.count, only_move, fault: fault.clone() });
    }

    /// A removal hides no obstacle, even when it is refused, and it withdraws an object that never got in.
    pub(super) fn record_object(&mut self, owner: ObjectOwner, object: &CollisionObject, fault: Option<&Fault>) {
        let subject = RefusalKey::Object(owner, object.id.clone());
        match (Operation::from_code(object.operation), fault) {
            (Ok(Operation::Remove), _) if object.id.is_empty() => {
                self.uncorrected
                    .retain(|subject, _| !matches!(subject, RefusalKey::Object(known, _) if *known == owner));
            }
            (Ok(Operation::Remove), _) | (Ok(Operation::Add), None) => _ = self.uncorrected.remove(&subject),
            (operation, Some(fault)) => self.record(subject, operation == Ok(Operation::Move), fault),
            (Ok(Operation::Move), None) => self.uncorrected.retain(|key, lost| *key != subject || !lost.only_move),
            (_, None) => {}
        }
    }
}
