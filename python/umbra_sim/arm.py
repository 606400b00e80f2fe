"""An arm that tracks a joint_trajectory_controller perfectly."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory

from .messages import to_seconds, to_stamp
from .simulation import Simulation

Array = NDArray[np.float64]

CONTROL_PERIOD = 0.002
# Times that are nearer than this, in seconds, are the same.
ROUNDING = 1e-8
LARGEST_FINAL_VELOCITY = 1.19e-7


@dataclass
class Spline:
    """A cubic Hermite spline, with one row for each knot. It stands still after its last knot."""

    times: Array
    positions: Array
    velocities: Array

    @classmethod
    def through(cls, message: JointTrajectory, begin: float) -> "Spline":
        """Builds the spline of a trajectory that starts at `begin`. The columns are the message's joints."""
        knots = [(begin + to_seconds(p.time_from_start), p.positions, p.velocities) for p in message.points]
        return cls(*map(np.array, zip(*knots, strict=True)))

    def at(self, time: float) -> tuple[Array, Array]:
        """Returns the positions and the velocities at a time."""
        if time >= self.times[-1]:
            return self.positions[-1], 0 * self.velocities[-1]
        i = max(int(np.searchsorted(self.times, time, side="right")) - 1, 0)
        span = self.times[i + 1] - self.times[i]
        t = time - self.times[i]
        slope = (self.positions[i + 1] - self.positions[i]) / span
        v0 = self.velocities[i]
        v1 = self.velocities[i + 1]
        square = (3 * slope - 2 * v0 - v1) / span
        cube = (v0 + v1 - 2 * slope) / span**2
        position = self.positions[i] + t * (v0 + t * (square + t * cube))
        velocity = v0 + t * (2 * square + 3 * t * cube)
        return position, velocity


@dataclass
class Switch:
    """The moment at which the controller took a trajectory, and how far its command jumped."""

    time: float
    position_jump: float
    velocity_jump: float


def rejection(message: JointTrajectory, joints: list[str], now: float) -> str | None:
    """Says why the controller would refuse a trajectory, or returns `None`. It only takes cubic splines."""
    points = message.points
    times = [to_seconds(point.time_from_start) for point in points]
    stamp = to_seconds(message.header.stamp)
    if not points:
        return "it has no points"
    if sorted(message.joint_names) != sorted(joints):
        return "its joints are not the controller's"
    if any(later <= earlier for earlier, later in pairwise(times)):
        return "its times do not strictly increase"
    if any(len(p.positions) != len(joints) or len(p.velocities) != len(joints) for p in points):
        return "a point lacks a position or a velocity"
    if any(p.accelerations or p.effort for p in points):
        return "a point has accelerations or efforts"
    if stamp != 0 and stamp + times[-1] < now:
        return "it ends in the past"
    if max(map(abs, points[-1].velocities)) > LARGEST_FINAL_VELOCITY:
        return "it does not end at rest"
    return None


class SimulatedArm:
    """Follows `joint_trajectory`, publishes `joint_states`, and records what it did in each control cycle.

    `scaling` works as joint_trajectory_controller's speed scaling does. The trajectory's time advances by that share of
    each cycle, and a new trajectory sets it to the clock again.
    """

    def __init__(self, simulation: Simulation, namespace: str, start: Mapping[str, float]) -> None:
        self.joints = list(start)
        self.switches: list[Switch] = []
        self.rejections: list[str] = []
        self.scaling = 1.0
        self._simulation = simulation
        self.stand_at(start.values())
        self._states = simulation.node.create_publisher(JointState, f"{namespace}/joint_states", 10)
        simulation.node.create_subscription(JointTrajectory, f"{namespace}/joint_trajectory", self.follow, 10)
        simulation.on_tick.append(self.report)

    def stand_at(self, positions: Iterable[float]) -> None:
        """Puts the arm at rest at these positions, and clears its record."""
        self.times = [self._simulation.now()]
        self.positions: list[Array] = [np.array(list(positions), float)]
        self.velocities: list[Array] = [np.zeros(len(self.joints))]
        self.spline = Spline(np.array(self.times), np.array(self.positions), np.array(self.velocities))
        # How many seconds the trajectory's time was behind the clock in the last cycle.
        self.lag = 0.0

    def is_moving(self) -> bool:
        return bool(self.times[-1] - self.lag + ROUNDING < self.spline.times[-1])

    def command(self) -> tuple[float, Array]:
        """Returns the time of the last control cycle, and the positions that the controller commanded in it."""
        time = self._last_cycle()
        return time, self.spline.at(time - self.lag)[0]

    def stop(self, deceleration: float) -> None:
        """Drops the trajectory, and slows down in a straight line."""
        now = self._catch_up()
        position, velocity = self._give_up_trajectory(now)
        span = max(float(np.abs(velocity).max()) / deceleration, CONTROL_PERIOD)
        positions = np.array([position, position + velocity * span / 2])
        self.spline = Spline(np.array([now, now + span]), positions, np.array([velocity, 0 * velocity]))

    def follow(self, message: JointTrajectory) -> None:
        """Replaces the current trajectory at once."""
        now = self._catch_up()
        if reason := rejection(message, self.joints, now):
            self.rejections.append(reason)
            return
        order = [message.joint_names.index(joint) for joint in self.joints]
        sent = Spline.through(message, to_seconds(message.header.stamp) or now)
        knots = list(zip(sent.times, sent.positions[:, order], sent.velocities[:, order], strict=True))
        before = self._give_up_trajectory(now)
        if knots[0][0] > now:
            knots.insert(0, (now, *before))
        self.spline = Spline(*map(np.array, zip(*knots, strict=True)))
        jumps = (float(np.abs(new - old).max()) for new, old in zip(self.spline.at(now), before, strict=True))
        self.switches.append(Switch(now, *jumps))

    def report(self) -> None:
        header = Header(stamp=to_stamp(self._last_cycle()))
        position = self.positions[-1].tolist()
        velocity = self.velocities[-1].tolist()
        self._states.publish(JointState(header=header, name=self.joints, position=position, velocity=velocity))

    def _last_cycle(self) -> float:
        """Returns the time of the last control cycle. After the clock has gone back, that is the present."""
        now = self._catch_up()
        return now if now < self.times[-1] + ROUNDING else self.times[-1]

    def _give_up_trajectory(self, now: float) -> tuple[Array, Array]:
        """Sets the trajectory's time to the clock, and returns the positions and velocities that the arm had."""
        position, velocity = self.spline.at(now - self.lag - (1 - self.scaling) * max(now - self.times[-1], 0))
        self.lag = 0.0
        return position, self.scaling * velocity

    def _cycle(self, time: float) -> tuple[Array, Array]:
        """Runs the control cycle that ends at a time of the trajectory, and returns the positions and velocities."""
        return self.spline.at(time)

    def _catch_up(self) -> float:
        """Runs the control cycles that are due, and returns the current time."""
        now = self._simulation.now()
        while (time := self.times[-1] + CONTROL_PERIOD) <= now + ROUNDING:
            self.lag += (1 - self.scaling) * CONTROL_PERIOD
            position, velocity = self._cycle(time - self.lag)
            self.times.append(time)
            self.positions.append(position)
            self.velocities.append(self.scaling * velocity)
        return now
