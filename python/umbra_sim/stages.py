"""A stage is a test set-up: a simulated robot, the node that plans for it, and the obstacles round it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from moveit_msgs.msg import CollisionObject
from nav_msgs.msg import MapMetaData, OccupancyGrid
from std_msgs.msg import Header
from umbra_planner.msg import Status
from umbra_planner.srv import FollowArmGoal, FollowVehicleGoal

from umbra_launch.files import ARM_URDF
from umbra_launch.parameters import arm_limits, arm_parameters, vehicle_parameters

from .arm import Array, SimulatedArm
from .geometry import ArmBody, Ball, Block
from .messages import LATCHED, add_ball, joint_request, pose
from .planner import Planner
from .simulation import Simulation
from .vehicle import SimulatedVehicle
from .verdict import Verdict, judge_arm, judge_vehicle

JOINTS = [f"joint_{number}" for number in range(1, 8)]
ARM_START = dict(zip(JOINTS, [-1.6, 0.7, 0.0, 1.0, 0.0, 0.6, 0.0], strict=True))
ARM_GOAL = dict(zip(JOINTS, [1.6, 0.8, 0.2, 0.8, -0.3, 0.8, 1.0], strict=True))
ARM_SPEED = 0.25

HALL = np.array([16.0, 8.0])
CELL = 0.05
VEHICLE_START = (1.5, 2.0, 0.0)
VEHICLE_GOAL = (14.0, 6.0, 0.0)


class Stage:
    """What the stages of the arm and the vehicle have in common."""

    simulation: Simulation
    namespace: str
    planner: Planner
    robot: SimulatedArm | SimulatedVehicle
    obstacles: list[Any]

    def remove(self, name: str) -> None:
        self.obstacles = [obstacle for obstacle in self.obstacles if obstacle.name != name]
        self.planner.objects.publish(CollisionObject(id=name, operation=CollisionObject.REMOVE))

    def settle(self, state: int | None = None) -> Status:
        """Runs until the robot rests and the node is in the given state, or else is done with its goal."""

        def is_settled() -> bool:
            reached = self.planner.is_done() if state is None else self.planner.statuses[-1].state == state
            return reached and not self.robot.is_moving()

        self.simulation.run_until(is_settled, "the robot to settle")
        # What the node published last may still be on its way.
        self.simulation.run_for(0.3)
        return self.planner.statuses[-1]


class ArmStage(Stage):
    robot: SimulatedArm

    def __init__(self, simulation: Simulation, namespace: str = "/arm", **parameters: Any) -> None:
        self.simulation = simulation
        self.namespace = namespace
        self.robot = SimulatedArm(simulation, namespace, ARM_START)
        self.body = ArmBody(ARM_URDF, JOINTS)
        self.obstacles: list[Ball] = []
        self.planner = Planner(simulation, namespace, FollowArmGoal, arm_parameters() | parameters)

    def send_goal(self, goal: Mapping[str, float] = ARM_GOAL, speed: float = ARM_SPEED) -> FollowArmGoal.Response:
        request = FollowArmGoal.Request(request=joint_request(goal, speed=speed))
        return self.simulation.call(self.planner.goals, request)

    def hand_in(self, seconds: float) -> Array:
        """Returns where the hand will be after some more seconds of the current trajectory."""
        positions, _ = self.robot.spline.at(self.simulation.now() - self.robot.lag + seconds)
        return self.body.frames(positions[None])["hand_link"][0, :3, 3]

    def drop_ball(self, name: str, centre: Array, radius: float = 0.06) -> None:
        self.obstacles.append(Ball(name, centre, radius, self.simulation.now()))
        self.planner.objects.publish(add_ball(name, "world", centre, radius))

    def judge(self, goal: Mapping[str, float] | None = ARM_GOAL, may_halt: bool = False) -> Verdict:
        return judge_arm(self.robot, self.body, arm_limits(), self.obstacles, goal, may_halt)


def hall() -> list[Block]:
    """Returns four walls and two shelves."""
    width, depth = HALL
    corners = {
        "the south wall": (0, 0, width, 0.1),
        "the north wall": (0, depth - 0.1, width, depth),
        "the west wall": (0, 0, 0.1, depth),
        "the east wall": (width - 0.1, 0, width, depth),
        "the west shelf": (2, 5.5, 6, 6.2),
        "the east shelf": (10, 1.5, 14, 2.2),
    }
    return [Block(name, np.array(box[:2]), np.array(box[2:])) for name, box in corners.items()]


def occupancy_grid(blocks: list[Block]) -> OccupancyGrid:
    width, height = np.rint(HALL / CELL).astype(int).tolist()
    cells = np.zeros((height, width), np.int8)
    for block in blocks:
        (left, bottom), (right, top) = np.rint(np.array([block.low, block.high]) / CELL).astype(int)
        cells[bottom:top, left:right] = 100
    info = MapMetaData(resolution=CELL, width=width, height=height, origin=pose(0, 0))
    grid = OccupancyGrid(header=Header(frame_id="map"), info=info)
    grid.data.frombytes(cells.tobytes())
    return grid


class VehicleStage(Stage):
    robot: SimulatedVehicle

    def __init__(
        self, simulation: Simulation, namespace: str = "/vehicle", remaps: Sequence[str] = (), **parameters: Any
    ) -> None:
        self.simulation = simulation
        self.namespace = namespace
        self.robot = SimulatedVehicle(simulation, namespace, VEHICLE_START)
        self.obstacles: list[Ball | Block] = [*hall()]
        self.maps = simulation.node.create_publisher(OccupancyGrid, f"{namespace}/map", LATCHED)
        self.publish_map()
        self.planner = Planner(simulation, namespace, FollowVehicleGoal, vehicle_parameters() | parameters, remaps)

    def publish_map(self) -> None:
        self.maps.publish(occupancy_grid([block for block in self.obstacles if isinstance(block, Block)]))

    def send_goal(
        self, goal: tuple[float, float, float] = VEHICLE_GOAL, frame: str = "map"
    ) -> FollowVehicleGoal.Response:
        x, y, yaw = goal
        stamped = PoseStamped(header=Header(frame_id=frame), pose=pose(x, y, yaw=yaw))
        return self.simulation.call(self.planner.goals, FollowVehicleGoal.Request(goal=stamped))

    def ahead(self, metres: float) -> Array:
        """Returns the point that lies some metres ahead on the current path."""
        return self.robot.routes[-1].at(self.robot.progress + metres)[:2]

    def drop_ball(self, name: str, place: Array, radius: float = 0.35) -> None:
        centre = np.append(place, radius)
        self.obstacles.append(Ball(name, centre, radius, self.simulation.now()))
        self.planner.objects.publish(add_ball(name, "map", centre, radius))

    def drop_block(self, name: str, place: Array, half_size: float = 0.4) -> None:
        centre = np.rint(place / CELL) * CELL
        self.obstacles.append(Block(name, centre - half_size, centre + half_size, self.simulation.now()))
        self.publish_map()

    def judge(self, goal: tuple[float, float, float] | None = VEHICLE_GOAL, may_halt: bool = False) -> Verdict:
        return judge_vehicle(self.robot, self.obstacles, goal, may_halt)
