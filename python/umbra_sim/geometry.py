"""Exact distances for judging executed motion. Nothing here is shared with the planner."""

import math
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .arm import Array


@dataclass
class Ball:
    name: str
    centre: Array
    radius: float
    since: float = -math.inf


@dataclass
class Block:
    """Occupied map cells between two corners."""

    name: str
    low: Array
    high: Array
    since: float = -math.inf


def signed_distance(excess: Array) -> Array:
    """Returns the signed distance to a box or cylinder, from how far a point lies outside it along each axis."""
    distance: Array = np.linalg.norm(np.maximum(excess, 0), axis=-1) + np.minimum(excess.max(axis=-1), 0)
    return distance


def disc_clearances(centres: Array, radius: float, obstacle: Ball | Block) -> Array:
    """Returns the distance in the plane from a disc to an obstacle, for each centre of the disc."""
    if isinstance(obstacle, Block):
        return signed_distance(np.maximum(obstacle.low - centres, centres - obstacle.high)) - radius
    distances: Array = np.linalg.norm(centres - obstacle.centre[:2], axis=-1)
    return distances - obstacle.radius - radius


def numbers(element: ET.Element | None, attribute: str, default: str = "0 0 0") -> Array:
    return np.array((default if element is None else element.get(attribute, default)).split(), float)


def rotations(axis: Array, angles: Array) -> Array:
    """Returns one homogeneous transform for each angle, by Rodrigues' formula."""
    cross = np.zeros((4, 4))
    cross[:3, :3] = np.cross(np.eye(3), axis)
    angles = angles[..., None, None]
    transforms: Array = np.eye(4) + np.sin(angles) * cross + (1 - np.cos(angles)) * (cross @ cross)
    return transforms


def placed(xyz: Array, rpy: Array) -> Array:
    """Returns the homogeneous transform of a position and of roll, pitch and yaw about fixed axes."""
    roll, pitch, yaw = (rotations(axis, angle) for axis, angle in zip(np.eye(3), rpy, strict=True))
    transform: Array = yaw @ pitch @ roll
    transform[:3, 3] = xyz
    return transform


def origin(element: ET.Element) -> Array:
    tag = element.find("origin")
    return placed(numbers(tag, "xyz"), numbers(tag, "rpy"))


def primitive_distances(shape: ET.Element, points: Array) -> Array:
    if shape.tag == "box":
        return signed_distance(np.abs(points) - numbers(shape, "size") / 2)
    if shape.tag == "cylinder":
        radial = np.hypot(points[:, 0], points[:, 1])
        axial = np.abs(points[:, 2])
        return signed_distance(
            np.column_stack([radial - numbers(shape, "radius"), axial - numbers(shape, "length") / 2])
        )
    if shape.tag == "sphere":
        return signed_distance(np.linalg.norm(points, axis=1, keepdims=True) - numbers(shape, "radius"))
    raise ValueError(f"the demo cannot judge <{shape.tag}> geometry")


class ArmBody:
    """A URDF of primitives and of revolute or fixed joints, with parents listed before their children."""

    def __init__(self, urdf: Path, joints: list[str]) -> None:
        self._robot = ET.parse(urdf).getroot()
        self._joints = joints

    def frames(self, positions: Array) -> dict[str, Array]:
        """Returns the poses of each link, one for each row of joint positions."""
        frames: dict[str, Array] = {}
        for joint in self._robot.findall("joint"):
            parent, child = (joint.findall(tag)[0].attrib["link"] for tag in ("parent", "child"))
            if parent not in frames:
                frames[parent] = np.tile(np.eye(4), (len(positions), 1, 1))
            frames[child] = frames[parent] @ origin(joint)
            if joint.attrib["type"] != "fixed":
                angles = positions[:, self._joints.index(joint.attrib["name"])]
                frames[child] = frames[child] @ rotations(numbers(joint.find("axis"), "xyz"), angles)
        return frames

    def clearances(self, positions: Array, ball: Ball) -> Array:
        """Returns the distance from the whole arm to a ball, for each row of joint positions."""
        frames = self.frames(positions)
        distances = []
        for link in self._robot.findall("link"):
            for collision in link.findall("collision"):
                points = np.linalg.inv(frames[link.attrib["name"]] @ origin(collision)) @ np.append(ball.centre, 1)
                distances.append(primitive_distances(collision.findall("geometry/*")[0], points[:, :3]))
        nearest: Array = np.min(distances, axis=0)
        return nearest - ball.radius
