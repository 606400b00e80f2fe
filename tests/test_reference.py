"""The manual's tables, against a running node, the command, the launch files and the source.

The tables of planners are checked in src/planners/table_tests.rs.
"""

import json
import re
import subprocess
from fnmatch import fnmatch

import manual
import pytest
import yaml
from launch_files import LAUNCH_FILES, declared
from manual import ROOT, Endpoint, assert_same, codes, names, source, table
from move_group import connect
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from umbra_planner.msg import Status
from umbra_planner.srv import FollowArmGoal, FollowVehicleGoal

from umbra_launch.parameters import arm_parameters
from umbra_sim.planner import Planner

NODE = "docs/node.md"

LEAST_PARAMETERS = {
    "arm": (FollowArmGoal, arm_parameters(limits=None)),
    "vehicle": (FollowVehicleGoal, {"robot_radius": 0.3, "turning_radius": 0.5}),
}

# Either node lists these, since they say which robot it serves.
ROBOT_CHOICE = {"robot_description", "robot_radius", "footprint"}


def umbra(*arguments):
    return subprocess.run(["umbra", *arguments], cwd=ROOT, capture_output=True, text=True).stdout


@pytest.fixture(scope="module", params=LEAST_PARAMETERS)
def node(request, shared):
    """Which robot it is, and the simulation in which its node runs with all the defaults."""
    simulation, start = shared
    robot = request.param
    start(Planner(simulation, f"/{robot}", *LEAST_PARAMETERS[robot]))
    return robot, simulation


def offered(robot, graph):
    found = set()
    for kind, query in {
        "in": graph.get_subscriber_names_and_types_by_node,
        "out": graph.get_publisher_names_and_types_by_node,
        "service": graph.get_service_names_and_types_by_node,
    }.items():
        for name, (full_type,) in query("umbra", f"/{robot}"):
            package, _, member = full_type.split("/")
            name = name.removeprefix(f"/{robot}")
            if name.endswith("/_action/send_goal"):
                found.add(Endpoint(name.split("/_action")[0], "action", f"{package}/{member.split('_')[0]}"))
            # Every ROS node has a log and parameter services.
            elif "/_action/" not in name and package != "rcl_interfaces":
                found.add(Endpoint(name, kind, f"{package}/{member}"))
    return found


def test_topics_services_and_actions(node):
    robot, simulation = node
    documented = manual.endpoints(robot)
    try:
        simulation.run_until(lambda: documented <= offered(robot, simulation.node), "the whole graph", timeout=10)
    finally:
        assert_same(documented, offered(robot, simulation.node), f"The {robot}'s interface in {NODE} and its like")


def test_parameters_and_their_defaults(node):
    robot, simulation = node
    client = connect(simulation, ListParameters, f"/{robot}/umbra/list_parameters")
    listed = simulation.call(client, ListParameters.Request()).result.names
    client = connect(simulation, GetParameters, f"/{robot}/umbra/get_parameters")
    values = simulation.call(client, GetParameters.Request(names=listed)).values
    real = dict(zip(listed, map(parameter_value_to_python, values), strict=True))

    rows = [row for under in ("Both robots", f"{robot.title()}s") for row in table(NODE, "Name", under=under)]
    documented = {name: default for cell, default, _ in rows for name in codes(cell)}
    families = {name for name in documented if name.endswith(".*")}
    assert all(f'"{name.removesuffix(".*")}' in source("src/ros/parameters/*.rs") for name in families)
    single = {name for name in real if not any(fnmatch(name, family) for family in families)}
    assert_same(documented.keys() - families | ROBOT_CHOICE, single, f"The {robot}'s parameters in {NODE}")
    for name in documented.keys() - families - {"use_sim_time", *LEAST_PARAMETERS[robot][1]}:
        own = re.search(rf"{robot} ([\d.]+)", documented[name])
        default = yaml.safe_load(own[1] if own else documented[name].strip("`"))
        assert default == real[name], f"{NODE} should give {real[name]!r} as the {robot}'s default of {name}"


def test_launch_arguments():
    rows = table(NODE, "Launch file", "Argument")
    documented = {(file, name) for files, listed, _ in rows for file in codes(files) for name in codes(listed)}
    real = {(file.split(".")[0], name) for file in LAUNCH_FILES for name in declared(file)}
    assert_same(documented, real, f"The table of launch arguments in {NODE}")


def numbers(rows):
    return {int(number) for row in rows for number in row[0].replace("\N{MINUS SIGN}", "-").split(",")}


