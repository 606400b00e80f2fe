"""Suites for vehicles, with the maps and the fleet of the survey in docs/vehicles.md."""

import itertools
import math
import random
from collections.abc import Iterator

from speed.floors import NAV2_MAPS, Floor
from speed.robots import Document

from .builds import Case
from .inputs import REMOVE_BALL, Inputs, ball

ITERATIONS = "--iterations=40000"
QUERIES_FOR_EACH_VEHICLE = 20
BALL_RADIUS = 0.3

FORKLIFT = "[[0.15,0.1],[0.4,0.1],[0.4,0.25],[-0.5,0.25],[-0.5,-0.25],[0.4,-0.25],[0.4,-0.1],[0.15,-0.1]]"

# The flags of each vehicle, and how far it reaches from its origin.
FLEET = {
    (f"--robot-radius={radius}", f"--turning-radius={turning_radius}"): radius
    for turning_radius in (0.2, 0.5, 1.0, 1.5)
    for radius in (0.1, 0.3, 0.5)
} | {(f"--footprint={FORKLIFT}", f"--turning-radius={turning_radius}"): 0.56 for turning_radius in (0.4, 1.0)}

VARIANTS = [
    ["--iterations=2000", "--improve=rest"],
    [ITERATIONS, "--reverse"],
    [ITERATIONS, "--goal-tolerance=0.5", "--yaw-tolerance=0.5"],
]


def free_pose(floor: Floor, reach: float, rng: random.Random) -> str:
    """A random pose with no blocked cell within reach, as X,Y,YAW."""
    margin = math.ceil(reach / floor.resolution) + 1
    while True:
        column = rng.randrange(margin, floor.columns - margin)
        row = rng.randrange(margin, floor.rows - margin)
        if not floor.blocked[row - margin : row + margin + 1, column - margin : column + margin + 1].any():
            x = floor.origin[0] + (column + 0.5) * floor.resolution
            y = floor.origin[1] + (row + 0.5) * floor.resolution
            return f"{x:.3f},{y:.3f},{rng.uniform(-math.pi, math.pi):.3f}"


def queries(inputs: Inputs) -> list[Case]:
    """They have no budget yet. Some have no way, as a pose may face a wall."""
    cases = []
    for name in NAV2_MAPS:
        floor = Floor(inputs.setup.data(f"maps/{name}.yaml"))
        rng = random.Random(0)
        for number, (vehicle, reach) in enumerate(list(FLEET.items()) * QUERIES_FOR_EACH_VEHICLE):
            ends = [f"--{end}={free_pose(floor, reach, rng)}" for end in ("start", "goal")]
            cases.append(Case(f"{name} {number}", ["plan", f"--map={floor.file}", *vehicle, *ends]))
    return cases


def dubins(inputs: Inputs) -> Iterator[Case]:
    """The survey: 280 queries between random free poses on each of four maps."""
    return (Case(query.name, [*query.arguments, ITERATIONS]) for query in inputs.sample(queries(inputs)))


def dubins_variants(inputs: Inputs) -> Iterator[Case]:
    """Some of the survey, in turn with improvement, reversing and a goal tolerance. The depot's also run with costs."""
    for query, options in zip(inputs.sample(queries(inputs)[::3]), itertools.cycle(VARIANTS)):
        yield Case(f"{query.name} {options[1]}", [*query.arguments, *options])
        if query.name.startswith("depot"):
            costs = f"--map={inputs.setup.data('maps/depot_speed.yaml')}"
            arguments = [costs if word.startswith("--map=") else word for word in query.arguments]
            yield Case(f"{query.name} {options[1]} with costs", [*arguments, *options])


def solved_with_paths(inputs: Inputs) -> Iterator[tuple[Case, list[list[float]], float]]:
    """Each query of the survey that the old build solves, with its path and its duration at 1 m/s."""
    for case in dubins(inputs):
        plan = inputs.old.solve(case)[case.name]
        if plan["status"] == "solved":
            yield case, plan["path"], plan["cost"]


def ball_on(path: list[list[float]], share: float) -> Document:
    x, y, _ = path[round(share * (len(path) - 1))]
    return ball([x, y, 0.0], BALL_RADIUS)


def dubins_replans(inputs: Inputs) -> Iterator[Case]:
    """Early in each route of the survey, a ball lands on it."""
    for case, path, duration in solved_with_paths(inputs):
        yield Case(case.name, [*case.arguments, inputs.addition(ball_on(path, 0.6), 0.1 * duration)])


def dubins_stops(inputs: Inputs) -> Iterator[Case]:
    """A ball lands on the goal, and is later taken away."""
    for case, path, duration in itertools.islice(solved_with_paths(inputs), 0, None, 3):
        landing = inputs.addition(ball_on(path, 1.0), 0.1 * duration)
        yield Case(case.name, [*case.arguments, landing, inputs.addition(REMOVE_BALL, 0.2 * duration)])
