"""move_action, execute_trajectory and FollowJointTrajectory controllers, through a real node over DDS."""

import signal
from types import SimpleNamespace

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from move_group import SUCCEEDED, curve, ending, refusal, through, under_way
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.msg import PlanningScene, PlanningSceneWorld
from std_msgs.msg import String
from trajectory_msgs.msg import JointTrajectory
from umbra_planner.msg import Status
from umbra_planner.srv import FollowArmGoal

from umbra_launch.files import ARM_SRDF, ARM_URDF
from umbra_launch.parameters import arm_parameters
from umbra_sim.actions import Actions
from umbra_sim.arm import SimulatedArm
from umbra_sim.controller import Controller
from umbra_sim.geometry import ArmBody, Ball
from umbra_sim.messages import add_ball, joint_request
from umbra_sim.planner import Planner
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS

START, GOAL = (np.array(list(end.values())) for end in (ARM_START, ARM_GOAL))
BLOCKED = Code.MOTION_PLAN_INVALIDATED_BY_ENVIRONMENT_CHANGE


def set_off(arm, **options):
    request = joint_request(ARM_GOAL, speed=0.3)
    request.allowed_planning_time = 1.0
    return under_way(arm, arm.actions.move(request, **options))


def hand_at(arm, positions):
    return arm.body.frames(positions[None])["hand_link"][0, :3, 3]


def test_move_action_goes_round_a_ball_and_returns_what_was_executed(driven):
    arm = driven()
    action_goal = set_off(arm)
    began = arm.robot.spline.times[1]
    arm.drop_ball("ball", arm.hand_in(2.5))
    assert ending(action_goal) == SUCCEEDED
    assert arm.judge().faults == []
    assert arm.controller.endings == ["replaced", "succeeded"]
    # rclpy drops the feedback that the result overtakes.
    assert action_goal.states in (["PLANNING", "MONITOR"], ["PLANNING", "MONITOR", "IDLE"])
    result = action_goal.finish()[1]
    executed = curve(result.executed_trajectory)
    claimed = np.array([executed.at(max(time - began, 0))[0] for time in arm.robot.times])
    assert np.abs(claimed - arm.robot.positions).max() < 1e-6
    assert result.planned_trajectory.joint_trajectory.points != result.executed_trajectory.joint_trajectory.points
    assert list(result.trajectory_start.joint_state.position) == list(START)

    status, result = arm.actions.move(joint_request(ARM_GOAL)).finish()
    assert (status, result.error_code.val) == SUCCEEDED
    assert (len(result.executed_trajectory.joint_trajectory.points), len(arm.robot.switches)) == (0, 2)


def test_a_scene_diff_holds_for_its_request_alone_and_plan_only_moves_nothing(driven):
    arm = driven()
    ball = Ball("ball", hand_at(arm, (START + GOAL) / 2), 0.1)
    diff = PlanningScene(world=PlanningSceneWorld(collision_objects=[add_ball("ball", "world", ball.centre, 0.1)]))

    def clearance(**options):
        status, result = arm.actions.move(joint_request(ARM_GOAL), plan_only=True, **options).finish()
        assert (status, result.error_code.val) == SUCCEEDED
        plan = curve(result.planned_trajectory)
        return arm.body.clearances(np.array([plan.at(t)[0] for t in np.arange(0, plan.times[-1], 1e-3)]), ball).min()

    assert clearance(planning_scene_diff=diff) > 0 > clearance()
    assert "hands" in refusal(
        arm.actions.move(joint_request(ARM_GOAL, "hands"), plan_only=True), Code.INVALID_GROUP_NAME
    )
    assert "hands" in refusal(arm.actions.move(joint_request(ARM_GOAL, "hands")), Code.INVALID_GROUP_NAME)
    assert arm.robot.switches == []

    # The repair for another ball must still know of the first.
    arm.obstacles.append(ball)
    action_goal = set_off(arm, planning_scene_diff=diff)
    arm.drop_ball("another", arm.hand_in(1.4), 0.03)
    assert ending(action_goal) == SUCCEEDED
    assert arm.judge(may_halt=True).faults == []
    assert [marker.text for marker in arm.planner.markers["obstacles"]] == ["another"]


@pytest.mark.parametrize("way", ["cancel", "stop", "shutdown"])
def test_an_action_that_is_called_off_brakes_along_its_path(driven, way):
    arm = driven()
    events = arm.simulation.node.create_publisher(String, "/arm/trajectory_execution_event", 1)
    action_goal = set_off(arm)
    {
        "cancel": action_goal.cancel,
        "stop": lambda: events.publish(String(data="stop")),
        "shutdown": lambda: arm.planner.process.send_signal(signal.SIGTERM),
    }[way]()
    status = GoalStatus.STATUS_CANCELED if way == "cancel" else GoalStatus.STATUS_ABORTED
    assert ending(action_goal) == (status, Code.PREEMPTED)
    assert way == "shutdown" or np.abs(arm.robot.velocities[-1]).max() == 0
    assert arm.settle().state == Status.CANCELLED
    assert arm.judge(goal=None).faults == []
    share = (arm.robot.positions[-1][0] - START[0]) / (GOAL[0] - START[0])
    assert 0 < share < 0.7
    assert arm.robot.positions[-1] == pytest.approx(START + share * (GOAL - START), abs=1e-6)
    assert arm.controller.endings == ["replaced", "succeeded"]


