//! Laser scans as obstacles. Each replaces the last one from the same frame.

use std::f64::consts::FRAC_1_SQRT_2;

use futures::StreamExt;
use parry3d_f64::glamx::{DPose2, DVec2};
use parry3d_f64::math::{Pose, Vector};
use r2r::Node;
use r2r::sensor_msgs::msg::LaserScan;
use r2r::std_msgs::msg::Header;

use super::planning::VehiclePlanning;
use super::state::VehicleState;
use crate::failure::{Failure, Result};
use crate::geometry::check_coordinates;
use crate::ros::convert::incoming;
use crate::ros::inputs::Inputs;
use crate::ros::qos::STATES;
use crate::ros::server::{InputEvent, Sources};
use crate::scene::{PlanningScene, voxelize};
use crate::space::dubins::pose;

/// A return blocks the square of this side, in metres, that it falls in.
const SIDE: f64 = 0.05;

/// A square whose centre is this near the footprint may hold a return from the vehicle itself: half its diagonal,
/// and a centimetre of noise.
const SELF_FILTER_MARGIN: f64 = SIDE * FRAC_1_SQRT_2 + 0.01;

pub fn subscribe<Goal: 'static>(
    node: &mut Node,
    sources: &mut Sources<VehicleState, Goal>,
    planning: &VehiclePlanning,
) -> Result<()> {
    let planning = planning.clone();
    sources.add_events(node.subscribe("scan", STATES)?.map(move |scan: LaserScan| {
        let planning = planning.clone();
        InputEvent::edit(move |inputs, _| {
            // Several sensors may share the topic, and a valid scan from one does not correct another's.
            let source = format!("scan from {:?}", scan.header.frame_id);
            inputs.take_reading(&source, |inputs, scene| take(&planning, inputs, scene, &scan))?;
            inputs.hear(&format!("the sensor {:?} on scan", scan.header.frame_id));
            Ok(())
        })
    }));
    Ok(())
}

fn take(
    planning: &VehiclePlanning,
    inputs: &Inputs<VehicleState>,
    scene: &mut PlanningScene,
    scan: &LaserScan,
) -> Result<()> {
    let sensor = inputs.frame(&scan.header)?;
    // Whatever its height, a return stands on the floor.
    let standing = |point: Vector| (sensor * point).with_z(SIDE / 2.0);
    let points: Vec<_> = returns(scan)?.into_iter().map(standing).collect();
    points.iter().try_for_each(|point| check_coordinates("a return at", &point.to_array()))?;
    let (body, vehicle) = (planning.parameters.vehicle.footprint.outline(), vehicle_at(planning, inputs, &scan.header));
    let is_own = |centre: Vector| {
        vehicle.is_some_and(|vehicle| {
            body.touches([vehicle.inverse_transform_point(centre.truncate()); 2], SELF_FILTER_MARGIN)
        })
    };
    scene.set_cloud(&format!("scan {}", scan.header.frame_id), voxelize(&points, Pose::IDENTITY, SIDE, is_own));
    Ok(())
}

/// Where the vehicle was at a stamp or, if TF does not tell, where it is now.
fn vehicle_at(
    planning: &VehiclePlanning,
    inputs: &Inputs<VehicleState>,
    Header { stamp, .. }: &Header,
) -> Option<DPose2> {
    let then = inputs.frame(&Header { stamp: stamp.clone(), frame_id: planning.parameters.base_frame.clone() });
    then.map(incoming::planar).ok().or_else(|| Some(planning.measure(inputs).ok()?.pose)).map(|state| pose(&state))
}

/// In the sensor's frame. Infinite ranges, NaN and ranges out of the sensor's limits mean no return.
fn returns(scan: &LaserScan) -> Result<Vec<Vector>> {
    let LaserScan { angle_min, angle_increment, range_min, range_max, ref ranges, .. } = *scan;
    if !(angle_min.is_finite() && angle_increment.is_finite()) || angle_increment == 0.0 && ranges.len() > 1 {
        let angles = format!("angle_min {angle_min} and angle_increment {angle_increment}");
        return Err(Failure::bad_input(format!("{angles} do not give each range a direction")));
    }
    if !(0.0..range_max).contains(&range_min) {
        return Err(Failure::bad_input(format!("range_min {range_min} must be from 0 to below range_max {range_max}")));
    }
    // Some drivers write 0 or range_max for a beam that met nothing.
    let hits = ranges.iter().enumerate().filter(|&(_, &range)| range > 0.0 && (range_min..range_max).contains(&range));
    let way = |beam: usize| DVec2::from_angle(f64::from(angle_min) + beam as f64 * f64::from(angle_increment));
    Ok(hits.map(|(beam, &range)| (way(beam) * f64::from(range)).extend(0.0)).collect())
}
