"""An arm as Pinocchio reads it from a plain URDF, with its SRDF and its joint limits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pinocchio as pin

from .documents import Array, CannotJudge, Document, read_document

LinkPair = frozenset[str]


@dataclass(frozen=True)
class Limits:
    lower: float
    upper: float
    velocity: float
    acceleration: float


class Robot:
    def __init__(
        self, urdf: Path, srdf: Path | None = None, joint_limits: Path | None = None, package_paths: Sequence[Path] = ()
    ) -> None:
        try:
            tree = ElementTree.parse(urdf)
            semantics = ElementTree.parse(srdf) if srdf else None
            self.model = pin.buildModelFromUrdf(str(urdf))
            folders = [str(folder) for folder in (*package_paths, *urdf.absolute().parents)]
            self.geometry = pin.buildGeomFromUrdf(self.model, str(urdf), pin.COLLISION, package_dirs=folders)
        except (OSError, ValueError, ElementTree.ParseError) as error:
            raise CannotJudge(f"cannot load the robot of {urdf}: {error}") from None
        # The link of each collision shape, in the order of `geometry`.
        self.links: list[str] = [self.model.frames[shape.parentFrame].name for shape in self.geometry.geometryObjects]
        self._mimics = {
            joint.attrib["name"]: mimic.attrib for joint in tree.findall("joint") for mimic in joint.findall("mimic")
        }
        self._overrides: Document = read_document(joint_limits).get("joint_limits", {}) if joint_limits else {}
        # The names of the frame that the robot stands in.
        self.root_frames = {"", "world"}
        self.root_frames |= {link.attrib["name"] for link in tree.findall("link")} - {
            child.attrib["link"] for child in tree.findall("joint/child")
        }
        if semantics is None:
            self.allowed_pairs = self._neighbours()
        else:
            pairs = semantics.findall("disable_collisions")
            self.allowed_pairs = {frozenset([pair.attrib["link1"], pair.attrib["link2"]]) for pair in pairs}

    def _neighbours(self) -> set[LinkPair]:
        """Returns the pairs of links that have one moving joint between them. Without an SRDF, those may touch."""
        joints = [shape.parentJoint for shape in self.geometry.geometryObjects]
        return {
            frozenset([child_link, parent_link])
            for child_link, child in zip(self.links, joints, strict=True)
            for parent_link, parent in zip(self.links, joints, strict=True)
            if self.model.parents[child] == parent
        }

    def _joint(self, name: str) -> pin.JointModel:
        if not self.model.existJointName(name):
            raise CannotJudge(f"the robot has no moving joint {name!r}")
        return self.model.joints[self.model.getJointId(name)]

    def is_continuous(self, name: str) -> bool:
        """Pinocchio stores the angle of a continuous joint as its cosine and its sine."""
        return bool(self._joint(name).nq == 2)

    def limits(self, name: str) -> Limits:
        """Returns a joint's limits from joint_limits.yaml, or else from the URDF. A missing limit is infinite."""
        joint = self._joint(name)
        given = self._overrides.get(name, {})
        lower = -math.inf if self.is_continuous(name) else self.model.lowerPositionLimit[joint.idx_q]
        upper = math.inf if self.is_continuous(name) else self.model.upperPositionLimit[joint.idx_q]
        if given.get("has_position_limits"):
            lower = given.get("min_position", lower)
            upper = given.get("max_position", upper)
        velocity = given["max_velocity"] if given.get("has_velocity_limits") else self.model.velocityLimit[joint.idx_v]
        acceleration = given["max_acceleration"] if given.get("has_acceleration_limits") else math.inf
        return Limits(float(lower), float(upper), float(velocity) or math.inf, float(acceleration))

    def configurations(self, joints: Sequence[str], positions: Array, others: Mapping[str, float]) -> Array:
        """Converts rows of joint positions to Pinocchio's configurations. Other joints stand at `others`, or at 0."""
        columns = {name: np.full(len(positions), others.get(name, 0.0)) for name in list(self.model.names)[1:]}
        columns.update(zip(joints, positions.T, strict=True))
        for name, mimic in self._mimics.items():
            if name in columns and mimic["joint"] in columns:
                columns[name] = float(mimic.get("multiplier", 1)) * columns[mimic["joint"]]
                columns[name] += float(mimic.get("offset", 0))
        configurations = np.zeros((len(positions), self.model.nq))
        for name, column in columns.items():
            joint = self._joint(name)
            if joint.nv != 1:
                raise CannotJudge(f"joint {name!r} has several axes, which is not modelled")
            if self.is_continuous(name):
                configurations[:, joint.idx_q] = np.cos(column)
                configurations[:, joint.idx_q + 1] = np.sin(column)
            else:
                configurations[:, joint.idx_q] = column
        return configurations
