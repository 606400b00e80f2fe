"""Nav2's interface, costmaps and scans, through a real node over DDS."""

import math
import re
import signal
import subprocess
import time

import numpy as np
import pytest
import rclpy
import yaml
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from map_msgs.msg import OccupancyGridUpdate
from move_group import connect, publisher
from nav2_msgs.action import ComputePathToPose
from nav2_msgs.srv import IsPathValid
from nav_msgs.msg import OccupancyGrid, Path
from nav_msgs.srv import GetPlan
from navigation import EAST, WEST, Navigator, Result, bends, costmap, length, poses_of, stamped, transform
from rclpy.action import ActionServer
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from umbra_planner.msg import Status

from umbra_launch.files import SHARE, UMBRA
from umbra_sim.geometry import Block
from umbra_sim.messages import LATCHED
from umbra_sim.stages import VEHICLE_START, VehicleStage


@pytest.fixture
def navigate(simulation, started):
    def start(**parameters):
        vehicle = VehicleStage(simulation, improve_time=0.0, **parameters)
        started(vehicle.planner)
        return vehicle, Navigator(simulation)

    return start


def test_a_path_is_computed_shown_and_each_failure_has_its_code(navigate):
    vehicle, nav2 = navigate()
    result = nav2.ask(start=None)
    poses = poses_of(result.path)
    assert result.path.header.frame_id == "map"
    assert np.allclose(poses[[0, -1]], [VEHICLE_START, EAST])
    assert np.hypot(*np.diff(poses[:, :2], axis=0).T).max() <= 0.05
    assert result.planning_time.nanosec > 0
    vehicle.simulation.run_until(lambda: nav2.plans, "the plan topic")
    assert (nav2.plans, vehicle.robot.routes) == ([result.path], [])
    assert len(nav2.path(WEST)) == len(nav2.path((1.6, 3.52, 0.0))) == 1
    assert length(nav2.path((2.0, 3.7, 0.0))) < 0.6

    for code, word, fields in [
        (Result.UNKNOWN, "NaN", {"goal": (math.nan, 1, 0)}),
        (Result.INVALID_PLANNER, '"Smac"', {"planner": "Smac"}),
        (Result.TF_ERROR, '"garage"', {"frame": "garage"}),
        (Result.START_OUTSIDE_MAP, "start", {"start": (-1, 3, 0)}),
        (Result.GOAL_OUTSIDE_MAP, "goal", {"goal": (16.1, 3, 0)}),
        (Result.NO_VALID_PATH, "start touches occupied", {"start": (4, 5.3, 0)}),
        (Result.NO_VALID_PATH, "goal touches occupied", {"goal": (4, 5.8, 0)}),
    ]:
        result = nav2.ask(**fields)
        assert (result.error_code, len(result.path.poses)) == (code, 0)
        assert word in result.error_msg
    assert len(nav2.path(planner="rrt-connect")) > 1
    vehicle.maps.publish(costmap((6.5, 0, 6.7, 8, 100)))
    assert nav2.until(lambda result: result.error_code).error_code == Result.NO_VALID_PATH


def test_a_search_ends_at_its_deadline_or_a_cancel_and_delays_no_acknowledgement(navigate):
    vehicle, nav2 = navigate(max_planning_time=2.0, planner_plugins=["Mine"])
    vehicle.maps.publish(costmap((6.5, 0, 6.7, 8, 100)))
    nav2.until(lambda result: result.error_code == Result.NO_VALID_PATH, planner="Mine")
    # This planner has no proof that a goal is cut off.
    handles = [nav2.send(planner="rrt-star") for _ in range(3)]
    results = [handle.get_result_async() for handle in handles]
    for handle in handles[1:]:
        assert len(nav2.wait(handle.cancel_goal_async()).goals_canceling) == 1
    replies = [nav2.wait(result) for result in results]
    assert [reply.status for reply in replies] == [GoalStatus.STATUS_ABORTED] + 2 * [GoalStatus.STATUS_CANCELED]
    assert replies[0].result.error_code == Result.TIMEOUT
    assert nav2.wait(handles[0].cancel_goal_async()).goals_canceling == []
    assert len(nav2.path((5.0, 3.5, 0.0), planner="")) > 1


