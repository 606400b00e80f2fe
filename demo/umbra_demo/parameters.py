"""The node's parameters, from the files that describe a robot."""

from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import get_package_share_directory

SHARE = Path(get_package_share_directory("umbra_planner"))
ARM_URDF = SHARE / "urdf/umbra_arm.urdf"
ARM_SRDF = SHARE / "urdf/umbra_arm.srdf"
ARM_LIMITS = SHARE / "config/joint_limits.yaml"
VEHICLE_PARAMETERS = SHARE / "config/vehicle.yaml"


def arm_parameters(
    urdf: Path = ARM_URDF, srdf: Path | None = ARM_SRDF, limits: Path | None = ARM_LIMITS
) -> dict[str, Any]:
    parameters: dict[str, Any] = {"robot_description": urdf.read_text()}
    if srdf:
        parameters["robot_description_semantic"] = srdf.read_text()
    if limits:
        parameters["robot_description_planning"] = yaml.safe_load(limits.read_text())
    return parameters


def vehicle_parameters() -> dict[str, Any]:
    return dict(yaml.safe_load(VEHICLE_PARAMETERS.read_text())["/**"]["ros__parameters"])
