//! A scenario's `world`: bounds, a robot, obstacles and cost zones.

use std::ops::RangeInclusive;

use super::yaml::Field;
use crate::collision::geometric::{CostZone, Obstacles, World, WorldRobot, WorldShape, body_reach};
use crate::execution::WorldTask;
use crate::failure::Result;
use crate::geometry::planar::Outline;
use crate::space::State;

/// Within these sizes, rounding stays far below the distance that counts as contact, and that stays below any size.
const LARGEST: f64 = 1e6;
const SMALLEST: f64 = 1e-3;

const AXES: RangeInclusive<usize> = 2..=32;
const BODIES: RangeInclusive<usize> = 1..=8;
const CORNERS: RangeInclusive<usize> = 3..=4096;

/// A quaternion may be written with few digits, so its length may be anywhere in this range.
const UNIT_LENGTH: RangeInclusive<f64> = 0.95..=1.05;

pub fn world_task(field: Field, additions: Field) -> Result<WorldTask> {
    field.only("bounds start goal robot_radius turning_radius bodies obstacles zones")?;
    let bounds = counted(field.need("bounds")?, AXES, "axes", |axis| range(axis, SMALLEST))?;
    let axes = bounds.len();
    let world = World { bounds, robot: robot(field, axes)?, zones: field.get("zones")?.list(|it| zone(it, axes))? };
    if !world.zones.is_empty() && !matches!(world.robot, WorldRobot::Point { .. }) {
        return Err(field.get("zones")?.fault("are only for a point or a disc that moves in straight lines"));
    }
    let mut additions = additions.list(|addition| {
        addition.only("at obstacles")?;
        Ok((within(addition.get("at")?, 0.0..=f64::MAX)?, obstacles(addition.need("obstacles")?, axes)?))
    })?;
    additions.sort_by(|a, b| a.0.total_cmp(&b.0));
    let start = state(field.need("start")?, &world)?;
    let goal = state(field.need("goal")?, &world)?;
    Ok(WorldTask { start, goal, obstacles: obstacles(field.get("obstacles")?, axes)?, additions, world })
}

fn robot(world: Field, axes: usize) -> Result<WorldRobot> {
    let radius = world.get("robot_radius")?;
    let turning = world.get("turning_radius")?;
    let bodies = world.get("bodies")?;
    if let Some(given) = [radius, turning].into_iter().find(|field| field.is_present()) {
        if bodies.is_present() {
            return Err(given.fault("does not go with `bodies`"));
        }
        if axes != 2 {
            return Err(given.fault(format_args!("is only for the plane, and this world has {axes} axes")));
        }
    }
    if bodies.is_present() {
        if axes > 3 {
            return Err(bodies.fault(format_args!("need 2 or 3 axes, and this world has {axes}")));
        }
        return counted(bodies, BODIES, "bodies", |shapes| body(shapes, axes)).map(WorldRobot::Bodies);
    }
    let radius = radius.or_default(|radius| within(radius, 0.0..=LARGEST))?;
    if turning.or_default(Field::number)? == 0.0 {
        return Ok(WorldRobot::Point { radius });
    }
    Ok(WorldRobot::Dubins { radius, turning_radius: within(turning, SMALLEST..=LARGEST)? })
}

fn body(field: Field, axes: usize) -> Result<Vec<WorldShape>> {
    let shapes = field.list(|part| bare_shape(part, axes))?;
    if body_reach(&shapes) < SMALLEST {
        return Err(
            field.fault(format_args!("must be a list of shapes that reach at least {SMALLEST} from its origin"))
        );
    }
    Ok(shapes)
}

fn obstacles(field: Field, axes: usize) -> Result<Obstacles> {
    let named = field.list(|obstacle| Ok((bare_shape(obstacle, axes)?, obstacle.to_string())))?;
    let (shapes, names) = named.into_iter().unzip();
    Ok(Obstacles { shapes, names })
}

fn zone(field: Field, axes: usize) -> Result<CostZone> {
    field.only("box ball polygon cost")?;
    Ok(CostZone { shape: shape(field, axes)?, cost: within(field.get("cost")?, 1.0 / LARGEST..=LARGEST)? })
}

