"""How long the new build takes, as a ratio to the old one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from speed.robots import Document

from .builds import Build, Case, Results

Array = NDArray[np.float64]

HEADER = (
    "| Suite | Figure | Problems | Median µs, old and new | New ÷ old, median | 95% interval | New ÷ old, sum |\n"
    "|---|---|---|---|---|---|---|"
)

BOOTSTRAP_SAMPLES = 1000


@dataclass(frozen=True)
class Ratio:
    median: float
    low: float
    high: float


def ratio(old: Array, new: Array) -> Ratio:
    """The median over the problems of the ratio of their least times. Rows are problems, and columns are rounds.

    Other load only ever adds time, so the least of the rounds is the best estimate. The interval is a bootstrap over
    the rounds as well as the problems, since problems that share a process share its luck.
    """

    def estimate(old: Array, new: Array) -> float:
        return float(np.median(new.min(axis=1) / old.min(axis=1)))

    rng = np.random.default_rng(0)
    problems, rounds = old.shape
    draws = (
        np.ix_(rng.integers(problems, size=problems), rng.integers(rounds, size=rounds))
        for _ in range(BOOTSTRAP_SAMPLES)
    )
    low, high = np.percentile([estimate(old[draw], new[draw]) for draw in draws], [2.5, 97.5])
    return Ratio(estimate(old, new), float(low), float(high))


def figures(result: Document) -> dict[str, float]:
    """The times of a solved problem. One with additions counts only for the replan that ends it."""
    if result["status"] != "solved":
        return {}
    if not result["replans"]:
        return {"plan_us": result["plan_us"], "total_us": result["total_us"]}
    last = result["replans"][-1]
    return {"replan_us": last["replan_us"]} if last["outcome"] == "replanned" else {}


class Timings:
    """A build's times, for each figure and each problem, with one for each round."""

    def __init__(self, build: Build) -> None:
        self.build = build
        self.times: dict[str, dict[str, list[float]]] = {}

    def add(self, results: Results) -> None:
        for name, result in results.items():
            for figure, time in figures(result).items():
                self.times.setdefault(figure, {}).setdefault(name, []).append(time)

    def complete(self, figure: str, rounds: int) -> set[str]:
        """The problems that have the figure in every round."""
        return {name for name, times in self.times.get(figure, {}).items() if len(times) == rounds}


def rows(suite: str, cases: Sequence[Case], old_build: Build, new_build: Build, rounds: int) -> Iterator[str]:
    """The two builds run each case one after the other, and take turns to go first."""
    old = Timings(old_build)
    new = Timings(new_build)
    for round_number in range(rounds):
        for index, case in enumerate(cases):
            for timings in (old, new) if (round_number + index) % 2 == 0 else (new, old):
                timings.add(timings.build.solve(case))
    for figure in old.times:
        if names := sorted(old.complete(figure, rounds) & new.complete(figure, rounds)):
            old_times = np.array([old.times[figure][name] for name in names])
            new_times = np.array([new.times[figure][name] for name in names])
            yield f"| {suite} | `{figure}` | {len(names)} | {cells(old_times, new_times)} |"


def cells(old: Array, new: Array) -> str:
    found = ratio(old, new)
    old_least = old.min(axis=1)
    new_least = new.min(axis=1)
    medians = f"{np.median(old_least):.1f}, {np.median(new_least):.1f}"
    sums = new_least.sum() / old_least.sum()
    return f"{medians} | {found.median:.3f} | {found.low:.3f} to {found.high:.3f} | {sums:.3f}"
