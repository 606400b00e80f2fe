"""Faults in motion, as docs/safety.md lists them. Each test ends with a request that must be served."""

import math
import signal
import subprocess
import sys

import numpy as np
import pytest
from map_msgs.msg import OccupancyGridUpdate
from move_group import (
    SUCCEEDED,
    cloud,
    connect,
    ending,
    ids,
    link_pose,
    publisher,
    refusal,
    scene_reader,
    transform,
    under_way,
    xyz,
)
from moveit_msgs.action import MoveGroup
from moveit_msgs.msg import MoveItErrorCodes as Code
from nav2_msgs.action import ComputePathToPose
from navigation import Navigator, stamped
from rclpy.serialization import serialize_message
from sensor_msgs.msg import JointState, LaserScan, PointCloud2
from std_msgs.msg import Header
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage
from umbra_planner.msg import Replan, Status
from umbra_planner.srv import FollowArmGoal, FollowVehicleGoal

from umbra_sim.controller import Controller
from umbra_sim.messages import joint_request, pose, to_stamp
from umbra_sim.soak.clients import OBSTRUCTED
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS, VEHICLE_START, ArmStage, VehicleStage, hall, occupancy_grid

AHEAD = (9.0, 2.0, 0.0)


def set_off(stage, seconds=0.5):
    reply = stage.send_goal(AHEAD) if isinstance(stage, VehicleStage) else stage.send_goal()
    assert reply.code == Code.SUCCESS, reply.message
    stage.simulation.run_until(stage.robot.is_moving, "the robot to set off")
    stage.simulation.run_for(seconds)


def outcome(stage, state=None):
    status = stage.settle(state)
    return status.state, status.reason


def assert_serves(stage):
    """It takes a short way on from wherever it is."""
    if isinstance(stage, VehicleStage):
        x, y, yaw = stage.robot.poses[-1]
        reply = stage.send_goal((x + 0.4 * math.cos(yaw), y + 0.4 * math.sin(yaw), yaw))
    else:
        reply = stage.send_goal(dict(zip(JOINTS, stage.robot.positions[-1] + 0.05, strict=True)), speed=1.0)
    assert reply.code == Code.SUCCESS, reply.message
    stage.simulation.run_until(lambda: stage.planner.statuses[-1].goal_id == reply.goal_id, "the new goal's status")
    assert stage.settle().state == Status.ARRIVED


def repeat(stage, action):
    """Has something done at each tick, until the returned function is called."""
    stage.simulation.on_tick.append(action)
    return lambda: stage.simulation.on_tick.remove(action)


def test_joint_states_that_jump_are_not_believed_and_the_arm_brakes_along_its_path(arm):
    states = publisher(arm, JointState, "/arm/joint_states")
    set_off(arm)
    # A second driver takes over the topic, and says that all joints are at zero.
    arm.simulation.on_tick.remove(arm.robot.report)
    stop = repeat(arm, lambda: states.publish(JointState(name=JOINTS, position=[0.0] * 7)))
    arm.simulation.run_until(arm.planner.is_done, "the node to give up")
    stop()
    repeat(arm, arm.robot.report)
    assert outcome(arm) == (Status.FAILED, "state_jumped")
    assert (arm.judge(goal=None).faults, len(arm.robot.switches)) == ([], 2)
    assert arm.robot.positions[-1][0] < -0.5
    assert_serves(arm)


def test_a_pose_that_jumps_even_along_the_path_stops_the_vehicle_where_it_is(vehicle):
    set_off(vehicle)
    vehicle.robot.poses[-1] = (5.0, 2.0, 0.0)
    assert outcome(vehicle) == (Status.FAILED, "not_following")
    assert vehicle.robot.is_halted
    assert vehicle.robot.poses[-1][0] < 6.0
    assert_serves(vehicle)


