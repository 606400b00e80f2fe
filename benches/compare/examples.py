"""Suites that need no outside data. They use the examples that the old build carries."""

from collections.abc import Iterator
from pathlib import Path

from speed.setup import run

from .builds import Case
from .inputs import Inputs

FIRST_PATH = ["--iterations=3000"]
IMPROVED = ["--iterations=500", "--improve=rest"]

# While an arm or a vehicle moves, a replan improves its path for a time, not for a count. So no such replan is here.
PLANNER_TASKS = {
    "worlds/polygons.yaml": IMPROVED,
    "worlds/zones.yaml": IMPROVED,
    "worlds/boxes_5d.yaml": IMPROVED,
    "worlds/dubins.yaml": IMPROVED,
    "worlds/maze.yaml": FIRST_PATH,
    "worlds/barriers.yaml": FIRST_PATH,
    "arm.yaml": IMPROVED,
    "arm_replan.yaml": FIRST_PATH,
    "vehicle_replan.yaml": FIRST_PATH,
}

REQUESTS = [
    "arm.yaml --goal-pose=0.3,0.4,0.5",
    "arm.yaml --goal-pose=0.3,0.4,0.5,0,1,0,0 --goal-state=ready",
    "arm.yaml --goal-pose=9,9,9",
    "arm.yaml --line=0.2,-0.5,0.45,0,1,0,0",
    "arm.yaml --velocity-scale=0.3 --acceleration-scale=0.5",
    "arm_replan.yaml --from-start --improve=rest",
    "arm_replan.yaml --param=replan=afresh",
    "arm_replan.yaml --goal-pose=0.2,0.55,0.35,0,1,0,0",
    "arm_upright.yaml",
    "vehicle.yaml --reverse",
    "vehicle_replan.yaml --from-start --improve=rest",
    "vehicle_replan.yaml --param=replan=afresh",
    "vehicle_replan.yaml --turning-radius=0",
]


def unpacked(inputs: Inputs) -> Path:
    run(inputs.setup.umbra, "demo", "--unpack", inputs.setup.scratch)
    return inputs.setup.scratch / "examples"


def planners(inputs: Inputs) -> Iterator[Case]:
    """Every planner that the old build names, in worlds of each kind, for an arm and for a vehicle."""
    folder = unpacked(inputs)
    names = [line.split()[0] for line in run(inputs.setup.umbra, "planners").splitlines() if line[0] != " "]
    for name in names:
        for scenario, budget in PLANNER_TASKS.items():
            # rrt-control has no equations of motion for a body that rotates in space.
            if (name, scenario) != ("rrt-control", "worlds/barriers.yaml"):
                yield Case(f"{name} {scenario}", ["plan", str(folder / scenario), f"--planner={name}", *budget])


def requests(inputs: Inputs) -> Iterator[Case]:
    """Each kind of goal, constraint and replan."""
    folder = unpacked(inputs)
    for request in REQUESTS:
        scenario, *options = request.split()
        yield Case(request, ["plan", str(folder / scenario), *options, *FIRST_PATH])
