"""Whole cells over DDS: grippers, the controller manager, MoveIt's padding, and repairs of the node's own plans."""

import subprocess

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from control_msgs.action import GripperCommand, ParallelGripperCommand
from controller_manager_msgs.msg import ControllerState
from controller_manager_msgs.srv import ListControllers
from move_group import (
    SUCCEEDED,
    curve,
    diff,
    ending,
    link_pose,
    planning,
    refusal,
    scene_reader,
    service,
    through,
    under_way,
)
from moveit_msgs.msg import AttachedCollisionObject, JointConstraint, LinkPadding, PlanningScene, RobotState
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import ApplyPlanningScene, GetStateValidity
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from sensor_msgs.msg import JointState

from umbra_launch.files import ARM_SRDF, ARM_URDF, UMBRA
from umbra_launch.parameters import arm_limits
from umbra_sim.controller import Controller
from umbra_sim.geometry import Ball
from umbra_sim.messages import add_ball, joint_request
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS, ArmStage

START, GOAL = (np.array(list(end.values())) for end in (ARM_START, ARM_GOAL))
NEAR = ARM_START | {"joint_1": -1.4}
BLOCKED = Code.MOTION_PLAN_INVALIDATED_BY_ENVIRONMENT_CHANGE
FINGERS = ["left", "right"]


def with_fingers():
    """Describes the arm with two fingers. Each is a ball of 5 mm that slides from 1 to 9 cm off the tool's axis."""
    parts = "".join(
        f"""<joint name="{name}" type="prismatic"><parent link="tool"/><child link="{name}_finger"/>
            <origin xyz="0 {0.01 * side} 0.05"/><axis xyz="0 {side} 0"/>
            <limit lower="0" upper="0.08" velocity="0.5" effort="20"/></joint>
            <link name="{name}_finger"><collision><geometry><sphere radius="0.005"/></geometry></collision></link>"""
        for name, side in zip(FINGERS, (1, -1), strict=True)
    )
    groups = """</group><group name="hand"><joint name="left"/><joint name="right"/></group>
        <group name="both"><group name="arm"/><group name="hand"/></group>"""
    return {
        "robot_description": ARM_URDF.read_text().replace("</robot>", f"{parts}</robot>"),
        "robot_description_semantic": ARM_SRDF.read_text().replace("</group>", groups, 1),
    }