@pytest.mark.parametrize("kind", ["arm", "vehicle"])
def test_a_paused_clock_holds_everything_and_an_obstacle_is_answered_meanwhile(request, kind):
    stage = request.getfixturevalue(kind)
    set_off(stage)
    stage.drop_ball("ball", stage.hand_in(2.5) if kind == "arm" else stage.ahead(4.0))
    with stage.simulation.held():
        stage.simulation.run_for(1.2)
        stage.simulation.run_until(lambda: stage.planner.replans, "the replan")
    assert [replan.outcome for replan in stage.planner.replans] == [Replan.REPLANNED]
    stage.simulation.run_for(0.3)
    assert stage.planner.statuses[-1].state == Status.MOVING
    stage.planner.cancel()
    stage.settle()
    assert stage.judge(goal=None).faults == []
    assert_serves(stage)


def test_a_clock_that_goes_back_ends_an_arms_goal_and_keeps_its_scene(driven):
    arm = driven()
    arm.drop_ball("lamp", np.array([2, 2, 2]))
    action_goal = under_way(arm, arm.actions.move(joint_request(ARM_GOAL, speed=0.3)))
    arm.simulation.set_clock(0.0)
    arm.robot.stand_at(ARM_START.values())
    arm.controller.abort("the simulation was reset")
    assert ending(action_goal)[1] in (Code.ROBOT_STATE_STALE, Code.CONTROL_FAILED)
    set_off(arm, 1.0)

    # This time the controller is none the wiser.
    arm.simulation.set_clock(arm.simulation.now() - 0.6)
    arm.simulation.run_until(lambda: arm.controller.endings[-1] == "cancelled", "the controller to be called off")
    assert "the clock went back" in arm.settle().message
    assert ids(scene_reader(arm)()) == ["lamp"]
    assert_serves(arm)


def test_a_clock_that_goes_back_stops_a_vehicle_and_later_patches_of_its_map_still_count(vehicle):
    patches = publisher(vehicle, OccupancyGridUpdate, "/vehicle/map_updates")
    grid = occupancy_grid(hall())
    vehicle.simulation.set_clock(250.0)
    vehicle.robot.stand_at(VEHICLE_START)
    vehicle.simulation.run_for(0.2)
    grid.header.stamp = to_stamp(250.0)
    vehicle.maps.publish(grid)
    set_off(vehicle)
    vehicle.simulation.set_clock(1.0)
    vehicle.robot.stand_at(VEHICLE_START)
    assert vehicle.settle().state == Status.FAILED
    assert vehicle.robot.is_halted
    patches.publish(
        OccupancyGridUpdate(header=Header(stamp=to_stamp(1.0)), x=160, y=60, width=40, height=40, data=[100] * 1600)
    )
    Navigator(vehicle.simulation).until(lambda result: "occupied" in result.error_msg, (9.0, 4.0, 0.0))
    assert_serves(vehicle)


@pytest.mark.parametrize(("kind", "parent", "child"), [("arm", "world", "base_link"), ("vehicle", "map", "odom")])
def test_a_stale_transform_of_the_robots_base_brakes_it(request, kind, parent, child):
    stage = request.getfixturevalue(kind)
    tf = publisher(stage, TFMessage, "/tf", 100)
    stage.robot.frame = child

    def localise():
        tf.publish(TFMessage(transforms=[transform(parent, child, pose(0, 0), stage.simulation.now())]))

    stop = repeat(stage, localise)
    stage.simulation.run_for(0.2)
    set_off(stage, 0.2)
    stop()
    assert outcome(stage) == (Status.FAILED, "stale_state")
    assert f'from "{parent}" to "{child}"' in stage.planner.statuses[-1].message
    assert stage.judge(goal=None).faults == []
    assert stage.send_goal().code == Code.ROBOT_STATE_STALE
    repeat(stage, localise)
    stage.simulation.run_for(0.2)
    assert_serves(stage)


