//! move_group's services that answer a question about the arm and change nothing.

use std::time::Duration;

use r2r::geometry_msgs::msg::PoseStamped;
use r2r::moveit_msgs::msg::{
    ConstraintEvalResult, ContactInformation, MoveItErrorCodes, PositionIKRequest, RobotState,
};
use r2r::moveit_msgs::srv::{GetCartesianPath, GetPositionFK, GetPositionIK, GetStateValidity};
use r2r::std_msgs::msg::Header;
use r2r::{Node, WrappedServiceTypeSupport};

use super::plan::ArmPlanning;
use super::start::StartState;
use super::state::ArmState;
use crate::collision::arm::Contact;
use crate::execution::Fault;
use crate::failure::{Failure, Reason, Result};
use crate::request::{CartesianQuery, IkQuery, PlanningProblem, PoseTarget};
use crate::ros::convert::error_codes::{code, error_code, moveit_code};
use crate::ros::convert::time::header;
use crate::ros::convert::trajectory::joint_trajectory;
use crate::ros::convert::{incoming, markers, outgoing};
use crate::ros::inputs::RobotFeedback;
use crate::ros::panics::catch_panic;
use crate::ros::server::Sources;
use crate::ros::server::first_plan::joined_warnings;

/// A request to one of these services.
trait StateQuery {
    type Response: Default;

    /// The state that it is about, to be laid over the measured one.
    fn state(&self) -> &RobotState;

    fn answer(
        &self,
        start: StartState,
        planning: &ArmPlanning,
        warnings: &mut Vec<String>,
    ) -> Result<Self::Response, Fault>;

    /// Where a response has its code, if it has one.
    fn code(response: &mut Self::Response) -> Option<&mut MoveItErrorCodes>;
}

pub fn serve<Goal: 'static>(
    node: &mut Node,
    sources: &mut Sources<ArmState, Goal>,
    planning: &ArmPlanning,
) -> Result<()> {
    serve_query::<GetPositionFK::Service, _>(node, sources, planning, "compute_fk")?;
    serve_query::<GetPositionIK::Service, _>(node, sources, planning, "compute_ik")?;
    serve_query::<GetCartesianPath::Service, _>(node, sources, planning, "compute_cartesian_path")?;
    serve_query::<GetStateValidity::Service, _>(node, sources, planning, "check_state_validity")
}

fn serve_query<T, Goal: 'static>(
    node: &mut Node,
    sources: &mut Sources<ArmState, Goal>,
    planning: &ArmPlanning,
    name: &'static str,
) -> Result<()>
where
    T: WrappedServiceTypeSupport<Request: StateQuery<Response = T::Response>, Response: Default> + 'static,
{
    let planning = planning.clone();
    sources.serve_job::<T>(node, name, move |asked, inputs| {
        let mut warnings = Vec::new();
        let answered = catch_panic(|| {
            let inputs = inputs?;
            warnings.extend(inputs.refusals.first_after(0).map(|fault| fault.message.clone()));
            let start = StartState::new(&planning.arm, &incoming::state(asked.state()), &inputs, &mut warnings)?;
            asked.answer(start, &planning, &mut warnings)
        });
        let (mut response, code, message) = match answered {
            Ok(response) => (response, code::SUCCESS, joined_warnings(warnings)),
            Err(fault) => (T::Response::default(), moveit_code(&fault), fault.message),
        };
        planning.handle.log_reply(name, code, &message);
        if let Some(field) = <T::Request as StateQuery>::code(&mut response) {
            *field = error_code(code, &message);
        }
        response
    })
}

/// `None` is the planning frame.
fn frame(header: &Header) -> Option<String> {
    Some(header.frame_id.clone()).filter(|name| !name.is_empty())
}

impl StateQuery for GetPositionFK::Request {
    type Response = GetPositionFK::Response;

    fn state(&self) -> &RobotState {
        &self.robot_state
    }

