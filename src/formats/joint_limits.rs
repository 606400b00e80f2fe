//! MoveIt's `joint_limits.yaml`, and the limits that result from it and the URDF.

use std::collections::BTreeMap;
use std::path::Path;

use super::Assumption;
use super::yaml::{self, Field};
use crate::failure::{Failure, Result};
use crate::hints::{DEGREES, did_you_mean, looks_like_degrees};
use crate::model::arm::{Joint, JointKind, Limits};

/// The velocity limit of a joint whose files state none, in radians or metres a second. It is slow on purpose.
const DEFAULT_VELOCITY: f64 = 1.0;
/// The acceleration limit of a joint whose files state none, in SI units. MoveIt on Humble assumes the same.
const DEFAULT_ACCELERATION: f64 = 1.0;

/// The overrides, by joint name.
pub type JointLimits = BTreeMap<String, LimitOverride>;

/// One joint's entry. A value counts unless its `has_` flag is false.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LimitOverride {
    pub has_position_limits: Option<bool>,
    pub min_position: Option<f64>,
    pub max_position: Option<f64>,
    pub has_velocity_limits: Option<bool>,
    pub max_velocity: Option<f64>,
    pub has_acceleration_limits: Option<bool>,
    pub max_acceleration: Option<f64>,
    pub has_jerk_limits: Option<bool>,
    /// Its file and line, if it is from a file.
    pub written_at: Option<String>,
}

pub fn read_joint_limits(path: &Path, warnings: &mut Vec<String>) -> Result<JointLimits> {
    let read = |file: Field| file.need("joint_limits")?.entries(|entry| limit_override(entry, warnings));
    Ok(yaml::read(path, read)?.into_iter().collect())
}

/// Parses the YAML that a file has under its key `joint_limits`.
#[cfg(feature = "ros")]
pub fn parse_joint_limits(text: &str, warnings: &mut Vec<String>) -> Result<JointLimits> {
    Ok(yaml::parse(text, |joints| joints.entries(|entry| limit_override(entry, warnings)))?.into_iter().collect())
}

fn limit_override(entry: Field, warnings: &mut Vec<String>) -> Result<LimitOverride> {
    // Other readers of this file have keys of their own, so an unknown key need not be a typo.
    if let Err(unknown) = entry.only(
        "has_position_limits min_position max_position has_velocity_limits max_velocity has_acceleration_limits \
         max_acceleration has_jerk_limits max_jerk has_effort_limits max_effort",
    ) {
        warnings.push(format!("in the joint limits, {unknown}"));
    }
    let flag = |key| entry.get(key)?.optional(Field::flag);
    let number = |key| entry.get(key)?.optional(Field::number);
    Ok(LimitOverride {
        has_position_limits: flag("has_position_limits")?,
        min_position: number("min_position")?,
        max_position: number("max_position")?,
        has_velocity_limits: flag("has_velocity_limits")?,
        max_velocity: number("max_velocity")?,
        has_acceleration_limits: flag("has_acceleration_limits")?,
        max_acceleration: number("max_acceleration")?,
        has_jerk_limits: flag("has_jerk_limits")?,
        written_at: entry.written_at(),
    })
}

/// Applies the overrides and defaults to the URDF's limits, which are infinite where it states none. Returns the
/// limits that it had to assume. `in_urdf` puts a joint's place in the URDF before a failure.
pub fn complete_limits(
    joints: &mut [Joint],
    overrides: &JointLimits,
    in_urdf: impl Fn(&str, Failure) -> Failure,
    warnings: &mut Vec<String>,
) -> Result<Vec<Assumption>> {
    for (name, entry) in overrides {
        match joints.iter_mut().find(|joint| joint.name == *name) {
            Some(joint) if joint.kind == JointKind::Fixed => {}
            Some(joint) => {
                entry.apply(joint).map_err(|failure| entry.blame(name, failure))?;
                let mut angles = [entry.min_position, entry.max_position, entry.max_velocity].into_iter().flatten();
                if let Some(angle) = angles.find(|&it| looks_like_degrees(it) && joint.kind != JointKind::Prismatic) {
                    warnings.push(format!("a limit of joint {name:?} is {angle}{DEGREES}"));
                }
            }
            None => {
                let hint = did_you_mean(name, joints.iter().map(|joint| joint.name.as_str()));
                warnings.push(format!("the joint limits name {name:?}, which the robot lacks{hint}"));
            }
        }
    }
    if overrides.values().any(|entry| entry.has_jerk_limits == Some(true)) {
        warnings.push("jerk limits are not supported: trajectories keep to velocity and acceleration limits".into());
    }
    for joint in &*joints {
        check_range(joint).map_err(|failure| match overrides.get(&joint.name) {
            Some(entry) if entry.min_position.or(entry.max_position).is_some() => entry.blame(&joint.name, failure),
            _ => in_urdf(&joint.name, failure),
        })?;
    }
    let assumed = [
        complete_rate(joints, "velocity limit", DEFAULT_VELOCITY, |limits| &mut limits.velocity),
        complete_rate(joints, "acceleration limit", DEFAULT_ACCELERATION, |limits| &mut limits.acceleration),
    ];
    Ok(assumed.into_iter().flatten().collect())
}

