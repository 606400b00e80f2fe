//! Connects the executor to a vehicle, whose controller follows a Path.

use std::time::Duration;

use parry3d_f64::math::Vector;
use r2r::nav_msgs::msg::Path;
use r2r::umbra_planner::srv::FollowVehicleGoal::Request as Goal;
use r2r::{Node, Publisher, QosProfile};

use super::planning::{VehiclePlanning, on_map};
use super::state::VehicleState;
use crate::collision::vehicle::VehicleSpace;
use crate::execution::{Fault, Replanner, RobotStatus, VehicleTracker};
use crate::failure::Result;
use crate::formats::requested_planner;
use crate::request::{VehicleProblem, VehicleTask};
use crate::ros::convert::markers::{MOST_EDGES, PlanDrawing};
use crate::ros::handle::MotionClock;
use crate::ros::inputs::Inputs;
use crate::ros::server::first_plan::ResolvedRequest;
use crate::ros::server::{Commanded, ControllerInterface};
use crate::scene::PlanningScene;
use crate::trajectory::Route;

/// A vehicle that stands this long after it was sent a stop will not drive on to the end of that path.
const STANDS_FOR_GOOD: Duration = Duration::from_secs(2);

/// How many straight lines draw one edge of the tree.
const LINES_PER_EDGE: u32 = 6;

pub struct VehicleInterface {
    planning: VehiclePlanning,
    paths: Publisher<Path>,
    clock: MotionClock,
    tracker: VehicleTracker,
    /// What the present motion was planned for.
    task: Option<VehicleTask>,
    /// When the last path was sent, in ROS time.
    published_at: Duration,
}

impl VehicleInterface {
    pub fn new(node: &mut Node, planning: &VehiclePlanning) -> Result<Self> {
        Ok(Self {
            planning: planning.clone(),
            paths: node.create_publisher("path", QosProfile::default())?,
            clock: MotionClock::start(&planning.handle, planning.configuration.latency),
            tracker: VehicleTracker::new(planning.configuration.tolerances(), planning.parameters.speed),
            task: None,
            published_at: Duration::ZERO,
        })
    }

    /// When the vehicle's pose was measured, in ROS seconds. It is never later than now.
    fn pose_stamp(&self, inputs: &Inputs<VehicleState>) -> f64 {
        self.planning.last_heard(inputs).unwrap_or(f64::INFINITY).min(self.planning.handle.now().as_secs_f64())
    }

    fn progress(&mut self, route: &Route, inputs: &Inputs<VehicleState>) -> f64 {
        let now = self.clock.now().as_secs_f64();
        self.tracker.update(route, self.planning.measure(inputs).ok(), self.pose_stamp(inputs), now)
    }

    fn send(&mut self, path: &Path) {
        self.published_at = self.planning.handle.now();
        self.planning.handle.publish(&self.paths, path);
    }
}

impl ControllerInterface for VehicleInterface {
    type Goal = Goal;
    type State = VehicleState;
    type Problem = VehicleProblem;

    fn resolve(
        &self,
        request: &Goal,
        inputs: &Inputs<VehicleState>,
        warnings: &mut Vec<String>,
    ) -> Result<ResolvedRequest<VehicleProblem>, Fault> {
        let goal = on_map(inputs, "the goal", &request.goal, warnings)?;
        let start = self.planning.measure(inputs)?.pose;
        let stated_time =
            Duration::try_from_secs_f64(request.allowed_planning_time).ok().filter(|time| !time.is_zero());
        Ok(ResolvedRequest {
            problem: self.planning.problem(&inputs.scene, start, goal, self.planning.configuration.goal_tolerance)?,
            scene: inputs.scene.clone(),
            planner: requested_planner(&request.planner_id, warnings),
            time: stated_time.unwrap_or(self.planning.parameters.planning_time),
        })
    }

