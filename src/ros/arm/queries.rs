//! move_group's services that answer a question about the arm and change nothing.

use std::time::Duration;

use r2r::geometry_msgs::msg::PoseStamped;
use r2r::moveit_msgs::msg::{
    ConstraintEvalResult, ContactInformation, MoveItErrorCodes, PlannerInterfaceDescription, PositionIKRequest,
    RobotState,
};
use r2r::moveit_msgs::srv::{GetCartesianPath, GetPositionFK, GetPositionIK, GetStateValidity, QueryPlannerInterfaces};
use r2r::std_msgs::msg::Header;
use r2r::{Node, WrappedServiceTypeSupport};

use super::plan::{Planning, error_code, trajectory};
use super::start::Start;
use super::state::ArmState;
use crate::collision::arm::{ArmChecker, Contact};
use crate::failure::{Failure, Reason, Result};
use crate::planners::Planner;
use crate::request::{CartesianRequest, IkRequest, PoseTarget};
use crate::ros::fault::{Fault, code, survive};
use crate::ros::handle::header;
use crate::ros::inputs::{Inputs, Sensed};
use crate::ros::server::Sources;
use crate::ros::task::remarks;
use crate::ros::{incoming, markers, outgoing};
use crate::space::{Axis, Euclidean, State};

/// A request to one of these services.
trait Query {
    type Response: Default;

    /// The state that it is about, to be laid over the measured one.
    fn state(&self) -> &RobotState;

    fn answer(&self, start: Start, planning: &Planning, warnings: &mut Vec<String>) -> Result<Self::Response, Fault>;

    /// Where a response has its code, if it has one.
    fn code(response: &mut Self::Response) -> Option<&mut MoveItErrorCodes>;
}

pub fn serve<Goal: 'static>(node: &mut Node, sources: &mut Sources<ArmState, Goal>, planning: &Planning) -> Result<()> {
    serve_query::<GetPositionFK::Service, _>(node, sources, planning, "compute_fk")?;
    serve_query::<GetPositionIK::Service, _>(node, sources, planning, "compute_ik")?;
    serve_query::<GetCartesianPath::Service, _>(node, sources, planning, "compute_cartesian_path")?;
    serve_query::<GetStateValidity::Service, _>(node, sources, planning, "check_state_validity")?;
    sources.serve_lookup::<QueryPlannerInterfaces::Service>(node, "query_planner_interface", |_, _| {
        let planner_ids = Planner::all().map(|planner| planner.name().to_owned()).collect();
        let ours = PlannerInterfaceDescription { name: "Umbra".into(), pipeline_id: "umbra".into(), planner_ids };
        QueryPlannerInterfaces::Response { planner_interfaces: vec![ours] }
    })
}

fn serve_query<T, Goal: 'static>(
    node: &mut Node,
    sources: &mut Sources<ArmState, Goal>,
    planning: &Planning,
    name: &'static str,
) -> Result<()>
where
    T: WrappedServiceTypeSupport<Request: Query<Response = T::Response>, Response: Default> + 'static,
{
    let planning = planning.clone();
    sources.serve_job::<T>(node, name, move |asked, inputs| {
        let mut warnings = Vec::new();
        let answered = survive(|| {
            let inputs = inputs?;
            warnings.extend(inputs.refusals.after(0).map(|fault| fault.message.clone()));
            let start = Start::new(&incoming::state(asked.state()), &inputs, &mut warnings)?;
            asked.answer(start, &planning, &mut warnings)
        });
        let (mut response, code, message) = match answered {
            Ok(response) => (response, code::SUCCESS, remarks(warnings)),
            Err(fault) => (T::Response::default(), fault.code, fault.message),
        };
        planning.handle.log_reply(name, code, &message);
        if let Some(field) = <T::Request as Query>::code(&mut response) {
            *field = error_code(code, &message);
        }
        response
    })
}

/// `None` is the planning frame.
fn frame(header: &Header) -> Option<String> {
    Some(header.frame_id.clone()).filter(|name| !name.is_empty())
}

impl Query for GetPositionFK::Request {
    type Response = GetPositionFK::Response;

