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

use super::planning::{VehiclePlanning, on_map};
use super::state::VehicleState;
use crate::execution::{Fault, FaultKind, PathAnswer, PathCache, PathQuery, VehicleReading, blocked_poses};
use crate::failure::{Reason, Result};
use crate::planners::Planner;
use crate::ros::convert::error_codes::{code, moveit_code, nav2_code};
use crate::ros::inputs::Inputs;
use crate::ros::panics::catch_panic;
use crate::ros::qos::REQUESTS;
use crate::ros::server::action_server::{self, AcceptedGoal};
use crate::ros::server::{JobContext, PoolJob, Request, Sources};
use crate::scene::{Change, PlanningScene};
use crate::space::dubins::pose;

/// A job's context, or why the job got no thread.
type JobStart = Result<JobContext<VehicleState>, Fault>;

struct PathRequest<'a> {
    /// If there is none, the vehicle's own pose.
    start: Option<&'a PoseStamped>,
    goal: &'a PoseStamped,
    tolerance: f64,
    planner: Planner,
    /// Whether the path may begin in a slight overlap. That needs a reply that can say so.
    allows_overlap: bool,
}

struct PlannerServer {
    planning: VehiclePlanning,
    /// The action and the service have a cache each, so that a look at another goal does not cost Nav2 its path.
    action_cache: Mutex<PathCache>,
    service_cache: Mutex<PathCache>,
    acknowledged: Mutex<Acknowledged>,
}

/// The action's last goal, and how many messages had been refused before it. To send a new goal acknowledges those.
#[derive(Default)]
struct Acknowledged {
    goal: Option<[f64; 3]>,
    refusals: u64,
}

