"""Runs a build on a case, and keeps the old build's answers for later comparisons."""

import hashlib
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

from speed.robots import Document
from speed.setup import Setup

# A search that ends by its count of iterations is repeatable, and one that ends by time is not.
DEADLINE = "--time=120"

# Each result of a case, under its name.
Results = dict[str, Document]


@dataclass(frozen=True)
class Case:
    """One command. `umbra plan` gives one result, and `umbra bench --problems` one for each problem."""

    name: str
    arguments: list[str]


@dataclass(frozen=True)
class Build:
    setup: Setup
    seed: int = 0
    # Whether results are kept in the setup's scratch folder, and read from there the next time.
    is_cached: bool = False

    def command(self, case: Case) -> list[str]:
        return [str(self.setup.umbra), *case.arguments, DEADLINE, f"--seed={self.seed}"]

    def solve(self, case: Case) -> Results:
        arguments = self.command(case)[1:]
        cached = self.setup.scratch / f"results-{digest(json.dumps(arguments).encode())}.json"
        if self.is_cached and cached.exists():
            results = json.loads(cached.read_text())
        else:
            results = self.setup.results(*arguments)
            if self.is_cached:
                write_whole(cached, json.dumps(results))
        return {f"{case.name} {result.get('problem', '')}".strip(): result for result in results}


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def write_whole(file: Path, text: str) -> None:
    """Writes a file so that a comparison which shares the cache never reads half of it."""
    with tempfile.NamedTemporaryFile("w", dir=file.parent, delete=False) as partial:
        partial.write(text)
    Path(partial.name).replace(file)