    fn state(&self) -> &RobotState {
        &self.robot_state
    }

    fn answer(&self, Start(inputs): Start, planning: &Planning, _: &mut Vec<String>) -> Result<Self::Response, Fault> {
        let frames = inputs.state.frames();
        let base = frame(&self.header).unwrap_or_else(|| frames.planning_frame().to_owned());
        let (into_base, header) = (inputs.scene.frame(&base, frames)?.inverse(), header(planning.handle.now(), &base));
        let poses = self.fk_link_names.iter().map(|name| match inputs.scene.frame(name, frames) {
            Ok(pose) => Ok(PoseStamped { header: header.clone(), pose: markers::pose(into_base * pose) }),
            Err(_) => Err(Failure::new(Reason::UnknownLink, format!("the robot has no link {name:?}"))),
        });
        let (pose_stamped, fk_link_names) = (poses.collect::<Result<_>>()?, self.fk_link_names.clone());
        Ok(Self::Response { pose_stamped, fk_link_names, ..Default::default() })
    }

    fn code(response: &mut Self::Response) -> Option<&mut MoveItErrorCodes> {
        Some(&mut response.error_code)
    }
}

/// The lists, if they are filled, stand in place of the single link and pose.
fn targets(asked: &PositionIKRequest) -> Result<Vec<PoseTarget>> {
    let (links, poses) = match (&asked.ik_link_names[..], &asked.pose_stamped_vector[..]) {
        (_, []) => (std::slice::from_ref(&asked.ik_link_name), std::slice::from_ref(&asked.pose_stamped)),
        ([], poses) => (std::slice::from_ref(&asked.ik_link_name), poses),
        both => both,
    };
    if links.len() != poses.len() {
        return Err(Failure::new(Reason::UnknownLink, "ik_link_names and pose_stamped_vector differ in length"));
    }
    let target = |(link, PoseStamped { header, pose }): (&String, &PoseStamped)| PoseTarget {
        link: link.clone(),
        frame: frame(header),
        pose: incoming::pose(pose),
    };
    Ok(links.iter().zip(poses).map(target).collect())
}

impl Query for GetPositionIK::Request {
    type Response = GetPositionIK::Response;

    fn state(&self) -> &RobotState {
        &self.ik_request.robot_state
    }

    fn answer(&self, start: Start, _: &Planning, warnings: &mut Vec<String>) -> Result<Self::Response, Fault> {
        let asked = &self.ik_request;
        let timeout = f64::from(asked.timeout.sec) + f64::from(asked.timeout.nanosec) * 1e-9;
        let request = IkRequest {
            group: asked.group_name.clone(),
            targets: targets(asked)?,
            constraints: incoming::constraints(&asked.constraints),
            avoid_collisions: asked.avoid_collisions,
            timeout: Duration::try_from_secs_f64(timeout).unwrap_or_default(),
        };
        let (state, scene) = (&start.0.state, &start.0.scene);
        let positions = request.solve(&state.model, scene, &state.positions, warnings)?;
        Ok(Self::Response { solution: outgoing::state(state.robot(), &positions, scene), ..Default::default() })
    }

    fn code(response: &mut Self::Response) -> Option<&mut MoveItErrorCodes> {
        Some(&mut response.error_code)
    }
}

impl Query for GetCartesianPath::Request {
    type Response = GetCartesianPath::Response;

    fn state(&self) -> &RobotState {
        &self.start_state
    }

