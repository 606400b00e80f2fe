"""Declares the arguments of a launch file, and starts the node."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from launch import LaunchContext
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

COMMON = [("namespace", "", "The robot's namespace."), ("use_sim_time", "false", "Whether time comes from /clock.")]
PARAMS_FILE = ("params_file", "", "Further parameters for the node.")


def declare(arguments: Iterable[tuple[str, Any, str]]) -> list[DeclareLaunchArgument]:
    """Declares arguments, each given as name, default and description, and adds those that `umbra_node` reads."""
    every = [*arguments, *COMMON]
    return [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in every]


def given_files(context: LaunchContext, *names: str) -> dict[str, Path]:
    """Returns the files that these arguments name, and refuses a missing one. Launch itself would only warn."""
    given = context.launch_configurations
    files = {name: Path(given[name]).expanduser().absolute() for name in names if given[name]}
    for name, file in files.items():
        if not file.is_file():
            raise FileNotFoundError(f"{name}: there is no file {file}")
    return files


def text_arguments(context: LaunchContext) -> dict[str, str]:
    """Returns every launch argument, declared or not. Launch keeps lists of its own among them."""
    return {name: value for name, value in context.launch_configurations.items() if isinstance(value, str)}


def verbatim(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Keeps launch from reading a robot's descriptions as YAML."""
    texts = parameters.keys() & {"robot_description", "robot_description_semantic"}
    return {**parameters, **{name: ParameterValue(parameters[name], value_type=str) for name in texts}}


def umbra_node(*parameters: Any, sim_time: str = "false", **options: Any) -> Node:
    """Starts Umbra. `parameters` are files or dictionaries, and a later one overrides. `options` go to `Node`."""
    return Node(
        package="umbra_planner",
        executable="umbra",
        arguments=["node"],
        namespace=LaunchConfiguration("namespace", default=""),
        parameters=[*parameters, {"use_sim_time": LaunchConfiguration("use_sim_time", default=sim_time)}],
        output="screen",
        **options,
    )
