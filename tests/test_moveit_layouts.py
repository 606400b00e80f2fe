"""Each way in which vendors lay out a `*_moveit_config` package, as a small package of our own."""

import os
import warnings
from xml.etree import ElementTree

import pytest
import yaml
from launch_files import launched
from move_group import SUCCEEDED, ending
from umbra_planner.srv import FollowArmGoal

from umbra_sim.actions import Actions
from umbra_sim.arm import SimulatedArm
from umbra_sim.controller import Controller
from umbra_sim.messages import joint_request
from umbra_sim.planner import Planner

MANAGER = "moveit_simple_controller_manager"

ROBOT = """<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="lift">
  <xacro:arg name="model" default="short"/><xacro:arg name="prefix" default=""/><xacro:arg name="claw" default="false"/>
  {}
</robot>"""
URDF = ROBOT.format("""<xacro:include filename="$(find lift_description)/parts/$(arg model).xacro"/>
  <link name="base"/><link name="carriage"/>
  <joint name="$(arg prefix)rail" type="prismatic">
    <parent link="base"/><child link="carriage"/><limit lower="0" upper="$(arg travel)" velocity="1" effort="1"/>
  </joint>
  <xacro:if value="$(arg claw)">
    <link name="claw"/>
    <joint name="$(arg prefix)jaw" type="prismatic">
      <parent link="carriage"/><child link="claw"/><limit lower="0" upper="1" velocity="1" effort="1"/>
    </joint>
  </xacro:if>""")
SRDF = ROBOT.format("""<group name="$(arg prefix)$(arg model)"><joint name="$(arg prefix)rail"/></group>
  <xacro:if value="$(arg claw)"><group name="$(arg prefix)claw"><joint name="$(arg prefix)jaw"/></group></xacro:if>""")


def limits(joint, speed):
    return {"joint_limits": {joint: {"has_velocity_limits": True, "max_velocity": speed}}}


def controllers(name, joint):
    """What belongs below MoveIt's controller manager."""
    return {"controller_names": [name], name: {"type": "FollowJointTrajectory", "joints": [joint]}}


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content if isinstance(content, str) else yaml.safe_dump(content))


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Writes files into the installed package lift_moveit_config, which depends on lift_description."""
    share = tmp_path / "share"
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}:{os.environ['AMENT_PREFIX_PATH']}")
    part = '<robot xmlns:xacro="x"><xacro:arg name="travel" default="{}"/><material name="$(arg travel)"/></robot>'
    parts = {"parts/short.xacro": part.format(1), "parts/tall.xacro": part.format(2)}
    write(share / "lift_description", {"urdf/lift.urdf.xacro": URDF, **parts})
    write(share, {"ament_index/resource_index/packages/lift_moveit_config": ""})
    write(share, {"lift_moveit_config/package.xml": "<package><exec_depend>lift_description</exec_depend></package>"})
    return lambda files: write(share / "lift_moveit_config", files)


def launch(**arguments):
    """Returns the node's parameters, and the text of all warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        parameters, _ = launched("move_group.launch.py", moveit_config="lift_moveit_config", **arguments)
    return parameters, "\n".join(str(warning.message) for warning in caught)


def groups(parameters):
    return [group.get("name") for group in ElementTree.fromstring(parameters["robot_description_semantic"])]


def travels(parameters):
    joints = ElementTree.fromstring(parameters["robot_description"]).findall("joint")
    return {joint.get("name"): float(joint.find("limit").get("upper")) for joint in joints}


def test_an_srdf_in_its_own_folder_takes_a_renamed_argument_and_the_urdf_is_left_to_the_driver(package):
    package(
        {
            "srdf/lift.srdf.xacro": SRDF,
            "srdf/macros.srdf.xacro": "<robot/>",
            "config/joint_limits.yaml": limits("rail", 0.5),
            "launch/lift.launch.py": """kind = LaunchConfiguration("lift_type")
# urdf/lift.urdf.xacro comes from the driver.
Builder().robot_description_semantic(Path("srdf") / "lift.srdf.xacro", {"model": kind})""",
        }
    )
    parameters, warned = launch(lift_type="tall")
    assert (groups(parameters), warned) == (["tall"], "")
    assert parameters["robot_description_planning"] == limits("rail", 0.5)
    assert "robot_description" not in parameters
    assert "['lift_typo'] have no effect" in launch(lift_typo="tall")[1]