@pytest.mark.parametrize("kind", ["arm", "vehicle"])
def test_a_sensor_that_falls_silent_brakes_the_robot_until_it_is_back_or_a_new_goal_comes(request, kind):
    stage = request.getfixturevalue(kind)
    if kind == "arm":
        topic = "point_cloud"
        form = PointCloud2
        reading = cloud("world", [[2, 2, 2]])
    else:
        topic = "scan"
        form = LaserScan
        reading = LaserScan(header=Header(frame_id="map"), range_max=9.0, ranges=[8.0])
    sensor = publisher(stage, form, f"/{kind}/{topic}")
    stop = repeat(stage, lambda: sensor.publish(reading))
    set_off(stage, 0.3)
    stop()
    assert outcome(stage, Status.BLOCKED) == (Status.BLOCKED, "silent_sensor")
    assert topic in stage.planner.statuses[-1].message
    assert len(stage.planner.markers["obstacles"]) == 1

    sensor.publish(reading)
    stage.simulation.run_until(stage.robot.is_moving, "the robot to go on")
    assert outcome(stage, Status.BLOCKED) == (Status.BLOCKED, "silent_sensor")
    assert stage.judge(goal=None, may_halt=True).faults == []
    assert_serves(stage)


@pytest.mark.parametrize("restarts", [False, True], ids=["dies", "restarts"])
def test_a_controller_that_is_lost_ends_the_goal_and_its_successor_gets_nothing_old(driven, restarts):
    arm = driven()
    action_goal = under_way(arm, arm.actions.move(joint_request(ARM_GOAL, speed=0.3)))
    arm.controller.die()
    if not restarts:
        # The repair goes unanswered, and the stop queues behind it.
        arm.drop_ball("ball", link_pose(arm, "hand_link", ARM_GOAL.values())[:3, 3])
        arm.simulation.run_until(arm.planner.is_done, "the node to give up")
        arm.remove("ball")
    successor = Controller(arm.simulation, "/arm", arm.robot)
    refusal(action_goal, Code.CONTROL_FAILED)
    assert (successor.endings, len(arm.robot.switches)) == ([], 1)
    assert_serves(arm)
    assert arm.judge(goal=None, may_halt=True).faults == []


def test_a_vehicle_whose_controller_dies_keeps_its_goal_and_the_next_one_is_served(vehicle):
    set_off(vehicle)
    vehicle.robot.is_halted = True
    assert outcome(vehicle, Status.MOVING) == (Status.MOVING, "")
    assert_serves(vehicle)


VANISHING_CLIENT = """
import os, sys, rclpy
from moveit_msgs.action import MoveGroup
from nav2_msgs.action import ComputePathToPose
from rclpy.action import ActionClient
from rclpy.serialization import deserialize_message

rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
node, kind = rclpy.create_node("fickle"), MoveGroup if "move" in sys.argv[1] else ComputePathToPose
client = ActionClient(node, kind, sys.argv[1])
client.wait_for_server()
answer = client.send_goal_async(deserialize_message(bytes.fromhex(sys.argv[2]), kind.Goal))
rclpy.spin_until_future_complete(node, answer)
answer.result().get_result_async()
rclpy.spin_once(node, timeout_sec=0.1)
os._exit(0)
"""


def vanish(stage, action, goal):
    """A client sends a goal, asks for its result, and ends without a word to the middleware."""
    arguments = [f"{stage.namespace}/{action}", serialize_message(goal).hex()]
    with subprocess.Popen([sys.executable, "-c", VANISHING_CLIENT, *arguments]) as client:
        try:
            stage.simulation.run_until(lambda: client.poll() is not None, "the client to go")
        finally:
            client.kill()
    assert client.returncode == 0


def test_the_goal_of_a_client_that_vanishes_is_still_watched_to_its_end(udp_only, driven):
    arm = driven()
    vanish(arm, "move_action", MoveGroup.Goal(request=joint_request(ARM_GOAL, speed=0.4)))
    arm.simulation.run_until(arm.robot.is_moving, "the arm to set off")
    arm.drop_ball("ball", arm.hand_in(2.0))
    assert arm.settle().state == Status.ARRIVED
    assert (arm.judge().faults, len(arm.planner.replans)) == ([], 1)
    assert ending(arm.actions.move(joint_request(ARM_GOAL | {"joint_7": 0.9}))) == SUCCEEDED


