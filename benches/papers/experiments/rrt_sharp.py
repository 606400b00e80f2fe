"""Arslan and Tsiotras: RRT# and its variants against RRT*, on the same samples."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from speed.boxes import shortest

from ..runner import Bench, Run, Scenario
from ..statistics import Ratio, Spread, number
from ..tables import section, table
from ..worlds import Shape, random_boxes, scenario

PLANNERS = ["rrt-star", "rrt-sharp", "rrt-sharp-v1", "rrt-sharp-v2", "rrt-sharp-v3"]

SIZE = 20.0
MARGIN = 2.0

# The paper's cost of each zone from top to bottom, with heights of our own.
ZONES = [(15, 17, 1.5), (12, 15, 0.75), (8, 12, 2.5), (5, 8, 0.75), (3, 5, 1.5)]

# The iterations at which the paper draws its trees in the plane.
STAGES = [250, 500, 2500]

Point = Sequence[float]


@dataclass(frozen=True)
class World:
    name: str
    scenario: Scenario
    # The least cost, or for boxes in five dimensions the straight line's.
    optimum: float


def shortest_among(shapes: list[Shape]) -> float:
    boxes = [(xs[0], xs[1], ys[0], ys[1]) for xs, ys in (shape["box"] for shape in shapes)]
    return shortest(boxes, SIZE, (MARGIN, MARGIN), (SIZE - MARGIN, SIZE - MARGIN))


def cheapest_across_zones(way: float) -> float:
    """By Snell's law, a zone's cost times the sine of the path's angle in it is the same in all."""
    bands = [(float(top - bottom), cost) for bottom, top, cost in ZONES]
    bands.append((way - sum(height for height, _ in bands), 1.0))
    low = 0.0
    high = min(cost for _, cost in bands)
    for _ in range(50):
        middle = (low + high) / 2
        sideways = sum(height * math.tan(math.asin(middle / cost)) for height, cost in bands)
        low, high = (middle, high) if sideways < way else (low, middle)
    return sum(height * cost / math.cos(math.asin(low / cost)) for height, cost in bands)


def worlds() -> Iterator[World]:
    def corners(axes: int) -> tuple[Point, Point]:
        return [MARGIN] * axes, [SIZE - MARGIN] * axes

    def world(name: str, axes: int, optimum: float | None = None, **more: object) -> World:
        start, goal = corners(axes)
        return World(name, scenario(SIZE, start, goal, axes, **more), optimum or math.dist(start, goal))

    yield world("Empty", 2)
    for name, count, widths in [("8 boxes", 8, (2.0, 7.0)), ("80 boxes", 80, (0.5, 2.0))]:
        boxes = random_boxes(count, 0, SIZE, widths, corners(2), 0.3)
        yield world(name, 2, shortest_among(boxes), obstacles=boxes)
    zones = [{"box": [[0, SIZE], [bottom, top]], "cost": cost} for bottom, top, cost in ZONES]
    yield world("Cost zones", 2, cheapest_across_zones(SIZE - 2 * MARGIN), zones=zones)
    yield world("5-D, empty", 5)
    yield world("5-D, 20 boxes", 5, obstacles=random_boxes(20, 0, SIZE, (6.0, 14.0), corners(5), 0.3))


def rows(bench: Bench, world: World) -> Iterator[list[object]]:
    # The paper samples uniformly, with no bias towards the goal.
    specs = [f"{name}:goal_bias=0,zoom_after=0" for name in PLANNERS]
    runs = list(bench.compare(world.scenario, specs, iterations=STAGES[-1]).values())

    def excess(own: list[Run], **limits: float) -> str:
        costs = [run.cost_at(**limits) for run in own]
        return Spread.of((None if cost is None else cost / world.optimum - 1 for cost in costs), 100).text(2)

    quickest = min(run.seconds for own in runs for run in own)
    for name, own in zip(PLANNERS, runs, strict=True):
        time = Ratio.of((run.seconds for run in own), (run.seconds for run in runs[0]))
        vertices = number(Spread.of(run.vertices for run in own).mean)
        costs = [excess(own, iterations=stage) for stage in STAGES]
        yield [world.name, name, *costs, excess(own, seconds=quickest), vertices, number(time.value, 2)]


def run(bench: Bench) -> str:
    headings = ["World", "Planner", *(f"{stage:,}" for stage in STAGES), "Equal time", "Vertices", "Time"]
    return section(
        "RRT#",
        "The cost above the optimum in percent, after so many iterations and at the time that the quickest run took: "
        "mean (deviation). Among boxes in 5-D it is above the straight line. Time is a multiple of RRT*'s.",
        table(headings, (row for world in worlds() for row in rows(bench, world))),
    )
