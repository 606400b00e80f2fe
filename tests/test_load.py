"""Many requests, long goals, many nodes, and the short form of the soak."""

import subprocess
import sys

import numpy as np
from action_msgs.msg import GoalStatus
from move_group import SUCCEEDED, ending, ids, link_pose, planning, scene_reader, through, under_way
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import GetPositionFK
from nav_msgs.msg import OccupancyGrid
from umbra_planner.msg import Status
from umbra_planner.srv import FollowArmGoal

from umbra_sim.geometry import Block
from umbra_sim.messages import KEEP_ALL, LATCHED, joint_request, to_seconds
from umbra_sim.soak.clients import POST_ANGLE, unsolvable_request
from umbra_sim.stages import ARM_GOAL, ARM_START, VehicleStage, hall, occupancy_grid

LIMIT = 1000
THREADS = 4


def with_post(arm):
    arm.drop_ball("post", link_pose(arm, "forearm_link", [POST_ANGLE, *list(ARM_START.values())[1:]])[:3, 3], 0.01)
    arm.simulation.run_until(lambda: "obstacles" in arm.planner.markers, "the post")
    return arm


def flood(arm, kind, name, request):
    """Sends ten more than may wait, and returns the calls once ten are answered."""
    client = arm.simulation.node.create_client(kind, f"/arm/{name}", qos_profile=KEEP_ALL)
    arm.simulation.run_until(client.service_is_ready, name)
    calls = [client.call_async(request) for _ in range(LIMIT + 10)]
    arm.simulation.run_until(lambda: sum(call.done() for call in calls) >= 10, "the refusals")
    return calls


def test_a_request_that_waits_keeps_its_deadline_and_its_cancel_and_one_too_many_is_refused(driven):
    arm = with_post(driven())
    searches = [arm.actions.move(unsolvable_request("auto", 600.0), plan_only=True) for _ in range(THREADS + 1)]
    late = planning(arm.simulation)(unsolvable_request("auto", 0.05)).error_code
    assert (late.val, "ran out while 4 other requests" in late.message) == (Code.TIMED_OUT, True)
    searches[-1].cancel()
    assert ending(searches.pop()) == (GoalStatus.STATUS_CANCELED, Code.PREEMPTED)

    calls = flood(arm, GetPositionFK, "compute_fk", GetPositionFK.Request(fk_link_names=["tool"]))
    assert all("1000 requests are waiting" in call.result().error_code.message for call in calls[LIMIT:])
    assert not any(each.done() for each in calls[:LIMIT]) and not any(search.is_done() for search in searches)
    assert len(scene_reader(arm)().world.collision_objects) == 1
    for search in searches:
        search.cancel()
    arm.simulation.run_until(lambda: all(call.done() for call in calls), "the queue to empty")
    assert {call.result().error_code.val for call in calls[:LIMIT]} == {Code.SUCCESS}


def test_a_flood_of_goals_preempts_a_long_search_and_is_all_answered(driven):
    arm = with_post(driven())
    search = arm.actions.move(unsolvable_request("auto", 600.0))
    arm.simulation.run_for(0.3)
    calls = flood(arm, FollowArmGoal, "umbra/follow_goal", FollowArmGoal.Request(request=joint_request(ARM_GOAL)))
    arm.simulation.run_until(lambda: all(call.done() for call in calls), "the queue to empty")
    assert ending(search)[1] == Code.PREEMPTED
    replies = [call.result() for call in calls]
    assert all(reply.code in (Code.SUCCESS, Code.PREEMPTED) or "busy" in reply.message for reply in replies)
    assert [reply.code for reply in replies if "busy" not in reply.message][-1] == Code.SUCCESS
    assert arm.planner.cancel().success
    assert arm.settle().state == Status.CANCELLED
    assert arm.send_goal().code == Code.SUCCESS