class Gripper:
    """Answers as ros2_control's gripper controllers do. Both fingers go to `share` of the commanded position."""

    def __init__(self, simulation, kind, name="/arm/hand/gripper_cmd", share=1.0):
        self.position = 0.04
        self.speed = 0.2
        self.stalls_at = 0.0
        self.allows_stalling = True
        self.rejects = False
        self.commands = []
        self.endings = []
        self._kind = kind
        self._share = share
        self._running = None
        self._states = simulation.node.create_publisher(JointState, "/arm/joint_states", 10)
        self._server = ActionServer(
            simulation.node,
            kind,
            name,
            lambda _: kind.Result(),
            goal_callback=lambda _: GoalResponse.REJECT if self.rejects else GoalResponse.ACCEPT,
            handle_accepted_callback=self._begin,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        simulation.on_tick.append(self._step)

    def is_moving(self):
        return self._running is not None

    def _begin(self, goal):
        self._running = goal
        self.commands.append(goal.request.command)

    def _step(self):
        if self._running:
            target = self._share * float(np.ravel(self.commands[-1].position)[0])
            reach = 0.01 * self.speed
            self.position = max(self.stalls_at, min(max(target, self.position - reach), self.position + reach))
            if self._running.is_cancel_requested:
                self._end("canceled")
            elif self.position == target:
                self._end("succeed", reached_goal=True)
            elif self.position == self.stalls_at:
                self._end("succeed" if self.allows_stalling else "abort", stalled=True)
        self._states.publish(JointState(name=FINGERS, position=[self.position] * 2))

    def _end(self, how, **fields):
        self._running.execute(lambda goal: getattr(goal, how)() or self._kind.Result(**fields))
        self.endings.append(how)
        self._running = None


def cell(driven, **hand):
    manager = {"controller_names": ["hand"], "hand": {"joints": FINGERS} | hand}
    return driven(moveit_simple_controller_manager=manager, state_timeout=60, **with_fingers())


def grip(arm, position):
    arm.simulation.run_for(0.2)
    return arm.actions.move(joint_request(dict.fromkeys(FINGERS, position), "hand"))


def test_a_gripper_command_closes_on_an_object_and_reports_failures(simulation, driven):
    hand = Gripper(simulation, GripperCommand)
    arm = cell(driven, type="GripperCommand", action_ns="gripper_cmd", max_effort=15)
    assert ending(grip(arm, 0.07)) == SUCCEEDED
    assert ending(grip(arm, 0.07)) == SUCCEEDED
    assert [(command.position, command.max_effort) for command in hand.commands] == [(0.07, 15)]
    assert hand.position == 0.07

    # A client's trajectory may state the effort of a grasp. The fingers stall far from its end.
    hand.stalls_at = 0.05
    closing = through((0, np.full(2, 0.07)), (1, np.zeros(2)), joints=FINGERS)
    closing.points[-1].effort = [3.0, 3.0]
    assert ending(arm.actions.execute(closing, ["hand"])) == SUCCEEDED
    assert (hand.commands[-1].position, hand.commands[-1].max_effort, hand.position) == (0, 3, 0.05)
    assert "other" in refusal(arm.actions.execute(closing, ["other"]), Code.CONTROL_FAILED)

    hand.allows_stalling = False
    assert "stalled" in refusal(grip(arm, 0.0), Code.CONTROL_FAILED)
    hand.rejects = True
    assert "rejected" in refusal(grip(arm, 0.08), Code.CONTROL_FAILED)
    together = joint_request(NEAR | dict.fromkeys(FINGERS, 0.08), "both")
    assert "them alone" in refusal(arm.actions.move(together), Code.CONTROL_FAILED)
    assert (len(hand.commands), arm.robot.switches) == (3, [])
    assert ending(arm.actions.move(joint_request(NEAR))) == SUCCEEDED
    assert arm.judge(NEAR).faults == []


def test_a_gripper_is_proven_on_its_straight_line_and_stopped_by_a_cancel_or_an_obstacle(simulation, driven):
    hand = Gripper(simulation, GripperCommand, share=0.5)
    arm = cell(driven, type="GripperCommand", parallel=True, allow_failure=True)
    hand.stalls_at, hand.allows_stalling = 0.02, False
    assert ending(grip(arm, 0.005)) == SUCCEEDED
    assert (hand.commands[-1].position, hand.endings) == (0.01, ["abort"])

    def opening():
        action_goal = grip(arm, 0.08)
        simulation.run_until(hand.is_moving, "the gripper to move")
        return action_goal

    hand.speed = 0.001
    action_goal = opening()
    action_goal.cancel()
    assert ending(action_goal) == (GoalStatus.STATUS_CANCELED, Code.PREEMPTED)
    action_goal = opening()
    arm.drop_ball("pea", (link_pose(arm, "tool") @ [0, 0.07, 0.05, 1])[:3], 0.002)
    assert '"pea"' in refusal(action_goal, BLOCKED)
    assert hand.endings == ["abort", "canceled", "canceled"]

    # Both ends of this trajectory are free.
    jump = through((0, np.full(2, hand.position)), (1, np.full(2, 0.08)), joints=FINGERS)
    assert '"pea"' in refusal(arm.actions.execute(jump), Code.INVALID_MOTION_PLAN)
    assert len(hand.commands) == 3

    # A gripper that never finishes is given up by the ROS clock.
    arm.remove("pea")
    action_goal = opening()
    simulation.set_clock(simulation.now() + 12)
    assert "has not finished" in refusal(action_goal, Code.CONTROL_FAILED)
    simulation.run_until(lambda: not hand.is_moving(), "the cancel")


def test_a_parallel_gripper_command_names_its_joint_and_limits(simulation, driven):
    hand = Gripper(simulation, ParallelGripperCommand)
    arm = cell(driven, type="ParallelGripperCommand", max_velocity=0.1)
    assert ending(grip(arm, 0.01)) == SUCCEEDED
    (command,) = hand.commands
    fields = [list(field) for field in (command.name, command.position, command.velocity, command.effort)]
    assert fields == [["left"], [0.01], [0.1], []]


def test_the_controller_manager_is_asked_before_each_motion(simulation, driven):
    def listed(name, kind, interfaces, state="active"):
        return ControllerState(name=name, type=kind, state=state, required_command_interfaces=interfaces)

    positions = [f"{joint}/position" for joint in JOINTS]
    controllers = [
        listed("broadcaster", "joint_state_broadcaster/JointStateBroadcaster", []),
        listed("forward", "position_controllers/JointGroupPositionController", positions, "inactive"),
        listed("arm_controller", "ur_controllers/ScaledJointTrajectoryController", [*positions, "speed/factor"]),
        listed(
            "compliant",
            "joint_trajectory_controller/JointTrajectoryController",
            [f"admittance/{joint}/{kind}" for joint in JOINTS for kind in ("position", "velocity")],
            "inactive",
        ),
        listed("hand", "position_controllers/GripperActionController", ["left/position", "right/position"]),
    ]
    hand = Gripper(simulation, GripperCommand)
    plugin = "moveit_ros_control_interface/Ros2ControlManager"
    arm = driven(controller=None, moveit_controller_manager=plugin, ros_control_namespace="/arm", **with_fingers())
    compliant = Controller(simulation, "/arm", arm.robot, "compliant")

    def move(goal):
        return arm.actions.move(joint_request(goal))

    assert "/arm/controller_manager/list_controllers" in refusal(move(NEAR), Code.CONTROL_FAILED)
    simulation.node.create_service(
        ListControllers,
        "/arm/controller_manager/list_controllers",
        lambda _request, _response: ListControllers.Response(controller=controllers),
    )
    assert ending(move(NEAR)) == SUCCEEDED
    assert (ending(grip(arm, 0.02)), hand.position) == (SUCCEEDED, 0.02)

    controllers[2].state = "inactive"
    assert '["/arm/arm_controller", "/arm/compliant"]' in refusal(move(ARM_START), Code.CONTROL_FAILED)
    controllers[3].state = "active"
    assert ending(move(ARM_START)) == SUCCEEDED
    controllers[2].state, controllers[3].state = "active", "inactive"
    turn = through((0, START), (0.6, np.array(list(NEAR.values()))))
    assert ending(arm.actions.execute(turn, ["/arm/arm_controller"])) == SUCCEEDED
    assert (arm.controller.endings, compliant.endings) == (["succeeded"] * 2, ["succeeded"])
    assert arm.judge(NEAR, may_halt=True).faults == []


def test_padding_parameters_are_a_minimum_and_idle_keys_are_named(simulation, started):
    limits = arm_limits()
    limits["joint_2"] |= {"has_effort_limits": True, "max_effort": 9.0}
    keys = {
        "joint_limits": limits,
        "default_robot_padding": 0.02,
        "default_robot_link_padding": {"base_link": 0.0},
        "default_attached_padding": 0.05,
        "default_object_padding": 0.01,
    }
    idle = {"default_robot_scale": 1.1, "default_velocity_scaling_factor": 0.1, "default_robot_pading": 0.1}
    arm = ArmStage(simulation, robot_description_planning=keys | idle | {"cartesian_limits": {"max_trans_vel": 1.0}})
    started(arm.planner)
    warned = [line for line in arm.planner.log().splitlines() if "has no effect" in line]
    assert len(warned) == 5
    assert all(key in "".join(warned) for key in [*idle, "max_trans_vel", "max_effort"])

    apply = service(arm, ApplyPlanningScene, "apply_planning_scene")
    validity = service(arm, GetStateValidity, "check_state_validity")

    def assert_keeps(distance, surface=0.0):
        """The hand's flat end is at the tool's origin. `surface` is where the nearest body ends along the tool."""
        for gap in distance - 0.001, distance + 0.001:
            assert apply(scene=diff(add_ball("ball", "tool", (0, 0, surface + gap + 0.01), 0.01))).success
            assert validity().valid == (gap > distance)

    assert_keeps(0.03)
    assert apply(scene=diff(link_padding=[LinkPadding(link_name="hand_link", padding=0.04)])).success
    assert_keeps(0.05)
    # RViz sends whole scenes, which may list every link with no padding.
    assert apply(scene=PlanningScene(link_padding=[LinkPadding(link_name="hand_link", padding=0.0)])).success
    assert_keeps(0.03)
    padding = {link.link_name: link.padding for link in scene_reader(arm)().link_padding}
    assert (padding["hand_link"], "base_link" in padding) == (0.02, False)

    # The simulator's own geometry judges a motion round a ball.
    ball = Ball("ball", link_pose(arm, "hand_link", (START + GOAL) / 2)[:3, 3], 0.05)
    assert apply(scene=diff(add_ball("ball", "world", ball.centre, ball.radius))).success
    plan = curve(planning(simulation)(joint_request(ARM_GOAL)).trajectory)
    states = np.array([plan.at(time)[0] for time in np.arange(0, plan.times[-1], 2e-3)])
    assert arm.body.clearances(states, ball).min() >= 0.03

    cup = AttachedCollisionObject(link_name="tool", object=add_ball("cup", "tool", (0, 0, 0.1), 0.02))
    assert apply(scene=diff(robot_state=RobotState(is_diff=True, attached_collision_objects=[cup]))).success
    assert_keeps(0.06, surface=0.12)


@pytest.mark.parametrize("given", ["default_robot_padding:=-0.01", "default_robot_link_padding.paw:=0.01"])
def test_a_wrong_padding_stops_the_node(given):
    robot = "robot_description:=<robot name='it'><link name='base'/></robot>"
    values = [robot, "robot_description_semantic:=''", f"robot_description_planning.{given}"]
    command = [UMBRA, "node", "--ros-args", "--disable-external-lib-logs", *(w for it in values for w in ("-p", it))]
    node = subprocess.run(command, capture_output=True, text=True, timeout=30, check=False)
    assert (node.returncode, given.split(":")[0] in node.stderr) == (2, True), node.stderr


def planned(arm, goal=ARM_GOAL, **options):
    """Plans as MoveGroupInterface does, with a path constraint that a repair has to keep."""
    request = joint_request(goal, speed=0.4)
    window = JointConstraint(joint_name="joint_5", position=-0.15, tolerance_below=0.16, tolerance_above=0.16)
    request.path_constraints.joint_constraints = [window]
    status, result = arm.actions.move(request, plan_only=True, **options).finish()
    assert (status, result.error_code.val) == SUCCEEDED
    return result.planned_trajectory.joint_trajectory


@pytest.mark.parametrize("stop_then_go", [False, True])
def test_execute_trajectory_repairs_the_nodes_own_plan_as_it_was_asked_for(driven, stop_then_go):
    arm = driven(repair_own_plans=True, stop_then_go=stop_then_go)
    action_goal = under_way(arm, arm.actions.execute(planned(arm)), 0.3)
    arm.drop_ball("ball", arm.hand_in(2.0))
    assert ending(action_goal) == SUCCEEDED
    assert arm.judge(may_halt=stop_then_go).faults == []
    assert len(arm.robot.switches) > 1
    assert np.abs(np.array(arm.robot.positions)[:, 4] + 0.15).max() <= 0.16
    assert np.abs(np.array(arm.robot.velocities)[:, :4]).max() <= 0.4 * 2.0


def test_only_an_unchanged_plan_in_the_shared_scene_is_planned_again_when_it_is_blocked(driven):
    arm = driven(repair_own_plans=True)
    goal = ARM_START | {"joint_1": 0.0}
    plan = planned(arm, goal)
    retimed = planned(arm, goal)
    retimed.points[-1].time_from_start.sec += 1
    private = planned(arm, goal | {"joint_7": 0.1}, planning_scene_diff=diff(add_ball("own", "world", (2, 2, 2), 0.1)))
    arm.drop_ball("ball", link_pose(arm, "hand_link", (ARM_START | {"joint_1": -0.8}).values())[:3, 3])
    arm.simulation.run_until(lambda: "obstacles" in arm.planner.markers, "the ball to arrive")
    for trajectory in retimed, private:
        assert '"ball"' in refusal(arm.actions.execute(trajectory), Code.INVALID_MOTION_PLAN)
    action_goal = arm.actions.execute(plan)
    assert ending(action_goal) == SUCCEEDED
    assert "a new path is planned" in action_goal.finish()[1].error_code.message
    assert arm.judge(goal, may_halt=True).faults == []


def test_by_default_the_nodes_own_plan_is_never_left(driven):
    arm = driven()
    action_goal = under_way(arm, arm.actions.execute(planned(arm)), 0.3)
    arm.drop_ball("ball", arm.hand_in(2.0))
    assert "never left" in refusal(action_goal, BLOCKED)