def test_a_new_goal_preempts_and_a_goal_that_stays_blocked_aborts(driven):
    arm = driven()
    first = set_off(arm)
    second = arm.actions.move(joint_request(ARM_START))
    assert "new goal" in refusal(first, Code.PREEMPTED)
    assert ending(second) == SUCCEEDED

    action_goal = set_off(arm)
    arm.drop_ball("squatter", hand_at(arm, GOAL))
    assert "squatter" in refusal(action_goal, BLOCKED)
    assert arm.judge(goal=None, may_halt=True).faults == []


def test_execute_trajectory_runs_a_plan_as_it_is_and_other_forms_within_the_limits(driven):
    arm = driven()
    plan = arm.actions.move(joint_request(ARM_GOAL), plan_only=True).finish()[1].planned_trajectory
    action_goal = arm.actions.execute(plan.joint_trajectory)
    assert (ending(action_goal), action_goal.finish()[1].error_code.message) == (SUCCEEDED, "")
    assert np.array_equal(arm.robot.spline.positions[1:], curve(plan).positions)
    assert arm.judge().faults == []

    # Positions alone, with the joints in reverse, from a start that is a little off.
    rows = [(0, GOAL + 0.005), (0.3, GOAL - 0.3), (1.0, GOAL - 0.4)]
    action_goal = arm.actions.execute(through(*((t, q[::-1]) for t, q in rows), joints=JOINTS[::-1]))
    assert ending(action_goal) == SUCCEEDED
    assert "times as long" in action_goal.finish()[1].error_code.message
    assert arm.robot.positions[-1] == pytest.approx(GOAL - 0.4)

    # The simulated controller refuses accelerations, with which it would draw another curve than the proven one.
    zero = np.zeros(7)
    one = np.ones(7)
    rows = [(0, GOAL - 0.4, zero, 1.6 * one), (0.5, GOAL - 0.2, 0.8 * one, zero), (1, GOAL, zero, -1.6 * one)]
    assert ending(arm.actions.execute(through(*rows))) == SUCCEEDED
    assert arm.judge(may_halt=True).faults == []


def test_execute_trajectory_refuses_what_it_cannot_prove(driven):
    arm = driven()
    arm.drop_ball("pea", hand_at(arm, (START + GOAL) / 2), 0.001)
    arm.simulation.run_until(lambda: "obstacles" in arm.planner.markers, "the pea to arrive")
    for trajectory, code, word in [
        (through((0, START), (5, GOAL)), Code.INVALID_MOTION_PLAN, '"pea"'),
        (through((0, START), (0.1, START + 0.5)), Code.INVALID_MOTION_PLAN, "velocity"),
        (through((0, START), (9, START - np.eye(7)[0] * 1.5)), Code.INVALID_MOTION_PLAN, '"joint_1" passes a limit'),
        (through((0, START), (1, START[:6])), Code.INVALID_MOTION_PLAN, "point 1"),
        (through((0, START + 0.02), (1, START)), Code.CONTROL_FAILED, "from the trajectory's start"),
        (through((0, START), joints=[*JOINTS[:6], "tail"]), Code.INVALID_GOAL_CONSTRAINTS, '"tail"'),
        (through((0, START), joints=[*JOINTS[:6], "tool_joint"]), Code.INVALID_MOTION_PLAN, '"tool_joint"'),
    ]:
        assert word in refusal(arm.actions.execute(trajectory), code)
    assert "other" in refusal(arm.actions.execute(through((0, START)), ["other"]), Code.CONTROL_FAILED)
    assert arm.robot.switches == []


def test_a_given_trajectory_is_watched_and_never_left(driven):
    arm = driven()
    action_goal = under_way(arm, arm.actions.execute(through((0, START), (6, GOAL))))
    arm.drop_ball("ball", arm.hand_in(2.5))
    assert '"ball"' in refusal(action_goal, BLOCKED)
    assert arm.judge(goal=None).faults == []


def test_stop_then_go_never_replaces_a_trajectory_in_motion(driven):
    arm = driven(stop_then_go=True)
    arm.controller.rejects_in_motion = True
    action_goal = set_off(arm)
    arm.drop_ball("ball", arm.hand_in(2.5))
    assert ending(action_goal) == SUCCEEDED
    assert arm.controller.endings == ["cancelled", "succeeded"]
    assert arm.judge(may_halt=True).faults == []


