"""The curve that joint_trajectory_controller follows through a trajectory's points: a cubic Hermite spline."""

import numpy as np

from .documents import Array, CannotJudge, Document


class Trajectory:
    """The trajectory in a result of `umbra plan --json`. In its arrays, rows are times and columns are joints."""

    def __init__(self, result: Document) -> None:
        points = result["trajectory"]
        if points.get("accelerations"):
            raise CannotJudge("a trajectory with accelerations is a quintic spline, which is not modelled")
        self.joints: list[str] = result["joint_names"]
        self.times: Array = np.array(points["times"], float)
        self.positions: Array = np.array(points["positions"], float)
        self.velocities: Array = np.array(points["velocities"], float)
        shape = (len(self.times), len(self.joints))
        if self.positions.shape != shape or self.velocities.shape != shape:
            raise CannotJudge("the trajectory needs a position and a velocity for each time and joint")
        if not all(np.isfinite(values).all() for values in (self.times, self.positions, self.velocities)):
            raise CannotJudge("the trajectory holds a number that is not finite")
        if (np.diff(self.times) <= 0).any():
            raise CannotJudge("the trajectory's times do not increase")

    def sample_times(self, period: float) -> Array:
        """Returns the times of the points, and of each period between the first and the last."""
        return np.union1d(self.times, np.arange(self.times[0], self.times[-1], period))

    def at(self, times: Array) -> tuple[Array, Array]:
        """Returns the positions and the velocities at these times."""
        if len(self.times) == 1:
            return self.positions.repeat(len(times), axis=0), self.velocities.repeat(len(times), axis=0)
        piece = np.clip(np.searchsorted(self.times, times, side="right") - 1, 0, len(self.times) - 2)
        elapsed = (times - self.times[piece])[:, None]
        first, last = self.end_accelerations()
        acceleration = first[piece]
        jerk = ((last - first) / np.diff(self.times)[:, None])[piece]
        velocity = self.velocities[piece]
        positions = self.positions[piece] + velocity * elapsed + acceleration * elapsed**2 / 2 + jerk * elapsed**3 / 6
        return positions, velocity + acceleration * elapsed + jerk * elapsed**2 / 2

    def end_accelerations(self) -> tuple[Array, Array]:
        """Returns the accelerations at the start and at the end of each piece. In between, they change linearly."""
        durations = np.diff(self.times)[:, None]
        slopes = np.diff(self.positions, axis=0) / durations
        before = self.velocities[:-1]
        after = self.velocities[1:]
        return (6 * slopes - 4 * before - 2 * after) / durations, (2 * before + 4 * after - 6 * slopes) / durations