    fn answer(&self, start: Start, planning: &Planning, warnings: &mut Vec<String>) -> Result<Self::Response, Fault> {
        // Humble's request lacks the last three numbers, so they are sought by name. JSON has no NaN.
        let fields = serde_json::to_value(self).unwrap_or_default();
        let newer = |name: &str| fields.get(name).map_or(0.0, |value| value.as_f64().unwrap_or(f64::NAN));
        let request = CartesianRequest {
            group: self.group_name.clone(),
            link: self.link_name.clone(),
            frame: frame(&self.header),
            waypoints: self.waypoints.iter().map(incoming::pose).collect(),
            max_step: self.max_step,
            jump_threshold: self.jump_threshold,
            revolute_jump_threshold: self.revolute_jump_threshold,
            prismatic_jump_threshold: self.prismatic_jump_threshold,
            avoid_collisions: self.avoid_collisions,
            path: incoming::constraints(&self.path_constraints),
            velocity_scale: newer("max_velocity_scaling_factor"),
            acceleration_scale: newer("max_acceleration_scaling_factor"),
            cartesian_speed: newer("max_cartesian_speed"),
        };
        let (state, scene) = (&start.0.state, &start.0.scene);
        let path = request.solve(&state.model, scene, &state.positions, planning.start_tolerance, warnings)?;
        start.check_known(&path.problem.task.joints, warnings)?;
        warnings.extend(path.shortfall.map(|why| format!("the path ends early: {why}")));
        let start_state = outgoing::state(state.robot(), &state.positions, scene);
        let mut response = Self::Response { start_state, fraction: path.fraction, ..Default::default() };
        response.solution.joint_trajectory = trajectory(&path.problem, &path.motion.knots, Duration::ZERO);
        planning.display(&response.start_state, &response.solution);
        Ok(response)
    }

    fn code(response: &mut Self::Response) -> Option<&mut MoveItErrorCodes> {
        Some(&mut response.error_code)
    }
}

/// What touches among the links that a group moves, or among all if none is named.
fn contacts(Inputs { state, scene, .. }: &Inputs<ArmState>, group: &str) -> Result<Vec<Contact>> {
    let robot = state.robot();
    let joints = match robot.groups().iter().find(|known| known.name == group) {
        Some(group) => group.joints.clone(),
        None if group.is_empty() || robot.groups().is_empty() => {
            (0..robot.joints.len()).filter(|&joint| robot.joints[joint].is_independent()).collect()
        }
        None => return Err(Failure::new(Reason::UnknownGroup, format!("group {group:?} is unknown"))),
    };
    let at: State = joints.iter().map(|&joint| state.positions[joint]).collect();
    let space = Euclidean { axes: at.iter().map(|&value| Axis::Bounded { lower: value, upper: value }).collect() };
    Ok(ArmChecker::new(&state.model, &space, &joints, &state.positions, scene, None).contacts(&at))
}

impl Query for GetStateValidity::Request {
    type Response = GetStateValidity::Response;

    fn state(&self) -> &RobotState {
        &self.robot_state
    }

    /// As in MoveIt, joint limits do not count.
    fn answer(
        &self,
        Start(inputs): Start,
        planning: &Planning,
        warnings: &mut Vec<String>,
    ) -> Result<Self::Response, Fault> {
        let (robot, constraints) = (inputs.state.robot(), incoming::constraints(&self.constraints));
        let verdicts = constraints.evaluate(robot, &inputs.scene, &inputs.state.positions, warnings)?;
        let on_robot = |name: &str| match robot.link_index(name) {
            Some(_) => ContactInformation::ROBOT_LINK as u32,
            None => ContactInformation::ROBOT_ATTACHED as u32,
        };
        let described = |contact: Contact| ContactInformation {
            header: header(planning.handle.now(), inputs.state.frames().planning_frame()),
            body_type_1: on_robot(&contact.link),
            body_type_2: if contact.is_self {
                on_robot(&contact.other)
            } else {
                ContactInformation::WORLD_OBJECT as u32
            },
            contact_body_1: contact.link,
            contact_body_2: contact.other,
            ..Default::default()
        };
        let contacts: Vec<_> = contacts(&inputs, &self.group_name)?.into_iter().map(described).collect();
        let results =
            verdicts.iter().map(|verdict| ConstraintEvalResult { result: verdict.holds, distance: verdict.distance });
        let valid = contacts.is_empty() && verdicts.iter().all(|verdict| verdict.holds);
        Ok(Self::Response { valid, contacts, constraint_result: results.collect(), ..Default::default() })
    }

    fn code(_: &mut Self::Response) -> Option<&mut MoveItErrorCodes> {
        None
    }
}
