"""A launch file gives the node the robot that `umbra check` shows for the same files and arguments."""

import json
import os
import subprocess
from xml.etree import ElementTree

import pytest
from launch_files import launched, started_nodes
from move_group import connect
from moveit_msgs.msg import PlanningScene
from moveit_msgs.srv import ApplyPlanningScene, GetStateValidity
from umbra_planner.srv import FollowArmGoal

from umbra_sim.messages import add_ball
from umbra_sim.planner import Planner

URDF = """<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="$(arg name)">
  <xacro:arg name="name" default="lift &amp; slide"/>
  <xacro:arg name="stretch" default="1"/>
  <xacro:include filename="$(find parts)/travel.xacro"/>
  <link name="base"/>
  <link name="tool">
    <collision><geometry><mesh filename="package://parts/meshes/tool.obj"/></geometry></collision>
  </link>
  <joint name="slide" type="prismatic">
    <parent link="base"/><child link="tool"/>
    <limit lower="0" upper="${travel * $(arg stretch)}" velocity="1" effort="1"/>
  </joint>
  <ros2_control><plugin>a &lt; ${travel}</plugin></ros2_control>
</robot>"""
SRDF = """<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="slide">
  <xacro:arg name="stretch" default="1"/>
  <group name="times_$(arg stretch)"><joint name="slide"/></group>
</robot>"""


def write_parts(folder, size):
    """A package whose travel is `size`, and whose tool is a tetrahedron with edges of that length along the axes."""
    (folder / "meshes").mkdir(parents=True)
    (folder / "package.xml").write_text("<package><name>parts</name></package>")
    (folder / "travel.xacro").write_text(
        f'<robot xmlns:xacro="http://www.ros.org/wiki/xacro"><xacro:property name="travel" value="{size}"/></robot>'
    )
    corners = f"v 0 0 0\nv {size} 0 0\nv 0 {size} 0\nv 0 0 {size}\n"
    (folder / "meshes/tool.obj").write_text(corners + "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n")


@pytest.fixture
def files(tmp_path, monkeypatch):
    """The package `parts` exists three times: beside the URDF, installed, and in a workspace."""
    write_parts(tmp_path / "robot/parts", 0.125)
    write_parts(tmp_path / "install/share/parts", 0.25)
    write_parts(tmp_path / "workspace/parts", 0.5)
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path / 'install'}:{os.environ['AMENT_PREFIX_PATH']}")
    (tmp_path / "robot/slide.urdf.xacro").write_text(URDF)
    # ROS's launch files would take a file of this name for plain XML.
    (tmp_path / "robot/slide.srdf").write_text(SRDF)
    return {"urdf": str(tmp_path / "robot/slide.urdf.xacro"), "srdf": str(tmp_path / "robot/slide.srdf")}


def check(urdf, srdf, *flags):
    command = ["umbra", "check", "--json", f"--urdf={urdf}", f"--srdf={srdf}", *flags]
    findings = json.loads(subprocess.run(command, capture_output=True).stdout)
    assert findings["status"] == "ready", findings["message"]
    return findings["joints"][0]["upper"], findings["groups"][0]["name"]


def travel_and_group(parameters):
    limit = ElementTree.fromstring(parameters["robot_description"]).find("joint/limit")
    group = ElementTree.fromstring(parameters["robot_description_semantic"]).find("group")
    return float(limit.get("upper")), group.get("name")


def test_a_package_path_comes_before_an_installed_package_as_it_does_for_check(files, tmp_path):
    """ROS's xacro knows installed packages only, so it would give a travel of 0.75."""
    workspace = tmp_path / "workspace"
    parameters, _ = launched("arm.launch.py", **files, xacro_args="stretch:=3", package_paths=str(workspace))
    checked = check(*files.values(), "--xacro-arg=stretch:=3", f"--package-path={workspace}")
    assert travel_and_group(parameters) == checked == (1.5, "times_3")
    robot = ElementTree.fromstring(parameters["robot_description"])
    assert (robot.get("name"), robot.findtext("ros2_control/plugin")) == ("lift & slide", "a < 0.5")


def test_a_moveit_config_is_expanded_in_the_same_way(files, tmp_path):
    folder = tmp_path / "workspace/slide_moveit_config"
    folder.mkdir()
    setup = {"moveit_setup_assistant_config": {"urdf": {"xacro_args": "--inorder stretch:=2"}}}
    (folder / ".setup_assistant").write_text(json.dumps(setup))
    parameters, _ = launched("move_group.launch.py", moveit_config=str(folder), **files)
    checked = check(*files.values(), "--xacro-arg=stretch:=2", f"--package-path={folder.parent}")
    assert travel_and_group(parameters) == checked == (1.0, "times_2")
    (node,) = started_nodes("move_group.launch.py", moveit_config=str(folder), **files)
    assert node.cwd == str(tmp_path / "robot")


def test_the_node_reads_the_installed_mesh_and_not_its_namesake_beside_the_urdf(files, simulation, started):
    parameters, _ = launched("arm.launch.py", **files)
    assert travel_and_group(parameters) == check(*files.values()) == (0.25, "times_1")
    started(Planner(simulation, "/slide", FollowArmGoal, parameters))
    apply = connect(simulation, ApplyPlanningScene, "/slide/apply_planning_scene")
    validity = connect(simulation, GetStateValidity, "/slide/check_state_validity")
    for height, is_free in (0.2, False), (0.3, True):
        scene = PlanningScene(is_diff=True)
        scene.world.collision_objects = [add_ball("ball", "base", [0, 0, height], 0.01)]
        assert simulation.call(apply, ApplyPlanningScene.Request(scene=scene)).success
        assert simulation.call(validity, GetStateValidity.Request()).valid == is_free


def test_a_misspelt_argument_starts_nothing(files):
    with pytest.raises(RuntimeError, match=r'"strech".*"stretch"'):
        launched("arm.launch.py", **files, xacro_args="strech:=3")


def test_text_that_the_node_would_expand_again_starts_nothing(files, tmp_path):
    (tmp_path / "robot/slide.urdf.xacro").write_text(URDF.replace('"tool"', '"tool_$${1 + 1}"'))
    with pytest.raises(RuntimeError, match="expand again"):
        launched("arm.launch.py", **files)
