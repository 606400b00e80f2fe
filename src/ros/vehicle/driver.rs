//! Publishes a Path for a controller to follow, and reads progress off the vehicle's position.

use std::time::Duration;

use parry3d_f64::glamx::DVec2;
use parry3d_f64::math::Vector;
use r2r::nav_msgs::msg::Path;
use r2r::{Node, Publisher, QosProfile};

use super::planning::{STANDING, on_map};
use super::{Goal, Planning, VehicleState};
use crate::collision::vehicle::VehicleSpace;
use crate::execution::Replanner;
use crate::failure::Result;
use crate::formats::requested_planner;
use crate::request::VehicleProblem;
use crate::ros::fault::Fault;
use crate::ros::handle::Timekeeper;
use crate::ros::inputs::Inputs;
use crate::ros::markers::{MOST_EDGES, Sketch};
use crate::ros::pilot::{Course, Driver, Resolved};
use crate::ros::task::Task;
use crate::scene::PlanningScene;
use crate::trajectory::Route;

/// A vehicle that stands this long after it was sent a stop will not drive on to the end of that path.
const STANDS_FOR_GOOD: Duration = Duration::from_secs(2);

/// A vehicle may go this many times its stated speed before its pose is taken to have jumped.
const SPEEDING: f64 = 2.0;

/// How many finished legs of a route are kept, and at times twice as many.
const PAST_LEGS: usize = 16;

/// How many straight lines draw one edge of the tree.
const SKETCH_STEPS: u32 = 6;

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

pub struct VehicleDriver {
    planning: Planning,
    paths: Publisher<Path>,
    clock: Timekeeper,
    progress: f64,
    /// When the vehicle was there, in ROS seconds.
    located_at: f64,
    /// In ROS time.
    published_at: Duration,
}

impl VehicleDriver {
    pub fn new(node: &mut Node, planning: &Planning) -> Result<Self> {
        let paths = node.create_publisher("path", QosProfile::default())?;
        let (progress, located_at, published_at) = Default::default();
        let clock = Timekeeper::start(&planning.handle, planning.configuration.latency);
        Ok(Self { planning: planning.clone(), paths, clock, progress, located_at, published_at })
    }

    /// Refuses a pose that is further than `tolerance` from the place on the route that the vehicle has reached.
    fn check_near(&self, pose: &[f64], course: &Course<VehicleProblem>, tolerance: f64) -> Result<(), Fault> {
        match flat(pose).distance(flat(&course.motion.pose_at(self.progress))) {
            gap if gap <= tolerance => Ok(()),
            gap => Err(Fault::not_following(format!("the vehicle is {gap:.2} m from where its path has it"))),
        }
    }

    fn located_at(&self, inputs: &Inputs<VehicleState>) -> f64 {
        self.planning.last_heard(inputs).unwrap_or(f64::INFINITY).min(self.planning.handle.now().as_secs_f64())
    }

    /// A vehicle that is not on its path would drive to any part of it that it was sent, by a way that is not proven.
    fn is_lost(&self, course: &Course<VehicleProblem>, inputs: &Inputs<VehicleState>) -> bool {
        let is_astray = |(pose, _): ([f64; 3], f64)| {
            self.check_near(&pose, course, self.planning.configuration.tracking_tolerance).is_err()
        };
        self.clock.check().is_err() || self.planning.measure(inputs).is_ok_and(is_astray)
    }
}

impl Driver for VehicleDriver {
    type Goal = Goal;
    type State = VehicleState;
    type Problem = VehicleProblem;

    fn resolve(&self, request: &Goal, inputs: &Inputs<VehicleState>, warnings: &mut Vec<String>) -> Resolved<Self> {
        let goal = on_map(inputs, "the goal", &request.goal, warnings)?;
        let (start, _) = self.planning.measure(inputs)?;
        let problem =
            self.planning.problem(&inputs.scene, [start, goal], self.planning.configuration.goal_tolerance)?;
        let time = Duration::try_from_secs_f64(request.allowed_planning_time).ok().filter(|time| !time.is_zero());
        let planner = requested_planner(&request.planner_id, warnings);
        Ok(Task {
            problem,
            scene: inputs.scene.clone(),
            planner,
            time: time.unwrap_or(self.planning.parameters.planning_time),
        })
    }