    fn answer(&self, start: StartState, planning: &ArmPlanning, _: &mut Vec<String>) -> Result<Self::Response, Fault> {
        let base = frame(&self.header).unwrap_or_else(|| start.state.frames().planning_frame().to_owned());
        let poses = start.snapshot.forward_kinematics(&base, &self.fk_link_names)?;
        let header = header(planning.handle.now(), &base);
        let stamped = poses.into_iter().map(|pose| PoseStamped { header: header.clone(), pose: markers::pose(pose) });
        let fk_link_names = self.fk_link_names.clone();
        Ok(Self::Response { pose_stamped: stamped.collect(), fk_link_names, ..Default::default() })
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

impl StateQuery for GetPositionIK::Request {
    type Response = GetPositionIK::Response;

    fn state(&self) -> &RobotState {
        &self.ik_request.robot_state
    }

    fn answer(&self, start: StartState, _: &ArmPlanning, warnings: &mut Vec<String>) -> Result<Self::Response, Fault> {
        let asked = &self.ik_request;
        let timeout = f64::from(asked.timeout.sec) + f64::from(asked.timeout.nanosec) * 1e-9;
        let request = IkQuery {
            group: asked.group_name.clone(),
            targets: targets(asked)?,
            constraints: incoming::constraints(&asked.constraints),
            avoid_collisions: asked.avoid_collisions,
            timeout: Duration::try_from_secs_f64(timeout).unwrap_or_default(),
        };
        let positions = start.snapshot.inverse_kinematics(&request, warnings)?;
        let solution = outgoing::state(start.state.robot(), &positions, &start.snapshot.scene);
        Ok(Self::Response { solution, ..Default::default() })
    }

    fn code(response: &mut Self::Response) -> Option<&mut MoveItErrorCodes> {
        Some(&mut response.error_code)
    }
}

impl StateQuery for GetCartesianPath::Request {
    type Response = GetCartesianPath::Response;

    fn state(&self) -> &RobotState {
        &self.start_state
    }

    fn answer(
        &self,
        start: StartState,
        planning: &ArmPlanning,
        warnings: &mut Vec<String>,
    ) -> Result<Self::Response, Fault> {
        // Humble's request lacks the last three numbers, so they are sought by name. JSON has no NaN.
        let fields = serde_json::to_value(self).unwrap_or_default();
        let newer = |name: &str| fields.get(name).map_or(0.0, |value| value.as_f64().unwrap_or(f64::NAN));
        let request = CartesianQuery {
            group: self.group_name.clone(),
            link: self.link_name.clone(),
            frame: frame(&self.header),
            waypoints: self.waypoints.iter().map(incoming::pose).collect(),
            accumulates_in_own_frame: true,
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
        let path = start.snapshot.cartesian_path(&request, warnings)?;
        start.check_known(&path.problem.task.joints, warnings)?;
        warnings.extend(path.shortfall.map(|why| format!("the path ends early: {why}")));
        let start_state = outgoing::state(start.state.robot(), &start.snapshot.positions, &start.snapshot.scene);
        let mut response = Self::Response { start_state, fraction: path.fraction, ..Default::default() };
        response.solution.joint_trajectory =
            joint_trajectory(&path.problem.robot(), &path.motion.knots, Duration::ZERO);
        planning.display(&response.start_state, &response.solution);
        Ok(response)
    }

    fn code(response: &mut Self::Response) -> Option<&mut MoveItErrorCodes> {
        Some(&mut response.error_code)
    }
}

impl StateQuery for GetStateValidity::Request {
    type Response = GetStateValidity::Response;

    fn state(&self) -> &RobotState {
        &self.robot_state
    }

    /// As in MoveIt, joint limits do not count.
    fn answer(
        &self,
        start: StartState,
        planning: &ArmPlanning,
        warnings: &mut Vec<String>,
    ) -> Result<Self::Response, Fault> {
        let robot = start.state.robot();
        let verdicts = start.snapshot.check_constraints(&incoming::constraints(&self.constraints), warnings)?;
        let on_robot = |name: &str| match robot.link_index(name) {
            Some(_) => ContactInformation::ROBOT_LINK as u32,
            None => ContactInformation::ROBOT_ATTACHED as u32,
        };
        let described = |contact: Contact| ContactInformation {
            header: header(planning.handle.now(), start.state.frames().planning_frame()),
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
        let contacts: Vec<_> = start.snapshot.contacts(&self.group_name)?.into_iter().map(described).collect();
        let results =
            verdicts.iter().map(|verdict| ConstraintEvalResult { result: verdict.holds, distance: verdict.distance });
        let valid = contacts.is_empty() && verdicts.iter().all(|verdict| verdict.holds);
        Ok(Self::Response { valid, contacts, constraint_result: results.collect(), ..Default::default() })
    }

    fn code(_: &mut Self::Response) -> Option<&mut MoveItErrorCodes> {
        None
    }
}
