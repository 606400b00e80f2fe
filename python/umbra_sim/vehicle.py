"""A vehicle that drives forwards only, turns no tighter than it can, and steers along a Path."""

import math

import numpy as np
from nav_msgs.msg import Odometry, Path

from .arm import Array
from .messages import planar, pose, to_stamp
from .simulation import Simulation

# config/vehicle.yaml plans with a wider body and wider turns, which leaves a margin for errors in steering.
BODY_RADIUS = 0.3
TIGHTEST_TURN = 0.5
TOP_SPEED = 1.0
ACCELERATION = 2.0

CONTROL_PERIOD = 0.005
OFFSET_GAIN = 36.0  # Critically damped: an error fades within about half a metre.
HEADING_GAIN = 12.0


def wrap(angle: float) -> float:
    return math.remainder(angle, math.tau)


class Route:
    """A Path's poses, by distance along it."""

    def __init__(self, path: Path) -> None:
        self.poses = np.array([planar(stamped.pose) for stamped in path.poses])
        self.poses[:, 2] = np.unwrap(self.poses[:, 2])
        self.distances = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(self.poses[:, :2], axis=0).T))])
        self.length = float(self.distances[-1])

    def at(self, distance: float) -> Array:
        return np.array([np.interp(distance, self.distances, column) for column in self.poses.T])

    def nearest(self, x: float, y: float) -> float:
        """Returns how far along the route its nearest pose is. Routes may loop, so only the beginning is searched."""
        early = self.poses[self.distances <= math.pi * TIGHTEST_TURN]
        return float(self.distances[np.hypot(early[:, 0] - x, early[:, 1] - y).argmin()])


class Steering:
    """Follows the last route that it was given, and stops at its end. An empty path stops it where it is."""

    def __init__(self) -> None:
        self.routes: list[Route] = []
        self.progress = 0.0
        self.worst_offset = 0.0
        self.is_halted = False

    def take(self, path: Path, here: tuple[float, float, float]) -> None:
        self.is_halted = not path.poses
        if path.poses:
            self.routes.append(Route(path))
            self.progress = self.routes[-1].nearest(*here[:2])

    def steer(self, here: tuple[float, float, float]) -> tuple[float, float]:
        """Returns the speed and the curvature that keep the vehicle on its route."""
        if self.is_halted or not self.routes:
            return 0.0, 0.0
        x, y, yaw = here
        route = self.routes[-1]
        route_x, route_y, heading = route.at(self.progress)
        ahead = (x - route_x) * math.cos(heading) + (y - route_y) * math.sin(heading)
        left = (y - route_y) * math.cos(heading) - (x - route_x) * math.sin(heading)
        self.progress = min(max(self.progress + ahead, 0.0), route.length)
        self.worst_offset = max(self.worst_offset, abs(left))
        route_curvature = (route.at(self.progress + 0.01)[2] - heading) / 0.01
        remaining = max(route.length - self.progress - 0.005, 0.0)
        speed = min(TOP_SPEED, math.sqrt(2 * 0.9 * ACCELERATION * remaining))
        return speed, float(route_curvature - OFFSET_GAIN * left - HEADING_GAIN * wrap(yaw - heading))


class SimulatedVehicle(Steering):
    """Follows `path` and stops at its end, publishes `odom`, and records what it did in each control cycle."""

    def __init__(self, simulation: Simulation, namespace: str, start: tuple[float, float, float]) -> None:
        super().__init__()
        self.frame = "map"
        self._simulation = simulation
        self.stand_at(start)
        self._odometry = simulation.node.create_publisher(Odometry, f"{namespace}/odom", 10)
        simulation.node.create_subscription(Path, f"{namespace}/path", self.follow, 10)
        simulation.on_tick.append(self.report)

    def stand_at(self, start: tuple[float, float, float]) -> None:
        """Puts the vehicle at rest at a pose, and clears its record."""
        self.times = [self._simulation.now()]
        self.poses = [start]
        self.speeds = [0.0]

    def is_moving(self) -> bool:
        return self.speeds[-1] > 0

    def follow(self, path: Path) -> None:
        self._catch_up()
        self.take(path, self.poses[-1])

    def report(self) -> None:
        message = Odometry(child_frame_id="base_link")
        message.header.frame_id = self.frame
        message.header.stamp = to_stamp(self._catch_up())
        x, y, yaw = self.poses[-1]
        message.pose.pose = pose(x, y, yaw=yaw)
        message.twist.twist.linear.x = self.speeds[-1]
        self._odometry.publish(message)

    def _catch_up(self) -> float:
        now = self._simulation.now()
        while (time := self.times[-1] + CONTROL_PERIOD) <= now:
            self._drive(*self.steer(self.poses[-1]))
            self.times.append(time)
        return now

    def _drive(self, wanted_speed: float, wanted_curvature: float) -> None:
        x, y, yaw = self.poses[-1]
        change = ACCELERATION * CONTROL_PERIOD
        speed = min(max(wanted_speed, self.speeds[-1] - change), self.speeds[-1] + change)
        step = speed * CONTROL_PERIOD
        turn = step * min(max(wanted_curvature, -1 / TIGHTEST_TURN), 1 / TIGHTEST_TURN)
        self.poses.append((x + step * math.cos(yaw + turn / 2), y + step * math.sin(yaw + turn / 2), yaw + turn))
        self.speeds.append(speed)
