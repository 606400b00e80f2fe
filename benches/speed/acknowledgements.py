"""From a goal sent to `compute_path_to_pose` until its acknowledgement is received, while large costmaps arrive."""

import multiprocessing
import random
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import groupby

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathToPose
from nav_msgs.msg import MapMetaData, OccupancyGrid
from rclpy.action import ActionClient
from rclpy.serialization import serialize_message
from rclpy.task import Future
from std_msgs.msg import Header
from umbra_planner.srv import FollowVehicleGoal

from umbra_launch.files import SHARE, read_yaml
from umbra_sim.isolation import enter_private_domain
from umbra_sim.messages import LATCHED, pose
from umbra_sim.planner import Planner
from umbra_sim.simulation import Simulation

from .setup import Setup
from .table import Line

SIDE = 4000

# bt_navigator's default_server_timeout.
TIMEOUT_MS = 20


def costmap(is_goal_blocked: bool) -> OccupancyGrid:
    cells = np.zeros((SIDE, SIDE), np.int8)
    cells[30:50, 70:90] = 100 * is_goal_blocked
    info = MapMetaData(resolution=0.05, width=SIDE, height=SIDE, origin=pose(0, 0))
    grid = OccupancyGrid(header=Header(frame_id="map"), info=info)
    grid.data.frombytes(cells.tobytes())
    return grid


def publish_costmaps(seconds: int) -> None:
    """Publishes a changed costmap each second, as Nav2's default parameters do. It needs a process of its own."""
    with closing(Simulation(sim_time=False)) as simulation:
        publisher = simulation.node.create_publisher(OccupancyGrid, "/global_costmap/costmap", LATCHED)
        messages = [serialize_message(costmap(is_goal_blocked)) for is_goal_blocked in (False, True)]
        for second in range(seconds):
            publisher.publish(messages[second % 2])
            time.sleep(1)


def ask(simulation: Simulation, client: ActionClient) -> tuple[float, Future]:
    """Returns the milliseconds until the acknowledgement, and the result to come."""
    start, end = (PoseStamped(header=Header(frame_id="map"), pose=pose(x, 2.0)) for x in (2.0, 4.0))
    received: list[float] = []
    sent = time.perf_counter()
    handle = client.send_goal_async(ComputePathToPose.Goal(start=start, goal=end, use_start=True))
    handle.add_done_callback(lambda _: received.append(time.perf_counter()))
    simulation.run_until(lambda: received, "an acknowledgement")
    reply = handle.result().get_result_async()
    # To wait for each result would send no goal while the node is busy with a costmap.
    simulation.run_for(random.uniform(0.01, 0.03))
    return 1e3 * (received[0] - sent), reply


def measure(setup: Setup) -> Iterator[Line]:
    count = 200 if setup.quick else 1000
    with ExitStack() as stack:
        stack.enter_context(enter_private_domain())
        publisher = multiprocessing.get_context("spawn").Process(target=publish_costmaps, args=[600])
        publisher.start()
        stack.callback(publisher.join)
        stack.callback(publisher.terminate)
        simulation = stack.enter_context(closing(Simulation(sim_time=False)))
        parameters = read_yaml(SHARE / "config/nav2.yaml")["/**"]["ros__parameters"]
        planner = stack.enter_context(closing(Planner(simulation, "", FollowVehicleGoal, parameters)))
        planner.wait_until_ready()
        client = ActionClient(simulation.node, ComputePathToPose, "/compute_path_to_pose")
        simulation.run_until(client.server_is_ready, "the action")
        answers = [ask(simulation, client) for _ in range(count)]
        simulation.run_until(lambda: all(reply.done() for _, reply in answers), "the results")
    # Every other costmap blocks the goal, so the results show how many have arrived.
    costmaps = len(list(groupby(reply.result().result.error_code for _, reply in answers))) - 1
    if not costmaps:
        raise RuntimeError("no costmap reached the node during the measurement")
    times = np.array([milliseconds for milliseconds, _ in answers])
    late = int((times > TIMEOUT_MS).sum())
    note = f"median {np.median(times):.1f} ms, 99th percentile {np.percentile(times, 99):.1f} ms"
    work = f"Slowest acknowledgement among costmaps of {SIDE} x {SIDE}"
    yield Line(work, times.max(), "ms", reach=TIMEOUT_MS, note=f"{note}, {late} of {count} late, {costmaps} costmaps")
