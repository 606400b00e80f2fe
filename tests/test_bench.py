"""The files of `umbra bench`, read back by Python's CSV reader and by OMPL's own statistics script."""

import csv
import json
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FAMILY = '=SUM(1,2); @"x"\n|>>> y'
SHOWN = FAMILY.replace("\n", "\\n") + "/0001"


def bench(*arguments):
    done = subprocess.run(["umbra", "bench", "--json", *arguments], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def replans(*files):
    planners = ["--planner=gt", "--planner=rrt-star:range=2,goal_bias=0.1", "--planner=rrt:range=0.001"]
    budget = ["--seeds=3", "--iterations=1000", "--time=60", "--improve=rest", "--from-start"]
    return bench("examples/worlds/polygons.yaml", *planners, *budget, *files)


def oddly_named_problems(folder, *files):
    (folder / "some problems" / FAMILY).mkdir(parents=True)
    for example, name in [("table_and_post", "scene0001"), ("request", "request0001")]:
        shutil.copy(ROOT / f"examples/moveit/{example}.yaml", folder / "some problems" / FAMILY / f"{name}.yaml")
    arm = ["--urdf=urdf/umbra_arm.urdf", "--srdf=urdf/umbra_arm.srdf", "--time=20", "--improve=0.01"]
    return bench(*arm, "--problems", folder / "some problems", "--planner=auto", "--planner=rrt-connect", *files)


def read(file):
    with file.open(newline="") as lines:
        return list(csv.DictReader(lines))


def assert_same(row, record):
    for key, text in row.items():
        value = record[key]
        assert text == "" if value is None else type(value)(text) == value, key


def test_csv_holds_what_json_does(tmp_path):
    runs = replans("--csv", tmp_path / "runs.csv", "--progress", tmp_path / "progress.csv")
    assert [run["status"] for run in runs[:6]] == ["solved"] * 4 + ["no_path", "skipped"]
    for row, run in zip(read(tmp_path / "runs.csv"), runs, strict=True):
        assert row.keys() == run.keys() - {"message", "progress"}
        assert_same(row, run)
    moments = [run | moment for run in runs for moment in run["progress"]]
    for row, moment in zip(read(tmp_path / "progress.csv"), moments, strict=True):
        assert_same(row, moment)


def test_a_name_in_csv_is_no_formula(tmp_path):
    oddly_named_problems(tmp_path, "--csv", tmp_path / "runs.csv")
    assert [row["problem"] for row in read(tmp_path / "runs.csv")] == ["'" + SHOWN.replace(";", ";'")] * 2


def test_ompls_script_loads_the_log(tmp_path):
    script = shutil.which("ompl_benchmark_statistics") or pytest.skip("Debian's ompl-demos is not installed")
    logs = [tmp_path / "replans.log", tmp_path / "problems.log"]
    database = tmp_path / "runs.db"
    runs = [run for run in replans("--log", logs[0]) if run["status"] != "skipped"]
    oddly_named_problems(tmp_path, "--log", logs[1])
    done = subprocess.run([script, *logs, "--database", database, "--view"], capture_output=True, text=True)
    assert done.returncode == 0 and "Ignoring" not in done.stdout, done.stderr

    with closing(sqlite3.connect(database)) as tables:
        query = tables.execute
        experiments = query("SELECT name, runcount, timelimit FROM experiments").fetchall()
        assert experiments == [("polygons", 3, 60), ("some_problems", 1, 20.01)]
        assert query("SELECT problem FROM runs WHERE experimentid = 2").fetchall() == [(SHOWN.replace(";", ","),)] * 2
        assert query("SELECT count(*) FROM runs WHERE experimentid = 1").fetchone() == (len(runs),)
        for run in runs:
            name = run["planner"] + "_replan_1" * run["stage"]
            number, *loaded = query(
                "SELECT runs.id, description, time, best_cost, graph_states, first_solution_iterations FROM runs "
                "JOIN plannerConfigs AS planner ON planner.id = plannerid JOIN enums ON value = status "
                "WHERE planner.name = ? AND seed = ?",
                (name, run["seed"]),
            ).fetchone()
            status = "Exact solution" if run["status"] == "solved" else "Timeout"
            expected = [status, run["seconds"], run["cost"], run["vertices"], run["first_iterations"]]
            assert loaded == pytest.approx(expected)
            samples = query("SELECT time, best_cost FROM progress WHERE runid = ?", (number,)).fetchall()
            assert len(samples) == 100
            for time, cost in samples:
                known = [None] + [moment["cost"] for moment in run["progress"] if moment["seconds"] <= time + 1e-12]
                assert cost == pytest.approx(known[-1])
