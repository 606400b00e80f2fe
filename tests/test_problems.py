"""The command line on the Panda problems, judged by the independent checker that comes with them.

UMBRA_PER_FAMILY=100 runs all 700 problems in place of a sample, and UMBRA_SEEDS sets how many seeds are planned.
"""

import json
import os
import subprocess

import numpy as np
import pinocchio as pin
import pytest
import yaml
from reference_data import outside_checker, reference

FAMILIES = ["bookshelf_small", "bookshelf_tall", "bookshelf_thin", "box", "cage", "table_pick", "table_under_pick"]
PER_FAMILY = int(os.environ.get("UMBRA_PER_FAMILY", "3"))
SEEDS = int(os.environ.get("UMBRA_SEEDS", "3"))
JOINTS = [f"panda_joint{number}" for number in range(1, 8)]


class Panda:
    def __init__(self):
        self.checker = outside_checker()
        self.problems = reference("problems")
        files = reference("robots/panda")
        urdf = files / "panda.urdf"
        srdf = files / "panda.srdf"
        limits = files / "joint_limits.yaml"
        self.options = ["--urdf", urdf, "--srdf", srdf, "--joint-limits", limits]
        self.robot = self.checker.Robot(urdf, srdf, [], JOINTS)
        self.limits = self.checker.read_yaml(limits)

    def run(self, verb, *arguments):
        done = subprocess.run(["umbra", verb, "--json", *self.options, *arguments], capture_output=True, text=True)
        assert done.returncode in (0, 1), done.stderr
        return [json.loads(line) for line in done.stdout.splitlines()]

    def files(self, problem):
        family, number = problem.split("/")
        return [self.problems / family / f"{kind}{number}.yaml" for kind in ("scene", "request")]

    def faults(self, problem, result, added=()):
        scene, request = map(self.checker.read_yaml, self.files(problem))
        return self.checker.check(result, self.robot, scene, request, list(added), self.limits)

    def plan_with(self, problem, diff, at, folder, *options):
        (folder / "diff.yaml").write_text(yaml.safe_dump(diff))
        scene, request = self.files(problem)
        return self.run("plan", "--scene", scene, "--request", request, f"--add={folder}/diff.yaml@{at}", *options)[0]

    def positions(self, result, times):
        curve = self.checker.Curve.through(result["trajectory"])
        return np.array([np.interp(times, curve.times, joint) for joint in curve.positions.T]).T

    def ball_at_hand(self, positions, radius=0.03):
        model = self.robot.model
        data = self.robot.model.createData()
        pin.framesForwardKinematics(model, data, self.robot.configuration(dict(zip(JOINTS, positions, strict=True))))
        place = {"position": data.oMf[model.getFrameId("panda_hand")].translation.tolist()}
        ball = {"id": "ball", "primitives": [{"type": "sphere", "dimensions": [radius]}], "primitive_poses": [place]}
        return {"is_diff": True, "world": {"collision_objects": [ball]}}

    def first_touch(self, result, diff):
        """When the old motion would first touch what is added."""
        world = self.checker.World(self.robot, [diff], {})
        times = np.linspace(0, duration(result), 200)
        touches = [world.contact(positions) is not None for positions in self.positions(result, times)]
        return times[touches.index(True)]


def duration(result):
    return result["trajectory"]["times"][-1]


def sample(family):
    return [f"{family}/{number:04}" for number in range(1, PER_FAMILY + 1)]


@pytest.fixture(scope="module")
def panda():
    return Panda()


@pytest.fixture(scope="module")
def plans(panda):
    """For each seed, every problem's result."""
    runs = [panda.run("bench", "--problems", panda.problems, "--seed", str(seed)) for seed in range(SEEDS)]
    return [{result["problem"]: result for result in run} for run in runs]


def test_all_700_are_solved_under_each_seed(plans):
    for results in plans:
        assert len(results) == 700
        assert [name for name, result in results.items() if result["status"] != "solved"] == []


