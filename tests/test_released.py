"""Checks that the released ROS interface and Python modules keep working. released/README.md describes the data."""

import importlib
import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_share_directory
from launch_files import LAUNCH_FILES, declared, stand_ins_for_launch
from move_group import connect
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import Parameter, parameter_value_to_python
from umbra_planner import msg, srv

from umbra_demo.parameters import arm_parameters
from umbra_demo.planner import Planner

RELEASED = Path(__file__).with_name("released")
SHARE = Path(get_package_share_directory("umbra_planner"))
IS_RECORDING = "UMBRA_RECORD_RELEASE" in os.environ

ROBOTS = {
    "arm": (srv.FollowArmGoal, arm_parameters(limits=None)),
    "vehicle": (srv.FollowVehicleGoal, {"robot_radius": 0.3, "turning_radius": 0.5}),
}

# The modules that the manual and the scripts run with `python3 -m`.
PROGRAMS = ["umbra_demo", "umbra_demo.mock", "umbra_demo.mock arm", "umbra_demo.mock vehicle", "umbra_demo.soak"]


def released_facts(name):
    file = RELEASED / f"{name}.txt"
    return set(file.read_text().splitlines()) if file.exists() else set()


def assert_still_true(name, observed):
    """Fails if a line of released/NAME.txt is not among the observed facts."""
    if IS_RECORDING:
        facts = sorted(released_facts(name) | observed)
        (RELEASED / f"{name}.txt").write_text("".join(f"{fact}\n" for fact in facts))
    assert released_facts(name), f"{name}.txt is missing or empty"
    lost = sorted(released_facts(name) - observed)
    assert not lost, f"these released facts of {name}.txt no longer hold: {lost}"


@pytest.fixture(scope="module", params=ROBOTS)
def robot(request, shared):
    """The name of a robot whose node runs with all the defaults, in a namespace of that name."""
    simulation, start = shared
    start(Planner(simulation, f"/{request.param}", *ROBOTS[request.param]))
    return request.param


def endpoint_facts(robot, graph):
    """Returns the facts about a node's topics and services. An action appears as its services and topics."""
    facts = set()
    for verb, query in {
        "serves": graph.get_service_names_and_types_by_node,
        "subscribes to": graph.get_subscriber_names_and_types_by_node,
        "publishes": graph.get_publisher_names_and_types_by_node,
    }.items():
        for name, (kind,) in query("umbra", f"/{robot}"):
            facts.add(f"{verb} {name} as {kind}")
    # The quality of service decides which other nodes can connect.
    for verb, names, query in [
        ("subscribes to", graph.get_subscriber_names_and_types_by_node, graph.get_subscriptions_info_by_topic),
        ("publishes", graph.get_publisher_names_and_types_by_node, graph.get_publishers_info_by_topic),
    ]:
        for name, _ in names("umbra", f"/{robot}"):
            own = [end.qos_profile for end in query(name) if end.node_namespace == f"/{robot}"]
            facts |= {f"{verb} {name} with {qos.reliability.name} and {qos.durability.name}" for qos in own}
    return facts


def test_topics_services_and_actions(robot, shared):
    simulation, _ = shared
    name = f"{robot}_endpoints"
    if IS_RECORDING:
        simulation.run_for(3)
    # Discovery takes a moment. If something stays missing, the assertion below names it.
    with suppress(TimeoutError):
        simulation.run_until(lambda: released_facts(name) <= endpoint_facts(robot, simulation.node), name, timeout=10)
    assert_still_true(name, endpoint_facts(robot, simulation.node))


def test_parameters_with_their_types_and_defaults(robot, shared):
    simulation, _ = shared
    client = connect(simulation, ListParameters, f"/{robot}/umbra/list_parameters")
    names = simulation.call(client, ListParameters.Request()).result.names
    client = connect(simulation, GetParameters, f"/{robot}/umbra/get_parameters")
    values = simulation.call(client, GetParameters.Request(names=names)).values
    given = {"use_sim_time", *ROBOTS[robot][1]}
    facts = set()
    for name, value in zip(names, values, strict=True):
        facts.add(f"{name} has the type {Parameter.Type(value.type).name}")
        if name not in given:
            facts.add(f"{name} has the default {parameter_value_to_python(value)!r}")
    assert_still_true(f"{robot}_parameters", facts)


