"""A robot that does exactly as the node says, for trying an arm or a vehicle that has no controller yet."""

import argparse
import math
import sys
import time
from collections.abc import Callable, Mapping

import rclpy
from moveit_msgs.srv import GetPlanningScene
from nav_msgs.msg import Odometry, Path
from rclpy.node import Node
from rclpy.utilities import remove_ros_args
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory

from .arm import Spline
from .messages import pose, to_seconds, to_stamp
from .spinning import spin
from .vehicle import Route

PERIOD = 0.02

# Seconds in which a real robot on the same topic is likely to be discovered.
DISCOVERY = 1.0

Clock = Callable[[], float]


class MockArm:
    """Follows `joint_trajectory` and publishes `joint_states`. Joints that a trajectory omits do not move."""

    topic = "joint_states"

    def __init__(self, node: Node, clock: Clock, positions: Mapping[str, float]) -> None:
        self.positions = dict(positions)
        self._clock = clock
        self._motion: tuple[list[str], Spline] | None = None
        self._states = node.create_publisher(JointState, self.topic, 10)
        node.create_subscription(JointTrajectory, "joint_trajectory", self._follow, 10)

    def _follow(self, message: JointTrajectory) -> None:
        if message.points:
            begin = to_seconds(message.header.stamp) or self._clock()
            self._motion = message.joint_names, Spline.through(message, begin)

    def report(self) -> None:
        now = self._clock()
        if self._motion:
            joints, spline = self._motion
            commanded, _ = spline.at(max(now, spline.times[0]))
            self.positions.update(zip(joints, commanded.tolist(), strict=True))
        names = list(self.positions)
        positions = list(self.positions.values())
        self._states.publish(JointState(header=Header(stamp=to_stamp(now)), name=names, position=positions))


class MockVehicle:
    """Moves along `path` at one speed, and publishes `odom`."""

    topic = "odom"

    def __init__(self, node: Node, clock: Clock, start: list[float], speed: float, frame: str = "map") -> None:
        self.pose = start
        self._clock = clock
        self._speed = speed
        self._frame = frame
        self._route: Route | None = None
        self._progress = 0.0
        self._time = clock()
        self._odometry = node.create_publisher(Odometry, self.topic, 10)
        node.create_subscription(Path, "path", self._follow, 10)

    def _follow(self, path: Path) -> None:
        self._route = Route(path) if path.poses else None
        self._progress = self._route.nearest(*self.pose[:2]) if self._route else 0.0

    def report(self) -> None:
        before = self._time
        self._time = self._clock()
        message = Odometry(header=Header(stamp=to_stamp(self._time), frame_id=self._frame))
        if self._route:
            self._progress += self._speed * (self._time - before)
            self.pose = self._route.at(self._progress).tolist()
            message.twist.twist.linear.x = self._speed * (self._progress < self._route.length)
        x, y, yaw = self.pose
        message.pose.pose = pose(x, y, yaw=yaw)
        self._odometry.publish(message)


def number(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def joint_positions(text: str) -> dict[str, float]:
    return {name: number(value) for name, value in (entry.split("=") for entry in text.split(","))}


def planar_pose(text: str) -> list[float]:
    x, y, yaw = map(number, text.split(","))
    return [x, y, yaw]


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="python3 -m umbra_sim.mock", description=__doc__)
    robots = top.add_subparsers(dest="robot", required=True)
    arm = robots.add_parser("arm", help="the arm that the node serves")
    arm.add_argument(
        "--start", type=joint_positions, default={}, metavar="JOINT=POSITION,...", help="others are at 0, or mid-range"
    )
    vehicle = robots.add_parser("vehicle", help="a vehicle on the node's map")
    vehicle.add_argument("--start", type=planar_pose, required=True, metavar="X,Y,YAW")
    vehicle.add_argument("--speed", type=number, default=1.0, metavar="M_PER_S", help="the node's `speed`; default 1")
    vehicle.add_argument("--frame", default="map", help="the node's `global_frame`; default map")
    return top


def served_joints(node: Node) -> dict[str, float]:
    """Asks the node for the joints of its arm, and for the positions that it assumes."""
    client = node.create_client(GetPlanningScene, "get_planning_scene")
    while True:
        if not client.wait_for_service(timeout_sec=5):
            node.get_logger().info(f"waiting for an arm's node to serve {client.srv_name}")
            continue
        reply = client.call_async(GetPlanningScene.Request())
        # A reply is lost if the node has not yet discovered this client.
        rclpy.spin_until_future_complete(node, reply, timeout_sec=2)
        if reply.done():
            state = reply.result().scene.robot_state.joint_state
            return dict(zip(state.name, state.position, strict=True))


def set_up(node: Node, options: argparse.Namespace) -> None:
    def clock() -> float:
        return float(node.get_clock().now().nanoseconds) / 1e9

    robot: MockArm | MockVehicle
    if options.robot == "arm":
        joints = served_joints(node)
        if unknown := sorted(options.start.keys() - joints.keys()):
            sys.exit(f"--start names {unknown}, but the arm's joints are {list(joints)}")
        robot = MockArm(node, clock, joints | options.start)
    else:
        robot = MockVehicle(node, clock, options.start, options.speed, options.frame)

    def report() -> None:
        # If a real robot publishes there too, false states would make the node plan from the wrong place.
        if node.count_publishers(node.resolve_topic_name(robot.topic)) > 1:
            sys.exit(f"something else publishes {robot.topic}; use a ROS_DOMAIN_ID in which there is no robot")
        robot.report()

    time.sleep(DISCOVERY)
    node.create_timer(PERIOD, report)
    node.get_logger().info(f"publishing {robot.topic}")


def main() -> None:
    command = parser()
    options = command.parse_args(remove_ros_args()[1:])
    if options.robot == "vehicle" and options.speed <= 0:
        command.error("--speed must be positive")
    spin("mock_robot", lambda node: set_up(node, options))


if __name__ == "__main__":
    main()
