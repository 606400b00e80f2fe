"""`auto` against OMPL's best planner on the Nav2 maps: the time to within 5% of the best known length."""

import math
from collections.abc import Iterator
from statistics import median

from . import ompl
from .floors import NAV2_MAPS, Floor, Query
from .setup import Setup, progress
from .table import Line

NEAR = 1.05
QUERIES = 7
PEERS = ["BIT*", "ABIT*", "AIT*", "RRT*", "InformedRRT*"]

# A planner of OMPL's that has not come near after this many seconds counts as if it then had.
TIMEOUT = 1.0

# The values of --improve to try in turn. The last gives our part of the best known length.
IMPROVEMENTS = [0.0, *(0.00025 * 2**step for step in range(11))]


def our_time(setup: Setup, floor: Floor, query: Query, length: float) -> float:
    """Returns `plan_us`, in seconds, of the first run that is short enough. Each is a new process, with cold caches."""
    for improve in IMPROVEMENTS:
        runs = [floor.plan(setup, query, f"--improve={improve}") for _ in range(3)]
        if median(run["cost"] or math.inf for run in runs) <= length:
            return float(median(run["plan_us"] for run in runs)) / 1e6
    return math.inf


def compare(setup: Setup, name: str) -> Line:
    floor = Floor(setup.data(f"maps/{name}.yaml"))
    world = floor.for_ompl()
    queries = floor.queries(setup, 3 if setup.quick else QUERIES)
    best: list[float] = [floor.plan(setup, query, f"--improve={IMPROVEMENTS[-1]}")["cost"] for query in queries]
    outcomes: dict[str, list[ompl.Outcome]] = {}
    their_times: dict[str, float] = {}

    def their_time(planner: str) -> float:
        return median(outcome.time_to(NEAR * least) for outcome, least in zip(outcomes[planner], best, strict=True))

    def their_excess(planner: str) -> float:
        return median(outcome.cost() / least - 1 for outcome, least in zip(outcomes[planner], best, strict=True))

    for planner in PEERS:
        # The first runs to the end, to add to what is known. The others need only show whether they beat the best.
        seconds = min([TIMEOUT, *(2 * time for time in their_times.values())])
        targets = [NEAR * least if outcomes else 0.0 for least in best]
        trials = [
            ompl.Trial(planner, seed, seconds, target, query.start, query.goal)
            for seed, (query, target) in enumerate(zip(queries, targets, strict=True))
        ]
        outcomes[planner] = ompl.solve(setup.scratch, world, trials)
        best = [min(least, outcome.cost()) for least, outcome in zip(best, outcomes[planner], strict=True)]
        their_times[planner] = their_time(planner)
        discarded = sum(not outcome.holds for outcome in outcomes[planner])
        progress(f"{name}: {planner} {1e3 * their_times[planner]:.1f} ms; {discarded} invalid runs discarded")

    peer = min(PEERS, key=their_time)
    ours = [our_time(setup, floor, query, NEAR * least) for query, least in zip(queries, best, strict=True)]
    note = f"our slowest query takes {1e3 * max(ours):.2f} ms"
    if math.isinf(their_time(peer)):
        peer = min(PEERS, key=their_excess)
        state = "has no path" if math.isinf(their_excess(peer)) else f"is still {their_excess(peer):.0%} over"
        note += f"; OMPL's time is its limit, when it {state}"
    theirs = 1e3 * min(their_time(peer), TIMEOUT)
    return Line(f"`auto` for Dubins to 5%, {name}", 1e3 * median(ours), "ms", f"OMPL {peer}", theirs, 0.1, 0.01, note)


def measure(setup: Setup) -> Iterator[Line]:
    return (compare(setup, name) for name in NAV2_MAPS)
