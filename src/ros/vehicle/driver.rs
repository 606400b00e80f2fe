//! Publishes a Path for a controller to follow, and reads progress off the vehicle's position.

use std::time::Duration;

use parry3d_f64::glamx::DVec2;
use parry3d_f64::math::Vector;
use r2r::nav_msgs::msg::Path;
use r2r::{Node, Publisher, QosProfile};

use super::planning::{STANDING, on_map};
use super::{Goal, Planning, VehicleState};
use crate::collision::vehicle::VehicleSpace;
use crate::failure::Result;
use crate::formats::requested_planner;
use crate::replan::{LiveGoal, VehicleMover};
use crate::ros::fault::Fault;
use crate::ros::inputs::Inputs;
use crate::ros::markers::{MOST_EDGES, Sketch};
use crate::ros::pilot::{Course, Driver};
use crate::ros::task::Task;
use crate::trajectory::Route;
use crate::world::Scene;

/// A vehicle that stands this long after it was sent a stop will not drive on to the end of that path.
const STANDS_FOR_GOOD: Duration = Duration::from_secs(2);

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
    progress: f64,
    /// In ROS time.
    published_at: Duration,
}

impl VehicleDriver {
    pub fn new(node: &mut Node, planning: &Planning) -> Result<Self> {
        let paths = node.create_publisher("path", QosProfile::default())?;
        Ok(Self { planning: planning.clone(), paths, progress: 0.0, published_at: Duration::ZERO })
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
        let goal = on_map(inputs, "the goal", &request.goal, warnings)?;
        let (start, _) = self.planning.measure(inputs)?;
        let mover = self.planning.mover(&inputs.scene, [start, goal], self.planning.tuning.goal_tolerance)?;
        let time = Duration::try_from_secs_f64(request.allowed_planning_time).ok().filter(|time| !time.is_zero());
        let planner = requested_planner(&request.planner_id, warnings);
        Ok(Task {
            mover,
            scene: inputs.scene.clone(),
            planner,
            time: time.unwrap_or(self.planning.parameters.planning_time),
        })
    }

    fn set_out(&mut self, course: &Course<VehicleMover>, inputs: &Inputs<VehicleState>) -> Result<(), Fault> {
        self.progress = 0.0;
        Self::check_near(
            &self.planning.measure(inputs)?.0,
            &course.motion.pose_at(0.0),
            self.planning.tuning.goal_tolerance,
        )
    }

    fn progress(&mut self, course: &Course<VehicleMover>, inputs: &Inputs<VehicleState>) -> f64 {
        let Ok((pose, _)) = self.planning.measure(inputs) else {
            // Unheard of, it has driven on. A stop behind it would make a controller turn round.
            let silence =
                self.planning.last_heard(inputs).map(|stamp| self.planning.handle.now().as_secs_f64() - stamp);
            return self.progress + silence.unwrap_or(0.0).max(0.0);
        };
        self.progress = time_nearest(&course.motion, self.progress, flat(&pose), self.planning.parameters.speed);
        self.progress
    }

    fn has_ended(&self, course: &Course<VehicleMover>, inputs: &Inputs<VehicleState>) -> Result<bool, Fault> {
        let (pose, speed) = self.planning.measure(inputs)?;
        Self::check_near(&pose, &course.motion.pose_at(self.progress), self.planning.tuning.tracking_tolerance)?;
        let remaining: f64 = course.motion.legs_from(self.progress).map(|(leg, driven)| leg.length - driven).sum();
        Ok(remaining <= self.planning.tuning.goal_tolerance && speed < STANDING)
    }

    fn has_braked(&self, course: &Course<VehicleMover>, inputs: &Inputs<VehicleState>) -> bool {
        let stands = self.planning.measure(inputs).is_ok_and(|(_, speed)| speed < STANDING);
        (stands && self.planning.handle.now().abs_diff(self.published_at) > STANDS_FOR_GOOD)
            || self.has_ended(course, inputs) != Ok(false)
    }

    /// The path begins at the last pose that the vehicle has passed.
    fn publish(&mut self, course: &Course<VehicleMover>, _: &Inputs<VehicleState>) {
        self.published_at = self.planning.handle.now();
        let (times, poses): (Vec<_>, Vec<_>) = course.motion.poses().unzip();
        let first = times.partition_point(|&time| time <= self.progress).saturating_sub(1);
        let path = self.planning.path(&poses[first..]);
        self.planning.handle.publish(&self.paths, &path);
        // A stop is no plan.
        if course.mover.arrives(&course.motion) {
            self.planning.display(&path);
        }
    }

    fn sketch(&self, LiveGoal { motion, tree, .. }: &LiveGoal<VehicleMover>) -> Sketch {
        let point = |pose: &[f64]| -> Vector { flat(pose).extend(0.02) };
        let start = motion.pose_at(0.0);
        let space = VehicleSpace::new(&self.planning.parameters.vehicle, &Scene::default(), &start, &start);
        let lines = tree.edges().take(MOST_EDGES).flat_map(|(from, to)| {
            let curve = space.curve(from, to);
            let at = move |step: u32| point(&curve.at(curve.length() * f64::from(step) / f64::from(SKETCH_STEPS)));
            (0..SKETCH_STEPS).flat_map(move |step| [at(step), at(step + 1)])
        });
        Sketch { path: motion.poses().map(|(_, pose)| point(&pose)).collect(), tree: lines.collect(), line_width: 0.04 }
    }
}
