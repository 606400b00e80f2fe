"""Salzman and Halperin: what LBT-RRT's ε trades, and what LBT-aFMT* saves."""

import math
from collections.abc import Iterator, Sequence

from ..runner import Bench, Moment, Run, Scenario
from ..statistics import Ratio, Spread, number, share
from ..tables import section, table
from ..worlds import example, random_polygons

PLANNERS = [
    "rrt",
    *(f"lbt-rrt:epsilon={epsilon}" for epsilon in (0.8, 0.4, 0.2)),
    "lazy-lbt-rrt:epsilon=0.2",
    "rrt-then-star",
    "rrt-star",
    "rrg",
]

# The seconds of a run in each world, and the shares of them at which it is looked at.
WORLDS = {"maze": 0.3, "barriers": 0.1, "cubicles": 0.2}
MOMENTS = (0.1, 0.3, 1.0)

SHORTCUTS = 100

# A path through the wide corridor is longer than this.
NARROW_WAY = 26.0
CORRIDOR_SECONDS = 0.3


def first_within(run: Run, cost: float = math.inf) -> Moment | None:
    return next((moment for moment in run.progress if moment.cost is not None and moment.cost < cost), None)


def time_to_succeed(moments: Sequence[Moment | None], rate: float) -> float | None:
    """Returns the time by which that share of the runs has succeeded."""
    times = sorted(moment.seconds for moment in moments if moment)
    needed = math.ceil(rate * len(moments))
    return times[needed - 1] if len(times) >= needed else None


def against_first(arrivals: Sequence[Sequence[Moment | None]], rate: float) -> Iterator[list[object]]:
    """For each planner, its edge tests and its time to a success rate, as multiples of the first planner's."""
    tests = [[moment.edge_checks if moment else None for moment in own] for own in arrivals]
    times = [time_to_succeed(own, rate) for own in arrivals]
    for own_tests, time in zip(tests, times, strict=True):
        yield [Ratio.of(own_tests, tests[0]), number(time / times[0], 2) if time and times[0] else "-"]


def trade_off(bench: Bench, world: str, seconds: float) -> str:
    specs = [f"{planner}{',' if ':' in planner else ':'}zoom_after=0,shortcuts={SHORTCUTS}" for planner in PLANNERS]
    runs = list(bench.compare(example(world), specs, seconds=seconds).values())
    best = min((run.cost for own in runs for run in own if run.cost), default=1.0)
    moments = [seconds * part for part in MOMENTS]
    efforts = against_first([[first_within(run) for run in own] for own in runs], 0.7)
    rows = []
    for planner, own, effort in zip(PLANNERS, runs, efforts, strict=True):
        costs = [[run.cost_at(seconds=moment) for run in own] for moment in moments]
        solved = ", ".join(share(cost is not None for cost in then) for then in costs)
        spreads = [Spread.of(then, 1 / best) for then in [*costs, [run.cost for run in own]]]
        rows.append([planner, *effort, solved, *(Spread.of(spread.values).text(3) for spread in spreads)])
    times = [f"{1000 * moment:g} ms" for moment in moments]
    headings = ["Edge tests", "Time to 70%", f"Solved by {', '.join(times)}", *(f"Cost, {time}" for time in times)]
    return table([world.capitalize(), *headings, "After shortcuts"], rows)


def corridors() -> Scenario:
    """A hexagon has a short way through a narrow corridor, and a long one among small obstacles."""
    hexagon = [[0.5 * math.cos(corner * math.tau / 6), 0.5 * math.sin(corner * math.tau / 6)] for corner in range(6)]
    walls = [{"box": [[6, 14], [0, 1.45]]}, {"box": [[6, 14], [2.55, 12]]}]
    small = random_polygons(40, 0, 20, (0.2, 0.4), [[1.5, 2], [5, 2], [15, 2], [18.5, 2]], 1.5)
    beside = [shape for shape in small if all(y > 12 or not 5 < x < 15 for x, y in shape["polygon"])]
    ends = {"start": [1.5, 2, 0], "goal": [18.5, 2, 0]}
    world = {"bounds": [[0, 20]] * 2, "bodies": [[{"polygon": hexagon}]], "obstacles": walls + beside, **ends}
    return {"version": 1, "world": world}


def narrow_corridor(bench: Bench) -> str:
    runs = bench.compare(
        corridors(), ["afmt", "lbt-afmt:epsilon=0.2", "lbt-afmt:epsilon=0.5"], seconds=CORRIDOR_SECONDS
    )
    arrivals = [[first_within(run, NARROW_WAY) for run in own] for own in runs.values()]
    lines = zip(runs, arrivals, against_first(arrivals, 0.6), strict=True)
    rows = ([planner, *effort, share(moment is not None for moment in own)] for planner, own, effort in lines)
    return table(["Corridors", "Edge tests", "Time to 60%", f"Through the narrow one in {CORRIDOR_SECONDS} s"], rows)


def run(bench: Bench) -> str:
    return section(
        "LBT-RRT",
        "Edge tests up to the first path, and the time by which 70% of the runs have one, are multiples of RRT's. "
        "Costs are multiples of the least that any run found: mean (deviation) over the runs with a path by then.",
        *(trade_off(bench, world, seconds) for world, seconds in WORLDS.items()),
        "For a path through the narrow corridor, as multiples of aFMT*'s:",
        narrow_corridor(bench),
    )
