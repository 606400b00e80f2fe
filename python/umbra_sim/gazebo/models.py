"""Converts the SDF of a running world to collision objects."""

import codecs
import re
import xml.etree.ElementTree as ET
from collections.abc import Iterator

import numpy as np
from geometry_msgs.msg import Point, Pose, Quaternion
from moveit_msgs.msg import CollisionObject
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header

from ..arm import Array
from ..geometry import placed

# A model's pose is rounded to this many decimals, so that one that rests does not count as moving.
DECIMALS = 4


def reply_text(printed: str) -> str:
    """Extracts the string of a gz.msgs.StringMsg, as `gz service` prints it."""
    if not (match := re.search(r'^data: "(.*)"$', printed, re.MULTILINE)):
        raise ValueError(f"Gazebo's reply is {printed.strip()[:200]!r}")
    return codecs.decode(match[1].encode(), "unicode_escape").encode("latin-1").decode()


def placement(element: ET.Element) -> Array:
    """Returns an element's pose in its parent, as a homogeneous transform."""
    tag = element.find("pose")
    if tag is None:
        return np.eye(4)
    values = np.array((tag.text or "0 0 0 0 0 0").split(), float)
    if tag.get("relative_to") or len(values) != 6:
        raise ValueError("a pose is relative to another frame, or is a quaternion")
    angles = np.radians(values[3:]) if tag.get("degrees") in ("true", "1") else values[3:]
    return placed(values[:3], angles)


def to_pose(transform: Array) -> Pose:
    """Converts a transform. The quaternion is an eigenvector of Bar-Itzhack's matrix, which needs no special cases."""
    turn = transform[:3, :3]
    trace = np.trace(turn)
    axis = (turn - turn.T)[[2, 0, 1], [1, 2, 0]]
    matrix = np.block([[turn + turn.T - trace * np.eye(3), axis[:, None]], [axis, trace]])
    quaternion = np.linalg.eigh(matrix)[1][:, -1]
    quaternion *= np.sign(quaternion[np.abs(quaternion).argmax()])
    position = dict(zip("xyz", transform[:3, 3].round(DECIMALS).tolist(), strict=True))
    orientation = dict(zip("xyzw", quaternion.round(DECIMALS).tolist(), strict=True))
    return Pose(position=Point(**position), orientation=Quaternion(**orientation))


def primitive(shape: ET.Element) -> SolidPrimitive:
    """Returns the shape itself, or a primitive that encloses it."""

    def sizes(*tags: str) -> list[float]:
        return [float(word) for tag in tags for word in shape.findtext(tag, "nan").split()]

    if shape.tag == "box":
        return SolidPrimitive(type=SolidPrimitive.BOX, dimensions=sizes("size"))
    if shape.tag == "ellipsoid":
        return SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[2 * radius for radius in sizes("radii")])
    if shape.tag == "sphere":
        return SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=sizes("radius"))
    if shape.tag in ("cylinder", "cone", "capsule"):
        length, radius = sizes("length", "radius")
        caps = 2 * radius * (shape.tag == "capsule")
        return SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=[length + caps, radius])
    raise ValueError(f"it has <{shape.tag}> geometry")


def solids(element: ET.Element, place: Array) -> Iterator[tuple[SolidPrimitive, Pose]]:
    for shape in element.findall("geometry/*"):
        yield primitive(shape), to_pose(place)
    for child in element:
        if child.tag in ("model", "link", "collision"):
            yield from solids(child, place @ placement(child))


def collision_objects(sdf: str, frame: str, ignored: list[str]) -> tuple[dict[str, CollisionObject], list[str]]:
    """Returns an object for each model with collision geometry, and an error for each that cannot be converted.

    Such a model becomes an object with no shapes. The node refuses that, and so brakes a moving robot.
    """
    objects = {}
    errors = []
    for model in ET.fromstring(sdf).findall("world/model"):
        if (name := model.attrib["name"]) in ignored or model.find(".//link/collision") is None:
            continue
        objects[name] = added = CollisionObject(header=Header(frame_id=frame), id=name, operation=CollisionObject.ADD)
        try:
            added.pose = to_pose(placement(model))
            added.primitives, added.primitive_poses = map(list, zip(*solids(model, np.eye(4)), strict=True))
        except ValueError as error:
            errors.append(f"model {name!r} cannot be put into the scene: {error}")
    return objects, errors
