//! What every way of asking for a vehicle's path shares: where the vehicle is, its problem, and the Path message.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use parry3d_f64::math::{Pose, Rotation, Vector};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;
use r2r::{Node, Publisher, QosProfile};

use super::state::VehicleState;
use crate::api::facade::LoadedVehicle;
use crate::execution::{Fault, FaultKind, VehicleReading};
use crate::failure::Result;
use crate::request::{GoalTolerance, VehicleProblem};
use crate::ros::convert::time::header;
use crate::ros::convert::{incoming, markers};
use crate::ros::handle::Handle;
use crate::ros::inputs::{Inputs, check_fresh};
use crate::ros::parameters::{Configuration, VehicleParameters};
use crate::scene::PlanningScene;
use crate::space::State;

/// With no odometry, the speed is the mean over this many seconds of TF.
const SPEED_WINDOW: f64 = 0.15;

#[derive(Clone)]
pub struct VehiclePlanning {
    pub handle: Handle,
    pub parameters: Arc<VehicleParameters>,
    pub configuration: Configuration,
    plans: Arc<Mutex<Publisher<Path>>>,
    /// Its collision map is kept from request to request, so that only what has changed on the map is worked through again.
    vehicle: Arc<Mutex<LoadedVehicle>>,
}

/// A pose on the map, as x, y and yaw. A goal is often sent again long after its stamp, so that is not read.
pub fn on_map(
    inputs: &Inputs<VehicleState>,
    what: &str,
    stamped: &PoseStamped,
    warnings: &mut Vec<String>,
) -> Result<[f64; 3]> {
    let mut place =
        || Ok(latest(inputs, &stamped.header.frame_id)? * incoming::pose(&stamped.pose).to_pose(what, warnings)?);
    place().map(incoming::planar).map_err(|failure: crate::failure::Failure| failure.within(what))
}

fn latest(inputs: &Inputs<VehicleState>, frame: &str) -> Result<Pose> {
    inputs.frame(&header(Duration::ZERO, frame))
}

impl VehiclePlanning {
    pub fn new(node: &mut Node, parameters: VehicleParameters, configuration: Configuration) -> Result<Self> {
        let vehicle = LoadedVehicle::new(parameters.vehicle.clone(), parameters.speed, parameters.deceleration);
        Ok(Self {
            handle: Handle::new(node),
            vehicle: Arc::new(Mutex::new(vehicle)),
            parameters: Arc::new(parameters),
            configuration,
            plans: Arc::new(Mutex::new(node.create_publisher("plan", QosProfile::default())?)),
        })
    }

    /// The vehicle's pose on the map and its speed, if they are fresh. TF comes first, as in Nav2, since the topic
    /// `odom` often holds the wheels' own estimate and not the fused one.
    pub fn measure(&self, inputs: &Inputs<VehicleState>) -> Result<VehicleReading, Fault> {
        let (pose, speed) = match (self.by_tf(inputs), self.by_odometry(inputs)) {
            (Some(Ok((pose, _))), Ok((_, speed))) => (pose, speed),
            (Some(Ok(measured)), Err(_)) | (_, Ok(measured)) => measured,
            (Some(Err(fault)), _) | (None, Err(fault)) => return Err(fault),
        };
        Ok(VehicleReading { pose: incoming::planar(pose), speed })
    }

    /// When the vehicle's position was last told, in ROS seconds.
    pub fn last_heard(&self, inputs: &Inputs<VehicleState>) -> Option<f64> {
        let known_until = |frame: &str| inputs.transforms.known_until(&self.parameters.frame, frame);
        let odometry = inputs.state.odometry.as_ref();
        let odometry = odometry.map(|reading| reading.stamp.min(known_until(&reading.frame).unwrap_or(f64::INFINITY)));
        odometry.into_iter().chain(known_until(&self.parameters.base_frame)).reduce(f64::max)
    }

    fn check_fresh(&self, what: &str, stamp: f64) -> Result<(), Fault> {
        check_fresh(what, Some(stamp), self.handle.now().as_secs_f64(), self.configuration.state_timeout)
    }

    fn by_tf(&self, inputs: &Inputs<VehicleState>) -> Option<Result<(Pose, f64), Fault>> {
        let VehicleParameters { frame, base_frame, .. } = &*self.parameters;
        let at = |time| inputs.transforms.pose(frame, base_frame, time)?.ok();
        let pose = at(None)?;
        let Some(stamp) = inputs.transforms.known_until(frame, base_frame) else { return Some(Ok((pose, 0.0))) };
        let ends = at(Some(stamp - SPEED_WINDOW)).zip(at(Some(stamp)));
        let speed = ends.map_or(0.0, |(from, to)| from.translation.distance(to.translation) / SPEED_WINDOW);
        Some(self.check_fresh(&format!("transform from {frame:?} to {base_frame:?}"), stamp).map(|()| (pose, speed)))
    }

    fn by_odometry(&self, inputs: &Inputs<VehicleState>) -> Result<(Pose, f64), Fault> {
        let VehicleParameters { frame, base_frame, .. } = &*self.parameters;
        let unheard =
            || Fault::stale_state(format!("no odom has arrived, and TF does not join {base_frame:?} to {frame:?}"));
        let reading = inputs.state.odometry.as_ref().ok_or_else(unheard)?;
        self.check_fresh("odom", reading.stamp)?;
        let pose = latest(inputs, &reading.frame).map_err(|failure| failure.within("odom"))? * reading.pose;
        // A localiser dates its correction ahead, so only its age counts.
        if let Some(stamp) = inputs.transforms.known_until(frame, &reading.frame) {
            self.check_fresh(&format!("transform from {frame:?} to {:?}", reading.frame), stamp.min(reading.stamp))?;
        }
        Ok((pose, reading.speed))
    }

    /// `tolerance` is in metres.
    pub fn problem(
        &self,
        scene: &PlanningScene,
        start: [f64; 3],
        goal: [f64; 3],
        tolerance: f64,
    ) -> Result<VehicleProblem, Fault> {
        if scene.grid.is_none() {
            return Err(Fault::new(FaultKind::NoMap, "no usable map or costmap has arrived"));
        }
        let mut vehicle = self.vehicle.lock().unwrap_or_else(PoisonError::into_inner);
        vehicle.prepare(scene);
        Ok(vehicle.problem(start, goal, GoalTolerance { distance: tolerance, yaw: self.parameters.yaw_tolerance })?)
    }

    pub fn path<'a>(&self, poses: impl IntoIterator<Item = &'a State>) -> Path {
        let header = header(self.handle.now(), &self.parameters.frame);
        let stamped = poses.into_iter().map(|pose| {
            let pose = Pose::from_parts(Vector::new(pose[0], pose[1], 0.0), Rotation::from_rotation_z(pose[2]));
            PoseStamped { header: header.clone(), pose: markers::pose(pose) }
        });
        Path { poses: stamped.collect(), header: header.clone() }
    }

    /// Shows a path on the topic `plan`.
    pub fn display(&self, path: &Path) {
        self.handle.publish(&self.plans.lock().unwrap_or_else(PoisonError::into_inner), path);
    }
}
