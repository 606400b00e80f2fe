"""The files that this package installs, and a reader for those in YAML."""

from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import get_package_share_directory

SHARE = Path(get_package_share_directory("umbra_planner"))
UMBRA = SHARE.parents[1] / "lib/umbra_planner/umbra"
ARM_URDF = SHARE / "urdf/umbra_arm.urdf"
ARM_SRDF = SHARE / "urdf/umbra_arm.srdf"
ARM_LIMITS = SHARE / "config/joint_limits.yaml"
VEHICLE_PARAMETERS = SHARE / "config/vehicle.yaml"


def read_yaml(file: Path) -> dict[str, Any]:
    return dict(yaml.safe_load(file.read_bytes()) or {})
