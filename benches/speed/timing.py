"""How long the Panda's motions take, beside toppra's time-optimal timing of the same curves."""

import statistics
from collections.abc import Iterator

import numpy as np
import yaml
from numpy.typing import NDArray

from .robots import PANDA, Document
from .setup import Missing, Setup
from .table import Line

Array = NDArray[np.float64]

# toppra keeps the limits only at its grid points, and its duration falls towards the optimum as they multiply.
GRID_POINTS = 2000


def optimal_duration(result: Document, limits: Document) -> float:
    try:
        import toppra
    except ImportError as error:
        raise Missing("`scripts/with-ros python3 -m pip install toppra` installs the peer") from error
    times, positions, velocities = (np.array(result["trajectory"][key]) for key in ["times", "positions", "velocities"])
    bounds = [[limits[name][key] for name in result["joint_names"]] for key in ["max_velocity", "max_acceleration"]]
    constraints = [
        toppra.constraint.JointVelocityConstraint(np.array(bounds[0])),
        toppra.constraint.JointAccelerationConstraint(np.array(bounds[1])),
    ]
    curve = ByLength(times, positions, velocities)
    grid = np.linspace(0, curve.lengths[-1], GRID_POINTS)
    _, rates, _ = toppra.algorithm.TOPPRA(constraints, curve, gridpoints=grid).compute_parameterization(0, 0)
    return float(np.sum(2 * np.diff(grid) / (rates[:-1] + rates[1:])))


class ByLength:
    """A trajectory's curve with its timing forgotten, in the form that toppra reads."""

    def __init__(self, times: Array, positions: Array, velocities: Array) -> None:
        from scipy.interpolate import CubicHermiteSpline

        self.spline = CubicHermiteSpline(times, positions, velocities)
        self.dof = positions.shape[1]
        self.times = np.linspace(times[0], times[-1], 20 * GRID_POINTS)[1:-1]
        steps = np.linalg.norm(np.diff(self.spline(self.times), axis=0), axis=1)
        self.lengths = np.concatenate([[0], np.cumsum(steps)])
        self.path_interval = np.array([0, self.lengths[-1]])

    def __call__(self, lengths: Array, order: int = 0) -> Array:
        times = np.interp(lengths, self.lengths, self.times)
        position, velocity, acceleration = (self.spline(times, derivative) for derivative in range(3))
        speed = np.linalg.norm(velocity, axis=-1, keepdims=True)
        tangent = velocity / speed
        curvature = (acceleration - tangent * np.sum(acceleration * tangent, axis=-1, keepdims=True)) / speed**2
        return np.asarray([position, tangent, curvature][order])


def measure(setup: Setup) -> Iterator[Line]:
    limits = yaml.safe_load(setup.data(f"robots/{PANDA.joint_limits}").read_text())["joint_limits"]
    results = PANDA.solve(setup, setup.data("problems"))[:: 100 if setup.quick else 5]
    ours = [result["trajectory"]["times"][-1] for result in results]
    optimal = [optimal_duration(result, limits) for result in results]
    note = f"at worst {max(a / b for a, b in zip(ours, optimal, strict=True)):.2f}× in {len(ours)} problems"
    medians = [statistics.median(durations) for durations in [ours, optimal]]
    yield Line("Panda: median duration of the motion", medians[0], "s", "toppra", medians[1], 1.1, 1.02, note)
