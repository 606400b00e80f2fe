"""What Nav2's stock behaviour tree and bring-up need of a planner: a path out of a slight overlap, codes after which
a recovery runs, and their own clock."""

import math
import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from launch_files import Argument, Deferred, Include, Node, entities
from move_group import connect
from nav_msgs.srv import GetPlan
from navigation import Floor, Result, poses_of, stamped

from umbra_launch.files import SHARE, read_yaml
from umbra_sim.messages import add_ball

SHIPPED = read_yaml(SHARE / "config/nav2.yaml")["/**"]["ros__parameters"]
RADIUS = SHIPPED["robot_radius"]
# Nav2 makes a polygon of the disc, and pads it.
INSCRIBED_RADIUS = 0.226
CELL = 0.05
GOAL = (2.0, 4.0, 0.0)

# The codes for which WouldAPlannerRecoveryHelp succeeds.
RECOVERABLE = (Result.UNKNOWN, Result.TIMEOUT, Result.NO_VALID_PATH)


@cache
def inflated_cells():
    """Returns 5 x 5 m with a pillar and a slanted wall, inflated with the settings of Nav2's default parameters."""
    rows, columns = np.indices((100, 100))
    is_lethal = (abs(rows - 50) < 4) & (abs(columns - 30) < 4) | (rows < 2 * (columns - 70))
    distances = np.full((100, 100), np.inf)
    for row, column in np.argwhere(is_lethal):
        distances = np.minimum(distances, CELL * np.hypot(rows - row, columns - column))
    costs = (252 * np.exp(-3 * (distances - INSCRIBED_RADIUS))).astype(int)
    zones = [is_lethal, distances <= INSCRIBED_RADIUS, distances <= 0.7]
    return np.select(zones, [100, 99, 1 + 97 * (costs - 1) // 251])


def lay_costmap(floor):
    floor.lay((0, 0, 100, 100, inflated_cells()), size=100, origin=(0.0, 0.0, 0.0))
    floor.until(lambda result: result.error_code != Result.TIMEOUT, GOAL, GOAL)
    return inflated_cells()


def depths(cells, poses):
    """Returns how deep the disc is in a lethal cell or beyond the map's edge at each pose, or less than 0 if clear."""
    centres = CELL * (np.argwhere(cells == 100)[:, ::-1] + 0.5)
    to_cells = np.linalg.norm(np.maximum(abs(poses[:, None, :2] - centres) - CELL / 2, 0), axis=-1).min(axis=1)
    return RADIUS - np.minimum(to_cells, np.minimum(poses[:, :2], 5 - poses[:, :2]).min(axis=1))


def split(result):
    """Returns the piece that an answer declares not to be free, in steps of under 1 mm, and the poses that follow."""
    assert result.error_code == Result.NONE, result.error_msg
    poses = poses_of(result.path)
    assert np.hypot(*np.diff(poses[:, :2], axis=0).T).max() <= 0.05
    first_free = int(re.search(r"before pose (\d+), are not free", result.error_msg)[1])
    return np.linspace(poses[:first_free], poses[1 : first_free + 1], 50, axis=1).reshape(-1, 3), poses[first_free:]


@pytest.fixture(scope="module")
def stock(shared):
    return Floor(shared, "stock", **SHIPPED)


def test_a_start_on_cost_91_or_at_the_edge_is_led_out_and_told_that_this_is_not_free(stock):
    cells = lay_costmap(stock)
    rng = np.random.default_rng(0)
    on_91 = CELL * (rng.choice(np.argwhere(cells == 91)[:, ::-1], 300) + rng.random((300, 2)))
    overlapping = on_91[(depths(cells, on_91) > 0) & (abs(on_91 - 2.5) < 2).all(axis=1)][:20]
    assert len(overlapping) == 20
    for place in [*overlapping, (0.1, 2.0), (1.0, 4.9), (0.1, 0.1), (0.01, 1.0), (1.5, 2.2)]:
        start = (*place, rng.uniform(-3, 3))
        result = stock.ask(GOAL, start)
        way_out, rest = split(result)
        assert np.allclose([way_out[0], rest[-1]], [start, GOAL])
        assert np.diff(depths(cells, way_out).clip(0)).max() < 1e-6
        assert depths(cells, rest).max() < 0
    assert "occupied cell" in result.error_msg and result.error_msg in stock.planner.log()
    verdict = stock.judge(result.path)
    blocked = np.flatnonzero(depths(cells, poses_of(result.path)) > 0)
    assert not verdict.is_valid and set(verdict.invalid_pose_indices) >= set(blocked) >= {0}
    assert max(verdict.invalid_pose_indices) < len(result.path.poses) - len(rest)


def test_a_goal_on_cost_91_or_at_the_edge_gets_a_free_path_to_a_pose_beside_it(stock):
    cells = lay_costmap(stock)
    assert cells[42, 30] == 91
    for goal in (1.525, 2.149, 0.0), (0.1, 2.0, 0.0), (0.1, 0.1, 1.0):
        poses = stock.path(goal, GOAL)
        assert depths(cells, np.array([goal]))[0] > 0 > depths(cells, poses).max()
        assert math.dist(poses[-1, :2], goal[:2]) <= SHIPPED["goal_tolerance"]


def test_a_vehicle_that_follows_its_exit_keeps_its_path(stock):
    lay_costmap(stock)
    first = poses_of(stock.ask(GOAL, (1.5, 2.2, 0.0)).path)
    for pose in first[:8]:
        assert np.array_equal(poses_of(stock.ask(GOAL, tuple(pose)).path)[-20:], first[-20:])


def test_an_exit_from_an_object_keeps_off_the_next_one(stock):
    cells = lay_costmap(stock)
    # The second ball stands where the shortest exit from the first would end.
    balls = {"first": (1.0, 0.7, 0.1), "second": (1.17, 1.31, 0.1)}
    for name, centre in balls.items():
        stock.planner.objects.publish(add_ball(name, "map", np.array(centre), 0.1))
    stock.simulation.run_until(lambda: not stock.allows((1.17, 1.31, 0.0)), "the balls")
    result = stock.ask(GOAL, (1.0, 0.95, 0.0))
    way_out, _ = split(result)
    first, second = (RADIUS + 0.1 - np.linalg.norm(way_out[:, :2] - it[:2], axis=1) for it in balls.values())
    assert '"first"' in result.error_msg
    assert np.diff(first.clip(0)).max() < 1e-6 and second.max() < 0 and depths(cells, way_out).max() < 0
    removal = add_ball("", "map", np.zeros(3), 0.1)
    removal.operation = removal.REMOVE
    stock.planner.objects.publish(removal)
    stock.simulation.run_until(lambda: stock.allows((1.17, 1.31, 0.0)), "the balls to go")


def test_a_deep_overlap_gets_a_code_for_which_a_recovery_runs_unless_the_exact_one_is_asked_for(stock, shared):
    exact = Floor(shared, "exact", **SHIPPED, occupied_error_codes=True)
    lay_costmap(stock)
    lay_costmap(exact)
    for goal, start, words, code in [
        (GOAL, (1.5, 2.24, 0.0), "the overlap is deeper than 0.100 m", Result.START_OCCUPIED),
        ((1.5, 2.5, 0.0), GOAL, "the goal touches occupied cell", Result.GOAL_OCCUPIED),
    ]:
        result = stock.ask(goal, start)
        assert result.error_code in RECOVERABLE and words in result.error_msg and not result.path.poses
        assert exact.ask(goal, start).error_code == code


def test_get_plan_gives_no_path_that_is_not_free_because_its_reply_could_not_say_so(stock):
    lay_costmap(stock)
    client = connect(stock.simulation, GetPlan, "/stock/get_plan")
    for start, has_path in ((0.1, 2.0, 0.0), False), ((0.3, 2.0, 0.0), True):
        reply = stock.simulation.call(client, GetPlan.Request(start=stamped(start), goal=stamped(GOAL)))
        assert bool(reply.plan.poses) == has_path


@pytest.mark.parametrize(
    ("given", "bringup_default", "expected"),
    [(None, "true", "true"), (None, "false", "false"), ("false", "true", "false"), (None, None, "false")],
)
def test_the_bringup_keeps_its_clock_and_umbra_takes_that_but_not_its_namespace(given, bringup_default, expected):
    """Visits the file's actions in order. As in launch, the first value that an argument gets is the one it keeps."""
    settings = {"use_sim_time": given} if given else {}
    seen_by_umbra = []
    for entity in entities("nav2.launch.py"):
        if isinstance(entity, Argument):
            settings.setdefault(entity.name, entity.default_value)
        elif isinstance(entity, Include):
            assert settings.get("use_sim_time") == given
            settings["ros_namespace"] = "/pushed_by_the_bringup"
            if bringup_default:
                settings.setdefault("use_sim_time", bringup_default)
        elif isinstance(entity, Deferred):
            started = entity.function(SimpleNamespace(launch_configurations=settings))
            seen_by_umbra += [dict(settings) for action in started if isinstance(action, Node)]
    assert [(it["use_sim_time"], it.get("ros_namespace")) for it in seen_by_umbra] == [(expected, None)]
