"""A new user's way through own-arm.md and own-vehicle.md, with the files, commands and messages of those pages."""

import json
import subprocess
import sys
from pathlib import Path

import manual
import numpy as np
import pytest
import yaml
from launch_files import assignments, launched
from move_group import connect
from moveit_msgs.msg import MoveItErrorCodes as Code
from nav_msgs.msg import MapMetaData, OccupancyGrid
from reference_data import reference
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from umbra_planner.msg import Replan, Status
from umbra_planner.srv import FollowArmGoal

from umbra_launch.parameters import arm_parameters
from umbra_sim import mock
from umbra_sim.arm import SimulatedArm
from umbra_sim.controller import Controller
from umbra_sim.messages import LATCHED, pose
from umbra_sim.planner import Planner


class Page:
    """Saves a page's files in the working folder, beside those that it needs."""

    def __init__(self, page, needed):
        for file in needed:
            Path(file.name).symlink_to(file)
        manual.save_files(page, Path())
        self.commands = manual.commands(page)

    def all(self, *start):
        return [words for words in self.commands if tuple(words[: len(start)]) == start]

    def plan_without_ros(self):
        for words in self.all("umbra"):
            subprocess.run(words, check=True)
        result = json.loads(subprocess.check_output([*self.all("umbra", "plan")[0], "--json"]))
        assert [replan["outcome"] for replan in result["replans"]] == ["replanned"]

    def launch(self, simulation, arguments=(), **changes):
        (words,) = self.all("ros2", "launch")
        parameters, remaps = launched(words[3], **assignments([*words, *arguments]))
        _, goal_type, _ = manual.sent(self.all("ros2", "service", "call", "/umbra/follow_goal")[0])
        return Planner(simulation, "", goal_type, parameters | {"use_sim_time": True} | changes, remaps)

    def mock_options(self):
        words = next(words for words in self.all("python3", "-m") if words[2].endswith(".mock"))
        return mock.parser().parse_args(words[3:])

    def message(self, name):
        return next(manual.sent(words)[2] for words in self.all("ros2") if name in words)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def replan_and_arrive(simulation, planner, goal, obstacle):
    reply = simulation.call(planner.goals, goal)
    assert reply.code == Code.SUCCESS, reply.message
    simulation.run_for(0.3)
    planner.objects.publish(obstacle)
    # The clock stands meanwhile, so that a busy machine does not bring the obstacle within braking distance.
    with simulation.held():
        simulation.run_until(lambda: any(it.outcome == Replan.REPLANNED for it in planner.replans), "the replan")
    assert planner.replans[-1].outcome == Replan.REPLANNED
    simulation.run_until(planner.is_done, "the robot to arrive")
    assert planner.statuses[-1].state == Status.ARRIVED


@pytest.fixture
def sia20d():
    return Page("docs/own-arm.md", [reference(f"robots/motoman_sia20d_{it}") for it in ("support", "moveit_config")])


def test_the_sia20d_plans_and_replans_through_the_node(sia20d, simulation, started, checker):
    sia20d.plan_without_ros()
    planner = started(sia20d.launch(simulation))
    joints = [f"joint_{letter}" for letter in "sleurbt"]
    arm = mock.MockArm(simulation.node, simulation.now, dict.fromkeys(joints, 0.0))
    track = []
    simulation.on_tick += [arm.report, lambda: track.append(list(arm.positions.values()))]
    simulation.run_until(lambda: simulation.node.count_publishers("/joint_trajectory"), "the node's trajectories")
    simulation.run_for(0.5)
    goal = sia20d.message("/umbra/follow_goal")
    ball = sia20d.message("/collision_object")
    goal.request.max_velocity_scaling_factor = 1.0
    goal.request.allowed_planning_time = 30.0
    replan_and_arrive(simulation, planner, goal, ball)

    files = assignments(sia20d.all("ros2", "launch")[0])
    robot = checker.Robot(Path(files["urdf"]), Path(files["srdf"]), [Path.cwd()], joints)
    centre = [ball.pose.position.x, ball.pose.position.y, ball.pose.position.z]
    shape = {"type": "sphere", "dimensions": list(ball.primitives[0].dimensions)}
    item = {"id": "ball", "primitives": [shape], "primitive_poses": [{"position": centre}]}
    world = checker.World(robot, [{"world": {"collision_objects": [item]}}], {})
    assert any(world.contact([0, bow, 0, 0, 0, 0, 0]) for bow in np.linspace(0, 1.6, 30))
    assert not any(map(world.contact, track))
    assert arm.positions["joint_l"] == pytest.approx(1.6, abs=0.01)