def test_a_controller_that_rejects_or_aborts_is_reported_and_the_arm_is_stopped(driven):
    arm = driven()
    arm.controller.rejects_all = True
    assert "rejected" in refusal(arm.actions.move(joint_request(ARM_GOAL)), Code.CONTROL_FAILED)
    arm.controller.rejects_all = False

    action_goal = set_off(arm)
    arm.controller.abort("the motor is hot")
    assert "the motor is hot" in refusal(action_goal, Code.CONTROL_FAILED)

    # The trajectory that stays when its replacement is rejected leads into the ball.
    arm.controller.rejects_in_motion = True
    action_goal = set_off(arm)
    arm.drop_ball("ball", arm.hand_in(2.0))
    assert "rejected" in refusal(action_goal, Code.CONTROL_FAILED)
    assert arm.controller.endings == ["rejected", "aborted", "rejected", "cancelled"]
    assert arm.judge(goal=None, may_halt=True).faults == []


@pytest.mark.parametrize(("controller", "word"), [("nobody", "nobody/follow_joint_trajectory"), ("", "subscribes")])
def test_an_absent_controller_is_reported(driven, controller, word):
    arm = driven(controller=controller)
    node = arm.simulation.node
    node.destroy_subscription(next(each for each in node.subscriptions if each.msg_type is JointTrajectory))
    arm.simulation.run_for(0.5)
    assert word in refusal(arm.actions.move(joint_request(ARM_GOAL)), Code.CONTROL_FAILED)


def test_an_arm_that_strays_has_its_goal_cancelled_and_a_stale_one_is_braked(driven):
    arm = driven(state_timeout=0.5)
    action_goal = set_off(arm)
    arm.robot.spline.positions[:, 2] += 0.4
    assert '"joint_3"' in refusal(action_goal, Code.CONTROL_FAILED)
    assert arm.controller.endings == ["cancelled"]

    action_goal = set_off(arm)
    arm.simulation.on_tick.remove(arm.robot.report)
    assert "joint_states" in refusal(action_goal, Code.ROBOT_STATE_STALE)
    arm.simulation.on_tick.append(arm.robot.report)
    arm.settle()
    assert arm.controller.endings == ["cancelled", "replaced", "succeeded"]
    assert arm.robot.positions[-1][0] < 1


def test_moveits_controllers_each_get_their_own_joints(simulation, started):
    shares = {"upper": JOINTS[:4], "wrist": JOINTS[4:][::-1]}
    parts = [SimulatedArm(simulation, "/arm", {j: ARM_START[j] for j in joints}) for joints in shares.values()]
    upper, wrist = (Controller(simulation, "/arm", part, name) for name, part in zip(shares, parts, strict=True))
    manager = {"controller_names": ["hand", *shares], "hand": {"type": "GripperCommand", "joints": ["finger"]}}
    for name, joints in shares.items():
        manager[name] = {"type": "FollowJointTrajectory", "action_ns": "follow_joint_trajectory", "joints": joints}
    srdf = ARM_SRDF.read_text().replace("</group>", '</group><group name="roll"><joint name="joint_7"/></group>', 1)
    parameters = arm_parameters() | {"moveit_simple_controller_manager": manager, "robot_description_semantic": srdf}
    actions = Actions(simulation, "/arm")
    started(Planner(simulation, "/arm", FollowArmGoal, parameters))

    assert ending(actions.move(joint_request(ARM_GOAL))) == SUCCEEDED
    assert ending(actions.move(joint_request({"joint_7": 0.5}, "roll"))) == SUCCEEDED
    assert (len(upper.endings), len(wrist.endings)) == (1, 2)
    reached = {joint: at for part in parts for joint, at in zip(part.joints, part.positions[-1], strict=True)}
    assert reached == pytest.approx(ARM_GOAL | {"joint_7": 0.5})


@pytest.mark.parametrize("action", ["move", "execute"])
def test_a_joint_outside_the_motion_that_swings_into_an_obstacle_is_noticed(simulation, started, action):
    pan, rest = (SimulatedArm(simulation, "/arm", {j: ARM_START[j] for j in js}) for js in (JOINTS[:1], JOINTS[1:]))
    arm = SimpleNamespace(simulation=simulation, robot=pan, body=ArmBody(ARM_URDF, JOINTS))
    actions = Actions(simulation, "/arm")
    lowered = np.eye(7)[1] * 0.6
    planner = started(Planner(simulation, "/arm", FollowArmGoal, arm_parameters()))
    planner.objects.publish(add_ball("low", "world", hand_at(arm, np.append(GOAL[0], START[1:]) + lowered), 0.06))
    if action == "move":
        request = joint_request({"joint_1": GOAL[0]}, "", speed=0.3)
        request.allowed_planning_time = 0.5
        action_goal = under_way(arm, actions.move(request))
    else:
        action_goal = under_way(arm, actions.execute(through((0, START[:1]), (6, GOAL[:1]), joints=JOINTS[:1])))
    rest.spline.positions += lowered[1:]
    assert '"low"' in refusal(action_goal, BLOCKED)
