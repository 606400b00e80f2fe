"""A node that steers the vehicle along Umbra's path through diff_drive_controller, and gives it a floor plan."""

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rclpy.node import Node

from ..messages import LATCHED, planar
from ..spinning import spin
from ..stages import occupancy_grid
from ..vehicle import Steering


class Follower:
    def __init__(self, node: Node) -> None:
        self._steering = Steering()
        self._pose: tuple[float, float, float] | None = None
        self._commands = node.create_publisher(TwistStamped, "base_controller/cmd_vel", 10)
        node.create_subscription(Odometry, "odom", self._steer, 10)
        node.create_subscription(Path, "path", self._follow, 10)
        # The map only bounds the floor. What stands on it reaches the scene as objects.
        node.create_publisher(OccupancyGrid, "map", LATCHED).publish(occupancy_grid([]))

    def _follow(self, path: Path) -> None:
        if self._pose:
            self._steering.take(path, self._pose)

    def _steer(self, odometry: Odometry) -> None:
        self._pose = planar(odometry.pose.pose)
        speed, curvature = self._steering.steer(self._pose)
        command = TwistStamped(header=odometry.header)
        command.twist.linear.x = speed
        command.twist.angular.z = speed * curvature
        self._commands.publish(command)


def main() -> None:
    spin("path_follower", Follower)


if __name__ == "__main__":
    main()