def test_the_sia20d_takes_its_floor_and_drives_a_controller(sia20d, simulation, started):
    arm = SimulatedArm(simulation, "", {f"joint_{letter}": 0.0 for letter in "sleurbt"})
    Controller(simulation, "", arm)
    planner = started(sia20d.launch(simulation, ["params_file:=my_arm.yaml"]))
    name, kind, scene = manual.sent(sia20d.all("ros2", "service", "call", "/apply_planning_scene")[0])
    assert simulation.call(connect(simulation, kind, name), scene).success
    reply = simulation.call(planner.goals, sia20d.message("/umbra/follow_goal"))
    assert reply.code == Code.SUCCESS, reply.message
    simulation.run_until(arm.is_moving, "the arm to set off")


def occupancy_grid(file):
    """As the map server reads a binary PGM that has no unknown cells."""
    about = yaml.safe_load(file.read_text())
    image = file.with_name(about["image"]).read_bytes()
    width, height = next(map(int, line.split()) for line in image.splitlines()[1:] if not line.startswith(b"#"))
    grey = np.frombuffer(image[-width * height :], np.uint8).reshape(height, width)[::-1]
    info = MapMetaData(resolution=about["resolution"], width=width, height=height, origin=pose(*about["origin"][:2]))
    grid = OccupancyGrid(header=Header(frame_id="map"), info=info)
    grid.data.frombytes((100 * (1 - grey / 255 >= about["occupied_thresh"])).astype(np.int8).tobytes())
    return grid


def test_a_cart_crosses_the_depot_and_goes_round_a_pallet(simulation, started):
    page = Page("docs/own-vehicle.md", [reference("maps/depot.yaml"), reference("maps/depot.pgm")])
    speed = 8.0
    page.plan_without_ros()
    simulation.node.create_publisher(OccupancyGrid, "map", LATCHED).publish(occupancy_grid(Path("depot.yaml")))
    cart = mock.MockVehicle(simulation.node, simulation.now, page.mock_options().start, speed)
    track = []
    simulation.on_tick += [cart.report, lambda: track.append(cart.pose)]
    planner = started(page.launch(simulation, speed=speed, deceleration=50.0))
    goal = page.message("/umbra/follow_goal")
    pallet = page.message("/collision_object")
    replan_and_arrive(simulation, planner, goal, pallet)

    x, y, yaw = np.array(track).T[..., None]
    body = np.add.outer(np.linspace(-0.2, 0.7, 19), 1j * np.linspace(-0.35, 0.35, 15)).ravel()
    offsets = x + 1j * y + body * np.exp(1j * yaw) - complex(pallet.pose.position.x, pallet.pose.position.y)
    length, width, _ = pallet.primitives[0].dimensions
    assert not ((np.abs(offsets.real) < length / 2) & (np.abs(offsets.imag) < width / 2)).any()
    assert cart.pose[:2] == pytest.approx([goal.goal.pose.position.x, goal.goal.pose.position.y], abs=0.25)


def test_the_mock_takes_its_joints_from_the_node_and_gives_way_to_a_robot(simulation, started):
    started(Planner(simulation, "", FollowArmGoal, arm_parameters()))
    states = []
    simulation.node.create_subscription(JointState, "joint_states", states.append, 1)
    command = [sys.executable, "-m", "umbra_sim.mock", "arm", "--start", "joint_2=0.5"]
    with subprocess.Popen([*command, "--ros-args", "--disable-external-lib-logs"], stderr=subprocess.PIPE) as process:
        try:
            simulation.run_until(lambda: states, "the mock's first state")
            assert states[0].name == [f"joint_{number}" for number in range(1, 8)]
            assert states[0].position[:2].tolist() == [0.0, 0.5]
            simulation.node.create_publisher(JointState, "joint_states", 1)
            simulation.run_until(process.poll, "the mock to give way")
        finally:
            process.kill()
        assert b"something else publishes joint_states" in process.stderr.read()
