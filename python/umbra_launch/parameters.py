"""Makes the node's parameters from the files that describe a robot."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .description import expand
from .files import ARM_LIMITS, ARM_SRDF, ARM_URDF, VEHICLE_PARAMETERS, read_yaml


def folders_above(urdf: Path) -> list[str]:
    """Lists the folders above a URDF. Its meshes often lie there, and the node only gets its text."""
    return [str(folder) for folder in urdf.absolute().parents]


def arm_parameters(
    urdf: Path = ARM_URDF,
    srdf: Path | None = ARM_SRDF,
    limits: Path | None = ARM_LIMITS,
    xacro_arguments: Sequence[str] = (),
    package_paths: Sequence[str] | None = None,
) -> dict[str, Any]:
    """Returns the parameters for an arm. The arguments mean what the flags of `umbra check` do.

    With `package_paths`, even if it is empty, the result also tells the node where the meshes are.
    """
    description = expand(urdf, srdf, xacro_arguments, package_paths or [])
    parameters: dict[str, Any] = {"robot_description": description.urdf}
    if description.srdf is not None:
        parameters["robot_description_semantic"] = description.srdf
    if limits:
        parameters["robot_description_planning"] = read_yaml(limits)
    if package_paths is not None:
        parameters["package_paths"] = [*description.mesh_packages, *package_paths, *folders_above(urdf)]
    return parameters


def arm_limits() -> dict[str, dict[str, float]]:
    """Returns the limits of each joint of the package's own arm."""
    return dict(read_yaml(ARM_LIMITS)["joint_limits"])


def vehicle_parameters() -> dict[str, Any]:
    """Returns the parameters for the package's own vehicle."""
    return dict(read_yaml(VEHICLE_PARAMETERS)["/**"]["ros__parameters"])
