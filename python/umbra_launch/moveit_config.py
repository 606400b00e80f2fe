"""Makes the node's parameters from a `*_moveit_config` package, without running its launch files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from .description import read_description
from .files import optional_yaml
from .launch_source import read_launch_sources
from .moveit_description import find_srdf, find_urdf, read_setup, urdfs_of_dependencies, usual_srdfs
from .moveit_settings import (
    CONTROLLERS,
    LIMITS,
    SENSORS,
    SettingsFile,
    SettingsFinder,
    read_controllers,
    read_limits,
)
from .packages import find_package
from .parameters import arm_parameters
from .sensors import sensor_parameters
from .xacro_arguments import xacro_arguments

# Release 0.1.0 defined the functions among these here.
__all__ = [
    "FILE_ARGUMENTS",
    "MoveItConfig",
    "cloud_parameters",
    "find_package",
    "find_srdf",
    "find_urdf",
    "moveit_parameters",
    "optional_yaml",
    "read_moveit_config",
    "read_setup",
    "urdfs_of_dependencies",
]

SETTINGS = (LIMITS, CONTROLLERS, SENSORS)

# The launch arguments that name a file to read in place of the package's.
FILE_ARGUMENTS = ("urdf", "srdf", *(kind.argument for kind in SETTINGS))


@dataclass(frozen=True)
class MoveItConfig:
    parameters: dict[str, Any]
    # The files that were read, by the launch argument that would replace them.
    files: dict[str, list[Path]]
    xacro_arguments: list[str]

    def summary(self) -> str:
        lines = [f"{name}: {', '.join(map(str, files)) or 'none'}" for name, files in self.files.items()]
        if not self.files["urdf"]:
            lines[0] = "urdf: the topic robot_description"
        return "\n  ".join(["Umbra reads", *lines, f"xacro_args: {' '.join(self.xacro_arguments) or 'none'}"])


def read_moveit_config(
    folder: Path, files: Mapping[str, Path], launch_arguments: Mapping[str, str], xacro_words: Sequence[str] = ()
) -> MoveItConfig:
    """Reads a package.

    `files` replace those that it leads to, by the names in `FILE_ARGUMENTS`. `launch_arguments` are those of its own
    launch files. `xacro_words`, of the form NAME:=VALUE, go to xacro as they are and override all others.
    """
    sources = read_launch_sources(folder)
    srdf = files.get("srdf") or find_srdf(folder, [*launch_arguments, *(word.split(":=")[0] for word in xacro_words)])
    urdf = files.get("urdf") or find_urdf(folder, srdf)
    description_files = [urdf, srdf] if urdf else [srdf]
    passed = xacro_arguments(folder, description_files, sources, launch_arguments, len(usual_srdfs(folder)) != 1)
    recorded = (read_setup(folder).get("urdf", {}).get("xacro_args") or "").split() if urdf else []
    words = [*recorded, *(f"{name}:={value}" for name, value in passed.items()), *xacro_words]

    package_paths = [str(folder.parent)]
    if urdf:
        parameters = arm_parameters(urdf, srdf, None, words, package_paths)
    else:
        semantics = read_description(srdf, words, package_paths)
        parameters = {"robot_description_semantic": semantics, "package_paths": package_paths}

    groups = ElementTree.fromstring(parameters["robot_description_semantic"]).findall("group")
    prefixes = [word.partition(":=")[2] for word in words]
    finder = SettingsFinder(folder, sources, [group.get("name", "") for group in groups], prefixes)
    found = {
        kind: [SettingsFile(files[kind.argument])] if kind.argument in files else finder.find(kind) for kind in SETTINGS
    }
    parameters = read_controllers(found[CONTROLLERS]) | parameters
    if topics := [it for file in found[SENSORS] for it in sensor_parameters(file.read()).get("point_cloud_topics", [])]:
        parameters["point_cloud_topics"] = topics
    if limits := read_limits(found[LIMITS]):
        parameters["robot_description_planning"] = limits

    read = {"urdf": [urdf] if urdf else [], "srdf": [srdf]}
    read |= {kind.argument: [file.path for file in found[kind]] for kind in SETTINGS}
    return MoveItConfig(parameters, read, words)


def moveit_parameters(folder: Path, urdf: Path | None = None, srdf: Path | None = None) -> dict[str, Any]:
    """Returns the node's parameters. `urdf` and `srdf` replace the files that the folder leads to."""
    files = {name: file for name, file in (("urdf", urdf), ("srdf", srdf)) if file}
    return read_moveit_config(folder, files, {}).parameters


def cloud_parameters(folder: Path) -> dict[str, Any]:
    """Returns the node's parameters for the sensors in config/sensors_3d.yaml."""
    return sensor_parameters(optional_yaml(folder / "config/sensors_3d.yaml"))