def test_error_codes():
    real = set(map(int, re.findall(r"pub const \w+: i32 = (-?\d+);", source("src/ros/**/*.rs"))))
    assert_same(numbers(table(NODE, "Code")), real, f"The table of codes in {NODE}")
    real = set(map(int, re.findall(r"=> (2\d\d),", source("src/ros/convert/error_codes.rs"))))
    assert_same(numbers(table("docs/nav2.md", "`error_code`")), real, "The table of codes in docs/nav2.md")


def reasons():
    return set(re.findall(r'Self::\w+ => "(\w+)"', source("src/failure.rs")))


def test_the_statuses_of_a_result():
    documented = names(table("docs/cli.md", "Status"))
    assert_same(documented, reasons() | {"solved", "stopped"}, "The table of statuses in docs/cli.md")


def test_the_keys_of_a_result():
    result = json.loads(umbra("plan", "examples/vehicle.yaml", "--json"))
    assert_same(names(table("docs/cli.md", "Key", "Value", under="Result")), set(result), "The result in docs/cli.md")


def test_the_nodes_states_and_reasons():
    rows = table(NODE, "Event", "The robot") + table("docs/safety.md", "Fault", "The robot")
    words = names(rows, column=2)
    where = f'"Status and reason" in {NODE} and docs/safety.md'
    states = {name for name in dir(Status) if name.isupper() and isinstance(getattr(Status, name), int)}
    assert_same({word for word in words if word.isupper()}, states, where)
    own = set(re.findall(r'Self::\w+ => "(\w+)"', source("src/execution/fault.rs"))) - reasons()
    # These refuse a request, and so are in no status.
    own -= {"busy", "no_map", "unknown_planner", "start_off_map", "goal_off_map"}
    assert_same({word for word in words if word.islower()} - reasons(), own, where)
    advised = names(table("docs/troubleshooting.md", "`reason`")) - reasons()
    assert_same(advised, own - {"preempted", "shutdown"}, "The table of reasons in docs/troubleshooting.md")


def test_the_messages_that_troubleshooting_quotes():
    code = re.sub(r"\\\n\s*", "", source("src/**/*.rs", "python/**/*.py"))
    quoted = [it for row in table("docs/troubleshooting.md", "Message") for it in re.findall(r'"([^"]+)"', row[0])]
    lost = [text for text in quoted if not re.search(".*".join(map(re.escape, text.split("…"))), code)]
    assert not lost, f"docs/troubleshooting.md quotes {lost}. Reword them as the source now has them"


@pytest.mark.parametrize(("header", "section"), [("Key", ""), *((f"`{it}`", it) for it in ("arm", "vehicle", "world"))])
def test_scenario_keys(header, section, tmp_path):
    """The error for an unknown key lists the known ones."""
    unknown = {"xxxxxxxx": 0}
    (tmp_path / "it.yaml").write_text(json.dumps({"version": 1} | ({section: unknown} if section else unknown)))
    message = json.loads(umbra("plan", tmp_path / "it.yaml", "--json"))["message"]
    real = set(re.search(r"its keys are ([\w, ]+)", message)[1].split(", "))
    assert_same(names(table("docs/scenarios.md", header)), real, f"The table {header} in docs/scenarios.md")


def test_every_flag_of_the_command_is_in_the_manual():
    text = "".join(map(manual.text, manual.PAGES))
    verbs = set(re.findall(r"^  ([a-z]+)  ", umbra("--help").split("Commands:")[1].split("\n\n")[0], re.MULTILINE))
    assert {"plan", "bench"} <= verbs
    for verb in verbs - {"help"}:
        wanted = {f"umbra {verb}", *re.findall(r"^ +(?:-\w, )?(--[\w-]+)", umbra(verb, "--help"), re.MULTILINE)}
        missing = sorted(word for word in wanted if not re.search(rf"{word}(?![\w-])", text))
        assert not missing, f"describe {missing} of `umbra {verb}` in docs/cli.md"


def test_the_planners_that_moveits_ids_choose(tmp_path):
    request = yaml.safe_load(source("examples/moveit/request.yaml"))
    rows = [row for row in table("docs/moveit.md", "`planner_id`") if row[0].startswith("`")]
    for given, planner in (pair for ids, ours in rows for pair in zip(codes(ids), codes(ours), strict=True)):
        (tmp_path / "it.yaml").write_text(json.dumps(request | {"planner_id": given}))
        options = ["--urdf", "urdf/umbra_arm.urdf", "--request", tmp_path / "it.yaml", "--iterations", "1", "--json"]
        assert json.loads(umbra("plan", *options))["planner"] == planner, f"correct {given} in docs/moveit.md"


def test_modules():
    real = set(re.findall(r"(?<!#\[cfg\(test\)\]\n)^mod (\w+);", source("src/lib.rs"), re.MULTILINE))
    assert_same(names(table("docs/architecture.md", "Module")), real, "The table of modules in docs/architecture.md")
