"""The command that reruns the papers' experiments, in a tiny form, and the arithmetic of its tables."""

import itertools
import math
import random
import shutil
import subprocess
from pathlib import Path

import pytest

from papers import worlds
from papers.__main__ import NAMES
from papers.runner import Bench
from papers.statistics import Ratio, Spread
from speed.setup import Setup

SCRIPT = Path(__file__).parents[1] / "scripts/experiments"


def experiments(*arguments):
    return subprocess.run([SCRIPT, "--umbra", shutil.which("umbra"), *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("name", NAMES)
def test_an_experiment_prints_a_table(name):
    done = experiments(name, "--quick", "--seeds", "2")
    assert done.returncode == 0, done.stderr
    if f"{name} was skipped" in done.stdout:
        pytest.skip(done.stdout.splitlines()[-1])
    rows = [line for line in done.stdout.splitlines() if line.startswith("| ")]
    assert "|---|" in done.stdout and any(character.isdigit() for row in rows[1:] for character in row)
    if "Umbra: skipped" in done.stdout:
        pytest.skip(f"a part of {name} lacks its data")


def test_an_unknown_experiment_is_refused_with_the_known_ones():
    done = experiments("wal")
    assert done.returncode == 2 and "'wal'" in done.stderr and "wall" in done.stderr


def test_random_worlds_repeat_and_have_a_way_through(tmp_path):
    def plane(seed):
        ends = [[1, 1], [19, 19]]
        return worlds.scenario(20, *ends, obstacles=worlds.random_polygons(50, seed, 20, (0.5, 1.3), ends, 0.3))

    def space(seed):
        ends = [[1] * 5, [9] * 5]
        return worlds.scenario(10, *ends, 5, obstacles=worlds.random_boxes(30, seed, 10, (2, 6), ends, 0.3))

    bench = Bench(Setup(Path(shutil.which("umbra")), None, tmp_path, quick=False), seeds=3)
    for world in plane, space:
        assert world(1) == world(1) != world(2)
        runs = bench.compare(world, ["rrt-connect"], seconds=30, improve=0)["rrt-connect"]
        assert [(run.seed, run.solved) for run in runs] == [(0, True), (1, True), (2, True)]
    for a, b in itertools.combinations(plane(0)["world"]["obstacles"], 2):
        assert min(math.dist(p, q) for p in a["polygon"] for q in b["polygon"]) > 0.3


def test_spread_names_the_runs_that_it_leaves_out():
    assert str(Spread.of([1, None, 3])) == "2.000 (1.4), 2 of 3 runs"
    assert str(Spread.of([None])) == str(Ratio.of([1], [None])) == "-"


def test_the_margin_of_a_ratio_holds_the_true_one_95_times_in_100():
    rng = random.Random(0)
    held = 0
    for _ in range(1000):
        base = [rng.gauss(10, 2) for _ in range(50)]
        ratio = Ratio.of([0.8 * value + rng.gauss(0, 1) for value in base], base)
        held += abs(ratio.value - 0.8) < ratio.margin
    assert 920 < held < 970
