"""The Panda's repairs beside its fresh solves from the same moving state, with a ball dropped on the hand's way."""

import json
import statistics
from collections.abc import Iterator
from typing import Any

import numpy as np
import pinocchio as pin

from .robots import PANDA, Document, primitive, scene_of
from .setup import Setup
from .table import Line

REPAIR = "auto"
AFRESH = "auto:replan=afresh"
BALL_RADIUS = 0.03

# The ball lands this many seconds into the motion, where the hand will be after this share of it.
LANDS_AT = 0.1
LANDS_ON = 0.6


def ball_on_the_way(model: Any, result: Document) -> Document:
    times = result["trajectory"]["times"]
    positions = np.array(result["trajectory"]["positions"])
    state = pin.neutral(model)
    data = model.createData()
    for name, joint in zip(result["joint_names"], positions.T, strict=True):
        state[model.joints[model.getJointId(name)].idx_q] = np.interp(LANDS_ON * times[-1], times, joint)
    pin.framesForwardKinematics(model, data, state)
    hand = data.oMf[model.getFrameId(PANDA.tip)].translation.tolist()
    return scene_of([primitive("ball", "sphere", [BALL_RADIUS], hand)], is_diff=True)


def replans(setup: Setup, problem: str, change: Document) -> list[list[Document]]:
    """Returns the repair and the fresh solve for each seed under which the arm must replan and both succeed."""
    family, number = problem.split("/")
    file = setup.scratch / "ball.yaml"
    file.write_text(json.dumps(change))
    files = [f"--{kind}={setup.data(f'problems/{family}/{kind}{number}.yaml')}" for kind in ["scene", "request"]]
    options = [f"--add={file}@{LANDS_AT}", f"--planner={REPAIR}", f"--planner={AFRESH}", "--seeds=7", "--time=0.05"]
    runs = [run for run in setup.results("bench", *PANDA.options(setup), *files, *options) if run["stage"] == 1]
    pairs = [runs[first : first + 2] for first in range(0, len(runs), 2)]
    return [pair for pair in pairs if all(run["status"] == "solved" for run in pair)]


def measure(setup: Setup) -> Iterator[Line]:
    model = pin.buildModelFromUrdf(str(setup.data(f"robots/{PANDA.urdf}")))
    plans = PANDA.solve(setup, setup.data("problems"))[:: 100 if setup.quick else 5]
    cases = list(filter(None, (replans(setup, plan["problem"], ball_on_the_way(model, plan)) for plan in plans)))

    def medians(key: str, scale: float) -> list[list[float]]:
        return [[scale * statistics.median(pair[side][key] for pair in case) for case in cases] for side in range(2)]

    repair, afresh = medians("seconds", 1e6)
    lost = sum(ours > fresh for ours, fresh in zip(repair, afresh, strict=True))
    note = f"the fresh solve is quicker in {lost} of {len(cases)} problems; "
    note += f"{len(plans) - len(cases)} of {len(plans)} are left out, as no seed gives a replan that both solve"
    ours, fresh = map(statistics.median, [repair, afresh])
    yield Line("Panda: median `replan_us`", ours, "µs", "afresh", fresh, 0.5, 0.2, note)
    ours, fresh = map(statistics.median, medians("cost", 1))
    yield Line("Panda: median length of a replan", ours, "rad", "afresh", fresh, 1)