def test_a_search_for_a_client_that_vanishes_holds_up_no_other(udp_only, vehicle):
    vehicle.drop_block("wall", np.array([8.0, 4.0]), half_size=4.0)
    nav2 = Navigator(vehicle.simulation)
    nav2.until(lambda result: result.error_code, (14.0, 6.0, 0.0))
    vanish(vehicle, "compute_path_to_pose", ComputePathToPose.Goal(goal=stamped((14, 6, 0)), planner_id="rrt-connect"))
    assert len(nav2.path((3.0, 3.5, 0.0))) > 1
    assert_serves(vehicle)


@pytest.mark.parametrize("kind", ["arm", "vehicle"])
def test_goals_and_cancels_that_race_with_changes_are_all_answered_and_make_no_jump(simulation, started, kind):
    # The latency allows for a busy machine, on which the bursts keep the node waiting.
    stage = ArmStage(simulation, latency=0.4) if kind == "arm" else VehicleStage(simulation)
    started(stage.planner)
    rng = np.random.default_rng(0)
    cancels = connect(stage.simulation, Trigger, f"/{kind}/umbra/cancel_goal")
    calls = []

    def send_goal():
        if kind == "arm":
            goal = FollowArmGoal.Request(request=joint_request(ARM_GOAL | {"joint_7": rng.random()}, speed=0.25))
        else:
            goal = FollowVehicleGoal.Request(goal=stamped((14.0, 4.0 + rng.random(), 0.0)))
        calls.append(stage.planner.goals.call_async(goal))

    def move_ball():
        stage.remove("ball")
        if kind == "arm":
            stage.drop_ball("ball", link_pose(stage, "hand_link", ARM_GOAL.values())[:3, 3] + rng.uniform(-0.2, 0.2, 3))
        else:
            stage.drop_ball("ball", rng.uniform((10, 3), (14, 5)))

    for _ in range(12):
        for act in rng.choice([send_goal, lambda: calls.append(cancels.call_async(Trigger.Request())), move_ball], 4):
            act()
        for _ in range(rng.integers(0, 8)):
            move_ball()
            stage.simulation.run_for(0.04)
    stage.simulation.run_until(lambda: all(call.done() for call in calls), "every reply")
    codes = [call.result().code for call in calls if hasattr(call.result(), "code")]
    assert Code.SUCCESS in codes
    assert set(codes) <= {Code.SUCCESS, Code.PREEMPTED, *OBSTRUCTED}
    stage.planner.cancel()
    assert stage.settle().state == Status.CANCELLED
    assert stage.judge(goal=None, may_halt=True).faults == []
    (shown,) = stage.planner.markers["obstacles"]
    assert xyz(shown.pose.position) == pytest.approx(stage.obstacles[-1].centre)
    assert_serves(stage)


@pytest.mark.parametrize("kind", ["arm", "vehicle"])
def test_after_a_restart_nothing_moves_until_there_is_a_fresh_state_at_rest_and_a_new_goal(udp_only, request, kind):
    stage = request.getfixturevalue(kind)
    sent = stage.robot.switches if kind == "arm" else stage.robot.routes
    set_off(stage, 0.1)
    stage.planner.process.send_signal(signal.SIGKILL)
    stage.planner.process.wait()
    stage.simulation.on_tick.remove(stage.robot.report)
    # Discovery may take longer than the motion.
    with stage.simulation.held():
        stage.planner.start()
        stage.planner.wait_until_ready()
        assert stage.send_goal().code == Code.ROBOT_STATE_STALE
    repeat(stage, stage.robot.report)
    stage.simulation.run_for(0.3)
    assert (len(sent), [status.state for status in stage.planner.statuses]) == (1, [Status.IDLE])

    # The controller is still on the old motion, so a goal waits for its end or is refused.
    assert stage.robot.is_moving()
    goal = ARM_GOAL if kind == "arm" else AHEAD
    assert stage.send_goal(goal).code in (Code.CONTROL_FAILED, Code.SUCCESS)
    stage.simulation.run_until(lambda: not stage.robot.is_moving(), "the old motion to end")
    assert stage.judge(goal, may_halt=True).faults == []
    assert_serves(stage)
