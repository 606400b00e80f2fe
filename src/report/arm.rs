//! An arm among its obstacles, as the replay draws it.

use parry3d_f64::math::{Pose, Vector};
use serde::Serialize;

use super::plot::Curve;
use super::recording::{Recording, Stay};
use super::solids::{Meshes, Place, Solid, place};
use crate::collision::arm::{ArmChecker, ArmModel, Contact};
use crate::formats::{PlanResult, printable};
use crate::geometry::PlacedShape;
use crate::model::arm::{JointKind, Robot};
use crate::scene::PlanningScene;
use crate::space::{Euclidean, State};

/// The checker is asked about states alone, which takes no space.
static NO_SPACE: Euclidean = Euclidean { axes: Vec::new() };

#[derive(Serialize)]
pub struct Arm<'a> {
    /// The first is the root, and each later one is carried by the joint before it.
    links: Vec<Body>,
    joints: Vec<Joint>,
    /// The link whose path is drawn.
    hand: usize,
    held: Vec<Stay<Body>>,
    obstacles: Vec<Stay<Body>>,
    meshes: Meshes<'a>,
    /// Of all the joints, at each time of the motion.
    positions: Vec<&'a [f64]>,
    plans: Vec<Plan>,
    /// The positions at which a failed plan touches something, or else those of its goal.
    ghost: Option<&'a [f64]>,
}

#[derive(Serialize)]
struct Body {
    name: String,
    /// The link in whose frame its solids are.
    link: usize,
    solids: Vec<Solid>,
    /// Whether it is one of the pair that a failure names.
    is_lit: bool,
}

#[derive(Serialize)]
struct Joint {
    parent: usize,
    origin: Place,
    axis: [f64; 3],
    turns: bool,
    slides: bool,
}

/// The way of the hand.
#[derive(Serialize)]
struct Plan {
    from: f64,
    way: Vec<[f64; 3]>,
    /// How many of its last points were given up for the next plan.
    leavings: usize,
}

pub fn describe<'a>(model: &'a ArmModel, recording: &'a Recording, result: &PlanResult) -> (Arm<'a>, Vec<Curve>) {
    let (robot, hand) = (&model.robot, hand(&model.robot, &recording.joints));
    let fault = (!result.is_solved()).then(|| fault(model, recording, &result.message)).flatten();
    let mut meshes = Meshes::default();
    let mut body = |name: &str, (link, frame): (usize, Pose), shapes: &'a [PlacedShape], is_own: bool| {
        let is_named = |it: &Contact| is_own && it.link == name || it.is_self == is_own && it.other == name;
        let is_lit = fault.as_ref().is_some_and(|(_, contact)| is_named(contact));
        Body { name: printable(name), link, solids: meshes.solids(frame, shapes), is_lit }
    };
    let links = robot.links.iter().enumerate();
    let links = links.map(|(number, link)| body(&link.name, (number, Pose::IDENTITY), &link.shapes, true)).collect();
    let held = recording.stays(|scene| &scene.attached).into_iter();
    let held = held.map(|stay| stay.map(|it| body(&it.object.id, (it.link, it.object.pose), &it.object.shapes, true)));
    let held = held.collect();
    let obstacles = recording.stays(|scene| &scene.objects).into_iter();
    let obstacles = obstacles.map(|stay| stay.map(|it| body(&it.id, (0, it.pose), &it.shapes, false))).collect();

    let way = |states: &[State]| states.iter().map(|state| robot.link_poses(state)[hand].translation).collect();
    let plans = recording.plans_and_leavings().map(|(plan, leavings)| {
        let way: Vec<Vector> = way(&plan.states);
        Plan { from: plan.times[0], way: way.iter().map(|point| point.to_array()).collect(), leavings: leavings.len() }
    });
    let driven: Vec<Vector> = way(&recording.motion.states);
    let speeds = recording.motion.speeds(|at| driven[at].distance(driven[at + 1]));
    let arm = Arm {
        links,
        joints: robot.joints.iter().map(joint).collect(),
        hand,
        held,
        obstacles,
        meshes,
        positions: recording.motion.states.iter().map(|state| &state[..]).collect(),
        plans: plans.collect(),
        ghost: fault.as_ref().map(|(state, _)| *state).or(recording.goals.first()).map(|state| &state[..]),
    };
    (arm, vec![Curve::speed("Speed of the hand", "m/s", speeds), clearance(model, recording)])
}

fn joint(joint: &crate::model::arm::Joint) -> Joint {
    Joint {
        parent: joint.parent,
        origin: place(joint.origin),
        axis: joint.axis.to_array(),
        turns: matches!(joint.kind, JointKind::Revolute | JointKind::Continuous),
        slides: joint.kind == JointKind::Prismatic,
    }
}

/// The link after the last planned joint, or the last of those that are fixed to it one after another.
fn hand(robot: &Robot, planned: &[usize]) -> usize {
    let only_child = |&link: &usize| {
        let mut joints = robot.joints.iter().enumerate().filter(|(_, joint)| joint.parent == link);
        let (number, joint) = joints.next().filter(|_| joints.next().is_none())?;
        (joint.kind == JointKind::Fixed).then_some(number + 1)
    };
    std::iter::successors(planned.iter().max().map(|joint| joint + 1), only_child).last().unwrap_or(0)
}

/// From the obstacles or, where there never are any, between the robot's own bodies.
fn clearance(model: &ArmModel, recording: &Recording) -> Curve {
    let (is_self, mut values) = (recording.scenes.iter().all(|(_, scene)| scene.objects.is_empty()), Vec::new());
    for (scene, states) in recording.acts() {
        let checker = checker(model, recording, scene);
        let nearest = |state: &State| checker.as_ref()?.nearest(&planned(recording, state), is_self);
        values.extend(states.iter().map(|state| nearest(state).map(|(metres, _)| 1e3 * metres)));
    }
    Curve::clearance(if is_self { "Clearance from itself" } else { "Clearance" }, "mm", values)
}

/// A state that shows the contact which a failure's message names.
fn fault<'a>(model: &ArmModel, recording: &'a Recording, message: &str) -> Option<(&'a State, Contact)> {
    let mut checker = checker(model, recording, recording.last_scene())?;
    let is_named = |contact: &Contact| message.contains(&contact.to_string());
    let mut touching = |state| Some((state, checker.contacts(&planned(recording, state)).into_iter().find(is_named)?));
    recording.suspects().find_map(&mut touching).or_else(|| {
        // A line ends just short of what is in its way.
        let end = recording.motion.states.last()?;
        let nearest =
            [false, true].into_iter().filter_map(|is_self| checker.nearest(&planned(recording, end), is_self));
        Some((end, nearest.map(|(_, contact)| contact).find(is_named)?))
    })
}

/// `None` if the request failed before it had a scene.
fn checker<'a>(model: &'a ArmModel, recording: &Recording, scene: &PlanningScene) -> Option<ArmChecker<'a>> {
    let (joints, start) = (&recording.joints, &recording.motion.states[0]);
    (!joints.is_empty()).then(|| ArmChecker::new(model, &NO_SPACE, joints, start, scene, None))
}

fn planned(recording: &Recording, positions: &State) -> State {
    recording.joints.iter().map(|&joint| positions[joint]).collect()
}
