"""A vehicle's map patches and replans, and how its time and memory grow with the map."""

import json
import math
from collections.abc import Iterator, Sequence
from statistics import median
from typing import Any

import numpy as np

from .floors import NAV2_MAPS, RADIUS, TURNING_RADIUS, Floor, Query
from .setup import ROOT, Setup, run
from .table import Line

# Rows and columns of warehouses.
SIZES = [(1, 1), (1, 3), (2, 5)]

# The walls between warehouses are left out, by cutting this many metres off each side.
RIM = 0.6


def run_measurement(name: str, floor: Floor, queries: Sequence[Query] = ()) -> list[Any]:
    """Runs one of the crate's ignored tests in `execution::speed`, and returns the JSON lines that it prints."""
    pairs = [[query.start, query.goal] for query in queries]
    job = {"map": str(floor.file), "radius": RADIUS, "turning_radius": TURNING_RADIUS, "queries": pairs}
    cargo = ["cargo", "test", "--locked", "--release", f"--manifest-path={ROOT / 'Cargo.toml'}", "--lib"]
    test = [f"execution::speed::{name}", "--", "--ignored", "--nocapture"]
    output = run(*cargo, *test, environment={"UMBRA_JOB": json.dumps(job)})
    return [json.loads(line[line.index("{") :]) for line in output.splitlines() if "{" in line]


def update_times(floor: Floor) -> tuple[float, float]:
    """Returns the times to take in a whole map and a patch, in microseconds."""
    lines = run_measurement("map_updates", floor)
    load, patch = (median(line[key] for line in lines if key in line) for key in ("load_us", "patch_us"))
    return load, patch


def replans(setup: Setup) -> Iterator[Line]:
    floors = [Floor(setup.data(f"maps/{name}.yaml")) for name in NAV2_MAPS]
    runs = [
        line
        for floor in floors
        for line in run_measurement("replans", floor, floor.queries(setup, 5 if setup.quick else 30))
    ]
    ours = [run["replan_us"] if run["length"] else math.inf for run in runs]
    losses = sum(taken > run["fresh_us"] for taken, run in zip(ours, runs, strict=True))
    note = f"the fresh solve is quicker in {losses} of {len(runs)}"
    yield Line(
        "A vehicle's replan", median(ours), "µs", "fresh", median(run["fresh_us"] for run in runs), 0.5, 0.2, note
    )
    shares = [round((run["length"] or math.inf) / run["fresh_length"], 4) for run in runs]
    note = f"{median(shares):.4f}, and over 1.01 in {sum(share > 1.01 for share in shares)} of {len(runs)}"
    yield Line("Its length, as a share of the fresh solve's", median(shares), "x", reach=1.0, note=note)


def peak_megabytes(setup: Setup, floor: Floor, query: Query) -> float:
    """Returns the peak memory of `umbra plan`, which also decodes the map's image."""
    return setup.watched("plan", *floor.flags(query), "--improve=0.05").peak_megabytes


def growth(setup: Setup) -> Iterator[Line]:
    warehouse = Floor(setup.data("maps/warehouse.yaml"))
    rim = round(RIM / warehouse.resolution)
    unit = np.pad(warehouse.blocked[rim:-rim, rim:-rim], rim)
    for size in SIZES:
        floor = Floor.written(setup.scratch / "warehouses.yaml", np.tile(unit, size), warehouse.resolution)
        queries = floor.queries(setup, 3 if setup.quick else 11)
        plan = median(floor.plan(setup, query)["plan_us"] for query in queries)
        load, patch = update_times(floor)
        memory = peak_megabytes(setup, floor, queries[0])
        note = f"whole map {load / 1e3:.1f} ms, patch {patch:.1f} µs, peak {memory:.0f} MB"
        yield Line(f"A vehicle's first path on {math.prod(size)}× the warehouse's area", plan / 1e3, "ms", note=note)


def measure(setup: Setup) -> Iterator[Line]:
    load, patch = update_times(Floor(setup.data("maps/100by100_20.yaml")))
    yield Line("A patch of one cell on the 2000 × 2000 map", patch, "µs", "whole map", load, 0.01)
    yield from replans(setup)
    yield from growth(setup)
