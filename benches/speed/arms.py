"""First plans for arms: the Panda beside VAMP, and three more arms on generated problems."""

import csv
import os
import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path

from .furniture import generate
from .robots import OTHERS, PANDA, Document
from .setup import Setup
from .table import Line

# Names a CSV file with the columns problem and microseconds: VAMP's plan plus simplify on this machine.
PEER_TIMES = "UMBRA_VAMP_TIMES"
NO_PEER = f"{PEER_TIMES} names no file of VAMP's times"


def p95(values: Sequence[float]) -> float:
    return statistics.quantiles(values, n=20, method="inclusive")[-1]


def column(results: Sequence[Document], key: str) -> list[float]:
    """A problem that was not solved counts as the slowest and the longest."""
    return [result[key] if result["status"] == "solved" else float("inf") for result in results]


def vamp_times() -> list[float]:
    if PEER_TIMES not in os.environ:
        return []
    with Path(os.environ[PEER_TIMES]).open(newline="") as file:
        return [float(row["microseconds"]) for row in csv.DictReader(file)]


def instruction_sets() -> dict[str, str | None]:
    """The best that the processor has and, if that is AVX-512, also AVX2."""
    info = Path("/proc/cpuinfo")
    return {"": None, ", AVX2": "avx2"} if info.exists() and "avx512f" in info.read_text() else {"": None}


def measure(setup: Setup) -> Iterator[Line]:
    yield from panda(setup)
    yield from other_arms(setup)


def panda(setup: Setup) -> Iterator[Line]:
    problems = setup.data("problems/box" if setup.quick else "problems")
    vamp = vamp_times()
    median, tail, note = (statistics.median(vamp), p95(vamp), "") if vamp else (None, None, NO_PEER)
    for name, simd in instruction_sets().items():
        results = PANDA.solve(setup, problems, "--repeat", 1 if setup.quick else 5, simd=simd)
        plan, total, lengths = (column(results, key) for key in ["plan_us", "total_us", "cost"])
        yield Line(f"Panda{name}: unsolved of {len(results)}", lengths.count(float("inf")), reach=0)
        yield Line(f"Panda{name}: median `plan_us`", statistics.median(plan), "µs", "VAMP", median, 1, 0.5, note)
        yield Line(f"Panda{name}: p95 of `plan_us`", p95(plan), "µs", "VAMP", tail, 1, 0.5, note)
        yield Line(f"Panda{name}: median `total_us`", statistics.median(total), "µs", "VAMP", median, 4, 2, note)
        yield Line(f"Panda{name}: median length", statistics.median(lengths), "rad", reach=4.9, aim=4.6)
    improved = statistics.median(column(PANDA.solve(setup, problems, "--improve", 0.01), "cost"))
    yield Line("Panda: median length after `--improve 0.01`", improved, "rad", reach=4.41, aim=4.35)


def other_arms(setup: Setup) -> Iterator[Line]:
    for arm in OTHERS:
        problems = generate(setup, arm, 4 if setup.quick else 100)
        for name, simd in instruction_sets().items():
            times = column(arm.solve(setup, problems, "--repeat", 1 if setup.quick else 5, simd=simd), "plan_us")
            note = f"p95 {p95(times):,.0f} µs, {len(times) - times.count(float('inf'))} of {len(times)} solved"
            yield Line(f"{arm.name}{name}: median `plan_us`", statistics.median(times), "µs", note=note)
