"""Makes the node's parameters from a `*_moveit_config` folder, as MoveIt's Setup Assistant wrote it."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory

from .description import read_description
from .files import read_yaml
from .parameters import arm_parameters


def find_package(name_or_folder: str, beside: Path | None = None) -> Path:
    """Finds a folder, a package next to the folder `beside`, or an installed package."""
    folder = beside.parent / name_or_folder if beside else Path(name_or_folder).expanduser()
    if folder.is_dir():
        return folder.resolve()
    try:
        return Path(get_package_share_directory(name_or_folder))
    except (PackageNotFoundError, ValueError):
        raise FileNotFoundError(f"{name_or_folder!r} is neither a folder nor an installed package") from None


def optional_yaml(file: Path) -> dict[str, Any]:
    return read_yaml(file) if file.exists() else {}


def read_setup(folder: Path) -> dict[str, Any]:
    """Reads the Setup Assistant's own file. ROS 1 wrote its keys in capitals."""
    setup = optional_yaml(folder / ".setup_assistant").get("moveit_setup_assistant_config", {})
    return {key.lower(): value for key, value in setup.items()}


def find_srdf(folder: Path) -> Path:
    if path := read_setup(folder).get("srdf", {}).get("relative_path"):
        return folder / str(path)
    found = sorted(folder.glob("config/*.srdf")) or sorted(folder.glob("config/*.srdf.xacro"))
    if len(found) != 1:
        raise FileNotFoundError(f"{folder / 'config'} has {len(found)} SRDF files; choose one with srdf:=FILE")
    return found[0]


def urdfs_of_dependencies(folder: Path, robot: str) -> Iterator[Path]:
    """Yields the plain URDFs that describe the robot of this name, in the packages on which the folder depends."""
    manifest = folder / "package.xml"
    tags = list(ElementTree.parse(manifest).getroot()) if manifest.exists() else []
    for name in sorted({(tag.text or "").strip() for tag in tags if tag.tag.endswith("depend")} - {""}):
        try:
            files = sorted(find_package(name, beside=folder).rglob("*.urdf"))
        except FileNotFoundError:
            continue
        yield from (file for file in files if ElementTree.parse(file).getroot().get("name") == robot)


def find_urdf(folder: Path, srdf: Path | None = None) -> Path | None:
    """Finds the URDF. The folder's own comes first, as it does for MoveIt.

    If the result is `None`, the node waits for the topic robot_description.
    """
    own = sorted(folder.glob("config/*.urdf.xacro")) or sorted(folder.glob("config/*.urdf"))
    if len(own) == 1:
        return own[0]
    setup = read_setup(folder)
    if path := setup.get("urdf", {}).get("relative_path"):
        package = setup["urdf"].get("package")
        return (find_package(package, beside=folder) if package else folder) / str(path)
    semantics = read_description(srdf or find_srdf(folder), package_paths=[str(folder.parent)])
    robot = ElementTree.fromstring(semantics).get("name", "")
    found = list(urdfs_of_dependencies(folder, robot))
    return found[0] if len(found) == 1 else None


def cloud_parameters(folder: Path) -> dict[str, Any]:
    """Reads sensors_3d.yaml, whose list holds the sensors' names or, in ROS 1, their settings."""
    file = optional_yaml(folder / "config/sensors_3d.yaml")
    sensors = [
        file.get(sensor, {}) if isinstance(sensor, str) else sensor or {} for sensor in file.get("sensors") or []
    ]
    for topic in filter(None, (sensor.get("image_topic") for sensor in sensors)):
        warnings.warn(f"depth images are not read, so obstacles on {topic} are not seen", stacklevel=1)
    topics = [sensor["point_cloud_topic"] for sensor in sensors if sensor.get("point_cloud_topic")]
    return {"point_cloud_topics": topics} if topics else {}


def moveit_parameters(folder: Path, urdf: Path | None = None, srdf: Path | None = None) -> dict[str, Any]:
    """Returns the node's parameters. `urdf` and `srdf` replace the files that the folder leads to."""
    srdf = srdf or find_srdf(folder)
    urdf = urdf or find_urdf(folder, srdf)
    package_paths = [str(folder.parent)]
    parameters = optional_yaml(folder / "config/moveit_controllers.yaml") | cloud_parameters(folder)
    if urdf:
        xacro_arguments = (read_setup(folder).get("urdf", {}).get("xacro_args") or "").split()
        parameters |= arm_parameters(urdf, srdf, None, xacro_arguments, package_paths)
    else:
        parameters["robot_description_semantic"] = read_description(srdf, package_paths=package_paths)
        parameters["package_paths"] = package_paths
    if limits := optional_yaml(folder / "config/joint_limits.yaml"):
        parameters["robot_description_planning"] = limits
    return parameters
