"""The arms that the benchmark plans for, and problems as `umbra bench` reads them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from .setup import Setup

Document = dict[str, Any]


@dataclass(frozen=True)
class Arm:
    name: str
    # Below the data's folder of robots.
    urdf: str
    # The link that reaches for things. Its z axis points at them.
    tip: str
    srdf: str | None = None
    joint_limits: str | None = None

    def options(self, setup: Setup) -> list[str]:
        files = {"urdf": self.urdf, "srdf": self.srdf, "joint-limits": self.joint_limits, "package-path": ""}
        return [f"--{flag}={setup.data(f'robots/{file}')}" for flag, file in files.items() if file is not None]

    def upright(self, setup: Setup) -> dict[str, float]:
        """Returns the state with every joint at zero."""
        joints = ElementTree.parse(setup.data(f"robots/{self.urdf}")).getroot().findall("joint")
        return {joint.attrib["name"]: 0.0 for joint in joints if joint.attrib["type"] != "fixed"}

    def solve(self, setup: Setup, problems: Path, *options: object, simd: str | None = None) -> list[Document]:
        environment = {"UMBRA_SIMD": simd} if simd else None
        return setup.results("bench", *self.options(setup), "--problems", problems, *options, environment=environment)


PANDA = Arm("Panda", "panda/panda.urdf", "panda_hand", "panda/panda.srdf", "panda/joint_limits.yaml")
OTHERS = [
    Arm(
        "SIA20D",
        "motoman_sia20d_support/urdf/sia20d.urdf",
        "tool0",
        "motoman_sia20d_moveit_config/config/motoman_sia20d.srdf",
        "motoman_sia20d_moveit_config/config/joint_limits.yaml",
    ),
    Arm("iiwa 14", "kuka_lbr_iiwa_support/urdf/lbr_iiwa_14_r820.urdf", "tool0"),
    Arm("Gen3", "kortex_description/robots/gen3_7dof.urdf", "end_effector_link"),
]


def primitive(
    name: str, kind: str, dimensions: Sequence[float], at: Sequence[float], turn: Sequence[float] = (0, 0, 0, 1)
) -> Document:
    shape = {"type": kind, "dimensions": list(dimensions)}
    pose = {"position": list(at), "orientation": list(turn)}
    return {"id": name, "primitives": [shape], "primitive_poses": [pose]}


def scene_of(objects: Sequence[Document], *, is_diff: bool = False) -> Document:
    return {"is_diff": is_diff, "world": {"collision_objects": list(objects)}}


def request(start: Mapping[str, float], goal: Document) -> Document:
    state = {"joint_state": {"name": list(start), "position": list(start.values())}}
    return {"start_state": state, "goal_constraints": [goal]}


def joint_goal(positions: Mapping[str, float]) -> Document:
    return {"joint_constraints": [{"joint_name": name, "position": at} for name, at in positions.items()]}


def end_of(result: Document) -> dict[str, float]:
    return dict(zip(result["joint_names"], result["path"][-1], strict=True))


def write_problems(folder: Path, problems: Sequence[tuple[Document, Document]]) -> Path:
    """Each problem is a scene and a request. Results come back in the same order."""
    folder.mkdir(parents=True)
    for number, problem in enumerate(problems):
        for kind, document in zip(["scene", "request"], problem, strict=True):
            (folder / f"{kind}{number:04}.yaml").write_text(json.dumps(document))
    return folder
