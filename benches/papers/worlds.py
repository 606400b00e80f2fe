"""Seeded worlds. Their obstacles are convex and keep apart, so that a point always has a way through."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from speed.setup import ROOT

from .runner import Scenario

Shape = dict[str, Any]
Ranges = list[list[float]]

TRIES = 100_000


def example(name: str) -> Path:
    return ROOT / "examples/worlds" / f"{name}.yaml"


def scenario(size: float, start: Sequence[float], goal: Sequence[float], axes: int = 2, **more: object) -> Scenario:
    """A cube from the origin to `size`. `more` are further keys of the world."""
    return {"version": 1, "world": {"bounds": [[0, size]] * axes, "start": list(start), "goal": list(goal), **more}}


def with_addition(base: Scenario, obstacle: Shape, at: float = 0.0) -> Scenario:
    return {**base, "additions": [*base.get("additions", []), {"at": at, "obstacles": [obstacle]}]}


def random_polygons(
    count: int, seed: int, size: float, radii: tuple[float, float], clear: Sequence[Sequence[float]], gap: float
) -> list[Shape]:
    """Polygons of 3 to 7 corners in a square, `gap` from each other and from the points in `clear`."""
    rng = random.Random(seed)

    def disc() -> list[float]:
        return [rng.uniform(0, size), rng.uniform(0, size), rng.uniform(*radii)]

    def apart(a: list[float], b: list[float]) -> bool:
        return math.dist(a[:2], b[:2]) > a[2] + b[2] + gap

    def polygon(x: float, y: float, radius: float) -> Shape:
        corners = rng.randint(3, 7)
        turn = rng.uniform(0, math.tau)
        angles = [turn + math.tau * (corner + rng.uniform(0, 0.5)) / corners for corner in range(corners)]
        return {"polygon": [[x + radius * math.cos(angle), y + radius * math.sin(angle)] for angle in angles]}

    return [polygon(*placed) for placed in _scatter(count, disc, apart, [[x, y, 0.0] for x, y, *_ in clear])]


def random_boxes(
    count: int, seed: int, size: float, widths: tuple[float, float], clear: Sequence[Sequence[float]], gap: float
) -> list[Shape]:
    """Boxes in a cube with as many axes as the points in `clear`, `gap` from those and from each other."""
    rng = random.Random(seed)

    def box() -> Ranges:
        halves = [(rng.uniform(0, size), rng.uniform(*widths) / 2) for _ in clear[0]]
        return [[centre - half, centre + half] for centre, half in halves]

    def apart(a: Ranges, b: Ranges) -> bool:
        return any(max(own[0] - other[1], other[0] - own[1]) > gap for own, other in zip(a, b, strict=True))

    return [{"box": placed} for placed in _scatter(count, box, apart, [[[x, x] for x in point] for point in clear])]


def _scatter(count: int, draw: Callable[[], Any], apart: Callable[[Any, Any], bool], taken: list[Any]) -> list[Any]:
    placed: list[Any] = []
    for _ in range(TRIES):
        if len(placed) == count:
            return placed
        candidate = draw()
        if all(apart(candidate, other) for other in taken + placed):
            placed.append(candidate)
    raise ValueError(f"only {len(placed)} of {count} obstacles fit")


@dataclass(frozen=True)
class Field:
    """A square of polygons that may overlap, crossed from corner to corner, and the step that planners take in it."""

    name: str
    size: float
    step: float
    turning_radius: float = 0.0

    def clutter(self, count: int, seed: int) -> Scenario:
        ends = [[share * self.size] * 2 for share in (0.04, 0.96)]
        radii = (0.03 * self.size, 0.07 * self.size)
        gap = 0.05 * self.size
        # Each is placed alone, so that only the ends keep it away.
        obstacles = [random_polygons(1, 1000 * seed + at, self.size, radii, ends, gap)[0] for at in range(count)]
        start, goal = ([*end, math.pi / 4] if self.turning_radius else end for end in ends)
        return scenario(self.size, start, goal, obstacles=obstacles, turning_radius=self.turning_radius)

    def planner(self, name: str, **more: object) -> str:
        """One that rewires as the papers list it: in a shrinking ball, and with no zoom."""
        parameters = {"range": self.step, "near": "radius", "zoom_after": 0, **more}
        return f"{name}:{','.join(f'{key}={value}' for key, value in parameters.items())}"


# The Goal Tree paper states neither its worlds' sizes nor its step. The sizes give its best costs, and the step in the
# plane gives its RRT*'s first costs. For Dubins the step is the same share of the size.
PLANE = Field("Plane", size=10.9, step=0.5)
DUBINS = Field("Dubins", size=95, step=4.4, turning_radius=2)