pub fn serve<Goal: 'static>(
    node: &mut Node,
    sources: &mut Sources<VehicleState, Goal>,
    planning: &VehiclePlanning,
) -> Result<()> {
    let (action_cache, service_cache, acknowledged) = Default::default();
    let nav2 = Arc::new(PlannerServer { planning: planning.clone(), action_cache, service_cache, acknowledged });
    let (time, job) = (planning.parameters.planning_time, nav2.job(PlannerServer::compute_path));
    let (goals, acknowledger) = action_server::serve_promptly(node, "compute_path_to_pose")?;
    sources.acknowledgers.push(acknowledger);
    sources.add_requests(goals.map(move |call: AcceptedGoal<_>| {
        let cancel = call.cancel.clone();
        Request::Plan(job(call).within(time).cancelled_by(cancel))
    }));
    let job = nav2.job(PlannerServer::get_plan);
    let calls = node.create_service("get_plan", REQUESTS)?;
    sources.add_requests(calls.map(move |call| Request::Plan(job(call).within(time))));
    let calls = node.create_service("is_path_valid", REQUESTS)?;
    sources.add_requests(calls.map(nav2.job(PlannerServer::check_path)).map(Request::Plan));
    Ok(())
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl PlannerServer {
    /// Turns each call into work for the pool.
    fn job<Call: Send + 'static>(
        self: &Arc<Self>,
        answer: fn(&Self, Call, JobStart),
    ) -> impl Fn(Call) -> PoolJob<VehicleState> + use<Call> {
        let nav2 = self.clone();
        move |call| {
            let nav2 = nav2.clone();
            PoolJob::new(move |context| answer(&nav2, call, context))
        }
    }

    fn compute_path(&self, call: AcceptedGoal<ComputePathToPose::Action>, context: JobStart) {
        let began = Instant::now();
        let asked = &call.goal;
        let VehiclePlanning { handle, configuration, .. } = &self.planning;
        let outcome = catch_panic(|| {
            let start = asked.use_start.then_some(&asked.start);
            let planner = self.planner(&asked.planner_id)?;
            let goal = &asked.goal;
            let tolerance = configuration.goal_tolerance;
            let context = context?;
            self.check_refusals(Some(goal), &context.newest())?;
            let request = PathRequest { start, goal, tolerance, planner, allows_overlap: true };
            self.plan(&self.action_cache, &request, &context)
        });
        let has_succeeded = outcome.is_ok();
        let mut result = match outcome {
            Ok(answer) => {
                let warning = answer.overlap_warning.as_deref().unwrap_or_default();
                handle.log_reply("compute_path_to_pose", code::SUCCESS, warning);
                ComputePathToPose::Result { path: self.shown_path(&answer), ..coded_result(0, warning) }
            }
            Err(fault) if moveit_code(&fault) == code::PREEMPTED => ComputePathToPose::Result::default(),
            Err(fault) => {
                handle.log_reply("compute_path_to_pose", self.error_code(&fault).into(), &fault.message);
                coded_result(self.error_code(&fault), &fault.message)
            }
        };
        let time = began.elapsed();
        result.planning_time = DurationMessage { sec: time.as_secs() as i32, nanosec: time.subsec_nanos() };
        call.finish(has_succeeded, result);
    }

    /// The reply has no field for an error, so a failure is an empty path and a line in the log.
    fn get_plan(&self, call: ServiceRequest<GetPlan::Service>, context: JobStart) {
        let GetPlan::Request { start, goal, tolerance } = &call.message;
        let start = Some(start).filter(|start| !start.header.frame_id.is_empty());
        let tolerance = f64::from(*tolerance);
        let request = PathRequest { start, goal, tolerance, planner: Planner::default(), allows_overlap: false };
        let plan = match catch_panic(|| self.plan(&self.service_cache, &request, &context?)) {
            Ok(answer) => self.shown_path(&answer),
            Err(fault) => {
                self.planning.handle.log_reply("get_plan", self.error_code(&fault).into(), &fault.message);
                self.planning.path([])
            }
        };
        self.planning.handle.log_failure("reply", call.respond(GetPlan::Response { plan }));
    }

    fn check_path(&self, call: ServiceRequest<IsPathValid::Service>, context: JobStart) {
        let mut response = IsPathValid::Response::default();
        match catch_panic(|| self.blocked_poses(&call.message.path, &context?.newest())) {
            Ok(blocked) => {
                response.is_valid = blocked.is_empty() && !call.message.path.poses.is_empty();
                response.invalid_pose_indices = blocked.into_iter().map(|index| index as i32).collect();
            }
            Err(fault) => self.planning.handle.log_reply("is_path_valid", nav2_code(&fault).into(), &fault.message),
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
        let start = self.planning.measure(inputs).map_or(first, |reading| reading.pose);
        let mut problem = self.planning.problem(&inputs.scene, start, start, 0.0)?;
        Ok(blocked_poses(&mut problem, &inputs.scene, &poses))
    }

    /// Nav2's stock behaviour trees end a navigation at once for an occupied start or goal. For "no path" they first
    /// clear the costmaps, turn, wait and back up, any of which may free that pose.
    fn error_code(&self, fault: &Fault) -> u16 {
        let is_occupied = matches!(fault.kind, FaultKind::Planning(Reason::StartInCollision | Reason::GoalInCollision));
        if is_occupied && !self.planning.parameters.occupied_error_codes {
            return nav2_code(&Fault::new(FaultKind::Planning(Reason::NoPath), ""));
        }
        nav2_code(fault)
    }

    /// Makes the message of a path, and shows it on the topic `plan`.
    fn shown_path(&self, answer: &PathAnswer) -> Path {
        let path = self.planning.path(&answer.poses);
        self.planning.display(&path);
        path
    }

    fn planner(&self, id: &str) -> Result<Planner, Fault> {
        let plugins = &self.planning.parameters.planner_plugins;
        if id.is_empty() || plugins.iter().any(|plugin| plugin == id) {
            return Ok(id.parse().unwrap_or_default());
        }
        let unknown = |failure| format!("{failure}, and planner_plugins holds {plugins:?}");
        id.parse().map_err(|failure| Fault::new(FaultKind::UnknownPlanner, unknown(failure)))
    }

    /// Nav2 drives what it is given, so it gets no path while an obstacle may be missing from the scene.
    fn check_refusals(&self, goal: Option<&PoseStamped>, inputs: &Inputs<VehicleState>) -> Result<(), Fault> {
        let goal = goal.map(|goal| on_map(inputs, "the goal", goal, &mut Vec::new())).transpose()?;
        let mut acknowledged = lock(&self.acknowledged);
        if goal.is_some() && goal != acknowledged.goal {
            *acknowledged = Acknowledged { goal, refusals: inputs.refusals.count };
        }
        inputs.refusals.first_after(acknowledged.refusals).map_or(Ok(()), |fault| Err(fault.clone()))
    }

    /// The cache is taken out for the search, so that a second request plans afresh and waits for nothing, and a
    /// panic leaves nothing half changed.
    fn plan(
        &self,
        kept: &Mutex<PathCache>,
        request: &PathRequest,
        context: &JobContext<VehicleState>,
    ) -> Result<PathAnswer, Fault> {
        let mut cache = std::mem::take(&mut *lock(kept));
        let answer = self.ask(&mut cache, request, context);
        *lock(kept) = cache;
        answer
    }

    /// A new path is asked for again if the scene has changed meanwhile, which keeps it if it is still free.
    fn ask(
        &self,
        cache: &mut PathCache,
        request: &PathRequest,
        context: &JobContext<VehicleState>,
    ) -> Result<PathAnswer, Fault> {
        let VehiclePlanning { handle, parameters, configuration, .. } = &self.planning;
        loop {
            let inputs = context.newest();
            #[cfg(test)]
            crate::ros::fault_injection::check(&inputs.scene, "planning");
            let (start, goal) = self.ends(request, &inputs)?;
            let mut problem = self.planning.problem(&inputs.scene, start.pose, goal, request.tolerance)?;
            check_on_map(&inputs.scene, start.pose, goal)?;
            let time = context.time_left(parameters.planning_time);
            let config = configuration.planner_config(request.planner, time, &context.cancel);
            let query = PathQuery {
                planner: config.planner,
                budget: &config.budget(),
                is_moving: start.is_moving(),
                tracking_tolerance: configuration.tracking_tolerance,
            };
            let answer = if request.allows_overlap {
                cache.ask_with_exit(&mut problem, &inputs.scene, &query)?
            } else {
                cache.ask(&mut problem, &inputs.scene, &query)?
            };
            if !answer.is_kept {
                handle.info(&format!("planned a new path, from a tree of {} kept vertices", answer.vertices_kept));
            }
            let has_changed = Change::between(&inputs.scene, &context.newest().scene).may_block();
            if answer.is_kept || !has_changed {
                return Ok(answer);
            }
            if time.is_zero() {
                return Err(Fault::blocked("the scene kept changing while the path was planned"));
            }
        }
    }

    /// The start and the goal on the map. A start that the request states is at rest.
    fn ends(&self, request: &PathRequest, inputs: &Inputs<VehicleState>) -> Result<(VehicleReading, [f64; 3]), Fault> {
        let mut warnings = Vec::new();
        let goal = on_map(inputs, "the goal", request.goal, &mut warnings)?;
        let start = match request.start {
            Some(start) => VehicleReading { pose: on_map(inputs, "the start", start, &mut warnings)?, speed: 0.0 },
            None => self.planning.measure(inputs)?,
        };
        self.planning.handle.warn(&warnings);
        Ok((start, goal))
    }
}

/// Makes a result with no path. Going by the names of the fields serves Humble too, which lacks them.
fn coded_result(error_code: u16, message: &str) -> ComputePathToPose::Result {
    serde_json::from_value(serde_json::json!({ "error_code": error_code, "error_msg": message })).unwrap_or_default()
}

/// As in Nav2 it is the vehicle's origin that is off the map. A body that only overhangs the edge is in an overlap.
fn check_on_map(scene: &PlanningScene, start: [f64; 3], goal: [f64; 3]) -> Result<(), Fault> {
    let Some(grid) = &scene.grid else { return Ok(()) };
    for (what, kind, [x, y, _]) in [("start", FaultKind::StartOffMap, start), ("goal", FaultKind::GoalOffMap, goal)] {
        let cell = pose(&grid.origin).inverse_transform_point(DVec2::new(x, y)) / grid.resolution;
        if cell.min_element() < 0.0 || cell.x >= grid.width as f64 || cell.y >= grid.height as f64 {
            return Err(Fault::new(kind, format!("the {what} ({x:.2}, {y:.2}) is off the map")));
        }
    }
    Ok(())
}
