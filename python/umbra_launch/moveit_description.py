"""Finds the URDF and the SRDF of a `*_moveit_config` package."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from .description import read_description
from .files import optional_yaml
from .launch_source import LaunchSource, naming, read_launch_sources
from .packages import dependencies, find_package
from .xacro_arguments import argument_names


def read_setup(folder: Path) -> dict[str, Any]:
    """Reads the Setup Assistant's own file. ROS 1 wrote its keys in capitals."""
    setup = optional_yaml(folder / ".setup_assistant").get("moveit_setup_assistant_config", {})
    return {key.lower(): value for key, value in setup.items()}


def robot_name(file: Path) -> str:
    return file.name.split(".")[0]


def usual_srdfs(folder: Path) -> list[Path]:
    """Lists the SRDFs in the places where the Setup Assistant puts one."""
    if path := read_setup(folder).get("srdf", {}).get("relative_path"):
        return [folder / str(path)]
    return sorted(folder.glob("config/*.srdf")) or sorted(folder.glob("config/*.srdf.xacro"))


def whole_robots(folder: Path, kind: str) -> list[Path]:
    """Lists the URDFs or SRDFs below a folder that name a robot, which a file of macros does not need to."""
    files = [*folder.rglob(f"*.{kind}"), *folder.rglob(f"*.{kind}.xacro")]
    return sorted(file for file in files if re.search(rb"<robot\b[^>]*\sname\s*=", file.read_bytes()))


def named_robots(folder: Path, kind: str, sources: Sequence[LaunchSource]) -> list[Path]:
    """Lists the URDFs or SRDFs that these launch files name, in the package itself or else in its dependencies."""

    def named(*packages: Path) -> list[Path]:
        return [file for package in packages for file in whole_robots(package, kind) if naming(sources, file)]

    return named(folder) or named(*dependencies(folder))


def find_srdf(folder: Path, launch_arguments: Collection[str] = ()) -> Path:
    """Finds the SRDF. Of several, that which takes most launch arguments is meant, and then the package's namesake."""
    usual = usual_srdfs(folder)
    if len(usual) == 1:
        return usual[0]
    found = named_robots(folder, "srdf", read_launch_sources(folder)) or usual or whole_robots(folder, "srdf")
    taken = {file: len(argument_names([file], folder).intersection(launch_arguments)) for file in found}
    best = [file for file in found if taken[file] == max(taken.values())]
    best = [file for file in best if f"{robot_name(file)}_moveit_config" == folder.name] or best
    if len(best) != 1:
        listed = "".join(f"\n  {file}" for file in best)
        raise FileNotFoundError(f"{folder} leads to {len(best)} SRDF files; choose one with srdf:=FILE{listed}")
    return best[0]


def urdfs_of_dependencies(folder: Path, robot: str) -> Iterator[Path]:
    """Yields the plain URDFs that describe the robot of this name, in the packages on which the folder depends."""
    for package in dependencies(folder):
        files = sorted(package.rglob("*.urdf"))
        yield from (file for file in files if ElementTree.parse(file).getroot().get("name") == robot)


def urdf_named_with(folder: Path, srdf: Path) -> Path | None:
    """Finds the URDF that the launch files name together with an SRDF. Of several, its namesake is meant."""
    found = named_robots(folder, "urdf", naming(read_launch_sources(folder), srdf))
    if len(found) > 1:
        found = [file for file in found if robot_name(file) == robot_name(srdf)]
    return found[0] if len(found) == 1 else None


def find_urdf(folder: Path, srdf: Path | None = None) -> Path | None:
    """Finds the URDF. The folder's own comes first, as it does for MoveIt.

    If the result is `None`, the node waits for the topic robot_description.
    """
    own = sorted(folder.glob("config/*.urdf.xacro")) or sorted(folder.glob("config/*.urdf"))
    if len(own) > 1:
        # MoveItConfigsBuilder takes the file of the robot whose name it is given.
        words = {word for source in read_launch_sources(folder) for word in source.words}
        own = [file for file in own if words & {file.name, robot_name(file)}]
    if len(own) == 1:
        return own[0]
    setup = read_setup(folder)
    if path := setup.get("urdf", {}).get("relative_path"):
        package = setup["urdf"].get("package")
        return (find_package(package, beside=folder) if package else folder) / str(path)
    srdf = srdf or find_srdf(folder)
    # Without the Setup Assistant's layout, a package that names no URDF leaves it to the robot's own bring-up.
    if len(usual_srdfs(folder)) != 1 and naming(read_launch_sources(folder), srdf):
        return urdf_named_with(folder, srdf)
    semantics = read_description(srdf, package_paths=[str(folder.parent)])
    found = list(urdfs_of_dependencies(folder, ElementTree.fromstring(semantics).get("name", "")))
    return found[0] if len(found) == 1 else None
