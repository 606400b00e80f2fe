"""move_group's services that answer questions, and their codes."""

import math

import pytest
from geometry_msgs.msg import PoseStamped
from move_group import link_pose, planning, service, state, xyz
from moveit_msgs.msg import ContactInformation, DisplayTrajectory, PlanningScene, PositionIKRequest
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import (
    ApplyPlanningScene,
    GetCartesianPath,
    GetPositionFK,
    GetPositionIK,
    GetStateValidity,
    QueryPlannerInterfaces,
)
from std_msgs.msg import Header

from umbra_sim.messages import add_ball, joint_request, pose
from umbra_sim.stages import ARM_GOAL, ARM_START


def add_rock(arm, centre):
    scene = PlanningScene(is_diff=True)
    scene.world.collision_objects = [add_ball("rock", "world", centre, 0.02)]
    assert service(arm, ApplyPlanningScene, "apply_planning_scene")(scene=scene).success


def test_validity_names_contacts_and_judges_constraints(arm):
    check = service(arm, GetStateValidity, "check_state_validity")
    add_rock(arm, link_pose(arm, "tool", ARM_GOAL.values())[:3, 3])
    assert check().valid
    assert check(robot_state=state({"joint_7": 100.0}), group_name="arm").valid
    blocked = check(robot_state=state(ARM_GOAL), group_name="arm")
    contacts = [(c.contact_body_1, c.body_type_1, c.contact_body_2, c.body_type_2) for c in blocked.contacts]
    assert not blocked.valid
    assert contacts == [("hand_link", ContactInformation.ROBOT_LINK, "rock", ContactInformation.WORLD_OBJECT)]

    goal = {"joint_1": ARM_START["joint_1"], "joint_2": 0}
    judged = check(constraints=joint_request(goal).goal_constraints[0])
    assert (judged.valid, [entry.result for entry in judged.constraint_result]) == (False, [True, False])
    assert not check(group_name="leg").valid
    assert not check(robot_state=state({"joint_1": math.nan})).valid


def test_kinematics_work_in_any_frame_and_fail_with_specific_codes(arm):
    forward = service(arm, GetPositionFK, "compute_fk")
    inverse = service(arm, GetPositionIK, "compute_ik")
    back = forward(header=Header(frame_id="tool"), fk_link_names=["hand_link"], robot_state=state(ARM_GOAL))
    assert xyz(back.pose_stamped[0].pose.position) == pytest.approx([0, 0, -0.08])
    assert forward(fk_link_names=["paw"]).error_code.val == Code.INVALID_LINK_NAME
    assert forward(header=Header(frame_id="moon")).error_code.val == Code.FRAME_TRANSFORM_FAILURE

    (target,) = forward(fk_link_names=["tool"], robot_state=state(ARM_GOAL)).pose_stamped
    add_rock(arm, xyz(target.pose.position))

    def code(**fields):
        request = PositionIKRequest(**{"group_name": "arm", "pose_stamped": target} | fields)
        request.timeout.nanosec = 500_000_000
        return inverse(ik_request=request).error_code.val

    assert code() == Code.SUCCESS
    assert code(avoid_collisions=True) == Code.NO_IK_SOLUTION
    assert code(pose_stamped=PoseStamped(pose=pose(3, 0))) == Code.NO_IK_SOLUTION
    assert code(pose_stamped=PoseStamped(header=Header(frame_id="moon"))) == Code.FRAME_TRANSFORM_FAILURE
    assert (code(group_name="leg"), code(ik_link_name="paw")) == (Code.INVALID_GROUP_NAME, Code.INVALID_LINK_NAME)


def test_a_cartesian_path_ends_before_an_obstacle(arm):
    cartesian = service(arm, GetCartesianPath, "compute_cartesian_path")
    add_rock(arm, (link_pose(arm, "tool") @ [0, 0, 0.07, 1])[:3])
    ahead = {"header": Header(frame_id="tool"), "group_name": "arm", "waypoints": [pose(0, 0, 0.1)], "max_step": 0.005}
    short = cartesian(**ahead, avoid_collisions=True)
    assert (short.error_code.val, '"rock"' in short.error_code.message) == (Code.SUCCESS, True)
    assert 0.3 < short.fraction <= 0.5
    assert cartesian(**ahead).fraction == 1


def test_planners_are_listed_ompl_ids_are_known_and_plans_are_displayed(arm):
    shown = []
    plan = planning(arm.simulation)
    request = joint_request(ARM_GOAL)
    arm.simulation.node.create_subscription(DisplayTrajectory, "/arm/display_planned_path", shown.append, 10)
    (interface,) = service(arm, QueryPlannerInterfaces, "query_planner_interface")().planner_interfaces
    assert "auto" in interface.planner_ids
    for request.planner_id in [*interface.planner_ids, "RRTConnectkConfigDefault", "arm[RRTstar]", "geometric::PRM"]:
        response = plan(request)
        assert (response.error_code.val, response.error_code.message) == (Code.SUCCESS, "")
    arm.simulation.run_until(lambda: plan(request).trajectory in [seen.trajectory[0] for seen in shown], "a display")
    # Pilz's straight line is not to be answered with a curve.
    request.planner_id = "LIN"
    assert plan(request).error_code.val == Code.INVALID_GOAL_CONSTRAINTS