impl LimitOverride {
    fn blame(&self, joint: &str, failure: Failure) -> Failure {
        failure.within(format_args!("joint limits of {joint:?}")).within_known(self.written_at.as_ref())
    }

    fn apply(&self, joint: &mut Joint) -> Result<()> {
        let limits = &mut joint.limits;
        limits.velocity = rate("velocity", self.has_velocity_limits, self.max_velocity)?.unwrap_or(limits.velocity);
        limits.acceleration =
            rate("acceleration", self.has_acceleration_limits, self.max_acceleration)?.unwrap_or(limits.acceleration);
        if self.has_position_limits != Some(false) {
            limits.lower = self.min_position.unwrap_or(limits.lower);
            limits.upper = self.max_position.unwrap_or(limits.upper);
            let [lowest, highest] = joint.hard_limits;
            joint.hard_limits = [self.min_position.unwrap_or(lowest), self.max_position.unwrap_or(highest)];
        }
        // A range on a continuous joint protects something, such as a cable, so the joint no longer wraps.
        if joint.kind == JointKind::Continuous && (limits.lower, limits.upper) != (f64::NEG_INFINITY, f64::INFINITY) {
            joint.kind = JointKind::Revolute;
        }
        Ok(())
    }
}

/// Returns the velocity or acceleration limit that an entry states, if it states one.
fn rate(kind: &str, flag: Option<bool>, value: Option<f64>) -> Result<Option<f64>> {
    match (flag, value) {
        (Some(false), _) | (None, None) => Ok(None),
        (_, Some(value)) if value > 0.0 && value.is_finite() => Ok(Some(value)),
        (_, Some(value)) => Err(Failure::bad_input(format!("max_{kind} is {value}, but must be positive and finite"))),
        (_, None) => Err(Failure::bad_input(format!("has_{kind}_limits is true, but max_{kind} is missing"))),
    }
}

fn check_range(joint: &Joint) -> Result<()> {
    let Limits { lower, upper, .. } = joint.limits;
    let is_usable = lower <= upper && (upper - lower).is_finite();
    if is_usable || joint.kind == JointKind::Continuous || joint.mimic.is_some() {
        return Ok(());
    }
    let fault = format!("its position limits are {lower} to {upper}; it needs a <limit> with finite lower <= upper");
    Err(Failure::bad_input(fault))
}

/// Gives the default to joints that have no limit, and slows each leader to what its mimics can follow.
fn complete_rate(
    joints: &mut [Joint],
    what: &'static str,
    default: f64,
    rate: fn(&mut Limits) -> &mut f64,
) -> Option<Assumption> {
    let stated: Vec<f64> = joints.iter_mut().map(|joint| *rate(&mut joint.limits)).collect();
    let mut defaulted = Vec::new();
    for (joint, stated) in joints.iter_mut().zip(&stated) {
        if stated.is_infinite() {
            *rate(&mut joint.limits) = default;
            defaulted.extend(joint.is_independent().then(|| joint.name.clone()));
        }
    }
    for (index, stated) in stated.iter().enumerate() {
        if let Some(mimic) = joints[index].mimic {
            let leader = rate(&mut joints[mimic.leader].limits);
            *leader = leader.min(stated / mimic.multiplier.abs());
        }
    }
    Assumption::new(what, default, defaulted)
}
