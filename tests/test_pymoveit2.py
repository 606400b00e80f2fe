"""pymoveit2, as it comes from PyPI, against the node and a simulated arm."""

import threading
import time

import numpy as np
import pytest
import rclpy
from move_group import link_pose, xyz
from moveit_msgs.msg import MoveItErrorCodes as Code
from pymoveit2 import MoveIt2
from pymoveit2.robot_description import RobotDescription
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import SingleThreadedExecutor

from umbra_sim.controller import Controller
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS, ArmStage

GOAL = list(ARM_GOAL.values())
TIMEOUT = 60.0


def wait_for(condition):
    end = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


@pytest.fixture
def arm(simulation, started):
    """Behind a FollowJointTrajectory controller, as under ros2_control."""
    arm = ArmStage(simulation, controller="arm_controller", latency=0.3)
    Controller(simulation, "/arm", arm.robot)
    started(arm.planner)
    return arm


@pytest.fixture
def node(arm):
    """The client's node. It and the simulation spin in the background, as pymoveit2 expects."""
    node = rclpy.create_node("client", namespace="/arm", enable_rosout=False, start_parameter_services=False)
    executor = SingleThreadedExecutor()
    done = threading.Event()
    executor.add_node(node)

    def repeat(step):
        while not done.is_set():
            step()

    steps = [arm.simulation.tick, lambda: executor.spin_once(timeout_sec=0.05)]
    threads = [threading.Thread(target=repeat, args=[step]) for step in steps]
    for thread in threads:
        thread.start()
    yield node
    done.set()
    for thread in threads:
        thread.join()
    executor.shutdown()
    node.destroy_node()


@pytest.fixture
def moveit(node, request):
    """It plans and executes in two steps, unless a test parametrises it with True for move_action."""
    options = {"callback_group": ReentrantCallbackGroup(), "use_move_group_action": getattr(request, "param", False)}
    moveit = MoveIt2(node, JOINTS, "base_link", "tool", "arm", **options)
    moveit.allowed_planning_time = 20.0
    assert moveit.wait_for_joint_state(TIMEOUT)
    wait_for(lambda: all(publisher.get_subscription_count() for publisher in scene_publishers(node)))
    wait_for(lambda: all(client.service_is_ready() for client in node.clients))
    # The node's side of discovery takes a moment more.
    time.sleep(0.5)
    return moveit


def scene_publishers(node):
    return [publisher for publisher in node.publishers if "collision_object" in publisher.topic_name]


def await_scene(moveit, world, attached=()):
    def is_there():
        if not moveit.update_planning_scene():
            return False
        objects = moveit.planning_scene.world.collision_objects
        held = moveit.planning_scene.robot_state
        names = [item.id for item in objects], [item.object.id for item in held.attached_collision_objects]
        return names == (list(world), list(attached))

    wait_for(is_there)


def error_of_plan(moveit, **goal):
    future = moveit.plan_async(**goal)
    wait_for(future.done)
    return future.result().motion_plan_response.error_code


def tool_at(moveit, joints):
    pose = moveit.compute_fk(list(joints), timeout_sec=TIMEOUT).pose
    return pose, [pose.orientation.x, pose.orientation.y, pose.orientation.z, pose.orientation.w]


def test_it_adds_attaches_allows_and_clears_objects(arm, moveit):
    start = link_pose(arm, "tool")
    goal = link_pose(arm, "tool", GOAL)
    moveit.add_collision_sphere("wall", 0.05, position=(goal @ [0, 0, 0.15, 1])[:3].tolist(), frame_id="world")
    moveit.add_collision_sphere("cup", 0.04, position=(start @ [0, 0, 0.1, 1])[:3].tolist(), frame_id="world")
    await_scene(moveit, ["cup", "wall"])
    assert list(moveit.plan(joint_positions=GOAL).points[-1].positions) == pytest.approx(GOAL, abs=1e-3)

    moveit.attach_collision_object("cup", "tool", ["hand_link"])
    await_scene(moveit, ["wall"], ["cup"])
    error = error_of_plan(moveit, joint_positions=GOAL)
    assert (error.val, '"cup" touches "wall"' in error.message) == (Code.GOAL_IN_COLLISION, True), error.message

    for name in "cup", "wall":
        allowed = moveit.allow_collisions(name, True, timeout_sec=TIMEOUT)
        wait_for(allowed.done)
        wait_for(lambda allowed=allowed: moveit.process_allow_collision_future(allowed))
    assert error_of_plan(moveit, joint_positions=GOAL).val == Code.SUCCESS

    wait_for(moveit.clear_all_collision_objects(timeout_sec=TIMEOUT).done)
    # As in MoveIt, what is taken from the hand returns to the world.
    await_scene(moveit, ["cup"])


