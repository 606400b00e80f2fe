//! A geometric world, projected onto its first two axes.

use parry3d_f64::glamx::DVec2;

use super::floor::{Floor, corners};
use super::plane::{DrawnObstacle, Plane, Poses};
use super::plot::TimeSeries;
use super::recording::{Presence, Recording};
use crate::collision::bisect_clearance;
use crate::collision::geometric::{World, WorldRobot, WorldShape};
use crate::execution::WorldTask;
use crate::formats::printable;
use crate::geometry::planar::Outline;
use crate::space::State;
use crate::space::dubins::pose;

pub fn describe<'a>(task: &WorldTask, recording: &'a Recording, is_solved: bool) -> Plane<'a> {
    let world = &task.world;
    let bodies = bodies(&task.world);
    let obstacles = obstacles(task, recording);
    let border = corners(&WorldShape::Box(world.bounds.clone()).outline());
    let floor = Floor::around(&border);
    let in_view = |shape: &WorldShape| floor.clipped(corners(&shape.outline()));
    let mut checker = world.checker(&obstacles.iter().map(|presence| presence.thing.0.clone()).collect::<Vec<_>>());
    let fault = recording.suspects().take_while(|_| !is_solved).find(|state| !checker.state_is_free(state));
    let touches = |shapes: &[WorldShape]| fault.is_some_and(|state| !world.checker(shapes).state_is_free(state));
    let obstacle = |(shape, name): (&WorldShape, &String)| DrawnObstacle {
        name: printable(name),
        polygons: vec![in_view(shape)],
        is_lit: touches(std::slice::from_ref(shape)) && !touches(&[]),
    };
    Plane {
        shown: floor.extremes(),
        zones: world.zones.iter().map(|zone| (in_view(&zone.shape), zone.cost)).collect(),
        obstacles: obstacles.into_iter().map(|presence| presence.map(obstacle)).collect(),
        is_shadow: world.bounds.len() > 2,
        bodies: bodies.iter().map(|outlines| outlines.iter().map(corners).collect()).collect(),
        fault: fault.map(|state| poses(world, bodies.len(), state)),
        border,
        ..Plane::of_motion(recording, |state| poses(world, bodies.len(), state))
    }
}

/// Plots the clearance in a planar world, since a projection does not show it. The speed is constant and needs no plot.
pub fn curves(task: &WorldTask, recording: &Recording) -> Vec<TimeSeries> {
    let [[left, right], [bottom, top]] = task.world.bounds[..] else { return Vec::new() };
    let bodies = bodies(&task.world);
    let point = [Outline::disc(DVec2::ZERO, 0.0)];
    let outline = |presence: Presence<(&WorldShape, _)>| (presence.from, presence.thing.0.outline());
    let obstacles: Vec<_> = obstacles(task, recording).into_iter().map(outline).collect();
    let clearance = |(&time, state): (&f64, &State)| {
        let poses = poses(&task.world, bodies.len(), state);
        let diagonal = (right - left).hypot(top - bottom);
        let mut least = None;
        for (outlines, at) in bodies.iter().zip(poses) {
            for own in if outlines.is_empty() { &point[..] } else { outlines } {
                for (_, other) in obstacles.iter().filter(|(from, _)| *from <= time) {
                    let keeps_clearance = |clearance| !own.touches_outline(pose(&at), other, clearance);
                    let limit = least.unwrap_or(diagonal);
                    if !keeps_clearance(limit) {
                        least = Some(bisect_clearance(limit, keeps_clearance));
                    }
                }
            }
        }
        least
    };
    let clearances = recording.motion.times.iter().zip(&recording.motion.states).map(clearance);
    vec![TimeSeries::clearance("Clearance", "", clearances.collect())]
}

/// Returns the obstacles of the task, and those of each addition that was reached.
fn obstacles<'a>(task: &'a WorldTask, recording: &Recording) -> Vec<Presence<(&'a WorldShape, &'a String)>> {
    let batches = std::iter::once(&task.obstacles).chain(task.additions.iter().map(|(_, added)| added));
    let presences = batches.zip(&recording.scenes).enumerate().flat_map(|(scene_index, (batch, &(from, _)))| {
        batch.shapes.iter().zip(&batch.names).map(move |thing| Presence {
            from,
            until: None,
            is_added: scene_index > 0,
            thing,
        })
    });
    presences.collect()
}

/// Returns the outlines of each body. Only bodies in the plane have any.
fn bodies(world: &World) -> Vec<Vec<Outline>> {
    match &world.robot {
        WorldRobot::Bodies(bodies) if world.bounds.len() > 2 => vec![Vec::new(); bodies.len()],
        WorldRobot::Bodies(bodies) => {
            bodies.iter().map(|body| body.iter().map(WorldShape::outline).collect()).collect()
        }
        WorldRobot::Point { radius } | WorldRobot::Dubins { radius, .. } if *radius > 0.0 => {
            vec![vec![Outline::disc(DVec2::ZERO, *radius)]]
        }
        WorldRobot::Point { .. } | WorldRobot::Dubins { .. } => vec![Vec::new()],
    }
}

fn poses(world: &World, bodies: usize, state: &[f64]) -> Poses {
    let written = world.written(state);
    let yaw = |numbers: &[f64]| numbers.get(2).copied().filter(|_| world.bounds.len() == 2).unwrap_or(0.0);
    written.chunks(written.len() / bodies).map(|numbers| [numbers[0], numbers[1], yaw(numbers)]).collect()
}