def test_descriptions_in_another_package_get_the_constants_and_defaults_of_the_launch_file(package):
    package(
        {
            "../lift_description/urdf/lift.srdf.xacro": SRDF,
            "../lift_description/urdf/other.srdf.xacro": SRDF,
            "config/lift_joint_limits.yaml": limits("rail", 0.5),
            "config/lift_controllers.yaml": controllers("winch", "rail"),
            "config/lift_ros_controllers.yaml": {"/**": {"controller_manager": {"ros__parameters": {"rate": 1}}}},
            "launch/lift.launch.py": """name = "load_claw"
DeclareLaunchArgument(name, default_value="true")
load = LaunchConfiguration(name)
Command(["xacro ", join(share, "lift.urdf.xacro"), " claw:=", load, " model:=tall", " travel:=", measure()])
Command(["xacro ", join(share, "lift.srdf.xacro"), " claw:=", load, " model:=tall"])""",
        }
    )
    parameters, warned = launch()
    assert (travels(parameters), groups(parameters)) == ({"rail": 2, "jaw": 1}, ["tall", "claw"])
    assert parameters["robot_description_planning"] == limits("rail", 0.5)
    assert parameters[MANAGER] == controllers("winch", "rail")
    assert "would tell the xacro arguments ['travel']" in warned
    assert "not read" not in warned
    parameters, _ = launch(load_claw="false", xacro_args="travel:=3")
    assert (travels(parameters), groups(parameters)) == ({"rail": 3}, ["tall"])


@pytest.fixture
def family(package):
    """A package for several models, with a folder of settings for each group, and a second SRDF for twin robots."""
    package(
        {
            "srdf/lift.srdf.xacro": SRDF,
            "srdf/twins.srdf.xacro": '<robot name="twins"><group name="$(arg left_model)"/></robot>',
            "config/short/joint_limits.yaml": limits("rail", 0.75),
            "config/short/controllers.yaml": controllers("short_winch", "rail"),
            "config/tall/joint_limits.yaml": limits("rail", 0.5),
            "config/tall/controllers.yaml": controllers("tall_winch", "rail"),
            "config/tall/fake_controllers.yaml": controllers("fake", "rail"),
            "config/claw/joint_limits.yaml": limits("jaw", 0.25),
            "config/claw/controllers.yaml": controllers("pinch", "jaw"),
            "launch/one.launch.py": 'load("lift.urdf.xacro", "lift.srdf.xacro")',
            "launch/twins.launch.xml": '<launch><arg name="left_model"/><let value="srdf/twins.srdf.xacro"/></launch>',
        }
    )


@pytest.mark.usefixtures("family")
def test_a_model_of_a_family_moves_through_its_own_controller_within_its_own_limits(simulation, started):
    parameters, warned = launch(model="tall", claw="true", prefix="left_")
    assert parameters["robot_description_planning"] == {
        "joint_limits": limits("left_rail", 0.5)["joint_limits"] | limits("left_jaw", 0.25)["joint_limits"]
    }
    assert parameters[MANAGER]["controller_names"] == ["left_tall_winch", "left_pinch"]
    assert "['short/joint_limits.yaml']" in warned
    assert "['short/controllers.yaml', 'tall/fake_controllers.yaml']" in warned

    arms = {joint: SimulatedArm(simulation, "/lift", {joint: 0.0}) for joint in ("left_rail", "left_jaw")}
    winch = Controller(simulation, "/lift", arms["left_rail"], "left_tall_winch")
    started(Planner(simulation, "/lift", FollowArmGoal, parameters | {"use_sim_time": True}))
    goal = Actions(simulation, "/lift").move(joint_request({"left_rail": 0.4}, group="left_tall"))
    assert ending(goal) == SUCCEEDED
    assert winch.endings[-1] == "succeeded"
    points = goal.finish()[1].planned_trajectory.joint_trajectory.points
    assert 0.45 < max(point.velocities[0] for point in points) <= 0.5


