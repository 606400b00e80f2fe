"""Reads MoveIt's messages from YAML, with vectors written either as lists or as `ros2 topic echo` prints them."""

from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
import yaml
from numpy.typing import NDArray

Array = NDArray[np.float64]
Document = dict[str, Any]


class CannotJudge(Exception):
    """The input is faulty, or holds something that the judge does not model and so must not ignore."""


def read_document(file: Path) -> Document:
    try:
        document = next(yaml.load_all(file.read_bytes(), yaml.CSafeLoader), None)
    except (OSError, yaml.YAMLError) as error:
        raise CannotJudge(f"cannot read {file}: {error}") from None
    if not isinstance(document, dict):
        raise CannotJudge(f"{file} holds no YAML mapping")
    return document


def vector(value: Any, axes: str = "xyz") -> Array:
    if isinstance(value, dict):
        value = [value.get(axis, 0) for axis in axes]
    return np.array(value, float)


def placement(pose: Document | None) -> pin.SE3:
    """Converts a Pose. As in MoveIt, a missing or zero quaternion means no rotation."""
    pose = pose or {}
    quaternion = vector(pose.get("orientation", {}), "xyzw")
    rotation = pin.Quaternion(quaternion).normalized().matrix() if quaternion.any() else np.eye(3)
    return pin.SE3(rotation, vector(pose.get("position", {})))


def joint_positions(robot_state: Document | None) -> dict[str, float]:
    """Returns the positions in a RobotState, by joint name."""
    robot_state = robot_state or {}
    if robot_state.get("attached_collision_objects"):
        raise CannotJudge("attached objects are not modelled")
    for transform in robot_state.get("multi_dof_joint_state", {}).get("transforms", []):
        pose = {"position": transform.get("translation", {}), "orientation": transform.get("rotation", {})}
        if not placement(pose).isIdentity():
            raise CannotJudge("a robot whose base is moved from the origin is not modelled")
    state = robot_state.get("joint_state", {})
    return dict(zip(state.get("name", []), map(float, state.get("position", [])), strict=True))
