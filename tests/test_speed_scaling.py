"""An arm whose controller scales its speed or pauses, and goals that take over in motion."""

import math

import numpy as np
import pytest
from moveit_msgs.msg import MoveItErrorCodes as Code
from navigation import stamped
from umbra_planner.msg import Replan, Status
from umbra_planner.srv import FollowArmGoal, FollowVehicleGoal

from umbra_launch.parameters import arm_limits
from umbra_sim.arm import CONTROL_PERIOD
from umbra_sim.messages import joint_request
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS

NEAR_GOAL = ARM_START | {"joint_1": 0.2}


@pytest.fixture(params=["topic", "controller_state", "feedback"])
def scaled(request):
    """An arm that tells of its progress by its joint states alone, or in one of its controller's two ways."""
    if request.param == "topic":
        return request.getfixturevalue("arm")
    arm = request.getfixturevalue("driven")()
    arm.controller.publishes_state = request.param == "controller_state"
    arm.controller.gives_feedback = request.param == "feedback"
    return arm


def run_to_angle(arm, angle):
    arm.simulation.run_until(lambda: arm.robot.positions[-1][0] > angle, f"joint_1 to reach {angle}")


def assert_no_leap_and_no_contact(arm):
    positions = np.array(arm.robot.positions)
    speeds = np.abs(np.diff(positions, axis=0)).max(axis=0) / CONTROL_PERIOD
    assert all(speeds <= [arm_limits()[joint]["max_velocity"] for joint in JOINTS])
    assert max(switch.position_jump for switch in arm.robot.switches) < 2e-3
    assert arm.robot.rejections == []
    for ball in arm.obstacles:
        assert arm.body.clearances(positions, ball).min() > 0


def test_a_slowed_arm_goes_round_a_ball_and_is_cancelled_without_a_leap(scaled):
    scaled.robot.scaling = 0.5
    assert scaled.send_goal(speed=1.0).code == Code.SUCCESS
    run_to_angle(scaled, -1.0)
    scaled.drop_ball("ball", scaled.hand_in(0.7))
    assert scaled.settle().state == Status.ARRIVED
    assert Replan.REPLANNED in [replan.outcome for replan in scaled.planner.replans]
    assert scaled.robot.positions[-1] == pytest.approx(list(ARM_GOAL.values()), abs=1e-3)

    scaled.robot.scaling = 0.9
    assert scaled.send_goal(ARM_GOAL | {"joint_7": -2.0}, speed=1.0).code == Code.SUCCESS
    scaled.simulation.run_until(lambda: scaled.robot.positions[-1][6] < 0.3, "the wrist to turn")
    scaled.planner.cancel()
    assert scaled.settle().state == Status.CANCELLED
    assert scaled.robot.positions[-1][6] > -1.9
    assert_no_leap_and_no_contact(scaled)


def test_a_ball_that_the_clock_has_passed_but_a_paused_arm_has_not_is_avoided(scaled):
    assert scaled.send_goal(NEAR_GOAL, speed=1.0).code == Code.SUCCESS
    run_to_angle(scaled, -1.3)
    scaled.robot.scaling = 0.0
    scaled.simulation.run_for(1.5)
    scaled.drop_ball("ball", scaled.hand_in(0.35))
    scaled.simulation.run_until(lambda: scaled.planner.replans, "the replan")
    scaled.simulation.run_for(0.3)
    scaled.robot.scaling = 1.0
    assert scaled.settle().state == Status.ARRIVED
    assert_no_leap_and_no_contact(scaled)


def test_an_arm_at_a_tenth_of_its_speed_arrives(arm):
    arm.robot.scaling = 0.1
    assert arm.send_goal(ARM_START | {"joint_1": -1.5}, speed=1.0).code == Code.SUCCESS
    arm.simulation.run_until(arm.planner.is_done, "the arm to arrive")
    assert arm.planner.statuses[-1].state == Status.ARRIVED
    assert arm.robot.positions[-1][0] == pytest.approx(-1.5, abs=2e-3)


def stream(stage, requests):
    """Sends ten goals a second, and returns their replies and the times of the first and the last goal."""
    began = stage.simulation.now()
    calls = []
    for request in requests:
        last_at = stage.simulation.now()
        calls.append(stage.planner.goals.call_async(request))
        stage.simulation.run_for(0.095)
    stage.simulation.run_until(lambda: all(call.done() for call in calls), "every reply")
    replies = [call.result() for call in calls]
    assert {reply.code for reply in replies} <= {Code.SUCCESS, Code.PREEMPTED}
    assert replies[-1].code == Code.SUCCESS
    stage.simulation.run_until(lambda: stage.planner.statuses[-1].goal_id == replies[-1].goal_id, "the last status")
    return began, last_at


def test_an_arm_follows_a_moving_target_without_a_halt(driven):
    arm = driven()
    targets = [ARM_START | {"joint_1": ARM_START["joint_1"] + 0.017 * step} for step in range(1, 21)]
    requests = [FollowArmGoal.Request(request=joint_request(target, speed=1.0)) for target in targets]
    began, last_at = stream(arm, requests)
    assert arm.settle().state == Status.ARRIVED
    assert arm.judge(targets[-1], may_halt=True).faults == []
    times = np.array(arm.robot.times)
    speeds = np.array(arm.robot.velocities)[:, 0]
    assert speeds[(times > began + 0.8) & (times < last_at)].min() > 0


def test_a_vehicle_follows_a_moving_target_without_a_halt(vehicle):
    targets = [(6.0 + 0.1 * step, 2.0 + 0.03 * step, 0.0) for step in range(20)]
    stream(vehicle, [FollowVehicleGoal.Request(goal=stamped(target)) for target in targets])
    assert vehicle.settle().state == Status.ARRIVED
    assert vehicle.judge(goal=None).faults == []
    assert math.dist(vehicle.robot.poses[-1][:2], targets[-1][:2]) < 0.3