def test_the_path_is_kept_while_it_is_valid_and_the_tree_when_it_is_not(navigate):
    vehicle, nav2 = navigate()
    vehicle.drop_block("pillar", np.array([5.0, 3.5]))
    result = nav2.until(bends)
    first = poses_of(result.path)
    for step in range(0, 50, 5):
        vehicle.drop_block("afar", np.array([12.0 + step / 25, 5.0]))
        here = first[step] + [0, 0.01, 0]
        poses = nav2.path(start=tuple(here))
        assert np.allclose(poses[0], here)
        assert np.array_equal(poses[-60:], first[-60:])
    assert nav2.judge(result.path).is_valid
    assert not nav2.judge(Path()).is_valid

    vehicle.drop_block("crate", first[50, :2], half_size=0.1)
    vehicle.simulation.run_until(lambda: not nav2.judge(result.path).is_valid, "the crate")
    assert 50 in nav2.judge(result.path).invalid_pose_indices
    assert nav2.judge(nav2.ask().path).is_valid
    assert int(re.findall(r"tree of (\d+) kept", vehicle.planner.log())[-1]) > 1


def test_get_plan_moves_a_blocked_goal_within_its_tolerance(navigate):
    vehicle, _ = navigate()
    client = connect(vehicle.simulation, GetPlan, "/vehicle/get_plan")
    goal = (4.0, 5.6, 0.0)

    def plan(tolerance, start=WEST):
        request = GetPlan.Request(goal=stamped(goal), tolerance=tolerance)
        request.start = stamped(start) if start else PoseStamped()
        return poses_of(vehicle.simulation.call(client, request).plan)

    assert [len(plan(tolerance)) for tolerance in (0.0, 0.4, -1.0, math.nan)] == [0] * 4
    assert 0.45 < math.dist(plan(1.0)[-1, :2], goal[:2]) < 0.55
    assert np.allclose(plan(1.0, start=None)[0], VEHICLE_START)


def test_a_goal_from_rviz_is_driven_to(navigate):
    vehicle, nav2 = navigate()
    publisher(vehicle, PoseStamped, "/vehicle/goal_pose").publish(stamped(goal := (4.0, 3.0, 0.0)))
    vehicle.settle(Status.ARRIVED)
    assert vehicle.judge(goal).faults == []
    assert np.allclose(poses_of(nav2.plans[0])[[0, -1]], [VEHICLE_START, goal])


def test_the_pose_comes_from_tf_or_from_odometry_through_it(navigate):
    vehicle, nav2 = navigate()
    simulation = vehicle.simulation
    tf = publisher(vehicle, TFMessage, "/tf", 100)
    frames = [("map", "odom", (5.0, 1.0, math.pi / 2))]

    def starts_at(place):
        nav2.until(lambda result: result.path.poses and np.allclose(poses_of(result.path)[0], place), start=None)

    vehicle.robot.frame = "odom"
    assert '"odom"' in nav2.until(lambda result: result.error_code == Result.TF_ERROR, start=None).error_msg
    simulation.on_tick.append(
        lambda: tf.publish(TFMessage(transforms=[transform(*frame, simulation.now()) for frame in frames]))
    )
    starts_at((3.0, 2.5, math.pi / 2))
    frames.append(("odom", "base_link", (2.0, -1.0, -math.pi / 2)))
    starts_at((6.0, 3.0, 0.0))
    simulation.on_tick.remove(vehicle.robot.report)
    simulation.run_for(1.2)
    starts_at((6.0, 3.0, 0.0))
    simulation.on_tick.clear()
    assert "stamped" in nav2.until(lambda result: result.error_code == Result.TF_ERROR, start=None).error_msg