fn bare_shape(field: Field, axes: usize) -> Result<WorldShape> {
    field.only("box ball polygon")?;
    shape(field, axes)
}

fn shape(field: Field, axes: usize) -> Result<WorldShape> {
    let ranges = field.get("box")?;
    let ball = field.get("ball")?;
    let corners = field.get("polygon")?;
    match [ranges, ball, corners].map(Field::is_present) {
        [true, false, false] => counted(ranges, axes..=axes, "axes", |axis| range(axis, 0.0)).map(WorldShape::Box),
        [false, true, false] => {
            ball.only("centre radius")?;
            let centre = counted(ball.need("centre")?, axes..=axes, "numbers", coordinate)?;
            Ok(WorldShape::Ball { centre, radius: within(ball.get("radius")?, 0.0..=LARGEST)? })
        }
        [false, false, true] if axes == 2 => {
            let polygon =
                Outline::polygon(counted(corners, CORNERS, "corners", |at| Ok(at.array(coordinate)?.into()))?);
            polygon.check_simple().map_err(|failure| corners.blame(failure))?;
            Ok(WorldShape::Polygon(polygon))
        }
        [false, false, true] => {
            Err(corners.fault(format_args!("is only for the plane, and this world has {axes} axes")))
        }
        _ => Err(field.fault("must have one of `box`, `ball` and `polygon`")),
    }
}

fn state(field: Field, world: &World) -> Result<State> {
    let axes = world.bounds.len();
    let pose = "x, y and yaw";
    let (bodies, size, what) = match &world.robot {
        WorldRobot::Point { .. } => (1, axes, "one for each axis"),
        WorldRobot::Dubins { .. } => (1, 3, pose),
        WorldRobot::Bodies(bodies) if axes == 2 => (bodies.len(), 3, pose),
        WorldRobot::Bodies(bodies) => (bodies.len(), 7, "x, y, z, qx, qy, qz and qw"),
    };
    let what = format!("numbers ({what}{})", if bodies > 1 { ", for each body in turn" } else { "" });
    let numbers = counted(field, bodies * size..=bodies * size, &what, coordinate)?;
    for (position, rotation) in numbers.chunks(size).map(|body| body.split_at(axes)) {
        if !world.holds(position) {
            return Err(field.fault(format_args!("has the position {position:?}, which is outside the bounds")));
        }
        if rotation.len() == 4 && !UNIT_LENGTH.contains(&rotation.iter().map(|part| part * part).sum::<f64>().sqrt()) {
            return Err(field.fault(format_args!("has the quaternion {rotation:?}, whose length is not 1")));
        }
    }
    Ok(world.state(&numbers))
}

/// Reads a list whose number of items must be within `counts`.
fn counted<T>(
    field: Field,
    counts: RangeInclusive<usize>,
    what: &str,
    convert: impl Fn(Field) -> Result<T>,
) -> Result<Vec<T>> {
    let items = field.list(convert)?;
    let wanted = match counts.clone().into_inner() {
        _ if counts.contains(&items.len()) => return Ok(items),
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least} to {most}"),
    };
    Err(field.fault(format_args!("must have {wanted} {what}, but has {}", items.len())))
}

fn range(field: Field, least_width: f64) -> Result<[f64; 2]> {
    match field.array(coordinate)? {
        [lower, upper] if upper < lower => {
            Err(field.fault(format_args!("must be [lower, upper], but is [{lower}, {upper}]")))
        }
        [lower, upper] if upper - lower < least_width => {
            Err(field.fault(format_args!("must be at least {least_width} wide")))
        }
        range => Ok(range),
    }
}

fn coordinate(field: Field) -> Result<f64> {
    within(field, -LARGEST..=LARGEST)
}

fn within(field: Field, range: RangeInclusive<f64>) -> Result<f64> {
    let number = field.number()?;
    let (least, most) = range.clone().into_inner();
    let wanted = match most {
        _ if range.contains(&number) => return Ok(number),
        f64::MAX => format!("{least} or more"),
        _ => format!("from {least} to {most}"),
    };
    Err(field.fault(format_args!("must be {wanted}, but is {number:?}")))
}
