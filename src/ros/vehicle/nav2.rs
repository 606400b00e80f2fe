//! The planner server's interface: `compute_path_to_pose` and `is_path_valid`, and beside them `get_plan`.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use futures::StreamExt;
use parry3d_f64::glamx::DVec2;
use r2r::builtin_interfaces::msg::Duration as DurationMessage;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;
use r2r::nav_msgs::srv::GetPlan;
use r2r::nav2_msgs::action::ComputePathToPose;
use r2r::nav2_msgs::srv::IsPathValid;
use r2r::{Node, ServiceRequest};

use super::planning::{STANDING, on_map};
use super::{Goal, Planning, VehicleState};
use crate::execution::{Asking, PathCache};
use crate::failure::Result;
use crate::planners::Planner;
use crate::ros::action::{self, Accepted};
use crate::ros::fault::{Fault, code, survive};
use crate::ros::inputs::Inputs;
use crate::ros::server::{Job, REQUESTS, Request, Sources, Turn};
use crate::scene::{Change, PlanningScene};
use crate::search::Budget;
use crate::space::dubins::pose;

/// A turn, or why there is none.
type Chance = Result<Turn<VehicleState>, Fault>;

/// The values of `error_code` in the action's result. They stand here because Humble's has none.
fn error_code(fault: &Fault) -> u16 {
    match (fault.reason, fault.code) {
        ("unknown_planner", _) => 201,
        (_, code::FRAME_TRANSFORM_FAILURE | code::ROBOT_STATE_STALE) => 202,
        ("start_off_map", _) => 203,
        ("goal_off_map", _) => 204,
        (_, code::START_STATE_IN_COLLISION) => 205,
        (_, code::GOAL_IN_COLLISION) => 206,
        (_, code::TIMED_OUT | code::SENSOR_INFO_STALE | code::INVALIDATED_BY_ENVIRONMENT_CHANGE) => 207,
        (_, code::PLANNING_FAILED) => 208,
        _ => 200,
    }
}

struct Question<'a> {
    /// If there is none, the vehicle's own pose.
    start: Option<&'a PoseStamped>,
    goal: &'a PoseStamped,
    tolerance: f64,
    planner: Planner,
}

struct Nav2 {
    planning: Planning,
    /// The action's, and apart from it the service's, so that a look at another goal does not cost Nav2 its path.
    navigation: Mutex<PathCache>,
    enquiries: Mutex<PathCache>,
    /// The action's last goal, and how many messages had been refused before it. A new goal forgives those.
    forgiven: Mutex<(Option<[f64; 3]>, u64)>,
}

