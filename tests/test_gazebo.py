"""What can be tested of the Gazebo files without Gazebo."""

import math
import shutil
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import TwistStamped
from moveit_msgs.msg import MoveItErrorCodes as Code
from nav_msgs.msg import Odometry
from umbra_planner.msg import Status
from umbra_planner.srv import FollowVehicleGoal

from umbra_launch.files import SHARE
from umbra_launch.parameters import vehicle_parameters
from umbra_sim.gazebo import robots
from umbra_sim.gazebo.follower import Follower
from umbra_sim.gazebo.models import collision_objects, reply_text
from umbra_sim.gazebo.scene import SceneBridge
from umbra_sim.geometry import Ball
from umbra_sim.messages import pose, to_stamp
from umbra_sim.planner import Planner
from umbra_sim.simulation import TICK
from umbra_sim.stages import VEHICLE_START, ArmStage

WORLD = (SHARE / "worlds/umbra.sdf").read_text()


def with_model(name, place, geometry, inner="0 0 0 0 0 0"):
    link = f'<link name="l"><collision name="c"><pose>{inner}</pose><geometry>{geometry}</geometry></collision></link>'
    return WORLD.replace("</world>", f'<model name="{name}"><pose>{place}</pose>{link}</model></world>')


@pytest.fixture(scope="module")
def read_sdf(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sdf")
    listed = subprocess.getoutput("pkg-config --list-package-names").split() if shutil.which("pkg-config") else []
    if not (library := next((name for name in listed if name.startswith("sdformat")), None)):
        pytest.skip("libsdformat-dev is not installed")
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", library], text=True).split()
    subprocess.run(
        ["c++", "-std=c++17", Path(__file__).with_name("read_sdf.cc"), "-o", folder / "read", *flags], check=True
    )

    def read(text):
        (folder / "file").write_text(text)
        return ET.fromstring(subprocess.check_output([folder / "read", folder / "file"], env={"HOME": str(folder)}))

    return read


def test_libsdformat_takes_the_world_and_refuses_a_misspelt_one(read_sdf):
    printed = ET.tostring(read_sdf(WORLD), encoding="unicode")
    assert collision_objects(printed, "world", []) == collision_objects(WORLD, "world", [])
    with pytest.raises(subprocess.CalledProcessError):
        read_sdf(WORLD.replace("static>", "statik>"))


@pytest.mark.parametrize(("robot", "count"), [(robots.arm, 7), (robots.vehicle, 4)])
def test_libsdformat_keeps_every_joint_that_the_controllers_drive(read_sdf, robot, count):
    model = read_sdf(robot()).find("model")
    moving = {joint.get("name") for joint in model.findall("joint[@type='revolute']")}
    settings = yaml.safe_load(Path(model.findtext("plugin/parameters")).read_text())
    lists = [
        value
        for node in settings.values()
        for key, value in node["ros__parameters"].items()
        if "wheel_n" in key or key == "joints"
    ]
    assert (len(moving), moving) == (count, {joint for joints in lists for joint in joints})


def test_inertias_agree_with_mujocos():
    mujoco = pytest.importorskip("mujoco")
    from umbra_sim.physics.world import build_model

    ours = mujoco.MjModel.from_xml_string(robots.arm())
    theirs = build_model()
    for link in "shoulder_link", "wrist_link", "hand_link":
        for field in "mass", "ipos", "inertia":
            assert sorted(getattr(ours.body(link), field)) == pytest.approx(sorted(getattr(theirs.body(link), field)))


def test_a_models_poses_are_composed_and_gazebos_escapes_are_undone():
    capsule = "<capsule><radius>0.1</radius><length>0.5</length></capsule>"
    objects, complaints = collision_objects(
        with_model("rod", "1 2 3 0 0 1", capsule, f"0.5 0 0 {math.pi} 0 0"), "map", ["ground"]
    )
    rod = objects["rod"]
    shape = objects["rod"].primitive_poses[0]
    assert (sorted(objects), complaints) == (["east_shelf", "post", "rod", "west_shelf"], [])
    assert (rod.pose.position.y, rod.pose.orientation.z) == pytest.approx((2, math.sin(0.5)), abs=1e-4)
    assert (shape.position.x, shape.orientation.x, *rod.primitives[0].dimensions) == pytest.approx((0.5, 1, 0.7, 0.1))
    assert reply_text("data: \"<a b=\\'caf\\303\\251\\'>\\n\"\n\n") == "<a b='café'>\n"
    with pytest.raises(ValueError, match="timed out"):
        reply_text("Service call timed out")


def test_a_spawned_model_is_gone_round_and_one_that_cannot_be_read_brakes(simulation, started):
    arm = ArmStage(simulation, "")
    started(arm.planner)
    bridge = SceneBridge(simulation.node)
    bridge.take(WORLD)
    assert arm.send_goal().code == Code.SUCCESS
    simulation.run_for(0.5)
    bridge.take(with_model("statue", "5 5 0 0 0 0", "<mesh><uri>statue.stl</uri></mesh>"))
    assert '"statue"' in arm.settle(Status.BLOCKED).message
    bridge.take(WORLD)
    simulation.run_until(arm.robot.is_moving, "the arm to go on")
    arm.obstacles.append(ball := Ball("ball", arm.hand_in(2.0), 0.05, simulation.now()))
    bridge.take(with_model("ball", "{} {} {} 0 0 0".format(*ball.centre), "<sphere><radius>0.05</radius></sphere>"))
    assert arm.settle().state == Status.ARRIVED
    assert arm.judge(may_halt=True).faults == []


def test_the_follower_takes_a_unicycle_to_its_goal(simulation, started):
    node = simulation.node
    state = np.array(VEHICLE_START)
    commands = [TwistStamped()]
    odometry = node.create_publisher(Odometry, "odom", 10)
    node.create_subscription(TwistStamped, "base_controller/cmd_vel", commands.append, 10)

    def drive():
        twist = commands[-1].twist
        message = Odometry()
        state[:] += TICK * np.array(
            [twist.linear.x * math.cos(state[2]), twist.linear.x * math.sin(state[2]), twist.angular.z]
        )
        message.header.frame_id = "map"
        message.header.stamp = to_stamp(simulation.now())
        message.pose.pose = pose(*state[:2], yaw=state[2])
        message.twist.twist = twist
        odometry.publish(message)

    simulation.on_tick.append(drive)
    Follower(node)
    planner = started(Planner(simulation, "", FollowVehicleGoal, vehicle_parameters()))
    request = FollowVehicleGoal.Request()
    request.goal.header.frame_id = "map"
    request.goal.pose = pose(3.5, 3.0)
    assert simulation.call(planner.goals, request).code == Code.SUCCESS
    simulation.run_until(planner.is_done, "the vehicle to arrive")
    assert planner.statuses[-1].state == Status.ARRIVED
    assert state == pytest.approx([3.5, 3.0, 0], abs=0.1)