    fn check_standing(&self, _: &Goal, inputs: &Inputs<VehicleState>) -> Result<(), Fault> {
        match self.planning.measure(inputs) {
            Ok((_, speed)) if speed >= STANDING => {
                Err(Fault::not_following(format!("the vehicle drives at {speed:.2} m/s, and a motion begins at rest")))
            }
            _ => Ok(()),
        }
    }

    fn forget_past(&mut self, course: &mut Course<VehicleProblem>, _: &Inputs<VehicleState>) -> bool {
        course.motion.forget_before(self.progress, PAST_LEGS)
    }

    fn set_out(&mut self, course: &Course<VehicleProblem>, inputs: &Inputs<VehicleState>) -> Result<(), Fault> {
        self.clock = Timekeeper::start(&self.planning.handle, self.planning.configuration.latency);
        (self.progress, self.located_at) = (0.0, self.located_at(inputs));
        self.check_near(&self.planning.measure(inputs)?.0, course, self.planning.configuration.goal_tolerance)
    }

    /// A pose that the vehicle cannot have driven to counts as none. Unheard of, it has driven on: a stop behind it
    /// would make a controller turn round.
    fn progress(&mut self, course: &Course<VehicleProblem>, inputs: &Inputs<VehicleState>) -> f64 {
        let (unseen, speed) =
            ((self.clock.now().as_secs_f64() - self.located_at).max(0.0), self.planning.parameters.speed);
        let reach = self.planning.configuration.tracking_tolerance + SPEEDING * speed * unseen;
        match self.planning.measure(inputs) {
            Ok((pose, _)) if self.check_near(&pose, course, reach).is_ok() => {
                self.progress = time_nearest(&course.motion, self.progress, flat(&pose), speed);
                self.located_at = self.located_at(inputs);
                self.progress
            }
            _ => self.progress + unseen,
        }
    }

    fn has_ended(&self, course: &Course<VehicleProblem>, inputs: &Inputs<VehicleState>) -> Result<bool, Fault> {
        self.clock.check()?;
        let (pose, speed) = self.planning.measure(inputs)?;
        self.check_near(&pose, course, self.planning.configuration.tracking_tolerance)?;
        let remaining: f64 = course.motion.legs_from(self.progress).map(|(leg, driven)| leg.length - driven).sum();
        Ok(remaining <= self.planning.configuration.goal_tolerance && speed < STANDING)
    }

    fn has_braked(&self, course: &Course<VehicleProblem>, inputs: &Inputs<VehicleState>) -> bool {
        let stands = self.planning.measure(inputs).is_ok_and(|(_, speed)| speed < STANDING);
        (stands && self.planning.handle.now().abs_diff(self.published_at) > STANDS_FOR_GOOD)
            || self.has_ended(course, inputs) != Ok(false)
    }

    /// The path begins at the last pose that the vehicle has passed. An empty one tells it to stop where it is.
    fn publish(&mut self, course: &Course<VehicleProblem>, inputs: &Inputs<VehicleState>) {
        self.published_at = self.planning.handle.now();
        self.progress(course, inputs);
        if self.is_lost(course, inputs) {
            return self.planning.handle.publish(&self.paths, &self.planning.path([]));
        }
        let (times, poses): (Vec<_>, Vec<_>) = course.motion.poses().unzip();
        let first = times.partition_point(|&time| time <= self.progress).saturating_sub(1);
        let path = self.planning.path(&poses[first..]);
        self.planning.handle.publish(&self.paths, &path);
        // A stop is no plan.
        if course.problem.arrives(&course.motion) {
            self.planning.display(&path);
        }
    }

    fn sketch(&self, Replanner { motion, tree, .. }: &Replanner<VehicleProblem>) -> Sketch {
        let point = |pose: &[f64]| -> Vector { flat(pose).extend(0.02) };
        let start = motion.pose_at(0.0);
        let space = VehicleSpace::new(&self.planning.parameters.vehicle, &PlanningScene::default(), &start, &start);
        let lines = tree.edges().take(MOST_EDGES).flat_map(|(from, to)| {
            let curve = space.curve(from, to);
            let at = move |step: u32| point(&curve.at(curve.length() * f64::from(step) / f64::from(SKETCH_STEPS)));
            (0..SKETCH_STEPS).flat_map(move |step| [at(step), at(step + 1)])
        });
        Sketch { path: motion.poses().map(|(_, pose)| point(&pose)).collect(), tree: lines.collect(), line_width: 0.04 }
    }
}
