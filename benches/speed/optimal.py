"""RRT* and RRT# against OMPL's: the time to come near the best known cost, among random boxes."""

import itertools
import json
import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median

import numpy as np

from . import ompl
from .boxes import Box, crosses, shortest
from .floors import Floor, Query
from .setup import Setup
from .table import Line

SIDE = 20.0
BOXES = 14
START = (1.5, 1.5)
GOAL = (18.5, 18.5)
CELL = 0.05


def random_box(rng: random.Random) -> Box:
    """Its sides lie between cells, so that a map of it is the same world."""
    x, y, width, height = (CELL * rng.randrange(*cells) for cells in [(0, 340), (0, 340), (20, 80), (20, 80)])
    return x, min(x + width, SIDE), y, min(y + height, SIDE)


def worlds(count: int) -> Iterator[list[Box]]:
    """In each, the ends are 1.5 m clear and the boxes lengthen the way by 2% at least."""
    rng = random.Random(0)

    def is_clear(box: Box) -> bool:
        grown = (box[0] - 1.5, box[1] + 1.5, box[2] - 1.5, box[3] + 1.5)
        return not any(crosses(end, end, grown) for end in (START, GOAL))

    boxes = filter(is_clear, (random_box(rng) for _ in itertools.count()))
    drawn = (list(itertools.islice(boxes, BOXES)) for _ in itertools.count())
    detours = (each for each in drawn if 1.02 < shortest(each, SIDE, START, GOAL) / math.dist(START, GOAL) < 2)
    return itertools.islice(detours, count)


@dataclass
class Comparison:
    """One planner of ours against OMPL's of that name. A run that never comes near counts as infinite."""

    our_name: str
    their_name: str
    seeds: int
    # Both are in seconds.
    our_timeout: float
    their_timeout: float
    ours: list[float] = field(default_factory=list)
    theirs: list[float] = field(default_factory=list)
    discarded: int = 0

    def run(self, setup: Setup, problem: Sequence[object], world: str, query: Query, near: float) -> None:
        budget = [f"--seeds={self.seeds}", f"--time={self.our_timeout}", "--improve=rest"]
        for run in setup.results("bench", *problem, f"--planner={self.our_name}", *budget):
            times = [step["seconds"] for step in run["progress"] if (step["cost"] or math.inf) <= near]
            self.ours.append(min(times, default=math.inf))
        seconds = self.their_timeout
        trials = [
            ompl.Trial(self.their_name, seed, seconds, near, query.start, query.goal) for seed in range(self.seeds)
        ]
        outcomes = ompl.solve(setup.scratch, world, trials)
        self.theirs += [min(outcome.time_to(near), seconds) for outcome in outcomes if outcome.holds]
        self.discarded += sum(not outcome.holds for outcome in outcomes)

    def line(self, work: str) -> Line:
        theirs = 1e3 * median(self.theirs) if self.theirs else None
        note = f"{self.discarded} of OMPL's {len(self.ours)} runs were invalid" if self.discarded else ""
        if theirs == 1e3 * self.their_timeout:
            note = "; ".join(filter(None, [note, "OMPL's time is its limit, when it is not yet near"]))
        return Line(work, 1e3 * median(self.ours), "ms", f"OMPL {self.their_name}", theirs, 0.1, 0.05, note)


def in_the_plane(setup: Setup, comparison: Comparison) -> Line:
    scenario = setup.scratch / "plane.yaml"
    for boxes in worlds(2 if setup.quick else 8):
        obstacles = [{"box": [box[:2], box[2:]]} for box in boxes]
        world = {"bounds": [[0, SIDE]] * 2, "start": START, "goal": GOAL, "obstacles": obstacles}
        scenario.write_text(json.dumps({"version": 1, "world": world}))
        words = ["plane", SIDE, SIDE, len(boxes), *itertools.chain(*boxes)]
        near = 1.01 * shortest(boxes, SIDE, START, GOAL)
        comparison.run(setup, [scenario], " ".join(map(str, words)), Query(START, GOAL), near)
    return comparison.line(f"{comparison.their_name} to 1% in the plane")


def on_curves(setup: Setup, comparison: Comparison) -> Line:
    query = Query((*START, 0.0), (*GOAL, 0.0))
    for boxes in worlds(1 if setup.quick else 4):
        blocked = np.zeros((round(SIDE / CELL),) * 2, bool)
        for left, right, bottom, top in np.round(np.array(boxes) / CELL).astype(int):
            blocked[bottom:top, left:right] = True
        floor = Floor.written(setup.scratch / "boxes.yaml", blocked, CELL)
        best = floor.plan(setup, query, "--improve=0.3")["cost"]
        comparison.run(setup, floor.flags(query), floor.for_ompl(), query, 1.05 * best)
    return comparison.line(f"{comparison.their_name} to 5% for Dubins")


def measure(setup: Setup) -> Iterator[Line]:
    ompl.program(setup.scratch)
    yield in_the_plane(setup, Comparison("rrt-star", "RRT*", 11, our_timeout=0.05, their_timeout=1.0))
    yield in_the_plane(setup, Comparison("rrt-sharp", "RRT#", 11, our_timeout=0.05, their_timeout=1.0))
    yield on_curves(setup, Comparison("rrt-star", "RRT*", 3, our_timeout=0.5, their_timeout=4.0))
