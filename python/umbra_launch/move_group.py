#!/usr/bin/env python3
"""The executable `move_group`: starts the node from the command line that MoveIt's move_group would get."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from umbra_launch.files import UMBRA, move_group_section, read_yaml
from umbra_launch.sensors import sensor_parameters

# The environment variable that names a file of further parameters, which override those of the command line.
OVERRIDES = "UMBRA_MOVE_GROUP_PARAMS"


def flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, dict):
        yield name, value
        return
    for key, inner in value.items():
        yield from flattened(f"{name}.{key}" if name else key, inner)


def given_parameters(words: Sequence[str]) -> dict[str, Any]:
    """Reads the parameters of a command line, as text and by their dotted names. The node reports what is malformed."""
    found: dict[str, Any] = {}
    for flag, value in pairwise(words):
        try:
            # Launch tags its lists as Python's tuples, which only this loader accepts.
            if flag == "--params-file":
                content = yaml.load(Path(value).read_bytes(), yaml.BaseLoader)
                for name, parameter in flattened("", content):
                    found[name.partition("ros__parameters.")[2]] = parameter
            elif flag in ("-p", "--param"):
                name, _, text = value.partition(":=")
                found[name.rpartition(":")[2]] = yaml.load(text, yaml.BaseLoader)
        except (OSError, yaml.YAMLError):
            continue
    return found


def cloud_topics(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Translates MoveIt's sensors, unless the node's own parameter is given too."""
    if "point_cloud_topics" in parameters:
        return {}
    settings = {"sensors": parameters.get("sensors")}
    for dotted, value in parameters.items():
        sensor, _, key = dotted.rpartition(".")
        if sensor != "sensors" and key in ("point_cloud_topic", "image_topic"):
            settings[sensor] = (settings.get(sensor) or {}) | {key: value}
    return sensor_parameters(settings)


def read_overrides(file: Path) -> dict[str, Any]:
    parameters = move_group_section(read_yaml(file))
    if parameters is None:
        raise ValueError(f"{file} has no ros__parameters under /** or move_group")
    return parameters


def main() -> None:
    words = [*sys.argv[1:], "--ros-args", "--remap", "__node:=move_group"]
    added = cloud_topics(given_parameters(words))
    if file := os.environ.get(OVERRIDES):
        added |= read_overrides(Path(file))
    if added:
        # The node applies sections in the order in which their names first occur. Launch never writes this name, so
        # this section comes last. A file in memory leaves nothing to remove when the node ends.
        descriptor = os.memfd_create("parameters", flags=0)
        os.write(descriptor, yaml.safe_dump({"**": {"ros__parameters": added}}).encode())
        words += ["--params-file", f"/proc/self/fd/{descriptor}"]
    os.execv(UMBRA, [str(UMBRA), "node", *words])


if __name__ == "__main__":
    main()
