"""An arm following a goal, through a real node over DDS."""

import math
import signal

import numpy as np
import pytest
from moveit_msgs.msg import CollisionObject, PlanningScene, PlanningSceneWorld
from moveit_msgs.msg import MoveItErrorCodes as Code
from umbra_planner.msg import Replan, Status

from umbra_sim.arm import Spline
from umbra_sim.messages import add_ball
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS, ArmStage


def set_off(arm, seconds=1.0):
    reply = arm.send_goal()
    assert (reply.code, reply.message) == (Code.SUCCESS, "")
    arm.simulation.run_for(seconds)
    assert arm.robot.is_moving()
    return reply


def hand_at(arm, joints):
    return arm.body.frames(np.array([list(joints.values())]))["hand_link"][0, :3, 3]


@pytest.mark.parametrize("simulation", [True, False], ids=["simulated time", "wall time"], indirect=True)
def test_it_goes_round_a_ball_without_a_jump_or_a_halt(simulation, started):
    # On the wall clock a busy machine really is late, so the node is told to expect it.
    arm = ArmStage(simulation, **({} if simulation.sim_time else {"latency": 0.5}))
    started(arm.planner)
    reply = set_off(arm)
    arm.drop_ball("ball", arm.hand_in(2.5))
    assert arm.settle().state == Status.ARRIVED
    assert arm.judge().faults == []
    (replan,) = arm.planner.replans
    assert (replan.outcome, replan.goal_id) == (Replan.REPLANNED, reply.goal_id)
    assert 0 < replan.vertices_kept <= replan.vertices_before
    assert len(arm.robot.switches) == 2
    assert [marker.text for marker in arm.planner.markers["obstacles"]] == ["ball"]
    assert {"path", "tree"} <= arm.planner.markers.keys()


def test_a_change_off_the_remaining_path_publishes_nothing(arm):
    set_off(arm, 2.5)
    arm.drop_ball("aside", np.array([-0.8, 0, 0.5]))
    arm.drop_ball("where it has been", hand_at(arm, ARM_START))
    assert arm.settle().state == Status.ARRIVED
    assert len(arm.planner.markers["obstacles"]) == 2
    assert (len(arm.robot.switches), arm.planner.replans) == (1, [])
    assert [status.state for status in arm.planner.statuses] == [Status.IDLE, Status.MOVING, Status.ARRIVED]
    assert arm.judge().faults == []


def test_a_blocked_goal_brakes_says_why_and_goes_on_when_it_is_cleared(arm):
    set_off(arm)
    arm.drop_ball("squatter", hand_at(arm, ARM_GOAL))
    status = arm.settle(Status.BLOCKED)
    assert status.reason == "goal_in_collision"
    assert "squatter" in status.message
    arm.simulation.run_for(0.5)
    assert arm.judge(goal=None).faults == []

    arm.remove("squatter")
    assert arm.settle().state == Status.ARRIVED
    assert arm.judge(may_halt=True).faults == []
    assert [replan.outcome for replan in arm.planner.replans] == [Replan.STOPPED, Replan.REPLANNED]


@pytest.mark.parametrize("reason", ["cancelled", "shutdown"])
def test_a_cancel_or_a_shutdown_brakes_along_the_path(arm, reason):
    set_off(arm)
    path = np.array([arm.robot.spline.at(time)[0] for time in np.arange(*arm.robot.spline.times[[0, -1]], 1e-3)])
    if reason == "cancelled":
        assert arm.planner.cancel().success
    else:
        arm.planner.process.send_signal(signal.SIGTERM)
    status = arm.settle()
    assert (status.state, status.reason) == (Status.CANCELLED, reason)
    assert arm.judge(goal=None).faults == []
    assert arm.robot.positions[-1][0] < 0
    assert np.linalg.norm(path - arm.robot.positions[-1], axis=1).min() < 1e-3
    if reason == "shutdown":
        assert arm.planner.process.wait(timeout=10) == 0


def test_a_new_goal_during_motion_makes_no_jump(arm):
    first = set_off(arm)
    other = ARM_START | {"joint_2": 0.2}
    second = arm.send_goal(other)
    assert (second.code, second.goal_id) == (Code.SUCCESS, first.goal_id + 1)
    assert arm.settle(Status.ARRIVED).goal_id == second.goal_id
    assert arm.judge(other, may_halt=True).faults == []
    assert (first.goal_id, "preempted") in [(status.goal_id, status.reason) for status in arm.planner.statuses]


