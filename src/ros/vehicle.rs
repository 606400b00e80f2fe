//! The node for a vehicle. It publishes a Path for a controller to follow, and reads progress off the odometry.

use std::cell::RefCell;
use std::time::Duration;

use futures::StreamExt;
use parry3d_f64::glamx::DVec2;
use parry3d_f64::math::{Pose, Rotation, Vector};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::{Odometry, Path};
use r2r::umbra_planner::srv::FollowVehicleGoal::{Request as Goal, Response, Service};
use r2r::{Node, Publisher, QosProfile};

use super::fault::{Fault, code};
use super::handle::{Handle, LATCHED, header};
use super::incoming;
use super::inputs::{Inputs, Sensed, check_fresh, measured_at};
use super::markers::{self, MOST_EDGES, Sketch};
use super::parameters::{Tuning, VehicleParameters};
use super::pilot::{Course, Driver};
use super::server::{News, STATES, Server, Sources};
use super::task::Task;
use crate::collision::vehicle::{Ground, VehicleSpace};
use crate::failure::Result;
use crate::formats::requested_planner;
use crate::replan::{LiveGoal, VehicleMover, VehicleTask};
use crate::trajectory::Route;
use crate::world::{Frames, Scene};

/// For a request that states none.
const DEFAULT_PLANNING_TIME: Duration = Duration::from_secs(5);

/// Below this many metres a second the vehicle stands.
const STANDING: f64 = 0.05;

/// A vehicle that stands this long after it was sent a stop will not drive on to the end of that path.
const STANDS_FOR_GOOD: Duration = Duration::from_secs(2);

/// How many straight lines draw one edge of the tree.
const SKETCH_STEPS: u32 = 6;

pub fn server(mut node: Node, parameters: VehicleParameters, tuning: Tuning) -> Result<Server<VehicleState, Goal>> {
    let (handle, paths) = (Handle::new(&node), node.create_publisher("path", QosProfile::default())?);
    let mut sources = Sources::new(&mut node)?;
    sources.add_news(node.subscribe("odom", STATES)?.map(News::State));
    // The first kind of subscriber never matches a volatile publisher, and the second misses a latched map.
    for qos in [LATCHED, LATCHED.volatile()] {
        sources.add_news(node.subscribe("map", qos)?.map(|map| News::edit(|inputs, _| inputs.take_map(map))));
    }
    sources.serve_goals::<Service>(&mut node, Goal::clone, |code, message, goal_id| Response {
        code,
        message,
        goal_id,
    })?;
    handle.info(&format!("serving a vehicle in the frame {:?}", parameters.frame));
    let state = VehicleState { map_frame: parameters.frame.clone(), odometry: None };
    let ground = RefCell::new(Ground::new(&parameters.vehicle, &Scene::default()));
    let published_at = Duration::ZERO;
    let driver = VehicleDriver { handle, parameters, tuning, paths, ground, progress: 0.0, published_at };
    Server::new(node, sources, state, driver, tuning)
}

#[derive(Clone)]
pub struct VehicleState {
    map_frame: String,
    odometry: Option<Reading>,
}

#[derive(Clone)]
struct Reading {
    frame: String,
    pose: Pose,
    speed: f64,
    stamp: f64,
}

impl Sensed for VehicleState {
    type Message = Odometry;

    fn update(&mut self, Odometry { header, pose, twist, .. }: &Odometry, now: f64) -> Result<()> {
        self.odometry = Some(Reading {
            frame: header.frame_id.clone(),
            pose: incoming::pose(&pose.pose).to_pose("odom", &mut Vec::new()).map_err(|e| e.within("odom"))?,
            speed: twist.twist.linear.x.hypot(twist.twist.linear.y),
            stamp: measured_at(&header.stamp, now),
        });
        Ok(())
    }

    fn frames(&self) -> Frames<'_> {
        Frames::Map(&self.map_frame)
    }
}

/// A pose on the map, as x, y and yaw.
fn on_map(inputs: &Inputs<VehicleState>, what: &str, frame: &str, pose: Pose) -> Result<[f64; 3]> {
    match inputs.frame(&header(Duration::ZERO, frame)) {
        Ok(frame) => Ok(incoming::planar(frame * pose)),
        Err(failure) => Err(failure.within(what)),
    }
}

fn flat(pose: &[f64]) -> DVec2 {
    DVec2::new(pose[0], pose[1])
}

/// The time at which a route passes nearest to a place, from the time `since` on. A route may cross itself, so
/// only as much of it is searched as the vehicle could have driven to get there.
fn time_nearest(route: &Route, since: f64, place: DVec2, speed: f64) -> f64 {
    let mut from = flat(&route.pose_at(since));
    let (mut reach, mut nearest) = (2.0 * from.distance(place), (from.distance(place), since));
    for (time, pose) in route.poses().filter(|(time, _)| *time > since) {
        let (to, (back, length)) = (flat(&pose), (from - flat(&pose)).normalize_and_length());
        let short = (place - to).dot(back).clamp(0.0, length);
        let distance = place.distance(to + short * back);
        if distance < nearest.0 {
            nearest = (distance, since.max(time - short / speed));
        }
        (from, reach) = (to, reach - length);
        if reach < 0.0 {
            break;
        }
    }
    nearest.1
}

struct VehicleDriver {
    handle: Handle,
    parameters: VehicleParameters,
    tuning: Tuning,
    paths: Publisher<Path>,
    /// Kept from goal to goal, so that only what has changed on the map is worked through again.
    ground: RefCell<Ground>,
    progress: f64,
    /// In ROS time.
    published_at: Duration,
}

