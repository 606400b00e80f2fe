"""How an arm's time and memory grow with its obstacles, and what loading it takes."""

import math
import random
import statistics
from collections.abc import Iterator
from pathlib import Path

from .robots import OTHERS, PANDA, Arm, Document, joint_goal, primitive, request, scene_of, write_problems
from .setup import Setup
from .table import Line

JOINTS = [f"panda_joint{number}" for number in range(1, 8)]
LEFT, RIGHT = (dict(zip(JOINTS, [side, 0.4, 0, -1.6, 0, 2, 0.8], strict=True)) for side in (1.2, -1.2))
SWING = request(LEFT, joint_goal(RIGHT))


def cluttered_scene(rng: random.Random, count: int) -> Document:
    """Returns a post across the arm's swing, and centimetre cubes on a table below it and on a wall behind the post."""
    objects = [primitive("post", "box", [0.05, 0.05, 0.7], [0.6, 0, 0.35])]
    for index in range(count - 1):
        across = rng.uniform(-0.9, 0.9)
        along = rng.random()
        place = [0.25 + 0.6 * along, across, 0.1] if index % 2 else [0.85, across, along]
        objects.append(primitive(f"cube {index}", "box", [0.01] * 3, place, [rng.gauss(0, 1) for _ in range(4)]))
    return scene_of(objects)


def whole_run(setup: Setup, arm: Arm, problems: Path) -> tuple[float, float]:
    """Returns the seconds and the peak megabytes of a process that loads the arm and plans."""
    watched = setup.watched("bench", *arm.options(setup), f"--problems={problems}")
    return watched.seconds, watched.peak_megabytes


def measure(setup: Setup) -> Iterator[Line]:
    for arm in [PANDA, *OTHERS]:
        start = LEFT if arm is PANDA else arm.upright(setup)
        nothing = write_problems(
            setup.scratch / f"load {arm.name}", [(scene_of([]), request(start, joint_goal(start)))]
        )
        seconds = statistics.median(whole_run(setup, arm, nothing)[0] for _ in range(5))
        reach, aim = (0.5, 0.1) if arm is PANDA else (None, None)
        yield Line(f"{arm.name}: loading, with spheres and hulls", seconds, "s", reach=reach, aim=aim)
    for count in [10, 100] if setup.quick else [10, 100, 1000, 10_000]:
        scenes = [(cluttered_scene(random.Random(seed), count), SWING) for seed in range(5)]
        problems = write_problems(setup.scratch / f"clutter {count}", scenes)
        results = PANDA.solve(setup, problems, "--repeat=5")
        times = [result["plan_us"] if result["status"] == "solved" else math.inf for result in results]
        note = f"{whole_run(setup, PANDA, problems)[1]:.0f} MB"
        yield Line(f"Panda among {count:,} obstacles: `plan_us`", statistics.median(times), "µs", note=note)
