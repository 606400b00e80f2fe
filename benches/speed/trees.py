"""How the time and the memory of a tree grow, from a thousand vertices to a million."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .setup import ROOT, Setup
from .table import Line

SIZES = [1000, 10_000, 100_000, 1_000_000]

# The megabytes in which a million vertices of an arm must fit.
ARM_MEMORY = 200


def grow(setup: Setup, problem: Sequence[object], planner: str, iterations: int) -> tuple[Any, float]:
    """Runs a planner for a number of iterations. Returns the run, and the peak megabytes of its process."""
    budget = [f"--iterations={iterations}", "--time=3600", "--improve=rest", "--seeds=1"]
    watched = setup.watched("bench", *problem, f"--planner={planner}", *budget, "--json")
    return json.loads(watched.output), watched.peak_megabytes


def walled_off(file: Path, axes: int) -> list[Path]:
    """An empty cube whose goal lies behind a wall, so that RRT never ends and nearly every sample is a vertex."""
    bounds = [[0, 10]] * axes
    wall = {"box": [[9.98, 9.99], *[[-1, 11]] * (axes - 1)]}
    world = {"bounds": bounds, "start": [5] * axes, "goal": [9.995] * axes, "obstacles": [wall]}
    file.write_text(json.dumps({"version": 1, "world": world}))
    return [file]


def measure(setup: Setup) -> Iterator[Line]:
    sizes = SIZES[:2] if setup.quick else SIZES
    for axes in (2, 7):
        problem = walled_off(setup.scratch / "cube.yaml", axes)
        for size in sizes:
            run, memory = grow(setup, problem, "rrt:goal_bias=0,zoom_after=0", size)
            note = f"{run['vertices']:,} vertices, {memory:.0f} MB in all"
            yield Line(
                f"RRT with {axes} axes, each of {size:,} iterations", 1e6 * run["seconds"] / size, "µs", note=note
            )
    if setup.quick:
        return
    # With no pull towards the goal and steps this short, the tree never comes to it.
    run, memory = grow(
        setup, [ROOT / "examples/arm.yaml"], "rrt:goal_bias=0,zoom_after=0,range=0.3", sizes[-1] * 21 // 20
    )
    note = f"{run['vertices']:,} vertices in {run['seconds']:.0f} s, {memory:.0f} MB in all"
    yield Line(
        "Memory of a million vertices of an arm", memory * 1e6 / run["vertices"], "MB", reach=ARM_MEMORY, note=note
    )
