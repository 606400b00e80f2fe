"""Umbra as the executable move_group: from MoveItConfigsBuilder's dictionary, and within another's launch file."""

import os
import subprocess
from pathlib import Path

import pytest
import yaml
from ament_index_python.packages import get_package_prefix
from launch_files import Environment, Include, started_actions
from move_group import connect
from rcl_interfaces.srv import GetParameters
from sensor_msgs.msg import PointCloud2

from umbra_launch.files import UMBRA
from umbra_launch.parameters import arm_parameters

SENSORS = {
    "sensors": ("eye", "depth"),
    "eye.point_cloud_topic": "/eye/points",
    "depth.image_topic": "/eye/depth",
    "unlisted.point_cloud_topic": "/unlisted",
}


def parameter_file(file, node, parameters):
    """Writes a file as launch does, which tags each tuple."""
    file.write_text(yaml.dump({node: {"ros__parameters": parameters}}))
    return file


@pytest.fixture
def bringup(tmp_path, monkeypatch):
    """An installed package with a launch file, beside a MoveIt whose own move_group must not run."""
    (tmp_path / "share/ament_index/resource_index/packages").mkdir(parents=True)
    for package in "vendor", "moveit_ros_move_group":
        (tmp_path / "share/ament_index/resource_index/packages" / package).touch()
    (tmp_path / "share/vendor/launch").mkdir(parents=True)
    (file := tmp_path / "share/vendor/launch/robot.launch.py").touch()
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}:{os.environ['AMENT_PREFIX_PATH']}")
    return file


def run_move_group(simulation, executable, arguments, log, names):
    """Starts the node, waits until it listens to the sensor, and returns the values of some parameters."""
    command = [executable, "--ros-args", "--disable-external-lib-logs", "-r", "__ns:=/cell", *arguments]
    cloud = simulation.node.create_publisher(PointCloud2, "/eye/points", 1)
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            simulation.run_until(lambda: cloud.get_subscription_count() or process.poll() is not None, "the node")
            assert process.poll() is None, log.read_text()
            client = connect(simulation, GetParameters, "/cell/move_group/get_parameters")
            simulation.run_for(0.5)
            return simulation.call(client, GetParameters.Request(names=names)).values
        finally:
            process.terminate()


def test_the_builders_dictionary_starts_the_node_with_its_sensors(simulation, tmp_path):
    others = {"planning_pipelines": ("ompl",), "ompl": {"planning_plugins": ("ompl_interface/OMPLPlanner",)}}
    file = parameter_file(tmp_path / "builder.yaml", "/**", arm_parameters() | SENSORS | others)
    log = tmp_path / "log"
    (topics,) = run_move_group(
        simulation, UMBRA.with_name("move_group"), ["--params-file", file], log, ["point_cloud_topics"]
    )
    assert topics.string_array_value == ["/eye/points"]
    assert "obstacles on /eye/depth are not seen" in log.read_text()


def test_a_bringup_gets_umbra_for_move_group_and_umbras_own_file_wins(bringup, simulation, tmp_path, monkeypatch):
    own = parameter_file(tmp_path / "own.yaml", "/**", {"latency": 0.25, "point_cloud_topics": ["/eye/points"]})
    *variables, include = started_actions(
        "moveit.launch.py", bringup="vendor/robot.launch.py", umbra_params=str(own), model="tall"
    )
    assert isinstance(include, Include)
    assert include.source == str(bringup)
    assert dict(include.launch_arguments).keys() == {"bringup", "umbra_params", "model"}
    for variable in variables:
        assert isinstance(variable, Environment)
        monkeypatch.setenv(variable.name, variable.value)

    # This is where launch and `ros2 run` look for an executable.
    executable = Path(get_package_prefix("moveit_ros_move_group"), "lib/moveit_ros_move_group/move_group")
    first = parameter_file(tmp_path / "first.yaml", "/**", arm_parameters())
    second = parameter_file(tmp_path / "second.yaml", "/cell/move_group", {"latency": 0.5, "voxel_size": 0.125})
    arguments = ["--params-file", first, "--params-file", second]
    values = run_move_group(simulation, executable, arguments, tmp_path / "log", ["latency", "voxel_size"])
    assert [value.double_value for value in values] == [0.25, 0.125]


def test_a_wrong_bringup_or_parameter_file_starts_nothing(bringup, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"0 files called other.py.*\['robot.launch.py'\]"):
        started_actions("moveit.launch.py", bringup="vendor/other.py")
    with pytest.raises(FileNotFoundError, match="there is no file /nowhere/it"):
        started_actions("moveit.launch.py", bringup="/nowhere/it")
    own = parameter_file(tmp_path / "own.yaml", "umbra", {"latency": 0.25})
    with pytest.raises(ValueError, match=r"own.yaml has no ros__parameters under /\*\* or move_group"):
        started_actions("moveit.launch.py", bringup=str(bringup), umbra_params=str(own))
