"""GT against planning afresh after an obstacle appears: tables 2, 4, 5 and 6 of the Goal Tree paper."""

import itertools
import math
from collections.abc import Sequence

from speed.setup import Missing

from ..runner import Bench, Run, Scenario
from ..statistics import Ratio, Spread, share
from ..tables import section, table
from ..worlds import DUBINS, PLANE, Field, with_addition

# For the tree that is trimmed, and again for each replan.
ITERATIONS = 3000
ARM_ITERATIONS = 1000

# Of the square that appears, as a share of the field's size.
HALF_SIDE = 0.05

JOINTS = [f"joint_{letter}" for letter in "sleurbt"]
ARM_START = [-1.6, 0.9, -0.8, -0.7, -1.4, -0.6, -1.8]
ARM_GOAL = [1.6, 0.9, 0.8, -0.7, 1.4, -0.6, 1.8]
BOX = {
    "id": "box",
    "pose": {"position": [0.75, 0.0, 0.75]},
    "primitives": [{"type": "box", "dimensions": [0.5, 0.5, 0.9]}],
}


def along(path: Sequence[Sequence[float]], part: float) -> list[float]:
    """The state at a share of a path's length. A vehicle's poses are close enough to take the one before."""
    lengths = [math.dist(a[:2], b[:2]) for a, b in itertools.pairwise(path)]
    left = part * sum(lengths)
    for (a, b), length in zip(itertools.pairwise(path), lengths, strict=True):
        if left < length:
            return list(a) if len(a) > 2 else [x + (y - x) * left / length for x, y in zip(a, b, strict=True)]
        left -= length
    return list(path[-1])


def blocked(bench: Bench, field: Field, obstacles: int, travelled: float, seed: int) -> Scenario:
    """The robot is some way along a good path when a square appears midway along the rest."""
    scenario = field.clutter(obstacles, seed)
    path = bench.plan(scenario, "--iterations", ITERATIONS, "--improve", 600)["path"]
    if not path:
        return with_addition(scenario, {"box": [[0, 0], [0, 0]]})
    scenario["world"]["start"] = along(path, travelled)
    centre = along(path, (1 + travelled) / 2)[:2]
    half = HALF_SIDE * field.size
    return with_addition(scenario, {"box": [[at - half, at + half] for at in centre]})


def motoman(bench: Bench) -> Scenario:
    """A box appears in the way of an arm that had nothing about it."""
    urdf = bench.setup.data("robots/motoman_sia20d_support/urdf/sia20d.urdf")
    srdf = bench.setup.data("robots/motoman_sia20d_moveit_config/config/motoman_sia20d.srdf")
    start, goal = (dict(zip(JOINTS, state, strict=True)) for state in (ARM_START, ARM_GOAL))
    arm = {"urdf": urdf, "srdf": srdf, "group": "manipulator", "start": start, "goal": goal}
    return {"version": 1, "arm": arm, "additions": [{"at": 0, "scene": {"world": {"collision_objects": [BOX]}}}]}


def figures(kept: Sequence[Run], fresh: Sequence[Run]) -> list[object]:
    def ratio(figure: str) -> Ratio:
        return Ratio.of((getattr(run, figure) for run in kept), (getattr(run, figure) for run in fresh))

    return [
        ratio("first_seconds"),
        " to ".join(Spread.of(run.first_iterations for run in runs).text(3) for runs in (kept, fresh)),
        ratio("first_cost").change(),
        ratio("cost").change(),
        " and ".join(share(run.solved for run in runs) for runs in (kept, fresh)),
    ]


def on_field(bench: Bench, field: Field, obstacles: int, travelled: float, planners: list[str]) -> list[list[Run]]:
    scenarios = [blocked(bench, field, obstacles, travelled, seed) for seed in range(bench.seeds)]
    return list(bench.compare(scenarios.__getitem__, planners, iterations=ITERATIONS, from_start=True).values())


def run(bench: Bench) -> str:
    # The paper's replans cost 6.4 of a whole way of about 15 in the plane, and 93 of about 130 for Dubins.
    planners = [PLANE.planner("gt", region="convex"), PLANE.planner("gt"), PLANE.planner("rrt-star")]
    box, shadow, star = on_field(bench, PLANE, 50, 0.58, planners)
    rows: list[list[object]] = [
        ["Plane: paper", "0.34 (0.69 to 2.02 s)", "-", "-13.5%", "-2.8%", "-"],
        ["Umbra, convex region", *figures(box, star)],
        ["Umbra, shadow", *figures(shadow, star)],
    ]
    planners = [DUBINS.planner("gt", region="dubins"), *map(DUBINS.planner, ["gt", "rrt-star", "gt-gp", "gp"])]
    hull, shadow, star, gt_gp, gp = on_field(bench, DUBINS, 25, 0.28, planners)
    rows += [
        ["Dubins: paper", "0.026 (0.16 to 6.10 s)", "-", "+4.5%", "-3.2%", "-"],
        ["Umbra, Dubins region", *figures(hull, star)],
        ["Umbra, shadow", *figures(shadow, star)],
        ["Dubins, GT-GP against GP: paper", "0.021 (4.97 to 240.6 s)", "-", "+3.2%", "-0.5%", "-"],
        ["Umbra, shadow", *figures(gt_gp, gp)],
        ["Motoman: paper", "-", "19.5 (18) to 143 (151)", "-8.7%", "-1.1%", "76% and 61%"],
    ]
    try:
        planners = ["gt:zoom_after=0", "rrt-star:zoom_after=0"]
        runs = bench.compare(motoman(bench), planners, iterations=ARM_ITERATIONS, from_start=True)
        rows.append(["Umbra, shadow", *figures(*runs.values())])
    except Missing as missing:
        rows.append([f"Umbra: skipped, {missing}", *"-----"])
    headings = ["GT against a fresh RRT*", "Time to the first path", "Iterations to it", "First cost", "Final cost"]
    return section("Goal Tree", "GT's time includes its trim.", table([*headings, "Solved"], rows))
