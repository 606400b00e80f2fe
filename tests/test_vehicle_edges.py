"""Curves, footprints and maps of the kinds that trip planners up, through nodes that the tests share."""

import math
import time
from itertools import groupby

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from move_group import connect
from nav_msgs.srv import GetPlan
from navigation import Floor, Result, poses_of, stamped

QUARTER = math.pi / 2

# 1.225 x 0.84 m, most of it behind the point that follows the path.
LONG_TAIL = "[[0.225, 0.42], [0.225, -0.42], [-1.0, -0.42], [-1.0, 0.42]]"


@pytest.fixture(scope="module")
def point(shared):
    return Floor(shared, "point", robot_radius=0.01, turning_radius=1.0)


@pytest.fixture(scope="module")
def truck(shared):
    return Floor(shared, "truck", footprint=LONG_TAIL, turning_radius=1.0, occupied_error_codes=True)


def arc_length(poses):
    """Each chord counts as the arc over it. One that spans two parts of a curve is off by about a micron."""
    turns = np.diff(np.unwrap(poses[:, 2]))
    return (np.hypot(*np.diff(poses[:, :2], axis=0).T) / np.sinc(turns / math.tau)).sum()


def test_three_arcs_have_their_exact_length(point):
    point.lay()
    poses = point.path((1, 0, -QUARTER), (0, 0, QUARTER))
    assert arc_length(poses) == pytest.approx(6.032530, abs=1e-5)
    assert [side for side, _ in groupby(np.sign(np.diff(np.unwrap(poses[:, 2]))))] == [1, -1, 1]
    assert arc_length(point.path((0, 0, math.pi), (0, 0, 0))) == pytest.approx(7.330383, abs=1e-5)


def test_a_goal_on_the_turning_circle_never_gains_a_loop(point):
    point.lay()
    for x, y, yaw in [(0, 0, 0), *np.random.default_rng(0).uniform(-6, 6, (40, 3))]:
        goal = (x + math.cos(yaw) - math.sin(yaw), y + math.sin(yaw) + math.cos(yaw), yaw + QUARTER)
        assert arc_length(point.path(goal, (x, y, yaw))) == pytest.approx(QUARTER, abs=1e-5)


@pytest.mark.parametrize("planner", ["auto", "rrt-connect", "rrt-star"])
def test_the_way_back_is_longer_than_the_way_there_for_one_tree_or_two(point, planner):
    point.lay()
    for goal, start, shortest in ((1, 0, 0), (0, 0, 0), 1), ((0, 0, 0), (1, 0, 0), 7.283185):
        poses = point.path(goal, start, planner)
        steps = np.diff(poses[:, :2], axis=0)
        assert (steps[:, 0] * np.cos(poses[:-1, 2]) + steps[:, 1] * np.sin(poses[:-1, 2]) > 0).all()
        assert np.allclose(poses[[0, -1]], [start, goal]) and arc_length(poses) > shortest - 1e-5
        assert planner != "auto" or arc_length(poses) == pytest.approx(shortest, abs=1e-5)


def test_a_goal_at_the_start_is_one_pose_and_a_near_one_is_a_loop_unless_it_has_a_tolerance(point):
    point.lay()
    start = (0, 0, 0)
    near = (0.1, 0.02, 0)
    assert len(point.path(start, start)) == 1
    assert arc_length(point.path(near, start)) == pytest.approx(6.385166, abs=1e-5)
    request = GetPlan.Request(start=stamped(start), goal=stamped(near), tolerance=0.05)
    poses = poses_of(point.simulation.call(connect(point.simulation, GetPlan, "/point/get_plan"), request).plan)
    assert arc_length(poses) < 0.15 and math.dist(poses[-1, :2], near[:2]) <= 0.05


def test_one_lethal_cell_under_the_body_or_in_the_sweep_of_the_tail_is_found(truck):
    truck.lay((190, 200, 1, 1, 100))
    assert truck.ask((5, 0, 0), (0, 0, 0)).error_code == Result.START_OCCUPIED
    # In a left turn, the tail swings out to the right, over a cell that neither end of the turn touches.
    turn = [(0, 0, 0), (math.sin(1), 1 - math.cos(1), 1)]
    truck.lay((195, 187, 1, 1, 100))
    assert truck.allows(turn[0]) and truck.allows(turn[1]) and not truck.allows(*turn)
    truck.lay()
    assert truck.allows(*turn)


def test_a_start_in_the_margin_of_a_wall_drives_out_and_one_that_overlaps_it_is_refused(truck):
    truck.lay((150, 210, 100, 2, 100), (150, 199, 100, 11, 99))
    assert truck.path((5, -3, 0), (0, 0, -0.02))[-1] == pytest.approx([5, -3, 0])
    assert truck.ask((5, -3, 0), (0, 0.09, 0)).error_code == Result.START_OCCUPIED


def test_the_yaw_of_a_maps_origin_turns_its_cells(point):
    point.lay((0, 1, 1, 1, 100), size=10, resolution=0.1, origin=(2.0, 3.0, 1.0))
    cell = (1.9008, 3.1231, 0)
    assert "occupied" in point.ask(cell, cell).error_msg
    for along in [(math.cos(1), math.sin(1), 0), (-math.sin(1), math.cos(1), 0), (math.sin(1), -math.cos(1), 0)]:
        assert point.allows(np.add(cell, 0.1 * np.array(along)))


def test_the_same_map_again_never_flips_a_path_round_a_symmetric_obstacle(truck):
    truck.lay((190, 190, 20, 20, 100))
    first = truck.path((6, 0, 0), (-6, 0, 0))
    assert np.ptp(first[:, 1]) > 0.9
    for _ in range(10):
        truck.maps.publish(truck.grid)
        truck.simulation.run_for(0.03)
        assert np.array_equal(truck.path((6, 0, 0), (-6, 0, 0)), first)


def test_a_search_for_a_walled_in_goal_ends_at_its_limit_or_a_cancel_even_while_the_clock_stands(shared):
    floor = Floor(shared, "hasty", robot_radius=0.1, turning_radius=0.5, max_planning_time=0.2)
    floor.lay((260, 160, 80, 80, 100), (262, 162, 76, 76, 0))
    assert floor.ask((5, 0, 0), (0, 0, 0)).error_code in (Result.TIMEOUT, Result.NO_VALID_PATH)
    # This planner has no proof that a goal is cut off.
    began = time.monotonic()
    ending = floor.send((5, 0, 0), (0, 0, 0), "rrt-star").get_result_async()
    with floor.simulation.held():
        floor.wait(ending)
    assert (ending.result().result.error_code, time.monotonic() - began >= 0.2) == (Result.TIMEOUT, True)

    handle = floor.send((5, 0, 0), (0, 0, 0), "rrt-star")
    floor.simulation.run_for(0.05)
    is_in_time = floor.wait(handle.cancel_goal_async()).goals_canceling
    assert floor.wait(handle.get_result_async()).status == (
        GoalStatus.STATUS_CANCELED if is_in_time else GoalStatus.STATUS_ABORTED
    )
    assert len(floor.path((2, 0, 0), (0, 0, 0))) > 1