impl VehicleDriver {
    /// The vehicle's pose on the map and its speed, if they are fresh.
    fn measure(&self, inputs: &Inputs<VehicleState>) -> Result<([f64; 3], f64), Fault> {
        let Some(reading) = &inputs.state.odometry else { return Err(Fault::stale_state("no odom has arrived")) };
        check_fresh("odom", Some(reading.stamp), self.handle.now().as_secs_f64(), self.tuning.state_timeout)?;
        Ok((on_map(inputs, "odom", &reading.frame, reading.pose)?, reading.speed))
    }

    fn check_near(pose: &[f64], wanted: &[f64], tolerance: f64) -> Result<(), Fault> {
        match flat(pose).distance(flat(wanted)) {
            gap if gap <= tolerance => Ok(()),
            gap => Err(Fault::not_following(format!("the vehicle is {gap:.2} m from where its path has it"))),
        }
    }
}

impl Driver for VehicleDriver {
    type Goal = Goal;
    type State = VehicleState;
    type Mover = VehicleMover;

    fn resolve(
        &self,
        request: &Goal,
        inputs: &Inputs<VehicleState>,
        warnings: &mut Vec<String>,
    ) -> Result<Task<VehicleMover>, Fault> {
        let goal =
            incoming::pose(&request.goal.pose).to_pose("the goal", warnings).map_err(|e| e.within("the goal"))?;
        let goal = on_map(inputs, "the goal", &request.goal.header.frame_id, goal)?;
        let (start, _) = self.measure(inputs)?;
        if inputs.scene.grid.is_none() {
            return Err(Fault::new(code::SENSOR_INFO_STALE, "no_map", "no usable map has arrived on the topic map"));
        }
        let VehicleParameters { ref vehicle, speed, deceleration, yaw_tolerance, .. } = self.parameters;
        let task =
            VehicleTask { start, goal, tolerance: [self.tuning.goal_tolerance, yaw_tolerance], speed, deceleration };
        self.ground.replace_with(|ground| ground.updated(&inputs.scene));
        let mover = VehicleMover::new(vehicle.clone(), self.ground.borrow().clone(), task)?;
        let time = Duration::try_from_secs_f64(request.allowed_planning_time).ok().filter(|time| !time.is_zero());
        let planner = requested_planner(&request.planner_id, warnings);
        Ok(Task { mover, scene: inputs.scene.clone(), planner, time: time.unwrap_or(DEFAULT_PLANNING_TIME) })
    }

    fn set_out(&mut self, course: &Course<VehicleMover>, inputs: &Inputs<VehicleState>) -> Result<(), Fault> {
        self.progress = 0.0;
        Self::check_near(&self.measure(inputs)?.0, &course.motion.pose_at(0.0), self.tuning.goal_tolerance)
    }

    fn progress(&mut self, course: &Course<VehicleMover>, inputs: &Inputs<VehicleState>) -> f64 {
        let Ok((pose, _)) = self.measure(inputs) else {
            // Unheard of, it has driven on. A stop behind it would make a controller turn round.
            let silence = inputs.state.odometry.as_ref().map(|last| self.handle.now().as_secs_f64() - last.stamp);
            return self.progress + silence.unwrap_or(0.0).max(0.0);
        };
        self.progress = time_nearest(&course.motion, self.progress, flat(&pose), self.parameters.speed);
        self.progress
    }

    fn has_ended(&self, course: &Course<VehicleMover>, inputs: &Inputs<VehicleState>) -> Result<bool, Fault> {
        let (pose, speed) = self.measure(inputs)?;
        Self::check_near(&pose, &course.motion.pose_at(self.progress), self.tuning.tracking_tolerance)?;
        let remaining: f64 = course.motion.legs_from(self.progress).map(|(leg, driven)| leg.length - driven).sum();
        Ok(remaining <= self.tuning.goal_tolerance && speed < STANDING)
    }

    fn has_braked(&self, course: &Course<VehicleMover>, inputs: &Inputs<VehicleState>) -> bool {
        let stands = self.measure(inputs).is_ok_and(|(_, speed)| speed < STANDING);
        (stands && self.handle.now().abs_diff(self.published_at) > STANDS_FOR_GOOD)
            || self.has_ended(course, inputs) != Ok(false)
    }

    /// The path begins at the last pose that the vehicle has passed.
    fn publish(&mut self, course: &Course<VehicleMover>, _: &Inputs<VehicleState>) {
        self.published_at = self.handle.now();
        let header = header(self.published_at, &self.parameters.frame);
        let poses: Vec<_> = course.motion.poses().collect();
        let first = poses.partition_point(|(time, _)| *time <= self.progress).saturating_sub(1);
        let stamped = poses[first..].iter().map(|(_, pose)| {
            let pose = Pose::from_parts(flat(pose).extend(0.0), Rotation::from_rotation_z(pose[2]));
            PoseStamped { header: header.clone(), pose: markers::pose(pose) }
        });
        self.handle.publish(&self.paths, &Path { poses: stamped.collect(), header: header.clone() });
    }

    fn sketch(&self, LiveGoal { motion, tree, .. }: &LiveGoal<VehicleMover>) -> Sketch {
        let point = |pose: &[f64]| -> Vector { flat(pose).extend(0.02) };
        let start = motion.pose_at(0.0);
        let space = VehicleSpace::new(&self.parameters.vehicle, &Scene::default(), &start, &start);
        let lines = tree.edges().take(MOST_EDGES).flat_map(|(from, to)| {
            let curve = space.curve(from, to);
            let at = move |step: u32| point(&curve.at(curve.length() * f64::from(step) / f64::from(SKETCH_STEPS)));
            (0..SKETCH_STEPS).flat_map(move |step| [at(step), at(step + 1)])
        });
        Sketch { path: motion.poses().map(|(_, pose)| point(&pose)).collect(), tree: lines.collect(), line_width: 0.04 }
    }
}