def test_a_bad_goal_during_motion_leaves_the_old_one_alone(arm):
    arm.drop_ball("post", hand_at(arm, blocked := ARM_GOAL | {"joint_1": 2.8}))
    set_off(arm)
    assert arm.send_goal(blocked).code == Code.GOAL_IN_COLLISION
    assert arm.send_goal({"elbow": 1}).code == Code.INVALID_GOAL_CONSTRAINTS
    assert arm.settle().state == Status.ARRIVED
    assert len(arm.robot.switches) == 1


@pytest.mark.parametrize("remedy", ["correct it", "remove it", "a new goal"])
def test_a_refused_obstacle_brakes_until_it_is_corrected(arm, remedy):
    set_off(arm)
    arm.planner.objects.publish(add_ball("crate", "camera", (2, 2, 2), 0.1))
    status = arm.settle(Status.BLOCKED)
    assert status.reason == "refused_obstacle"
    assert all('"crate"' in text and '"camera"' in text for text in (status.message, arm.planner.log()))
    arm.drop_ball("another", np.array([2, 2, 2]))
    arm.simulation.run_for(0.5)
    assert (arm.robot.is_moving(), arm.planner.statuses[-1]) == (False, status)

    if remedy == "correct it":
        arm.drop_ball("crate", np.array([2, 2, 2]))
    elif remedy == "remove it":
        arm.remove("crate")
    else:
        assert '"crate"' in arm.send_goal(speed=1.0).message
    arm.settle(Status.ARRIVED)
    assert arm.judge(may_halt=True).faults == []


def test_a_refused_scene_brakes_and_a_refused_removal_does_not(arm):
    scenes = arm.simulation.node.create_publisher(PlanningScene, "/arm/planning_scene", 10)
    set_off(arm)
    arm.planner.objects.publish(CollisionObject(id="ghost", operation=CollisionObject.REMOVE))
    arm.simulation.run_until(lambda: '"ghost"' in arm.planner.log(), "the complaint")
    arm.simulation.run_for(0.3)
    assert arm.planner.statuses[-1].state == Status.MOVING

    balls = [add_ball("good", "world", (2, 2, 2), 0.1), add_ball("bad", "world", (math.nan, 0, 0), 0.1)]
    scenes.publish(PlanningScene(is_diff=True, world=PlanningSceneWorld(collision_objects=balls)))
    assert '"bad"' in arm.settle(Status.BLOCKED).message
    assert "obstacles" not in arm.planner.markers
    scenes.publish(PlanningScene(is_diff=False))
    arm.settle(Status.ARRIVED)


def test_no_goal_is_taken_or_kept_without_a_fresh_state(arm):
    set_off(arm)
    arm.simulation.on_tick.clear()
    arm.simulation.run_until(arm.planner.is_done, "the node to give up")
    assert (arm.planner.statuses[-1].state, arm.planner.statuses[-1].reason) == (Status.FAILED, "stale_state")
    reply = arm.send_goal()
    assert (reply.code, reply.goal_id) == (Code.ROBOT_STATE_STALE, 0)
    assert JOINTS[0] in reply.message
    arm.simulation.on_tick.append(arm.robot.report)
    arm.settle()
    assert arm.robot.positions[-1][0] < 0.5
    assert arm.judge(goal=None).faults == []


def test_states_on_another_clock_are_diagnosed_also_after_a_reset(simulation, started):
    def diagnosis(arm):
        reply = arm.send_goal(ARM_START)
        return reply.code, "stamped 25" in reply.message and "use_sim_time" in reply.message

    simulation.set_clock(250.0)
    on_wall_time = ArmStage(simulation, "/other", use_sim_time=False)
    arm = ArmStage(simulation)
    started(on_wall_time.planner)
    started(arm.planner)
    assert (diagnosis(on_wall_time), diagnosis(arm)) == ((Code.ROBOT_STATE_STALE, True), (Code.SUCCESS, False))
    arm.settle(Status.ARRIVED)
    simulation.on_tick.clear()
    simulation.set_clock(0.0)
    simulation.run_for(0.2)
    assert diagnosis(arm) == (Code.ROBOT_STATE_STALE, True)


def test_an_arm_that_does_not_follow_is_reported_and_held_where_it_is(arm):
    set_off(arm)
    arm.robot.spline = Spline(np.zeros(1), np.array(arm.robot.positions[-1:]), np.zeros((1, 7)))
    arm.simulation.run_until(arm.planner.is_done, "the node to give up")
    status = arm.planner.statuses[-1]
    assert (status.state, status.reason) == (Status.FAILED, "not_following")
    assert "joint_1" in status.message
    stalled = arm.robot.positions[-1]
    arm.settle()
    assert len(arm.robot.switches) == 2
    assert arm.robot.positions[-1] == pytest.approx(stalled)