pub fn serve(node: &mut Node, sources: &mut Sources<VehicleState, Goal>, planning: &Planning) -> Result<()> {
    let (navigation, enquiries, forgiven) = Default::default();
    let nav2 = Arc::new(Nav2 { planning: planning.clone(), navigation, enquiries, forgiven });
    let (time, job) = (planning.parameters.planning_time, nav2.job(Nav2::compute_path));
    sources.add_requests(action::serve(node, "compute_path_to_pose")?.map(move |call: Accepted<_>| {
        let cancel = call.cancel.clone();
        Request::Plan(job(call).within(time).cancelled_by(cancel))
    }));
    let job = nav2.job(Nav2::get_plan);
    let calls = node.create_service("get_plan", REQUESTS)?;
    sources.add_requests(calls.map(move |call| Request::Plan(job(call).within(time))));
    let calls = node.create_service("is_path_valid", REQUESTS)?;
    sources.add_requests(calls.map(nav2.job(Nav2::judge_path)).map(Request::Plan));
    Ok(())
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Nav2 {
    /// Turns each call into work for the pool.
    fn job<Call: Send + 'static>(
        self: &Arc<Self>,
        answer: fn(&Self, Call, Chance),
    ) -> impl Fn(Call) -> Job<VehicleState> + use<Call> {
        let nav2 = self.clone();
        move |call| {
            let nav2 = nav2.clone();
            Job::new(move |turn| answer(&nav2, call, turn))
        }
    }

    fn compute_path(&self, call: Accepted<ComputePathToPose::Action>, turn: Chance) {
        let (began, asked, Planning { handle, configuration, .. }) = (Instant::now(), &call.goal, &self.planning);
        let outcome = survive(|| {
            let (start, planner) = (asked.use_start.then_some(&asked.start), self.planner(&asked.planner_id)?);
            let (goal, tolerance, turn) = (&asked.goal, configuration.goal_tolerance, turn?);
            self.check_refusals(Some(goal), &turn.newest())?;
            self.plan(&self.navigation, &Question { start, goal, tolerance, planner }, &turn)
        });
        let (mut result, has_succeeded) = (ComputePathToPose::Result::default(), outcome.is_ok());
        match outcome {
            Ok(path) => result.path = path,
            Err(fault) if fault.code == code::PREEMPTED => {}
            Err(fault) => {
                handle.log_reply("compute_path_to_pose", error_code(&fault).into(), &fault.message);
                // Going by the names of the fields serves Humble too, which lacks them.
                let fields = serde_json::json!({ "error_code": error_code(&fault), "error_msg": fault.message });
                result = serde_json::from_value(fields).unwrap_or_default();
            }
        }
        let time = began.elapsed();
        result.planning_time = DurationMessage { sec: time.as_secs() as i32, nanosec: time.subsec_nanos() };
        call.finish(has_succeeded, result);
    }

    /// The reply has no field for an error, so a failure is an empty path and a line in the log.
    fn get_plan(&self, call: ServiceRequest<GetPlan::Service>, turn: Chance) {
        let GetPlan::Request { start, goal, tolerance } = &call.message;
        let start = Some(start).filter(|start| !start.header.frame_id.is_empty());
        let question = Question { start, goal, tolerance: (*tolerance).into(), planner: Planner::default() };
        let plan = survive(|| self.plan(&self.enquiries, &question, &turn?)).unwrap_or_else(|fault| {
            self.planning.handle.log_reply("get_plan", error_code(&fault).into(), &fault.message);
            self.planning.path([])
        });
        self.planning.handle.log_failure("reply", call.respond(GetPlan::Response { plan }));
    }

    fn judge_path(&self, call: ServiceRequest<IsPathValid::Service>, turn: Chance) {
        let mut response = IsPathValid::Response::default();
        match survive(|| self.blocked_poses(&call.message.path, &turn?.newest())) {
            Ok(blocked) => {
                response.is_valid = blocked.is_empty() && !call.message.path.poses.is_empty();
                response.invalid_pose_indices = blocked.into_iter().map(|index| index as i32).collect();
            }
            Err(fault) => self.planning.handle.log_reply("is_path_valid", error_code(&fault).into(), &fault.message),
        }
        self.planning.handle.log_failure("reply", call.respond(response));
    }

    /// If the vehicle's pose is unknown, the whole path lies ahead of it.
    fn blocked_poses(&self, path: &Path, inputs: &Inputs<VehicleState>) -> Result<Vec<usize>, Fault> {
        self.check_refusals(None, inputs)?;
        let place = |stamped: &PoseStamped| {
            let header = if stamped.header.frame_id.is_empty() { &path.header } else { &stamped.header };
            on_map(inputs, "the path", &PoseStamped { header: header.clone(), ..stamped.clone() }, &mut Vec::new())
        };
        let poses = path.poses.iter().map(place).collect::<Result<Vec<_>>>()?;
        let Some(&first) = poses.first() else { return Ok(Vec::new()) };
        let start = self.planning.measure(inputs).map_or(first, |(pose, _)| pose);
        Ok(self.planning.problem(&inputs.scene, [start; 2], 0.0)?.blocked_poses(&inputs.scene, &poses))
    }

    fn planner(&self, id: &str) -> Result<Planner, Fault> {
        let plugins = &self.planning.parameters.planner_plugins;
        if id.is_empty() || plugins.iter().any(|plugin| plugin == id) {
            return Ok(id.parse().unwrap_or_default());
        }
        let unknown = |failure| format!("{failure}, and planner_plugins holds {plugins:?}");
        id.parse().map_err(|failure| Fault::new(code::FAILURE, "unknown_planner", unknown(failure)))
    }

    /// Nav2 drives what it is given, so it gets no path while an obstacle may be missing from the scene.
    fn check_refusals(&self, goal: Option<&PoseStamped>, inputs: &Inputs<VehicleState>) -> Result<(), Fault> {
        let goal = goal.map(|goal| on_map(inputs, "the goal", goal, &mut Vec::new())).transpose()?;
        let mut forgiven = lock(&self.forgiven);
        if goal.is_some() && goal != forgiven.0 {
            *forgiven = (goal, inputs.refusals.count);
        }
        inputs.refusals.after(forgiven.1).map_or(Ok(()), |fault| Err(fault.clone()))
    }

    /// The itinerary is taken out for the search, so that a second request plans afresh and waits for nothing, and a
    /// panic leaves nothing half changed.
    fn plan(&self, kept: &Mutex<PathCache>, question: &Question, turn: &Turn<VehicleState>) -> Result<Path, Fault> {
        let mut itinerary = std::mem::take(&mut *lock(kept));
        let path = self.ask(&mut itinerary, question, turn);
        *lock(kept) = itinerary;
        path
    }

    /// A new path is asked for again if the scene has changed meanwhile, which keeps it if it is still free.
    fn ask(&self, itinerary: &mut PathCache, question: &Question, turn: &Turn<VehicleState>) -> Result<Path, Fault> {
        let Planning { handle, parameters, configuration, .. } = &self.planning;
        loop {
            let inputs = turn.newest();
            #[cfg(test)]
            crate::ros::tripwire::check(&inputs.scene, "planning");
            let (ends, is_moving) = self.ends(question, &inputs)?;
            let mut problem = self.planning.problem(&inputs.scene, ends, question.tolerance)?;
            check_on_map(&inputs.scene, ends)?;
            let time = turn.time_left(parameters.planning_time);
            let budget = &Budget {
                time,
                improve: configuration.improve,
                iterations: None,
                cancel: turn.cancel.clone(),
                journal: None,
                watch: None,
            };
            let asking = Asking {
                planner: configuration.planner(question.planner),
                budget,
                is_moving,
                stray: configuration.tracking_tolerance,
            };
            let directions = itinerary.ask(&mut problem, &inputs.scene, &asking)?;
            if !directions.is_kept {
                handle.info(&format!("planned a new path, from a tree of {} kept vertices", directions.vertices_kept));
            }
            let has_changed = Change::between(&inputs.scene, &turn.newest().scene).may_block();
            if directions.is_kept || !has_changed {
                let path = self.planning.path(&directions.poses);
                self.planning.display(&path);
                return Ok(path);
            }
            if time.is_zero() {
                return Err(Fault::blocked("the scene kept changing while the path was planned"));
            }
        }
    }

    /// The start and the goal on the map, and whether the vehicle is moving at that start.
    fn ends(&self, question: &Question, inputs: &Inputs<VehicleState>) -> Result<([[f64; 3]; 2], bool), Fault> {
        let mut warnings = Vec::new();
        let goal = on_map(inputs, "the goal", question.goal, &mut warnings)?;
        let (start, speed) = match question.start {
            Some(start) => (on_map(inputs, "the start", start, &mut warnings)?, 0.0),
            None => self.planning.measure(inputs)?,
        };
        self.planning.handle.warn(&warnings);
        Ok(([start, goal], speed >= STANDING))
    }
}

/// As in Nav2 it is the vehicle's origin that is off the map. A body that only overhangs the edge is blocked.
fn check_on_map(scene: &PlanningScene, [start, goal]: [[f64; 3]; 2]) -> Result<(), Fault> {
    let Some(grid) = &scene.grid else { return Ok(()) };
    for (what, reason, [x, y, _]) in [("start", "start_off_map", start), ("goal", "goal_off_map", goal)] {
        let cell = pose(&grid.origin).inverse_transform_point(DVec2::new(x, y)) / grid.resolution;
        if cell.min_element() < 0.0 || cell.x >= grid.width as f64 || cell.y >= grid.height as f64 {
            return Err(Fault::new(code::FAILURE, reason, format!("the {what} ({x:.2}, {y:.2}) is off the map")));
        }
    }
    Ok(())
}
