"""Finds and reads the joint limits, controllers and sensors of a `*_moveit_config` package, under any file name."""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from .files import move_group_section, read_yaml
from .launch_source import LaunchSource, naming

MANAGER = "moveit_simple_controller_manager"


@dataclass(frozen=True)
class SettingsKind:
    # The launch argument that names such a file.
    argument: str
    # The names that such a file usually has. Within a folder, an earlier one is preferred.
    usual_names: tuple[str, ...]
    # A file with one of these keys is of this kind.
    keys: tuple[str, ...]


LIMITS = SettingsKind("joint_limits", ("joint_limits.yaml",), ("joint_limits", "robot_description_planning"))
CONTROLLERS = SettingsKind(
    "moveit_controllers",
    ("moveit_controllers.yaml", "moveit2_controllers.yaml", "controllers.yaml"),
    (MANAGER, "moveit_controller_manager", "controller_names", "controller_list"),
)
SENSORS = SettingsKind("sensors_3d", ("sensors_3d.yaml",), ("sensors",))


@dataclass(frozen=True)
class SettingsFile:
    path: Path
    # What the robot's description puts before the names of the joints and controllers in this file.
    prefix: str = ""

    def read(self) -> dict[str, Any]:
        content = read_yaml(self.path)
        return move_group_section(content) or content


def top_keys(file: Path) -> set[str]:
    try:
        # This loader accepts the tags that files of other kinds may have, such as xacro's !degrees.
        content = yaml.load(file.read_bytes(), yaml.BaseLoader)
    except yaml.YAMLError as error:
        warnings.warn(f"{file} is not YAML, so it is not read: {error}", stacklevel=1)
        return set()
    return set(move_group_section(content) or content) if isinstance(content, dict) else set()


class SettingsFinder:
    """Chooses among the YAML files below a package's config/, and warns of each one of a kind that it leaves unread.

    A package for several models may have a folder for each, named after a group of the SRDF. The name of a group may
    also begin with one of `prefixes`.
    """

    def __init__(
        self, package: Path, sources: Sequence[LaunchSource], groups: Sequence[str], prefixes: Collection[str]
    ) -> None:
        self._config = package / "config"
        self._sources = sources
        files = sorted(file for file in self._config.rglob("*") if file.suffix in (".yaml", ".yml") and file.is_file())
        self._keys = {file: top_keys(file) for file in files}
        self._group_folders = [
            (self._config / group.removeprefix(prefix), prefix)
            for group in groups
            for prefix in sorted({"", *prefixes})
            if group.startswith(prefix) and group != prefix
        ]

    def find(self, kind: SettingsKind) -> list[SettingsFile]:
        usual = self._config / kind.usual_names[0]
        candidates = [file for file, keys in self._keys.items() if file == usual or keys.intersection(kind.keys)]
        chosen = self._choose(kind, candidates)
        unread = [str(file.relative_to(self._config)) for file in candidates if file not in {it.path for it in chosen}]
        advice = f"name the right one with {kind.argument}:=FILE, or use moveit.launch.py"
        if unread and not chosen and kind is LIMITS:
            raise FileNotFoundError(f"it is unclear which of {unread} in {self._config} holds the limits; {advice}")
        if unread:
            warnings.warn(f"{unread} in {self._config} are not read; if one is needed, {advice}", stacklevel=1)
        return chosen

    def _choose(self, kind: SettingsKind, candidates: Sequence[Path]) -> list[SettingsFile]:
        if file := self._best_in(self._config, kind, candidates):
            return [SettingsFile(file)]
        chosen = []
        for folder, prefix in self._group_folders:
            if file := self._best_in(folder, kind, candidates):
                chosen.append(SettingsFile(file, prefix))
            elif kind is LIMITS and any(file.parent == folder for file in candidates):
                # The limits of a hand must not hide that those of its arm are in doubt.
                return []
        return chosen

    def _best_in(self, folder: Path, kind: SettingsKind, candidates: Sequence[Path]) -> Path | None:
        files = [file for file in candidates if file.parent == folder]
        for name in kind.usual_names:
            if folder / name in files:
                return folder / name
        named = [file for file in files if naming(self._sources, file)]
        # Packages ship sample sensors, which the robot need not have.
        found = named if named or kind is SENSORS else files
        return found[0] if len(found) == 1 else None


def read_limits(files: Sequence[SettingsFile]) -> dict[str, Any]:
    """Returns the content of the parameter robot_description_planning."""
    merged: dict[str, Any] = {}
    joints: dict[str, Any] = {}
    for file in files:
        content = file.read()
        content = content.get("robot_description_planning") or content
        joints |= {f"{file.prefix}{name}": limits for name, limits in (content.get("joint_limits") or {}).items()}
        merged |= {key: value for key, value in content.items() if key != "joint_limits"}
    return merged | ({"joint_limits": joints} if joints else {})


def read_controllers(files: Sequence[SettingsFile]) -> dict[str, Any]:
    """Returns the parameters of the controllers. A file may hold only what belongs below MoveIt's manager."""
    merged: dict[str, Any] = {}
    for file in files:
        content = file.read()
        if "controller_list" in content:
            warnings.warn(f"the controller_list of {file.path} is in ROS 1's form, so it is not read", stacklevel=1)
            del content["controller_list"]
        if "controller_names" in content:
            content = {"moveit_controller_manager": f"{MANAGER}/MoveItSimpleControllerManager", MANAGER: content}
        if manager := content.get(MANAGER):
            earlier = merged.get(MANAGER, {})
            manager = with_prefix(manager, file.prefix)
            names = [*earlier.get("controller_names", []), *manager["controller_names"]]
            content[MANAGER] = earlier | manager | {"controller_names": names}
            # Launch cannot tell the type of an empty list.
            if not names:
                del content[MANAGER]
        merged |= content
    return merged


def with_prefix(manager: dict[str, Any], prefix: str) -> dict[str, Any]:
    names = manager.get("controller_names") or []
    renamed = {key: value for key, value in manager.items() if key not in names}
    for name in names:
        if isinstance(controller := manager.get(name), dict):
            joints = [f"{prefix}{joint}" for joint in controller.get("joints") or []]
            renamed[prefix + name] = controller | ({"joints": joints} if joints else {})
    return renamed | {"controller_names": [prefix + name for name in names]}