@pytest.mark.parametrize("family", FAMILIES)
def test_trajectories_touch_nothing_and_keep_their_limits(panda, plans, family):
    faults = {name: panda.faults(name, plans[index % SEEDS][name]) for index, name in enumerate(sample(family))}
    assert {name: found for name, found in faults.items() if found} == {}


@pytest.mark.parametrize("family", FAMILIES)
def test_a_ball_on_the_hands_way_is_passed_without_a_halt(panda, plans, family, tmp_path):
    tried = []
    for name in (f"{family}/{number:04}" for number in range(1, 101)):
        old = plans[0][name]
        ahead = panda.positions(old, [0.6 * duration(old)])[0]
        diff = panda.ball_at_hand(ahead)
        touch = panda.first_touch(old, diff)
        # The checker takes meshes for hollow, so only a ball wider than a link shows whether one lies inside.
        at_goal = panda.checker.World(panda.robot, [panda.ball_at_hand(ahead, 0.06)], {}).contact(old["path"][-1])
        # The Panda stops within 0.15 s of its path, and the ball must leave it a goal.
        if touch < 0.4 or at_goal:
            continue
        at = round(0.5 * (touch - 0.2), 3)
        new = panda.plan_with(name, diff, at, tmp_path)
        (replan,) = new["replans"]
        assert panda.faults(name, new, [(diff, at)]) == [], name
        so_far = np.linspace(0, at, 50)
        assert np.abs(panda.positions(new, so_far) - panda.positions(old, so_far)).max() < 1e-5, name
        speeds = np.linalg.norm(new["trajectory"]["velocities"], axis=1)[1:-1]
        tried.append(
            (name, replan["outcome"], 0 < replan["vertices_kept"] < replan["vertices_before"], speeds.min() > 0)
        )
        print(name, replan, f"slowest {speeds.min():.3f} rad/s, {duration(old):.2f} s became {duration(new):.2f} s")
        if len(tried) == PER_FAMILY:
            break
    assert len(tried) >= min(PER_FAMILY, 10)
    assert tried == [(name, "replanned", True, True) for name, *_ in tried]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_ball_on_the_goal_stops_the_arm_short_of_it(panda, plans, family, tmp_path):
    name = f"{family}/0001"
    diff = panda.ball_at_hand(plans[0][name]["path"][-1])
    new = panda.plan_with(name, diff, 0.2, tmp_path)
    assert (new["status"], new["replans"][0]["outcome"]) == ("stopped", "stopped")
    assert "at the goal" in new["message"] and "ball" in new["message"]
    assert panda.faults(name, new, [(diff, 0.2)]) == []


def test_with_no_way_round_the_arm_stops_short(panda, tmp_path):
    """The arm swings low from one side to the other, until a roof and two walls close in on its base."""
    start = [-1.5, 1.5, 0, -0.2, 0, 1.5, 0]
    goal = [{"joint_name": name, "position": at} for name, at in zip(JOINTS, [1.5, *start[1:]], strict=True)]
    state = {"joint_state": {"name": JOINTS, "position": start}}
    request = {"group_name": "panda_arm", "start_state": state, "goal_constraints": [{"joint_constraints": goal}]}
    fin = {"type": "box", "dimensions": [1.5, 0.02, 3]}
    roof = {"type": "box", "dimensions": [3, 3, 0.02]}
    places = [{"position": position} for position in ([0.95, 0, 0], [-0.95, 0, 0], [0, 0, 0.6])]
    walls = {"id": "walls", "primitives": [fin, fin, roof], "primitive_poses": places}
    diff = {"is_diff": True, "world": {"collision_objects": [walls]}}
    for name, document in {"scene": {"name": "empty"}, "request": request, "diff": diff}.items():
        (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(document))
    files = [f"--{name}={tmp_path}/{name}.yaml" for name in ("scene", "request")]
    (new,) = panda.run("plan", *files, f"--add={tmp_path}/diff.yaml@0.1", "--time=0.5")
    assert (new["status"], new["replans"][0]["outcome"]) == ("stopped", "stopped")
    assert "no way round" in new["message"]
    assert panda.checker.check(new, panda.robot, {}, request, [(diff, 0.1)], panda.limits) == []
