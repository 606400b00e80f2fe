"""Seeded problems for any arm of about a metre's reach: from one place in a piece of furniture to another."""

import math
import random
from dataclasses import dataclass
from pathlib import Path

from .robots import Arm, Document, end_of, joint_goal, primitive, request, scene_of, write_problems
from .setup import Setup

Vector = tuple[float, float, float]
BOARD = 0.02

# Inverse kinematics found no free state at a place, so there is no problem to solve.
UNREACHABLE = {"no_ik_solution", "goal_in_collision"}


@dataclass(frozen=True)
class Furniture:
    """As seen from the robot's base, with x towards it."""

    # The centre and the size of each.
    boxes: list[tuple[Vector, Vector]]
    # Where the tip goes, and how far it is pitched from pointing up.
    places: list[tuple[Vector, float]]


def shelf(rng: random.Random) -> Furniture:
    """Two rows of two compartments."""
    front = rng.uniform(0.55, 0.7)
    floor = rng.uniform(0.1, 0.3)
    depth = 0.4
    width = rng.uniform(0.35, 0.5)
    height = rng.uniform(0.28, 0.38)
    middle = front + depth / 2
    boxes = [((middle, 0.0, floor + row * height), (depth, 2 * width, BOARD)) for row in range(3)]
    boxes += [((middle, side * width, floor + height), (depth, BOARD, 2 * height)) for side in (-1, 0, 1)]
    boxes.append(((front + depth, 0.0, floor + height), (BOARD, 2 * width, 2 * height)))
    cells = rng.sample([(side, row) for side in (-0.5, 0.5) for row in (0.5, 1.5)], 2)
    places = [(front + rng.uniform(0.1, 0.25), side * width, floor + row * height) for side, row in cells]
    return Furniture(boxes, [(place, math.pi / 2) for place in places])


def bins(rng: random.Random) -> Furniture:
    """Two open bins on a table, with a post between them."""
    ahead = rng.uniform(0.4, 0.55)
    table = rng.uniform(-0.1, 0.1)
    size = rng.uniform(0.28, 0.38)
    height = rng.uniform(0.2, 0.3)
    boxes = [((ahead + 0.15, 0.0, table), (0.7, 1.4, BOARD)), ((ahead + 0.1, 0.0, table + 0.4), (0.05, 0.05, 0.8))]
    centres = [side * (size / 2 + rng.uniform(0.1, 0.2)) for side in (-1, 1)]
    for centre in centres:
        for side in (-size / 2, size / 2):
            boxes.append(((ahead + side, centre, table + height / 2), (BOARD, size, height)))
            boxes.append(((ahead, centre + side, table + height / 2), (size, BOARD, height)))
    return Furniture(boxes, [((ahead, centre, table + rng.uniform(0.05, 0.12)), math.pi) for centre in centres])


def placed(furniture: Furniture, yaw: float, tip: str) -> tuple[Document, list[Document]]:
    """The scene with the furniture turned about the robot's base, and a pose goal for each place."""

    def turned(point: Vector) -> Vector:
        x, y, z = point
        return (x * math.cos(yaw) - y * math.sin(yaw), x * math.sin(yaw) + y * math.cos(yaw), z)

    def quaternion(pitch: float) -> list[float]:
        sine = math.sin(yaw / 2)
        cosine = math.cos(yaw / 2)
        up = math.cos(pitch / 2)
        over = math.sin(pitch / 2)
        return [-sine * over, cosine * over, sine * up, cosine * up]

    def goal(place: Vector, pitch: float) -> Document:
        region = primitive("", "sphere", [0.02], turned(place))
        del region["id"]
        tolerances = {f"absolute_{axis}_axis_tolerance": 0.2 for axis in "xyz"}
        return {
            "position_constraints": [{"link_name": tip, "constraint_region": region}],
            "orientation_constraints": [{"link_name": tip, "orientation": quaternion(pitch), **tolerances}],
        }

    boxes = enumerate(furniture.boxes)
    objects = [primitive(f"board {index}", "box", size, turned(at), quaternion(0)) for index, (at, size) in boxes]
    return scene_of(objects), [goal(*place) for place in furniture.places]


def generate(setup: Setup, arm: Arm, count: int) -> Path:
    """A folder of problems between joint states, which Umbra's inverse kinematics picks for the places.

    Only a place that is out of reach drops a scene. A failed search is an error, so that none is hidden.
    """
    rng = random.Random(0)
    folder = setup.scratch / arm.name
    scenes = [placed([shelf, bins][index % 2](rng), rng.uniform(-1, 1), arm.tip) for index in range(2 * count)]
    visits = [(scene, goals, [arm.upright(setup)]) for scene, goals in scenes]
    for place in range(2):
        problems = [(scene, request(states[-1], goals[place])) for scene, goals, states in visits]
        results = arm.solve(setup, write_problems(folder / f"place {place}", problems))
        if failed := [result for result in results if result["status"] not in {"solved", *UNREACHABLE}]:
            raise RuntimeError(f"{arm.name}, {failed[0]['problem']}: {failed[0]['message']}")
        reached = [pair for pair in zip(visits, results, strict=True) if pair[1]["status"] == "solved"]
        visits = [(scene, goals, [*states, end_of(result)]) for (scene, goals, states), result in reached]
    problems = [(scene, request(first, joint_goal(second))) for scene, _, (_, first, second) in visits]
    return write_problems(folder / "problems", problems[:count])