@pytest.mark.usefixtures("family")
def test_a_doubt_about_the_srdf_or_the_limits_starts_nothing(package, tmp_path):
    assert groups(launch()[0]) == ["short"]
    with pytest.raises(FileNotFoundError, match=r"short/joint_limits.yaml.*joint_limits:=FILE"):
        launch(left_model="unheard_of")

    config = tmp_path / "share/lift_moveit_config/config"
    (config / "tall/joint_limits.yaml").rename(config / "tall/slow.yaml")
    package({"config/tall/fast.yaml": limits("rail", 0.9)})
    with pytest.raises(FileNotFoundError, match=r"tall/fast.yaml.*tall/slow.yaml.*joint_limits:=FILE"):
        launch(model="tall", claw="true")
    parameters, _ = launch(model="tall", joint_limits=str(config / "tall/fast.yaml"))
    assert parameters["robot_description_planning"] == limits("rail", 0.9)

    package({"srdf/pair.srdf": '<robot name="$(arg left_model)"/>', "launch/pair.launch.py": 'load("pair.srdf")'})
    with pytest.raises(FileNotFoundError, match=r"(?s)2 SRDF files.*pair.srdf.*twins.srdf.xacro"):
        launch(left_model="tall")


def test_the_setup_assistants_layout_takes_only_its_own_arguments_and_names_what_it_leaves_unread(package):
    package(
        {
            "config/lift.urdf.xacro": URDF,
            "config/older_lift.urdf.xacro": "<robot/>",
            "config/lift.srdf": SRDF,
            "config/joint_limits.yaml": limits("rail", 0.5),
            "config/hard_limits.yaml": limits("rail", 1.0),
            "config/moveit_controllers.yaml": {MANAGER: controllers("winch", "rail")},
            "config/claw_moveit_controllers.yaml": {MANAGER: controllers("pinch", "jaw")},
            "config/sample_camera.yaml": {"sensors": ["eye"], "eye": {"point_cloud_topic": "points"}},
            "config/broken.yaml": "joint_limits: [",
            "config/angles.yaml": "home: !degrees 90",
            "launch/sim.launch.py": 'DeclareLaunchArgument("model"); load("lift.urdf.xacro", {"claw": "true"})',
        }
    )
    parameters, warned = launch(model="tall", prefix="of_an_outer_launch_file")
    assert travels(parameters) == {"rail": 2}
    assert parameters["robot_description_planning"] == limits("rail", 0.5)
    assert parameters[MANAGER] == controllers("winch", "rail")
    assert "point_cloud_topics" not in parameters
    for name in "hard_limits.yaml", "claw_moveit_controllers.yaml", "sample_camera.yaml", "broken.yaml", "'prefix'":
        assert name in warned
    assert "angles.yaml" not in warned


def test_a_file_may_be_a_parameter_file_and_controllers_in_doubt_or_of_ros_1_are_named(package):
    planning = {"robot_description_planning": limits("rail", 0.5)}
    package({"config/lift.srdf": SRDF, "config/a.yaml": {"/**": {"ros__parameters": planning}}})
    package({"config/b.yaml": {"controller_list": [{"name": "winch"}]}})
    parameters, warned = launch()
    assert planning.items() <= parameters.items()
    assert "b.yaml is in ROS 1's form" in warned

    package({"config/c.yaml": controllers("winch", "rail")})
    parameters, warned = launch()
    assert MANAGER not in parameters
    assert "['b.yaml', 'c.yaml']" in warned
    package({"launch/lift.launch.py": 'load("config/c.yaml")'})
    assert launch()[0][MANAGER] == controllers("winch", "rail")
