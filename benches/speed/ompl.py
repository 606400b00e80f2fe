"""OMPL as a peer: Debian's library, driven by the program in ompl.cc."""

import functools
import json
import math
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .setup import Missing, run


@dataclass(frozen=True)
class Trial:
    planner: str
    seed: int
    # It ends after this much processor time, or as soon as it has a path that is good enough.
    seconds: float
    good_enough: float
    start: Sequence[float]
    goal: Sequence[float]


@dataclass(frozen=True)
class Outcome:
    # False if the last path is not free in the direction of travel, or the planner crashed.
    holds: bool
    # Each better cost, after its time in seconds.
    progress: Sequence[Sequence[float]]

    def cost(self) -> float:
        return self.progress[-1][1] if self.holds and self.progress else math.inf

    def time_to(self, cost: float) -> float:
        return min((seconds for seconds, reached in self.progress if self.holds and reached <= cost), default=math.inf)


@functools.cache
def program(scratch: Path) -> Path:
    headers = sorted(folder for root in ("/usr/include", "/usr/local/include") for folder in Path(root).glob("ompl-*"))
    if not headers:
        raise Missing("OMPL is not installed; on Debian or Ubuntu it is libompl-dev")
    built = scratch / "ompl"
    source = Path(__file__).with_suffix(".cc")
    options = ["-std=c++17", "-O3", "-march=native", "-DNDEBUG", f"-I{headers[-1]}", "-I/usr/include/eigen3"]
    done = subprocess.run(["c++", *options, source, "-o", built, "-lompl"], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        errors = [line for line in done.stderr.splitlines() if "error" in line]
        raise Missing(f"{source.name} is written for OMPL 1.5 and does not build here: {' '.join(errors[:1])}")
    return built


def solve(scratch: Path, world: str, trials: Sequence[Trial]) -> list[Outcome]:
    """`world` is in the form that ompl.cc reads."""
    rows = (
        [trial.planner, trial.seed, trial.seconds, trial.good_enough, *trial.start, *trial.goal] for trial in trials
    )
    output = run(program(scratch), given="\n".join([world, *(" ".join(map(str, row)) for row in rows)]))
    return [Outcome(**json.loads(line)) for line, _ in zip(output.splitlines(), trials, strict=True)]
