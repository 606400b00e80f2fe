"""Runs a launch file against a few stand-ins, since the launch system is not among the ROS wheels."""

import runpy
import sys
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

from manual import ROOT

from umbra_launch.files import read_yaml

LAUNCH_FILES = sorted(file.name for file in ROOT.glob("launch/*.launch.py"))

MODULES = {
    "launch": ["actions", "event_handlers", "launch_description_sources", "substitutions"],
    "launch_ros": ["actions", "parameter_descriptions", "substitutions"],
}


@dataclass
class Argument:
    name: str
    default_value: object
    description: str
    choices: list | None = None


@dataclass
class Deferred:
    function: object


@dataclass
class Setting:
    name: str
    default: str | None = None


@dataclass
class Environment:
    name: str
    value: str


@dataclass
class Include:
    source: object
    launch_arguments: object = ()


class Node(SimpleNamespace):
    package = None


def stand_ins_for_launch():
    """A context in which the launch system's modules can be imported."""
    stand_ins = MagicMock(
        LaunchDescription=list,
        DeclareLaunchArgument=Argument,
        OpaqueFunction=Deferred,
        LaunchConfiguration=Setting,
        Node=Node,
        SetEnvironmentVariable=Environment,
        IncludeLaunchDescription=Include,
        AnyLaunchDescriptionSource=lambda file: file,
        ParameterValue=lambda value, value_type: value,
    )
    modules = [*MODULES, *(f"{package}.{module}" for package in MODULES for module in MODULES[package])]
    return patch.dict(sys.modules, dict.fromkeys(modules, stand_ins))


def entities(file):
    with stand_ins_for_launch():
        return runpy.run_path(str(ROOT / "launch" / file))["generate_launch_description"]()


def declared(file):
    return {entity.name: entity for entity in entities(file) if isinstance(entity, Argument)}


def assignments(words):
    return dict(word.split(":=", 1) for word in words if ":=" in word)


def with_defaults(file, arguments):
    return {name: argument.default_value for name, argument in declared(file).items()} | arguments


def started_actions(file, **arguments):
    context = SimpleNamespace(launch_configurations=with_defaults(file, arguments))
    return [action for it in entities(file) if isinstance(it, Deferred) for action in it.function(context)]


def started_nodes(file, **arguments):
    return [action for action in started_actions(file, **arguments) if isinstance(action, Node)]


def launched(file, **arguments):
    """The parameters and the remapping rules with which a file starts Umbra."""
    given = with_defaults(file, arguments)
    (node,) = (node for node in started_nodes(file, **arguments) if node.package == "umbra_planner")
    parameters = {}
    for each in node.parameters:
        parameters |= read_yaml(each)["/**"]["ros__parameters"] if isinstance(each, Path) else each
    clock = parameters["use_sim_time"]
    parameters["use_sim_time"] = given.get(clock.name, clock.default) == "true"
    return parameters, [f"{old}:={new}" for old, new in getattr(node, "remappings", [])]
