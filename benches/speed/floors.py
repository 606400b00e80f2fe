"""Maps and queries for a disc on Dubins curves, in the forms that Umbra and OMPL read."""

import itertools
import math
import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

from .setup import Setup

NAV2_MAPS = ["warehouse", "depot", "maze", "100by100_20"]

# In metres.
RADIUS = 0.3
TURNING_RADIUS = 0.8


@dataclass(frozen=True)
class Query:
    start: Sequence[float]
    goal: Sequence[float]


class Floor:
    """A map_server map whose image is a binary PGM, and whose origin is not turned."""

    def __init__(self, file: Path) -> None:
        self.file = file
        description = yaml.safe_load(file.read_text())
        self.resolution = description["resolution"]
        self.origin = description["origin"][:2]
        image = (file.parent / description["image"]).read_bytes()
        header = re.match(rb"P5\s+(?:#.*\s+)*(\d+)\s+(\d+)\s+255\s", image)
        if header is None or description["origin"][2] != 0:
            raise ValueError(f"{file} is turned, or its image is no binary PGM")
        self.columns = int(header[1])
        self.rows = int(header[2])
        grey = np.frombuffer(image, np.uint8, self.columns * self.rows, header.end()).reshape(self.rows, -1)[::-1] / 255
        self.blocked = (grey if description["negate"] else 1 - grey) > description["free_thresh"]

    @classmethod
    def written(cls, file: Path, blocked: NDArray[np.bool_], resolution: float) -> "Floor":
        """A new map, whose first row is the lowest."""
        image = file.with_suffix(".pgm")
        rows, columns = blocked.shape
        image.write_bytes(
            b"P5 %d %d 255 " % (columns, rows) + np.where(blocked[::-1], 0, 255).astype(np.uint8).tobytes()
        )
        place = {"image": image.name, "resolution": resolution, "origin": [0, 0, 0]}
        file.write_text(yaml.safe_dump({**place, "negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}))
        return cls(file)

    def for_ompl(self) -> str:
        cells = (self.blocked.astype(np.uint8) + ord("0")).tobytes().decode()
        words = ["map", self.columns, self.rows, self.resolution, *self.origin, RADIUS, TURNING_RADIUS, cells]
        return " ".join(map(str, words))

    def flags(self, query: Query) -> list[str]:
        start, goal = (",".join(map(str, pose)) for pose in (query.start, query.goal))
        vehicle = [f"--robot-radius={RADIUS}", f"--turning-radius={TURNING_RADIUS}"]
        return [f"--map={self.file}", f"--start={start}", f"--goal={goal}", *vehicle]

    def plan(self, setup: Setup, query: Query, *options: object) -> Any:
        return setup.results("plan", *self.flags(query), *options)[0]

    def queries(self, setup: Setup, count: int) -> list[Query]:
        """Random pairs of poses that have a way between them, and are at least a third of the diagonal apart."""
        poses = self._poses(random.Random(0))
        diagonal = self.resolution * math.hypot(self.columns, self.rows)
        pairs = (Query(start, goal) for start, goal in zip(poses, poses, strict=False))
        far = (query for query in pairs if math.dist(query.start[:2], query.goal[:2]) > diagonal / 3)
        solvable = (query for query in far if self.plan(setup, query, "--time=1")["status"] == "solved")
        return list(itertools.islice(solvable, count))

    def _poses(self, rng: random.Random) -> Iterator[list[float]]:
        reach = math.ceil(RADIUS / self.resolution)
        while True:
            x = rng.randrange(reach, self.columns - reach)
            y = rng.randrange(reach, self.rows - reach)
            if not self.blocked[y - reach : y + reach + 1, x - reach : x + reach + 1].any():
                place = [
                    corner + (cell + 0.5) * self.resolution for corner, cell in zip(self.origin, (x, y), strict=True)
                ]
                yield [round(value, 3) for value in (*place, rng.uniform(-math.pi, math.pi))]
