"""Records what a node sent and what its robot did, and has `umbra` make a replay of that."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from nav_msgs.msg import Path as PathMessage
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from trajectory_msgs.msg import JointTrajectory
from umbra_planner.msg import Replan, Status
from visualization_msgs.msg import MarkerArray

from umbra_launch.files import ARM_SRDF, ARM_URDF, UMBRA

from .arm import Array, Spline
from .geometry import Ball, Block
from .messages import LATCHED, to_seconds
from .stages import ARM_GOAL, CELL, JOINTS, VEHICLE_GOAL, ArmStage, VehicleStage, occupancy_grid
from .vehicle import BODY_RADIUS, TOP_SPEED, Route

FRAME_SECONDS = 0.02
RELIABLE = QoSProfile(depth=100)


class TopicLog:
    """Keeps a topic's messages with their times of arrival. They are deserialised later, to save time now."""

    def __init__(self, stage: ArmStage | VehicleStage, kind: type, topic: str, qos: QoSProfile = RELIABLE) -> None:
        self._kind = kind
        self._arrivals: list[tuple[float, bytes]] = []

        def keep(raw: bytes) -> None:
            self._arrivals.append((stage.simulation.now(), raw))

        stage.simulation.node.create_subscription(kind, f"{stage.namespace}/{topic}", keep, qos, raw=True)

    def since(self, began: float) -> list[tuple[float, Any]]:
        return [(time - began, deserialize_message(raw, self._kind)) for time, raw in self._arrivals if time >= began]


class Recorder:
    """Records the topics of a stage's node. Create it before the node is ready, so that it misses nothing."""

    def __init__(self, stage: ArmStage | VehicleStage) -> None:
        self._stage = stage
        self._replans = TopicLog(stage, Replan, "umbra/replans")
        if isinstance(stage, ArmStage):
            self._plans = TopicLog(stage, JointTrajectory, "joint_trajectory")
        else:
            self._plans = TopicLog(stage, PathMessage, "path")
            self._markers = TopicLog(stage, MarkerArray, "umbra/markers", LATCHED)

    def write(self, page: Path, began: float) -> None:
        """Writes a replay of everything that happened since `began`."""
        status = self._stage.planner.statuses[-1]
        with tempfile.TemporaryDirectory(prefix="umbra-") as folder:
            stage = self._stage
            file = Path(folder, "observed.json")
            observed = {
                "version": 1,
                "has_arrived": status.state == Status.ARRIVED,
                "message": status.message,
                "replans": [replan_entry(at, replan) for at, replan in self._replans.since(began)],
                "changes": changes(stage.obstacles, began, Path(folder)),
                **(self._of_arm(stage, began) if isinstance(stage, ArmStage) else self._of_vehicle(stage, began)),
            }
            file.write_text(json.dumps(observed))
            page.parent.mkdir(parents=True, exist_ok=True)
            subprocess.run([UMBRA, "replay", file, "--report", page], check=True)

    def _of_arm(self, stage: ArmStage, began: float) -> dict[str, Any]:
        return {
            "arm": {"urdf": str(ARM_URDF), "srdf": str(ARM_SRDF), "joints": JOINTS},
            "goal": list(ARM_GOAL.values()),
            "motion": executed(stage.robot.times, np.array(stage.robot.positions), began),
            "plans": [trajectory_rows(at, message, began) for at, message in self._plans.since(began)],
        }

    def _of_vehicle(self, stage: VehicleStage, began: float) -> dict[str, Any]:
        routes = [(at, Route(path)) for at, path in self._plans.since(began) if path.poses]
        return {
            "radius": BODY_RADIUS,
            "goal": VEHICLE_GOAL,
            "motion": executed(stage.robot.times, np.array(stage.robot.poses), began),
            "plans": [rows(at + route.distances / TOP_SPEED, route.poses) for at, route in routes],
            "trees": trees(self._markers.since(began)),
        }


def rows(times: Array, states: Array) -> Any:
    return np.column_stack([times, states]).tolist()


def executed(cycles: list[float], states: Array, began: float) -> Any:
    """Returns one recorded state for each frame of the replay, until the robot last moved."""
    times = np.array(cycles) - began
    first = int(np.searchsorted(times, 0))
    last = np.flatnonzero(np.diff(states, axis=0).any(axis=1)).max(initial=first - 1) + 1
    frames = [*range(first, last, round(FRAME_SECONDS / (times[1] - times[0]))), last]
    return rows(times[frames], states[frames])


def trajectory_rows(at: float, message: JointTrajectory, began: float) -> Any:
    """Samples the spline that the controller follows for a trajectory, from the time of its arrival."""
    order = [message.joint_names.index(joint) for joint in JOINTS]
    stamp = to_seconds(message.header.stamp)
    spline = Spline.through(message, stamp - began if stamp else at)
    times = np.arange(at, max(spline.times[-1], at) + FRAME_SECONDS, FRAME_SECONDS)
    return rows(times, np.array([spline.at(max(time, spline.times[0]))[0][order] for time in times]))


def trees(marker_arrays: list[tuple[float, MarkerArray]]) -> list[dict[str, Any]]:
    """Returns each tree that the node drew for RViz, with the time at which it first appeared."""
    found: list[dict[str, Any]] = []
    for at, marker_array in marker_arrays:
        ends = [[point.x, point.y] for marker in marker_array.markers if marker.ns == "tree" for point in marker.points]
        lines = list(zip(ends[::2], ends[1::2], strict=True))
        if lines and (not found or found[-1]["lines"] != lines):
            found.append({"at": at, "lines": lines})
    return found


def changes(obstacles: list[Any], began: float, folder: Path) -> list[dict[str, Any]]:
    """Returns the scene at the start, and each change that was published after that."""
    found: list[dict[str, Any]] = []
    for since in sorted({-np.inf, *(obstacle.since for obstacle in obstacles)}):
        balls = [ball_entry(it) for it in obstacles if isinstance(it, Ball) and it.since == since]
        change: dict[str, Any] = {"at": max(since - began, 0), "scene": {"world": {"collision_objects": balls}}}
        if blocks := [it for it in obstacles if isinstance(it, Block) and it.since <= since]:
            change["map"] = write_map(blocks, folder / f"map{len(found)}.yaml")
        found.append(change)
    return found


def write_map(blocks: list[Block], file: Path) -> str:
    grid = occupancy_grid(blocks)
    image = file.with_suffix(".pgm")
    shades = np.where(np.reshape(grid.data, (grid.info.height, -1))[::-1], 0, 255).astype(np.uint8)
    image.write_bytes(f"P5 {grid.info.width} {grid.info.height} 255\n".encode() + shades.tobytes())
    thresholds = {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.2}
    file.write_text(json.dumps({"image": image.name, "resolution": CELL, "origin": [0, 0, 0], **thresholds}))
    return file.name


def ball_entry(ball: Ball) -> dict[str, Any]:
    sphere = {"type": "sphere", "dimensions": [ball.radius]}
    return {"id": ball.name, "pose": {"position": ball.centre.tolist()}, "primitives": [sphere]}


def replan_entry(at: float, replan: Replan) -> dict[str, Any]:
    figures = {name: getattr(replan, name) for name in ("message", "replan_us", "vertices_before", "vertices_kept")}
    return {"at": at, "has_stopped": replan.outcome == Replan.STOPPED, **figures}
