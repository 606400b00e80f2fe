"""Runs `umbra bench`, and reads what it prints."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from speed.setup import Setup

# A scenario file's content. JSON is YAML, so it is written as JSON.
Scenario = dict[str, Any]

# The deadline of a run that its iterations are meant to end, and the limits of a quick run.
TIMEOUT = 600.0
QUICK_SECONDS = 0.02
QUICK_ITERATIONS = 500


@dataclass(frozen=True)
class Moment:
    seconds: float = 0.0
    iterations: int = 0
    # Of the best path so far.
    cost: float | None = None
    vertices: int = 0
    state_checks: int = 0
    edge_checks: int = 0


@dataclass(frozen=True)
class Run(Moment):
    """One planner with one seed, at its end. docs/benchmarking.md describes the fields."""

    seed: int = 0
    status: str = ""
    first_seconds: float | None = None
    first_iterations: int | None = None
    first_cost: float | None = None
    vertices_before: int | None = None
    vertices_kept: int | None = None
    progress: Sequence[Moment] = ()

    @classmethod
    def of(cls, line: dict[str, Any]) -> "Run":
        line = {**line, "progress": [Moment(**moment) for moment in line["progress"]]}
        return cls(**{field.name: line[field.name] for field in fields(cls)})

    @property
    def solved(self) -> bool:
        return self.status == "solved"

    def at(self, *, seconds: float = float("inf"), iterations: float = float("inf")) -> Moment:
        """The last that is known of the run by then."""
        known = [moment for moment in self.progress if moment.seconds <= seconds and moment.iterations <= iterations]
        return known[-1] if known else Moment()

    def cost_at(self, **limits: float) -> float | None:
        return self.at(**limits).cost


@dataclass(frozen=True)
class Bench:
    setup: Setup
    seeds: int

    def compare(
        self,
        scenario: Scenario | Path | Callable[[int], Scenario],
        planners: Sequence[str],
        *,
        seconds: float = TIMEOUT,
        iterations: int | None = None,
        improve: float | None = None,
        from_start: bool = False,
        stage: int | None = None,
    ) -> dict[str, list[Run]]:
        """The runs of each planner, such as "lbt-rrt:epsilon=0.2", in order of seed.

        A function gives each seed a scenario of its own. A run lasts until `seconds` or `iterations` end it, unless
        `improve` gives the seconds that follow its first path. The runs are of the last replan, if there is any, and
        `stage=0` asks for the first plan instead.
        """
        if self.setup.quick:
            seconds = min(seconds, QUICK_SECONDS)
            iterations = min(iterations or QUICK_ITERATIONS, QUICK_ITERATIONS)
        flags: list[object] = [f"--planner={planner}" for planner in planners]
        flags += ["--time", seconds, "--improve", "rest" if improve is None else improve]
        flags += [] if iterations is None else ["--iterations", iterations]
        flags += ["--from-start"] if from_start else []
        if callable(scenario):
            batches = [(scenario(seed), seed, 1) for seed in range(self.seeds)]
            lines = [line for batch in batches for line in self._lines(*batch, flags)]
        else:
            lines = self._lines(scenario, 0, self.seeds, flags)
        wanted = max(line["stage"] for line in lines) if stage is None else stage
        lines = [line for line in lines if line["stage"] == wanted]
        return {planner: [Run.of(line) for line in lines if line["planner"] == planner] for planner in planners}

    def plan(self, scenario: Scenario | Path, *flags: object) -> Any:
        """The result of `umbra plan`, such as for a path to put an obstacle on."""
        return self.setup.results("plan", self._file(scenario), *flags)[0]

    def _lines(self, scenario: Scenario | Path, first_seed: int, seeds: int, flags: list[object]) -> list[Any]:
        return self.setup.results("bench", self._file(scenario), "--seed", first_seed, "--seeds", seeds, *flags)

    def _file(self, scenario: Scenario | Path) -> Path:
        if isinstance(scenario, Path):
            return scenario
        file = self.setup.scratch / "scenario.yaml"
        file.write_text(json.dumps(scenario, default=str))
        return file
