"""Panics and pauses, in a node that can be made to have them: that of the Rust test binary in UMBRA_TEST_BINARY."""

import os
from contextlib import suppress

import numpy as np
import pytest
from move_group import SUCCEEDED, ending, ids, planning, refusal, scene_reader, under_way
from moveit_msgs.msg import MoveItErrorCodes as Code
from navigation import Navigator, Result, costmap
from umbra_planner.msg import Status

from umbra_sim.messages import joint_request
from umbra_sim.planner import Planner
from umbra_sim.stages import ARM_GOAL


@pytest.fixture(autouse=True)
def fault_injection(monkeypatch):
    if not os.environ.get("UMBRA_TEST_BINARY"):
        pytest.skip("UMBRA_TEST_BINARY is unset")
    test = "ros::fault_injection::node"
    command = [os.environ["UMBRA_TEST_BINARY"], "--ignored", "--nocapture", "--exact", test, "--"]
    monkeypatch.setattr(Planner, "command", command)


def plant(stage, place, fault="bug"):
    name = f"{fault} in {place}"
    stage.drop_ball(name, np.full(3 if stage.namespace == "/arm" else 2, 7.0))
    stage.simulation.run_until(lambda: name in [m.text for m in stage.planner.markers.get("obstacles", [])], name)


def test_a_panic_in_planning_fails_its_request_alone_and_one_in_watching_brakes_the_arm(driven):
    arm = driven()
    plan = planning(arm.simulation)
    action_goal = under_way(arm, arm.actions.move(joint_request(ARM_GOAL, speed=0.1)), 0.2)
    plant(arm, "planning")
    # More often than there are threads.
    assert {plan(joint_request(ARM_GOAL)).error_code.val for _ in range(10)} == {Code.CRASH}
    assert "a slip in planning" in refusal(arm.actions.move(joint_request(ARM_GOAL)), Code.CRASH)
    assert (action_goal.is_done(), len(arm.robot.switches)) == (False, 1)

    plant(arm, "watching")
    assert "a slip in watching" in refusal(action_goal, Code.CRASH)
    assert arm.judge(goal=None).faults == []
    assert ids(scene_reader(arm)()) == ["bug in planning", "bug in watching"]
    arm.remove("")
    arm.simulation.run_until(lambda: "obstacles" not in arm.planner.markers, "the bugs to go")
    assert ending(arm.actions.move(joint_request(ARM_GOAL))) == SUCCEEDED


def test_a_panic_in_planning_fails_its_request_alone_and_one_in_watching_brakes_the_vehicle(vehicle):
    nav2 = Navigator(vehicle.simulation)
    assert vehicle.send_goal().code == Code.SUCCESS
    plant(vehicle, "planning")
    assert {nav2.ask().error_code for _ in range(6)} == {Result.UNKNOWN}
    assert vehicle.send_goal().code == Code.CRASH
    vehicle.simulation.run_until(vehicle.robot.is_moving, "the vehicle to set off")
    assert len(vehicle.robot.routes) == 1

    plant(vehicle, "watching")
    status = vehicle.settle()
    assert (status.state, status.reason, len(vehicle.robot.routes)) == (Status.FAILED, "crashed", 2)
    assert vehicle.judge(goal=None).faults == []
    vehicle.remove("")
    nav2.until(lambda result: not result.error_code)
    assert vehicle.send_goal().code == Code.SUCCESS


def test_a_goal_is_acknowledged_while_a_map_is_being_taken_in_and_is_planned_on_that_map(vehicle, tmp_path):
    nav2 = Navigator(vehicle.simulation)
    nav2.until(lambda result: not result.error_code)
    os.mkfifo(pipe := tmp_path / "pipe")
    plant(vehicle, f"map for {pipe}", "pause")
    vehicle.maps.publish(costmap((6.5, 0, 6.7, 8, 100)))
    writers = []

    def is_paused():
        """A pipe can be opened for writing only while it has a reader."""
        with suppress(OSError):
            writers.append(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK))
        return writers

    vehicle.simulation.run_until(is_paused, "the node to take in the map")
    try:
        replies = [nav2.send().get_result_async() for _ in range(3)]
        assert not any(reply.done() for reply in replies)
    finally:
        pipe.unlink()
        os.close(writers[0])
    assert [nav2.wait(reply).result.error_code for reply in replies] == [Result.NO_VALID_PATH] * 3