def test_a_costmap_is_not_inflated_twice_and_its_costs_and_patches_count(navigate):
    vehicle, nav2 = navigate()
    topic = "/vehicle/global_costmap/costmap"
    costmaps = publisher(vehicle, OccupancyGrid, topic, LATCHED)
    patches = publisher(vehicle, OccupancyGridUpdate, f"{topic}_updates", LATCHED)

    # The gap is far narrower than the vehicle.
    costmaps.publish(gap := costmap((5, 0.1, 5.5, 3.4, 99), (5, 3.6, 5.5, 7.9, 99)))
    nav2.until(lambda result: "inscribed" in result.error_msg, (5.25, 2.0, 0.0), start=(9, 3.5, math.pi))
    assert length(nav2.path()) == pytest.approx(7.5)
    vehicle.publish_map()
    patches.publish(OccupancyGridUpdate(x=100, y=68, width=2, height=4, data=[100] * 8))
    nav2.until(lambda result: result.error_code, goal=(5.05, 3.5, 0.0))
    patches.publish(OccupancyGridUpdate(x=100, y=68, width=2, height=4, data=[0] * 8))
    nav2.until(lambda result: not result.error_code, goal=(5.05, 3.5, 0.0))

    for word, fields in [
        ("3 cells", {"x": 0, "data": [0] * 3}),
        ("do not fit", {"x": 319, "data": [0] * 4}),
        ("do not fit", {"x": -1, "data": [0] * 4}),
        ("outside -1 to 100", {"x": 0, "data": [101] * 4}),
    ]:
        costmaps.publish(gap)
        nav2.until(lambda result: not result.error_code)
        patches.publish(OccupancyGridUpdate(width=2, height=2, **fields))
        assert word in nav2.until(lambda result: result.error_code == Result.UNKNOWN).error_msg
    patches.publish(OccupancyGridUpdate(x=40, y=40, width=1, height=1, data=[0]))
    vehicle.simulation.run_for(0.3)
    assert nav2.ask().error_code == Result.UNKNOWN

    costmaps.publish(costmap((4, 2.5, 6, 4.5, 90)))
    nav2.until(lambda result: not result.error_code)
    x, y, _ = nav2.path((9.0, 3.4, 0.0)).T
    assert ((abs(x - 5) < 0.95) & (abs(y - 3.5) < 0.95)).sum() == 0


def test_a_scan_blocks_the_way_but_the_vehicle_does_not(navigate):
    vehicle, nav2 = navigate()
    mounts = [transform("map", "base_link", WEST), transform("base_link", "laser", (0.2, 0.0, math.pi))]
    publisher(vehicle, TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=mounts))
    scans = publisher(vehicle, LaserScan, "/vehicle/scan")

    def scan(ahead, **fields):
        """The laser faces backwards, and sees the vehicle's body on that side."""
        ranges = [0.4] * 20 + [math.nan, 0.0, 10.0] + [math.inf] * 147 + [ahead] * 21
        usual = {"header": Header(frame_id="laser"), "angle_increment": math.radians(1), "range_max": 10.0}
        scans.publish(LaserScan(ranges=ranges, **usual | fields))

    scan(3.0)
    result = nav2.until(bends, start=None)
    angles = np.radians(np.arange(-10, 11))
    hits = np.column_stack([1.7 + 3 * np.cos(angles), 3.5 + 3 * np.sin(angles)])
    assert np.linalg.norm(poses_of(result.path)[:, None, :2] - hits, axis=2).min() > 0.35

    for word, fields in [
        ("angle_increment", {"angle_increment": math.nan}),
        ("range_max", {"range_max": 0.0}),
        ('"lidar"', {"header": Header(frame_id="lidar")}),
    ]:
        scan(3.0)
        nav2.until(bends)
        scan(math.inf, **fields)
        assert nav2.until(lambda result, word=word: word in result.error_msg).error_code == Result.UNKNOWN
    # One sensor's sound scan makes up for no other's.
    scan(3.0)
    vehicle.simulation.run_for(0.2)
    assert not nav2.judge(result.path).is_valid
    assert bends(nav2.ask((9.0, 3.55, 0.0)))
    scan(math.inf)
    nav2.until(lambda result: result.error_code == 0, (4.7, 3.5, 0.0))


