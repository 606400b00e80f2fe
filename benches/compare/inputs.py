"""What a suite makes its cases from."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from speed.robots import Document, primitive, scene_of
from speed.setup import Setup

from .builds import Build, digest, write_whole

Item = TypeVar("Item")

REMOVE_BALL = scene_of([{"id": "ball", "operation": 1}], is_diff=True)


@dataclass(frozen=True)
class Inputs:
    """Files are named by their content, so a cached result always belongs to the files that its command names."""

    # Obstacles are put on this build's paths, and both builds then get the same ones.
    old: Build
    # The slower suites take one case in this many.
    stride: int

    @property
    def setup(self) -> Setup:
        return self.old.setup

    def sample(self, items: Sequence[Item]) -> Sequence[Item]:
        return items[:: self.stride]

    def addition(self, change: Document, seconds: float) -> str:
        """The flag that changes the scene at a time into the motion."""
        text = json.dumps(change)
        file = self.setup.scratch / f"change-{digest(text.encode())}.yaml"
        write_whole(file, text)
        return f"--add={file}@{seconds}"

    def folder(self, files: Mapping[str, str]) -> Path:
        """A folder that holds these texts under these names."""
        folder = self.setup.scratch / f"files-{digest(json.dumps(files).encode())}"
        if not folder.exists():
            partial = Path(tempfile.mkdtemp(dir=self.setup.scratch))
            for name, text in files.items():
                (partial / name).write_text(text)
            partial.rename(folder)
        return folder


def ball(centre: Sequence[float], radius: float) -> Document:
    return scene_of([primitive("ball", "sphere", [radius], centre)], is_diff=True)
