//! An arm among its obstacles, as the replay draws it.

use parry3d_f64::math::{Pose, Vector};
use serde::Serialize;

use super::plot::TimeSeries;
use super::recording::{Presence, Recording};
use super::solids::{DrawnPose, DrawnSolid, Meshes, place};
use crate::collision::arm::{ArmChecker, ArmModel, Contact};
use crate::formats::{PlanResult, printable};
use crate::geometry::PlacedShape;
use crate::model::arm::{JointKind, Robot};
use crate::scene::PlanningScene;
use crate::space::{Euclidean, State};

/// The checker is only asked about single states, for which it needs no state space.
static NO_SPACE: Euclidean = Euclidean { axes: Vec::new() };

#[derive(Serialize)]
pub struct ArmView<'a> {
    /// The first link is the root, and joint `i` carries link `i + 1`.
    links: Vec<DrawnBody>,
    joints: Vec<DrawnJoint>,
    /// The link whose path is drawn.
    hand: usize,
    held: Vec<Presence<DrawnBody>>,
    obstacles: Vec<Presence<DrawnBody>>,
    meshes: Meshes<'a>,
    /// The positions of all the joints, at each time of the motion.
    positions: Vec<&'a [f64]>,
    plans: Vec<HandPath>,
    /// The positions at which a failed plan touches something, or else those of its goal.
    ghost: Option<&'a [f64]>,
}

#[derive(Serialize)]
struct DrawnBody {
    name: String,
    /// The link in whose frame its solids are.
    link: usize,
    solids: Vec<DrawnSolid>,
    /// Whether it is one of the pair that a failure names.
    is_lit: bool,
}

#[derive(Serialize)]
struct DrawnJoint {
    parent: usize,
    origin: DrawnPose,
    axis: [f64; 3],
    turns: bool,
    slides: bool,
}

/// The path of the hand in one plan.
#[derive(Serialize)]
struct HandPath {
    from: f64,
    way: Vec<[f64; 3]>,
    /// How many of its last points were abandoned for the next plan. The scripts read this key.
    leavings: usize,
}

/// Builds the view of an arm, and the plots of its speed and clearance.
pub fn describe<'a>(
    model: &'a ArmModel,
    recording: &'a Recording,
    result: &PlanResult,
) -> (ArmView<'a>, Vec<TimeSeries>) {
    let robot = &model.robot;
    let hand = hand(&model.robot, &recording.joints);
    let fault = (!result.is_solved()).then(|| fault(model, recording, &result.message)).flatten();
    let mut meshes = Meshes::default();
    let mut body = |name: &str, (link, frame): (usize, Pose), shapes: &'a [PlacedShape], is_own: bool| {
        let is_named = |contact: &Contact| {
            (is_own && contact.link == name) || (contact.is_self == is_own && contact.other == name)
        };
        let is_lit = fault.as_ref().is_some_and(|(_, contact)| is_named(contact));
        DrawnBody { name: printable(name), link, solids: meshes.solids(frame, shapes), is_lit }
    };
    let links = robot.links.iter().enumerate();
    let links = links.map(|(number, link)| body(&link.name, (number, Pose::IDENTITY), &link.shapes, true)).collect();
    let held = recording.presences(|scene| &scene.attached).into_iter();
    let held =
        held.map(|presence| presence.map(|it| body(&it.object.id, (it.link, it.object.pose), &it.object.shapes, true)));
    let held = held.collect();
    let obstacles = recording.presences(|scene| &scene.objects).into_iter();
    let obstacles =
        obstacles.map(|presence| presence.map(|it| body(&it.id, (0, it.pose), &it.shapes, false))).collect();

    let way = |states: &[State]| states.iter().map(|state| robot.link_poses(state)[hand].translation).collect();
    let plans = recording.plans_and_abandoned_parts().map(|(plan, leavings)| {
        let way: Vec<Vector> = way(&plan.states);
        HandPath {
            from: plan.times[0],
            way: way.iter().map(|point| point.to_array()).collect(),
            leavings: leavings.len(),
        }
    });
    let driven: Vec<Vector> = way(&recording.motion.states);
    let speeds = recording.motion.speeds(|at| driven[at].distance(driven[at + 1]));
    let arm = ArmView {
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
    (arm, vec![TimeSeries::speed("Speed of the hand", "m/s", speeds), clearance(model, recording)])
}

fn joint(joint: &crate::model::arm::Joint) -> DrawnJoint {
    DrawnJoint {
        parent: joint.parent,
        origin: place(joint.origin),
        axis: joint.axis.to_array(),
        turns: matches!(joint.kind, JointKind::Revolute | JointKind::Continuous),
        slides: joint.kind == JointKind::Prismatic,
    }
}

/// Returns the link after the last planned joint, or the end of the unbranched chain of links that are fixed to it.
fn hand(robot: &Robot, planned: &[usize]) -> usize {
    let only_child = |&link: &usize| {
        let mut joints = robot.joints.iter().enumerate().filter(|(_, joint)| joint.parent == link);
        let (number, joint) = joints.next().filter(|_| joints.next().is_none())?;
        (joint.kind == JointKind::Fixed).then_some(number + 1)
    };
    std::iter::successors(planned.iter().max().map(|joint| joint + 1), only_child).last().unwrap_or(0)
}

/// Measures the clearance from the obstacles. If there never are any, it measures that between the robot's own bodies.
fn clearance(model: &ArmModel, recording: &Recording) -> TimeSeries {
    let is_self = recording.scenes.iter().all(|(_, scene)| scene.objects.is_empty());
    let mut values = Vec::new();
    for (scene, states) in recording.scenes_with_states() {
        let checker = checker(model, recording, scene);
        let nearest = |state: &State| {
            let checker = checker.as_ref()?;
            let state = planned(recording, state);
            if is_self { checker.nearest_link_pair(&state) } else { checker.nearest_obstacle(&state) }
        };
        values.extend(states.iter().map(|state| nearest(state).map(|(metres, _)| 1e3 * metres)));
    }
    TimeSeries::clearance(if is_self { "Clearance from itself" } else { "Clearance" }, "mm", values)
}

/// Finds a state that shows the contact which a failure's message names.
fn fault<'a>(model: &ArmModel, recording: &'a Recording, message: &str) -> Option<(&'a State, Contact)> {
    let mut checker = checker(model, recording, recording.last_scene())?;
    let is_named = |contact: &Contact| message.contains(&contact.to_string());
    let mut touching = |state| Some((state, checker.contacts(&planned(recording, state)).into_iter().find(is_named)?));
    recording.suspects().find_map(&mut touching).or_else(|| {
        // A Cartesian path ends just short of what blocks it.
        let end = recording.motion.states.last()?;
        let state = planned(recording, end);
        let nearest = [checker.nearest_obstacle(&state), checker.nearest_link_pair(&state)].into_iter().flatten();
        Some((end, nearest.map(|(_, contact)| contact).find(is_named)?))
    })
}

/// Returns `None` if the request failed before it had a scene.
fn checker<'a>(model: &'a ArmModel, recording: &Recording, scene: &PlanningScene) -> Option<ArmChecker<'a>> {
    let joints = &recording.joints;
    let start = &recording.motion.states[0];
    (!joints.is_empty()).then(|| ArmChecker::new(model, &NO_SPACE, joints, start, scene, None))
}

fn planned(recording: &Recording, positions: &State) -> State {
    recording.joints.iter().map(|&joint| positions[joint]).collect()
}