def test_the_fields_and_constants_of_messages_and_services():
    messages = [kind for kind in vars(msg).values() if isinstance(kind, type)]
    services = [kind for kind in vars(srv).values() if hasattr(kind, "Request")]
    messages += [part for service in services for part in (service.Request, service.Response)]
    facts = set()
    for message in messages:
        fields = message.get_fields_and_field_types()
        # Nodes that were built with other fields cannot exchange the message, so not even an addition is allowed.
        facts.add(f"{message.__name__} has exactly: {', '.join(f'{kind} {name}' for name, kind in fields.items())}")
        constants = {name: getattr(message, name) for name in dir(message) if name.isupper() and name[0] != "_"}
        facts |= {f"{message.__name__}.{name} is {value}" for name, value in constants.items() if type(value) is int}
    assert_still_true("messages", facts)


def test_launch_arguments_with_their_defaults():
    facts = set()
    for file in LAUNCH_FILES:
        assert (SHARE / "launch" / file).is_file(), f"{file} is not installed"
        facts.add(f"{file} exists")
        for name, argument in declared(file).items():
            facts.add(f"{file} has {name}")
            facts |= {f"{file} takes {name}:={choice}" for choice in argument.choices or []}
            if isinstance(argument.default_value, str):
                default = argument.default_value.replace(str(SHARE), "SHARE")
                facts.add(f"{file} has {name} with the default {default!r}")
    assert_still_true("launch_arguments", facts)


def test_the_installed_files_that_users_name():
    files = [file for folder in ("config", "urdf", "worlds") for file in (SHARE / folder).iterdir()]
    assert_still_true("installed_files", {str(file.relative_to(SHARE)) for file in files})


def test_the_scripts():
    files = (RELEASED.parents[1] / "scripts").iterdir()
    assert_still_true("scripts", {file.name for file in files if file.is_file() and os.access(file, os.X_OK)})


def test_python_programs_keep_their_flags(tmp_path):
    facts = set()
    for program in PROGRAMS:
        command = [sys.executable, "-m", *program.split(), "--help"]
        text = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
        facts |= {f"{program} has {flag}" for flag in re.findall(r"^ +(?:-\w, )?(--[\w-]+)", text, re.MULTILINE)}
    assert_still_true("python_programs", facts)


@pytest.mark.parametrize(
    ("module", "parameters"),
    [("umbra_demo.gazebo.scene", {"world", "frame", "ignored"}), ("umbra_demo.gazebo.follower", set())],
)
def test_python_nodes_start_with_their_parameters(module, parameters, shared, tmp_path):
    simulation, _ = shared
    name = module.replace(".", "_")
    # An empty PATH but for a stand-in keeps the node from asking a real Gazebo.
    (tmp_path / "gz").write_text("#!/bin/sh\n")
    (tmp_path / "gz").chmod(0o755)
    command = [sys.executable, "-m", module, "--ros-args", "-r", f"__node:={name}", "-r", "__ns:=/released"]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | {"PATH": str(tmp_path)}) as process:
        try:
            client = connect(simulation, ListParameters, f"/released/{name}/list_parameters")
            assert parameters <= set(simulation.call(client, ListParameters.Request()).result.names)
        finally:
            process.terminate()


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("launching", "PARAMS_FILE declare given_files umbra_node verbatim"),
        ("parameters", "ARM_LIMITS ARM_SRDF ARM_URDF SHARE VEHICLE_PARAMETERS arm_parameters folders_above"),
        ("parameters", "read_description read_yaml vehicle_parameters"),
        ("moveit_config", "find_package moveit_parameters"),
        ("gazebo.robots", "arm vehicle"),
        ("stages", "VEHICLE_START occupancy_grid"),
        ("messages", "LATCHED planar"),
        ("spinning", "spin"),
        ("vehicle", "Steering"),
    ],
)
def test_a_copy_of_a_released_launch_file_or_follower_finds_its_imports(module, names):
    with stand_ins_for_launch():
        assert set(names.split()) <= set(dir(importlib.import_module(f"umbra_demo.{module}")))