def test_a_moving_vehicle_goes_round_what_a_scan_shows(navigate):
    vehicle, _ = navigate()
    scans = publisher(vehicle, LaserScan, "/vehicle/scan")
    assert vehicle.send_goal(goal := (8.0, 2.0, 0.0)).code == 1
    vehicle.simulation.run_for(0.3)
    # Seen from the map's origin, a post at (6, 2).
    bearing = math.atan2(2, 6)
    distance = math.hypot(6, 2)
    scans.publish(LaserScan(header=Header(frame_id="map"), angle_min=bearing, range_max=10.0, ranges=[distance]))
    assert vehicle.settle().state == Status.ARRIVED
    assert vehicle.judge(goal, may_halt=True).faults == []
    assert min(math.dist(place[:2], (6, 2)) for place in vehicle.robot.poses) > 0.3


def test_a_vehicle_that_reverses_backs_out_of_a_dead_end(navigate):
    vehicle, nav2 = navigate(reverse=True)
    walls = [(6, 2.8, 9.6, 3.0), (6, 4.0, 9.6, 4.2), (9.4, 3.0, 9.6, 4.0)]
    vehicle.obstacles += [Block("wall", np.array(wall[:2]), np.array(wall[2:])) for wall in walls]
    vehicle.publish_map()
    nav2.until(lambda result: "goal touches" in result.error_msg, (9.5, 3.5, 0.0))
    poses = nav2.path((3.0, 2.0, math.pi), start=EAST)
    steps = np.diff(poses[:, :2], axis=0)
    headings = poses[:-1, 2]
    ahead = steps[:, 0] * np.cos(headings) + steps[:, 1] * np.sin(headings)
    assert ahead[ahead < 0].sum() < -2.5
    assert np.allclose(abs(ahead), np.hypot(*steps.T), atol=1e-3)


def test_with_the_shipped_files_it_answers_in_place_of_a_planner_server_that_stays(simulation):
    remaps = yaml.safe_load((SHARE / "config/nav2_remaps.yaml").read_text())
    rules = ["--ros-args", "-r", "__ns:=/robot", *(f for pair in remaps.items() for f in ("-r", ":=".join(pair)))]
    stock = rclpy.create_node("planner_server", cli_args=rules)
    server = ActionServer(stock, ComputePathToPose, "compute_path_to_pose", lambda _: Result())
    stock.create_service(IsPathValid, "is_path_valid", lambda _, response: response)
    offered = stock.get_service_names_and_types_by_node("planner_server", "/robot")
    assert all(name.startswith("/robot/planner_server/") for name, _ in offered)

    node = simulation.node
    node.create_publisher(OccupancyGrid, "/robot/global_costmap/costmap", LATCHED).publish(costmap())
    mount = TFMessage(transforms=[transform("map", "base_link", (3.0, 7.0, 1.0))])
    node.create_publisher(TFMessage, "/robot/tf_static", LATCHED).publish(mount)
    options = ["--params-file", SHARE / "config/nav2.yaml", "--disable-external-lib-logs"]
    with subprocess.Popen([UMBRA, "node", *rules, *options]) as umbra:
        try:
            nav2 = Navigator(simulation, "/robot")
            poses = poses_of(nav2.until(lambda result: not result.error_code, (3.0, 4.0, -2.0), start=None).path)
            assert np.allclose(poses[[0, -1]], [(3.0, 7.0, 1.0), (3.0, 4.0, -2.0)])
            assert (node.count_subscribers("/robot/goal_pose"), node.count_subscribers("/robot/scan")) == (0, 0)
            print(f"acknowledged after {np.percentile([acknowledgement(nav2) for _ in range(50)], [50, 100])} ms")
        finally:
            umbra.send_signal(signal.SIGINT)
            server.destroy()
            stock.destroy_node()
    assert umbra.returncode == 0


def acknowledgement(nav2):
    """In milliseconds. It is printed and not asserted, since it depends on the machine's load."""
    began = time.perf_counter()
    times = []
    future = nav2.client.send_goal_async(ComputePathToPose.Goal(goal=stamped(EAST)))
    future.add_done_callback(lambda _: times.append(time.perf_counter()))
    nav2.simulation.run_until(lambda: times, "an acknowledgement")
    nav2.wait(future.result().get_result_async())
    return 1e3 * (times[0] - began)
