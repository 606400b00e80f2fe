"""The comparison of two builds: it must find a build equal to itself, and must notice real differences."""

import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from compare.answers import Pair
from compare.times import ratio

BENCHES = Path(__file__).resolve().parents[1] / "benches"

RESULT = {
    "status": "solved",
    "path": [[0.0, 0.0], [4.0, 0.0]],
    "joint_names": ["first", "second"],
    "plan_us": 10.0,
    "replans": [{"outcome": "replanned", "replan_us": 5.0}],
}


def compare(*options, new=None):
    umbra = shutil.which("umbra")
    command = [sys.executable, "-m", "compare", umbra, new or umbra, "requests", *options]
    return subprocess.run(command, env=os.environ | {"PYTHONPATH": str(BENCHES)}, capture_output=True, text=True)


def test_a_build_equals_itself_and_another_seed_differs_also_from_cached_answers(tmp_path):
    same = compare("--cache", tmp_path)
    assert (same.returncode, same.stdout.splitlines()[-1]) == (0, "Every answer is the same."), same.stderr
    other = compare("--cache", tmp_path, "--new-seed=1")
    assert other.returncode == 1
    assert "arm_upright.yaml: differs in cost, path, trajectory" in other.stdout


def test_a_build_that_gives_no_answer_differs():
    done = compare(new=shutil.which("true"))
    assert done.returncode == 1
    assert "solved became no result" in done.stdout


def test_timing_gives_a_row_for_each_figure():
    done = compare("--timing", "--rounds=2")
    assert [line.split(" | ")[1] for line in done.stdout.splitlines()[2:]] == ["`plan_us`", "`total_us`", "`replan_us`"]


def test_the_last_bit_counts_but_times_and_new_keys_do_not():
    def differing(**changes):
        return Pair("case", RESULT, RESULT | changes).differing_keys()

    assert differing(plan_us=11.0, added=1, replans=[{"outcome": "replanned", "replan_us": 6.0, "added": 1}]) == []
    assert differing(path=[[0.0, 0.0], [math.nextafter(4.0, 5.0), 0.0]]) == ["path"]
    assert differing(replans=[{"outcome": "kept", "replan_us": 5.0}]) == ["replans"]
    assert differing(replans=[]) == ["replans"]


def test_the_distance_of_a_detour_is_its_height():
    detour = RESULT | {"path": [[0.0, 0.0], [2.0, 1.5], [4.0, 0.0]]}
    assert Pair("case", RESULT, detour).distance() == pytest.approx(1.5, abs=0.01)


@pytest.mark.parametrize("slowdown", [1.0, 1.05])
def test_a_small_slowdown_is_measured_through_heavy_noise(slowdown):
    rng = np.random.default_rng(1)
    true_times = rng.lognormal(4, 1, size=(200, 1))

    def measured(times):
        """With a jitter of 1%, and a third of the runs held up by other load."""
        delays = rng.exponential(1, size=(200, 8)) * (rng.random((200, 8)) < 1 / 3)
        return times * (rng.normal(1, 0.01, size=(200, 8)) + delays)

    found = ratio(measured(true_times), measured(slowdown * true_times))
    assert slowdown - 0.01 < found.low <= slowdown <= found.high < slowdown + 0.01