    fn check_standing(&self, _: &Goal, inputs: &Inputs<VehicleState>) -> Result<(), Fault> {
        match self.planning.measure(inputs) {
            Ok(reading) if reading.is_moving() => {
                let speed = reading.speed;
                Err(Fault::not_following(format!("the vehicle drives at {speed:.2} m/s, and a motion begins at rest")))
            }
            _ => Ok(()),
        }
    }

    fn start(&mut self, planned: &Replanner<VehicleProblem>, inputs: &Inputs<VehicleState>) -> Result<(), Fault> {
        self.clock = MotionClock::start(&self.planning.handle, self.planning.configuration.latency);
        self.task = Some(planned.problem.task.clone());
        self.tracker.start(&planned.motion, self.planning.measure(inputs)?, self.pose_stamp(inputs))
    }

    fn take_over(&mut self, problem: &VehicleProblem, _: &PlanningScene) {
        self.task = Some(problem.task.clone());
    }

    fn forget_past(&mut self, commanded: &mut Commanded<Self>, _: &Inputs<VehicleState>) -> bool {
        self.tracker.forget_past(&mut commanded.motion)
    }

    fn robot_status(&mut self, commanded: &Commanded<Self>, inputs: &Inputs<VehicleState>) -> RobotStatus {
        let progress = self.progress(&commanded.motion, inputs);
        let reading = self.planning.measure(inputs);
        let is_off_route =
            reading.is_ok_and(|reading| self.tracker.check_tracking(&commanded.motion, reading).is_err());
        RobotStatus { is_lost: is_off_route || self.clock.check().is_err(), ..RobotStatus::at(progress) }
    }

    fn is_at_end(&self, commanded: &Commanded<Self>, inputs: &Inputs<VehicleState>) -> Result<bool, Fault> {
        self.clock.check()?;
        self.tracker.is_at_end(&commanded.motion, self.planning.measure(inputs)?)
    }

    fn has_stopped(&self, commanded: &Commanded<Self>, inputs: &Inputs<VehicleState>) -> bool {
        let is_standing = self.planning.measure(inputs).is_ok_and(|reading| reading.is_standing());
        (is_standing && self.planning.handle.now().abs_diff(self.published_at) > STANDS_FOR_GOOD)
            || self.is_at_end(commanded, inputs) != Ok(false)
    }

    /// The path begins at the last pose that the vehicle has passed.
    fn publish(&mut self, commanded: &Commanded<Self>, inputs: &Inputs<VehicleState>, _: bool, _: f64) {
        let route = &commanded.motion;
        self.progress(route, inputs);
        let (times, poses): (Vec<_>, Vec<_>) = route.poses().unzip();
        let first = times.partition_point(|&time| time <= self.tracker.located_progress()).saturating_sub(1);
        let path = self.planning.path(&poses[first..]);
        self.send(&path);
        // A stop is not shown as a plan.
        if self.task.as_ref().is_some_and(|task| task.is_reached_by(route)) {
            self.planning.display(&path);
        }
    }

    /// An empty path tells the controller to stop where it is.
    fn halt(&mut self, _: &Commanded<Self>, _: &Inputs<VehicleState>) {
        self.send(&self.planning.path([]));
    }

    fn draw(&self, replanner: &Replanner<VehicleProblem>) -> PlanDrawing {
        let point = |pose: &[f64]| Vector::new(pose[0], pose[1], 0.02);
        let start = replanner.motion.pose_at(0.0);
        let space = VehicleSpace::new(&self.planning.parameters.vehicle, &PlanningScene::default(), &start, &start);
        let lines = replanner.tree().edges().take(MOST_EDGES).flat_map(|(from, to)| {
            let curve = space.curve(from, to);
            let at = move |step: u32| point(&curve.at(curve.length() * f64::from(step) / f64::from(LINES_PER_EDGE)));
            (0..LINES_PER_EDGE).flat_map(move |step| [at(step), at(step + 1)])
        });
        let path = replanner.motion.poses().map(|(_, pose)| point(&pose)).collect();
        PlanDrawing { path, tree: lines.collect(), line_width: 0.04 }
    }
}
