"""The files that this package installs, and a reader for those in YAML."""

from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import get_package_share_directory

SHARE = Path(get_package_share_directory("umbra_planner"))
UMBRA = SHARE.parents[1] / "lib/umbra_planner/umbra"
# A prefix in which the executable move_group of the package moveit_ros_move_group is Umbra's.
MOVE_GROUP_OVERLAY = UMBRA.parent / "move_group_overlay"
ARM_URDF = SHARE / "urdf/umbra_arm.urdf"
ARM_SRDF = SHARE / "urdf/umbra_arm.srdf"
ARM_LIMITS = SHARE / "config/joint_limits.yaml"
VEHICLE_PARAMETERS = SHARE / "config/vehicle.yaml"


def read_yaml(file: Path) -> dict[str, Any]:
    try:
        content = yaml.safe_load(file.read_bytes()) or {}
    except yaml.YAMLError as error:
        raise ValueError(f"{file} cannot be read as YAML: {error}") from None
    if not isinstance(content, dict):
        raise ValueError(f"{file} must hold a mapping, and not a {type(content).__name__}")
    return content


def optional_yaml(file: Path) -> dict[str, Any]:
    return read_yaml(file) if file.exists() else {}


def move_group_section(content: dict[str, Any]) -> dict[str, Any] | None:
    """Returns what a ROS parameter file gives to move_group, or `None` if it has no section for that node."""
    sections = [section for name, section in content.items() if name in ("/**", "**", "move_group", "/move_group")]
    found = [section["ros__parameters"] for section in sections if "ros__parameters" in (section or ())]
    return {name: value for each in found for name, value in (each or {}).items()} if found else None
