"""Whether two builds give the same answers, and by how much the others differ."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from speed.robots import Document

from .builds import Results

HEADER = (
    "| Suite | Results | Solved, old and new | Same path | Same trajectory | Same in all but times "
    "| Others: new ÷ old cost | Others: distance |\n|---|---|---|---|---|---|---|---|"
)

TIMES = {"plan_us", "total_us", "replan_us"}
NO_RESULT: Document = {"status": "no result"}

# Two paths are compared at this many places.
PLACES = 200


@dataclass(frozen=True)
class Pair:
    """The two answers to one problem."""

    name: str
    old: Document
    new: Document

    def agrees_on(self, key: str) -> bool:
        """Numbers must be equal to the last bit. The new build may add keys, but not drop one."""
        return key in self.new and is_same(self.old[key], self.new[key])

    def differing_keys(self) -> list[str]:
        return [key for key in self.old if key not in TIMES and not self.agrees_on(key)]

    def has_two_paths(self) -> bool:
        return bool(self.old["path"] and self.new.get("path"))

    def distance(self) -> float:
        """The greatest distance between the two paths at equal shares of their lengths.

        An arm's is in joint space. Any other is along the first two axes, since the others may be angles that wrap.
        """
        axes = len(self.old["joint_names"]) or 2
        old, new = (resampled(np.array(result["path"])[:, :axes]) for result in (self.old, self.new))
        return float(np.linalg.norm(old - new, axis=1).max()) if old.shape == new.shape else math.inf

    def describe(self) -> str:
        text = f"{self.name}: differs in {', '.join(self.differing_keys())}"
        if not self.agrees_on("status"):
            return f"{text}; {self.old['status']} became {self.new['status']}"
        if self.has_two_paths():
            return f"{text}; cost {self.old['cost']:.6g} became {self.new['cost']:.6g}, {self.distance():.2g} apart"
        return text


def is_same(old: object, new: object) -> bool:
    if old == new:
        return True
    if isinstance(old, dict) and isinstance(new, dict):
        return all(key in new and is_same(value, new[key]) for key, value in old.items() if key not in TIMES)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(is_same, old, new))
    return False


def paired(old: Results, new: Results) -> list[Pair]:
    return [Pair(name, result, new.get(name, NO_RESULT)) for name, result in old.items()]


def resampled(points: NDArray[np.float64]) -> NDArray[np.float64]:
    lengths = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])
    places = np.linspace(0, lengths[-1], PLACES)
    return np.array([np.interp(places, lengths, coordinate) for coordinate in points.T]).T


def row(suite: str, pairs: Sequence[Pair]) -> str:
    def agreeing(key: str) -> str:
        with_key = [pair for pair in pairs if pair.old[key]]
        return f"{sum(pair.agrees_on(key) for pair in with_key)} of {len(with_key)}" if with_key else "-"

    old_solved = sum(pair.old["status"] == "solved" for pair in pairs)
    new_solved = sum(pair.new["status"] == "solved" for pair in pairs)
    identical = sum(not pair.differing_keys() for pair in pairs)
    cells = [suite, len(pairs), f"{old_solved}, {new_solved}", agreeing("path"), agreeing("trajectory"), identical]
    moved = [pair for pair in pairs if pair.has_two_paths() and not pair.agrees_on("path")]
    ratios = [pair.new["cost"] / pair.old["cost"] for pair in moved if pair.old["cost"]]
    distances = [pair.distance() for pair in moved]
    cells.append(f"median {statistics.median(ratios):.4f}, {min(ratios):.4f} to {max(ratios):.4f}" if ratios else "-")
    cells.append(f"median {statistics.median(distances):.2g}, at most {max(distances):.2g}" if distances else "-")
    return f"| {' | '.join(map(str, cells))} |"