def test_an_arm_that_has_waited_for_days_goes_on_and_keeps_only_its_recent_past(driven):
    arm = driven(state_timeout=1000.0)
    request = joint_request(ARM_GOAL, speed=0.5)
    action_goal = under_way(arm, arm.actions.move(request, replan=True, replan_delay=100.0), 0.3)
    arm.drop_ball("squatter", link_pose(arm, "hand_link", ARM_GOAL.values())[:3, 3])
    arm.settle(Status.BLOCKED)
    read = scene_reader(arm)
    for _ in range(2 * 24 * 8):
        arm.simulation.set_clock(arm.simulation.now() + 450)
        arm.robot.stand_at(arm.robot.positions[-1])
        # The reply shows that the node has kept up.
        assert ids(read()) == ["squatter"]
    arm.remove("squatter")
    assert ending(action_goal) == SUCCEEDED
    assert arm.judge().faults == []
    assert (
        to_seconds(action_goal.finish()[1].executed_trajectory.joint_trajectory.points[-1].time_from_start) < 2 * 3600
    )


def test_an_arm_brakes_smoothly_after_it_has_forgotten_the_start_of_a_long_trajectory(driven):
    arm = driven(state_timeout=0.5)
    start = np.array(list(ARM_START.values()))
    times = np.linspace(0, 4, 6001)
    rows = [
        (t, start + 0.2 * (1 - np.cos(t * np.pi / 4)), np.full(7, 0.05 * np.pi * np.sin(t * np.pi / 4))) for t in times
    ]
    action_goal = under_way(arm, arm.actions.execute(through(*rows)), 2.4)
    action_goal.cancel()
    assert ending(action_goal) == (GoalStatus.STATUS_CANCELED, Code.PREEMPTED)
    assert (arm.judge(goal=None).faults, len(arm.robot.switches)) == ([], 2)


def test_ten_nodes_share_one_map_and_each_answers_for_its_own_robot_alone(simulation, started):
    maps = simulation.node.create_publisher(OccupancyGrid, "/map", LATCHED)
    maps.publish(occupancy_grid(hall()))
    fleet = [VehicleStage(simulation, f"/robot_{n}", remaps=["map:=/map"], improve_time=0.0) for n in range(10)]
    lanes = [(6.6, 0.8 + 0.7 * n, 0.0) for n in range(10)]
    for stage, start in zip(fleet, lanes, strict=True):
        stage.robot.stand_at(start)
        started(stage.planner)
    goals = [(9.0, y, 0.0) for _, y, _ in lanes]

    def codes(offset=0.0):
        return [stage.send_goal((x + offset, y, 0)).code for stage, (x, y, _) in zip(fleet, goals, strict=True)]

    # An obstacle that one is told of is its own affair, and so is a cancel.
    fleet[3].drop_ball("crate", np.array([8.0, 4.0]), radius=3.0)
    simulation.run_until(lambda: "obstacles" in fleet[3].planner.markers, "the crate")
    assert codes() == [Code.START_STATE_IN_COLLISION if n == 3 else Code.SUCCESS for n in range(10)]
    fleet[9].planner.cancel()
    simulation.run_until(lambda: all(stage.planner.is_done() for stage in fleet if stage.robot.routes), "the fleet")
    simulation.run_for(0.5)
    wanted = [{3: Status.IDLE, 9: Status.CANCELLED}.get(n, Status.ARRIVED) for n in range(10)]
    assert [stage.planner.statuses[-1].state for stage in fleet] == wanted
    for stage, goal, state in zip(fleet, goals, wanted, strict=True):
        assert len(stage.robot.routes) == {Status.IDLE: 0, Status.ARRIVED: 1, Status.CANCELLED: 2}[state]
        assert state != Status.ARRIVED or stage.judge(goal).faults == []

    fleet[3].remove("crate")
    maps.publish(occupancy_grid([Block("a new wall", np.array([10.0, 0.0]), np.array([14.0, 8.0]))]))
    simulation.run_for(0.5)
    assert codes(3.0) == [Code.GOAL_IN_COLLISION] * 10


def test_a_short_soak_loses_no_request_and_no_obstacle():
    command = [sys.executable, "-m", "umbra_sim.soak", "--minutes", "0.15", "--untimed"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600)
    print(result.stdout)
    assert (result.returncode, "The nodes held up." in result.stdout) == (0, True), result.stderr
