"""What the launch files give the node, and the dependencies that package.xml must name for them."""

import ast
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from ament_index_python import packages
from launch_files import LAUNCH_FILES, launched, started_nodes
from manual import ROOT, source
from move_group import planning
from moveit_msgs.msg import MoveItErrorCodes as Code
from umbra_planner.srv import FollowArmGoal

from umbra_launch.files import ARM_SRDF, ARM_URDF
from umbra_launch.parameters import arm_parameters
from umbra_sim.messages import joint_request
from umbra_sim.planner import Planner
from umbra_sim.stages import ARM_GOAL, ARM_START

ROSDEP_KEYS = {"numpy": "python3-numpy", "yaml": "python3-yaml"}


def test_an_arm_of_ones_own_gets_nothing_of_ours_and_its_parameter_file_wins(tmp_path):
    assert arm_parameters().items() <= launched("arm.launch.py")[0].items()
    urdf = shutil.copy(ARM_URDF, tmp_path)
    file = tmp_path / "parameters.yaml"
    file.write_text("/**: {ros__parameters: {controller: mine, package_paths: [/meshes]}}")
    assert launched("arm.launch.py", urdf=urdf, params_file=str(file), trajectory_topic="mine/in") == (
        {
            "robot_description": ARM_URDF.read_text(),
            "robot_description_semantic": "",
            "controller": "mine",
            "package_paths": ["/meshes"],
            "use_sim_time": False,
        },
        ["joint_trajectory:=mine/in"],
    )


def test_ros_xacro_gets_a_file_that_umbra_refuses_with_its_arguments(tmp_path, monkeypatch):
    (tmp_path / "xacro").write_text('#!/bin/sh\nprintf "%s|" "$@"\n')
    (tmp_path / "xacro").chmod(0o755)
    (urdf := tmp_path / "arm.urdf.xacro").touch()
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.warns(UserWarning, match="ROS's xacro is tried.*holds no XML element"):
        parameters, _ = launched("arm.launch.py", urdf=str(urdf), srdf=str(ARM_SRDF), xacro_args="a:=1 b:='0 0 1'")
    assert parameters["robot_description"] == f"{urdf}|a:=1|b:=0 0 1|"


@pytest.mark.parametrize(
    ("file", "argument"),
    [("arm", "srdf"), ("arm", "params_file"), ("vehicle", "params_file"), ("nav2", "umbra_params")],
)
def test_a_missing_file_is_named_and_starts_nothing(file, argument):
    with pytest.raises(FileNotFoundError, match=f"{argument}: there is no file /nowhere/it"):
        launched(f"{file}.launch.py", **{argument: "/nowhere/it"})


@pytest.mark.parametrize("file", sorted(set(LAUNCH_FILES) - {"gazebo.launch.py"}))
def test_a_launch_file_for_real_robots_imports_no_simulator(file, tmp_path):
    (tmp_path / "config").mkdir()
    shutil.copy(ARM_SRDF, tmp_path / "config")
    # In a new process, where importing either package is an error.
    script = """if True:
        import sys
        sys.modules.update(umbra_sim=None, umbra_demo=None)
        import launch_files
        launch_files.started_nodes(sys.argv[1], moveit_config=sys.argv[2], bringup=launch_files.__file__)"""
    subprocess.run([sys.executable, "-c", script, file, tmp_path], cwd=ROOT / "tests", check=True)


def test_in_gazebo_the_node_plans_on_the_text_that_robot_state_publisher_gets(simulation, started, monkeypatch):
    find = packages.get_package_share_directory
    monkeypatch.setattr(packages, "get_package_share_directory", lambda it: it if it == "ros_gz_sim" else find(it))
    (publisher,) = (node for node in started_nodes("gazebo.launch.py") if node.package == "robot_state_publisher")
    parameters, _ = launched("gazebo.launch.py")
    assert parameters["robot_description"] == publisher.parameters[0]["robot_description"]

    planner = started(Planner(simulation, "/gazebo", FollowArmGoal, parameters))
    request = joint_request(ARM_GOAL)
    request.start_state.joint_state.name = list(ARM_START)
    request.start_state.joint_state.position = list(ARM_START.values())
    assert planning(simulation, "/gazebo")(request).error_code.val == Code.SUCCESS
    assert "virtual joint" not in planner.log()


def test_package_xml_names_all_that_is_imported_or_launched():
    used = set()
    for file in *ROOT.glob("launch/*.py"), *ROOT.glob("python/**/*.py"):
        for statement in ast.walk(ast.parse(file.read_text())):
            if isinstance(statement, ast.Import):
                used |= {alias.name.split(".")[0] for alias in statement.names}
            elif isinstance(statement, ast.ImportFrom) and not statement.level:
                used.add(statement.module.split(".")[0])
    used |= set(re.findall(r"""(?:package=|FindPackageShare\(|share_directory\()["'](\w+)""", source("launch/*.py")))
    used |= set(re.findall(r"type: (\w+)/", source("config/gazebo_*.yaml")))
    # Only scripts/physics needs MuJoCo, and installs it.
    used -= {*sys.stdlib_module_names, "umbra_launch", "umbra_sim", "umbra_planner", "mujoco"}
    named = {tag.text for tag in ElementTree.parse(ROOT / "package.xml").getroot() if tag.tag.endswith("depend")}
    missing = {ROSDEP_KEYS.get(name, name) for name in used} - named
    assert not missing, f"add the rosdep keys of {sorted(missing)} to package.xml"
