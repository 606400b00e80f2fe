"""The Pinocchio judge in benches/judge, on motions whose faults are known, and beside an outside checker."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from reference_data import outside_checker, reference

from judge.documents import CannotJudge, read_document
from judge.faults import Addition, find_faults
from judge.robot import Robot

ROOT = Path(__file__).resolve().parents[1]

# A ball of radius 0.1 turns on an arm of length 1, and a second one slides along that arm's line.
URDF = """<robot name="swing">
  <link name="base"/>
  <link name="arm"><collision><origin xyz="1 0 0"/><geometry><sphere radius="0.1"/></geometry></collision></link>
  <link name="carriage"/>
  <link name="slider"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
  <joint name="turn" type="continuous"><parent link="base"/><child link="arm"/><axis xyz="0 0 1"/></joint>
  <joint name="slide" type="prismatic"><parent link="arm"/><child link="carriage"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1" velocity="1" effort="1"/></joint>
  <joint name="copy" type="prismatic"><parent link="carriage"/><child link="slider"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1" velocity="1" effort="1"/><mimic joint="slide"/></joint>
</robot>"""
LIMITS = """joint_limits:
  turn: {has_velocity_limits: true, max_velocity: 1.5, has_acceleration_limits: true, max_acceleration: 4}"""


@pytest.fixture
def swing(tmp_path):
    (tmp_path / "swing.urdf").write_text(URDF)
    (tmp_path / "limits.yaml").write_text(LIMITS)
    return Robot(tmp_path / "swing.urdf", None, tmp_path / "limits.yaml")


def motion(joint, end, seconds):
    """One cubic from rest at 0 to rest. Its peak velocity is 1.5 end/seconds, and its acceleration 6 end/seconds²."""
    points = {"times": [0, seconds], "positions": [[0], [end]], "velocities": [[0], [0]]}
    return {"status": "solved", "joint_names": [joint], "trajectory": points}


def request_for(joint, start, goal):
    state = {"joint_state": {"name": [joint], "position": [start]}}
    return {
        "start_state": state,
        "goal_constraints": [{"joint_constraints": [{"joint_name": joint, "position": goal}]}],
    }


def scene_with(position, kind="sphere", dimensions=(0.05,), **more):
    primitive = {"type": kind, "dimensions": list(dimensions)}
    item = {"id": "thing", "primitives": [primitive], "primitive_poses": [{"position": list(position)}], **more}
    return {"world": {"collision_objects": [item]}}


@pytest.mark.parametrize(
    ("kind", "dimensions", "half_height"),
    [("sphere", [0.05], 0.05), (1, [0.1, 0.1, 0.4], 0.2), ("cylinder", [0.6, 0.05], 0.3), ("cone", [0.6, 0.05], 0.3)],
)
def test_a_contact_between_two_points_is_found_to_a_millimetre(swing, kind, dimensions, half_height):
    def faults(clearance):
        scene = scene_with([math.cos(1), math.sin(1), -0.1 - half_height - clearance], kind, dimensions)
        return find_faults(swing, motion("turn", 2, 4), scene, request_for("turn", 0, 2))

    assert faults(0.001) == []
    (fault,) = faults(-0.001)
    # The arm is above the thing at 2 s.
    assert fault.startswith("arm touches thing at ") and 1.85 < float(fault.split()[-2]) < 2


def test_an_addition_counts_from_its_time_until_it_is_removed(swing):
    def faults(*additions):
        return find_faults(swing, motion("turn", 2, 4), {}, request_for("turn", 0, 2), additions)

    halfway = scene_with([math.cos(1), math.sin(1), 0])
    removal = {"world": {"collision_objects": [{"id": "thing", "operation": 1}]}}
    assert faults(Addition(halfway, 2.0)) == ["arm touches thing at 2.000 s"]
    assert faults(Addition(halfway, 3.0)) == []
    assert faults(Addition(removal, 1.0), Addition(halfway, 0.0)) == []
    assert faults(Addition(scene_with([math.cos(2), math.sin(2), 0]), 9.0)) == ["arm touches thing at 9.000 s"]


def test_a_mimic_joint_brings_two_links_into_contact_unless_the_matrix_allows_it(swing):
    def faults(end, scene):
        return find_faults(swing, motion("slide", end, 2), scene, request_for("slide", 0, end))

    assert faults(0.399, {}) == []
    assert faults(0.401, {})[0].startswith("arm touches slider")
    matrix = {"entry_names": ["arm", "slider"], "entry_values": [[False, True], [True, False]]}
    assert faults(0.401, {"allowed_collision_matrix": matrix}) == []


@pytest.mark.parametrize(
    ("joint", "end", "seconds", "expected"),
    [
        ("turn", 2.0, 2.0, []),
        ("turn", 2.1, 2.0, ["turn reaches a velocity of 1.575, and its limit is 1.5"]),
        ("turn", 0.7, 1.0, ["turn reaches an acceleration of 4.200, and its limit is 4"]),
        ("slide", 0.2, 0.2, ["slide reaches a velocity of 1.500, and its limit is 1"]),
        ("slide", -0.01, 1.0, ["slide leaves its position limits: it ranges from -0.0100 to 0.0000"]),
    ],
)
def test_limits_hold_between_the_points(swing, joint, end, seconds, expected):
    assert find_faults(swing, motion(joint, end, seconds), {}, request_for(joint, 0, end)) == expected


def test_the_ends_are_checked_and_a_stop_needs_no_goal(swing):
    result = motion("turn", 1, 4)
    assert find_faults(swing, result, {}, request_for("turn", math.tau, 1 - math.tau)) == []
    assert find_faults(swing, result, {}, request_for("turn", 0.1, 1)) == ["turn starts at 0.0000 instead of 0.1000"]
    assert find_faults(swing, result, {}, request_for("turn", 0, 1.001)) == ["it does not end at the goal"]
    assert find_faults(swing, result | {"status": "stopped"}, {}, request_for("turn", 0, 2)) == []
    result["trajectory"]["velocities"][1] = [0.1]
    assert find_faults(swing, result, {}, request_for("turn", 0, 1)) == ["it does not end at rest"]
    assert find_faults(swing, {"status": "no_path"}, {}, {}) == ["there is no trajectory, and the status is no_path"]


@pytest.mark.parametrize(
    ("scene", "cause"),
    [
        (scene_with([5, 0, 0], meshes=[{}]), "meshes"),
        (scene_with([5, 0, 0], header={"frame_id": "arm"}), "root frame"),
        (scene_with([5, 0, 0], operation=3), "operation"),
        ({"robot_state": {"attached_collision_objects": [{}]}}, "attached"),
        ({"world": {"octomap": {"octomap": {"data": [1]}}}}, "octomap"),
    ],
)
def test_what_is_not_modelled_is_refused_and_not_ignored(swing, scene, cause):
    with pytest.raises(CannotJudge, match=cause):
        find_faults(swing, motion("turn", 1, 4), scene, request_for("turn", 0, 1))


def plan(*flags):
    return subprocess.check_output(["umbra", "plan", "--json", *flags], cwd=ROOT, text=True)


def test_the_command_passes_a_replan_and_fails_the_plan_that_ignores_the_ball():
    flags = ["--urdf=urdf/umbra_arm.urdf", "--srdf=urdf/umbra_arm.srdf", "--joint-limits=config/joint_limits.yaml"]
    flags += ["--scene=examples/moveit/table_and_post.yaml", "--request=examples/moveit/request.yaml"]
    ball = "--add=examples/moveit/ball.yaml@0.2"

    def judge(result):
        command = [sys.executable, "-m", "judge", "-", *flags, ball]
        environment = os.environ | {"PYTHONPATH": str(ROOT / "benches")}
        done = subprocess.run(command, input=result, cwd=ROOT, env=environment, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    assert judge(plan(*flags, ball)) == (0, "The judge finds no fault.\n")
    status, output = judge(plan(*flags))
    assert (status, "touches ball" in output) == (1, True), output
    assert judge("solved")[0] == judge('{"trajectory": {"times": []}}')[0] == 2


def hurried(result, factor):
    points = result["trajectory"]
    faster = {"times": np.divide(points["times"], factor), "velocities": np.multiply(points["velocities"], factor)}
    return result | {"trajectory": points | {key: values.tolist() for key, values in faster.items()}}


def straight(result):
    """A slow, straight motion between the same ends, which ignores the obstacles."""
    ends = [result["trajectory"]["positions"][index] for index in (0, -1)]
    return result | {"trajectory": {"times": [0, 4.5], "positions": ends, "velocities": [[0] * len(ends[0])] * 2}}


class PandaProblem:
    def __init__(self, family):
        self.robot_files = [reference(f"robots/panda/{name}") for name in ("panda.urdf", "panda.srdf")]
        self.limits = reference("robots/panda/joint_limits.yaml")
        files = [reference(f"problems/{family}/{kind}0001.yaml") for kind in ("scene", "request")]
        self.scene, self.request = map(read_document, files)
        names = ["urdf", "srdf", "joint-limits", "scene", "request"]
        flags = zip(names, [*self.robot_files, self.limits, *files], strict=True)
        self.result = json.loads(plan(*(f"--{name}={file}" for name, file in flags)))
        self.robot = Robot(*self.robot_files, self.limits)

    def faults(self, result):
        return find_faults(self.robot, result, self.scene, self.request)


def test_the_panda_has_no_fault_until_it_hurries_or_cuts_through_the_cage():
    problem = PandaProblem("cage")
    assert problem.faults(problem.result) == []
    assert any("reaches" in fault for fault in problem.faults(hurried(problem.result, 1.1)))
    assert any("touches" in fault for fault in problem.faults(straight(problem.result)))


@pytest.mark.parametrize("family", ["bookshelf_thin", "box", "cage", "table_under_pick"])
def test_an_outside_checker_gives_the_same_verdicts(family):
    checker = outside_checker()
    problem = PandaProblem(family)
    robot = checker.Robot(*problem.robot_files, [], problem.result["joint_names"])
    for result in problem.result, hurried(problem.result, 1.1), straight(problem.result):
        theirs = checker.check(result, robot, problem.scene, problem.request, [], read_document(problem.limits))
        assert bool(problem.faults(result)) == bool(theirs), theirs