def test_it_plans_to_a_pose_and_asks_for_kinematics(arm, moveit):
    wanted = link_pose(arm, "tool", GOAL)
    pose, _ = tool_at(moveit, GOAL)
    assert xyz(pose.position) == pytest.approx(wanted[:3, 3])
    end = moveit.plan(pose=pose).points[-1].positions
    assert link_pose(arm, "tool", end) == pytest.approx(wanted, abs=3e-3)
    solution = moveit.compute_ik(pose.position, pose.orientation, timeout_sec=TIMEOUT)
    assert link_pose(arm, "tool", solution.position) == pytest.approx(wanted, abs=1e-4)

    moveit.allowed_planning_time = 1.0
    assert error_of_plan(moveit, position=(3.0, 0.0, 0.0), quat_xyzw=(0.0, 0.0, 0.0, 1.0)).val == Code.NO_IK_SOLUTION


def test_it_plans_a_cartesian_path_and_one_that_keeps_the_orientation(arm, moveit):
    start = link_pose(arm, "tool")
    _, turn = tool_at(moveit, ARM_START.values())
    target = (start[:3, 3] + [0, 0.1, 0]).tolist()
    line = moveit.plan(position=target, quat_xyzw=turn, cartesian=True, cartesian_fraction_threshold=1.0)
    poses = np.array([link_pose(arm, "tool", point.positions) for point in line.points])
    assert poses[-1, :3, 3] == pytest.approx(target, abs=1e-3)
    assert np.abs(poses - start)[:, [0, 2]].max() < 2e-3

    moveit.set_path_orientation_constraint(turn, tolerance=0.1)
    path = moveit.plan(position=(start[:3, 3] + [0.2, 0.1, 0]).tolist(), quat_xyzw=turn)
    assert max(np.abs(link_pose(arm, "tool", point.positions) - start)[:3, :3].max() for point in path.points) < 0.18


@pytest.mark.parametrize("moveit", [False, True], ids=["execute_trajectory", "move_action"], indirect=True)
def test_it_executes_and_cancels(arm, moveit):
    moveit.max_velocity = 0.1
    moveit.move_to_configuration(GOAL)
    wait_for(lambda: arm.robot.positions[-1][0] > ARM_START["joint_1"] + 0.1)
    assert moveit.cancel_execution()
    assert not moveit.wait_until_executed(TIMEOUT)
    assert moveit.get_last_execution_error_code().val == Code.PREEMPTED
    wait_for(lambda: not arm.robot.is_moving())
    assert arm.robot.positions[-1][0] < 0

    wait_for(lambda: list(moveit.joint_state.position) == arm.robot.positions[-1].tolist())
    moveit.max_velocity = 1.0
    moveit.move_to_configuration(GOAL, tolerance=0.0)
    assert moveit.wait_until_executed(TIMEOUT), moveit.last_failure()
    assert arm.judge(may_halt=True).faults == []


def test_it_executes_a_cartesian_path(arm, moveit):
    start = link_pose(arm, "tool")
    _, turn = tool_at(moveit, ARM_START.values())
    target = (start[:3, 3] + [0, 0.1, 0]).tolist()
    moveit.move_to_pose(position=target, quat_xyzw=turn, cartesian=True)
    assert moveit.wait_until_executed(TIMEOUT), moveit.last_failure()
    poses = arm.body.frames(np.array(arm.robot.positions))["tool"]
    assert poses[-1, :3, 3] == pytest.approx(target, abs=1e-3)
    assert np.abs(poses - start)[:, [0, 2]].max() < 2e-3


def test_it_finds_the_robot_among_the_parameters(node):
    description = RobotDescription.from_node(node, remote_node_name="umbra", timeout_sec=TIMEOUT)
    assert list(description.group("arm").joint_names) == JOINTS
