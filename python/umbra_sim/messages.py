"""Short ways to make the ROS messages that the demo and the tests send."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, Quaternion
from moveit_msgs.msg import CollisionObject, Constraints, JointConstraint, MotionPlanRequest
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header

LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
KEEP_ALL = QoSProfile(history=HistoryPolicy.KEEP_ALL)


def to_stamp(seconds: float) -> Time:
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=sec, nanosec=nanosec)


def to_seconds(time_or_duration: Any) -> float:
    return float(time_or_duration.sec + time_or_duration.nanosec * 1e-9)


def pose(x: float, y: float, z: float = 0.0, yaw: float = 0.0) -> Pose:
    turn = Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    return Pose(position=Point(x=float(x), y=float(y), z=float(z)), orientation=turn)


def planar(level: Pose) -> tuple[float, float, float]:
    """Returns x, y and yaw of a pose that turns about z alone."""
    return level.position.x, level.position.y, 2 * math.atan2(level.orientation.z, level.orientation.w)


def add_ball(name: str, frame: str, centre: Iterable[float], radius: float) -> CollisionObject:
    return CollisionObject(
        header=Header(frame_id=frame),
        id=name,
        operation=CollisionObject.ADD,
        pose=pose(*centre),
        primitives=[SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[float(radius)])],
        primitive_poses=[pose(0, 0)],
    )


def joint_request(goal: Mapping[str, float], group: str = "arm", speed: float = 1.0) -> MotionPlanRequest:
    """Makes a request for a joint goal, at a fraction `speed` of the velocity limits."""
    joints = [JointConstraint(joint_name=name, position=float(value), weight=1.0) for name, value in goal.items()]
    return MotionPlanRequest(
        group_name=group,
        goal_constraints=[Constraints(joint_constraints=joints)],
        allowed_planning_time=5.0,
        max_velocity_scaling_factor=speed,
    )
