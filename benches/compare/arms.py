"""Suites for arms: the Panda's 700 problems with their replans and pose goals, and pose goals for other arms."""

import json
import random
from collections.abc import Iterator

import pinocchio as pin

from speed.furniture import bins, placed, shelf
from speed.replans import BALL_RADIUS, LANDS_AT, ball_on_the_way
from speed.robots import OTHERS, PANDA, Document, end_of, primitive, request

from .builds import Case, Results
from .inputs import REMOVE_BALL, Inputs, ball

ITERATIONS = "--iterations=100000"

# In metres and radians.
POSITION_TOLERANCE = 0.0001
ORIENTATION_TOLERANCE = 0.001

FURNITURE_SCENES = 50


def problem_families(inputs: Inputs, *options: str) -> Iterator[Case]:
    for folder in sorted(inputs.setup.data("problems").iterdir()):
        yield Case(folder.name, ["bench", *PANDA.options(inputs.setup), f"--problems={folder}", *options])


def panda(inputs: Inputs) -> Iterator[Case]:
    """The 700 problems, up to their first answer."""
    return problem_families(inputs, ITERATIONS)


def panda_improved(inputs: Inputs) -> Iterator[Case]:
    """The same, with the rest of a small budget spent on a shorter path."""
    yield from inputs.sample(list(problem_families(inputs, "--iterations=300", "--improve=rest")))


def old_plans(inputs: Inputs) -> Results:
    """The old build's solved problems, under names such as `cage 0001`."""
    results = {name: result for case in panda(inputs) for name, result in inputs.old.solve(case).items()}
    return {name: result for name, result in results.items() if result["status"] == "solved"}


def panda_problem(inputs: Inputs, name: str, *options: str) -> Case:
    family, number = name.split()
    files = [f"--{kind}={inputs.setup.data(f'problems/{family}/{kind}{number}.yaml')}" for kind in ["scene", "request"]]
    return Case(name, ["plan", *PANDA.options(inputs.setup), *files, ITERATIONS, *options])


def panda_model(inputs: Inputs) -> pin.Model:
    return pin.buildModelFromUrdf(str(inputs.setup.data(f"robots/{PANDA.urdf}")))


def final_hand_pose(model: pin.Model, result: Document) -> list[float]:
    """The position and the quaternion of the hand at the end of a path."""
    state = pin.neutral(model)
    for name, position in end_of(result).items():
        state[model.joints[model.getJointId(name)].idx_q] = position
    data = model.createData()
    pin.framesForwardKinematics(model, data, state)
    return list(pin.SE3ToXYZQUAT(data.oMf[model.getFrameId(PANDA.tip)]).tolist())


def panda_replans(inputs: Inputs) -> Iterator[Case]:
    """Early in each motion, a ball lands on the hand's way."""
    model = panda_model(inputs)
    for name, plan in inputs.sample(list(old_plans(inputs).items())):
        yield panda_problem(inputs, name, inputs.addition(ball_on_the_way(model, plan), LANDS_AT))


def panda_stops(inputs: Inputs) -> Iterator[Case]:
    """In turn, a ball lands just ahead of the hand, or lands on the goal and is later taken away."""
    model = panda_model(inputs)
    for index, (name, plan) in enumerate(inputs.sample(list(old_plans(inputs).items())[::3])):
        duration = plan["trajectory"]["times"][-1]
        if index % 2 == 0:
            yield panda_problem(inputs, name, inputs.addition(ball_on_the_way(model, plan), 0.35 * duration))
        else:
            landing = inputs.addition(ball(final_hand_pose(model, plan)[:3], BALL_RADIUS), 0.2 * duration)
            yield panda_problem(inputs, name, landing, inputs.addition(REMOVE_BALL, 0.3 * duration))


def pose_goal(pose: list[float]) -> Document:
    region = primitive("", "sphere", [POSITION_TOLERANCE], pose[:3])
    del region["id"]
    tolerances = {f"absolute_{axis}_axis_tolerance": ORIENTATION_TOLERANCE for axis in "xyz"}
    return {
        "position_constraints": [{"link_name": PANDA.tip, "constraint_region": region}],
        "orientation_constraints": [{"link_name": PANDA.tip, "orientation": pose[3:], **tolerances}],
    }


def panda_poses(inputs: Inputs) -> Iterator[Case]:
    """The 700 problems with the hand's pose for their goal, which inverse kinematics must solve."""
    model = panda_model(inputs)
    families: dict[str, dict[str, str]] = {}
    for name, plan in old_plans(inputs).items():
        family, number = name.split()
        start = dict(zip(plan["joint_names"], plan["path"][0], strict=True))
        files = families.setdefault(family, {})
        files[f"scene{number}.yaml"] = inputs.setup.data(f"problems/{family}/scene{number}.yaml").read_text()
        files[f"request{number}.yaml"] = json.dumps(request(start, pose_goal(final_hand_pose(model, plan))))
    for family, files in families.items():
        yield Case(family, ["bench", *PANDA.options(inputs.setup), f"--problems={inputs.folder(files)}", ITERATIONS])


def other_arms(inputs: Inputs) -> Iterator[Case]:
    """Three more arms reach for poses in shelves and bins."""
    for arm in OTHERS:
        rng = random.Random(0)
        start = arm.upright(inputs.setup)
        files = {}
        for number in range(FURNITURE_SCENES):
            scene, goals = placed([shelf, bins][number % 2](rng), rng.uniform(-1, 1), arm.tip)
            files[f"scene{number:04}.yaml"] = json.dumps(scene)
            files[f"request{number:04}.yaml"] = json.dumps(request(start, goals[0]))
        yield Case(arm.name, ["bench", *arm.options(inputs.setup), f"--problems={inputs.folder(files)}", ITERATIONS])
