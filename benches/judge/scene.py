"""The obstacles of a PlanningScene, and which of them the robot touches."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import coal
import pinocchio as pin

from .documents import Array, CannotJudge, Document, placement
from .robot import LinkPair, Robot

# The constants of CollisionObject's operation.
ADD = (0, "add", "\0")
REMOVE = (1, "remove", "\1")


def solid(primitive: Document) -> Any:
    """Converts a SolidPrimitive, whose type is a number or a word."""
    kind = primitive["type"]
    sizes = [float(size) for size in primitive["dimensions"]]
    if kind in (1, "box"):
        return coal.Box(*sizes)
    if kind in (2, "sphere"):
        return coal.Sphere(sizes[0])
    if kind in (3, "cylinder"):
        return coal.Cylinder(sizes[1], sizes[0])
    if kind in (4, "cone"):
        return coal.Cone(sizes[1], sizes[0])
    raise CannotJudge(f"a primitive of type {kind!r} is not modelled")


def shapes_of(item: Document, robot: Robot) -> Iterator[pin.GeometryObject]:
    """Converts a CollisionObject."""
    if item.get("meshes") or item.get("planes"):
        raise CannotJudge(f"object {item['id']!r} has meshes or planes, which are not modelled")
    if item.get("header", {}).get("frame_id", "") not in robot.root_frames:
        raise CannotJudge(f"object {item['id']!r} is not in the root frame")
    primitives = item.get("primitives", [])
    poses = item.get("primitive_poses") or [None] * len(primitives)
    for primitive, pose in zip(primitives, poses, strict=True):
        yield pin.GeometryObject(item["id"], 0, 0, placement(item.get("pose")) * placement(pose), solid(primitive))


def objects_after(scenes: Sequence[Document]) -> list[Document]:
    """Returns the CollisionObjects that are left after a scene and its diffs."""
    objects: dict[str, Document] = {}
    for scene in scenes:
        world = scene.get("world", {})
        if world.get("octomap", {}).get("octomap", {}).get("data"):
            raise CannotJudge("an octomap is not modelled")
        for item in world.get("collision_objects", []):
            operation = item.get("operation", 0)
            if operation in ADD:
                objects[item["id"]] = item
            elif operation in REMOVE and item.get("id"):
                objects.pop(item["id"], None)
            elif operation in REMOVE:
                objects.clear()
            else:
                raise CannotJudge(f"the operation {operation!r} of object {item['id']!r} is not modelled")
    return list(objects.values())


def allowed_pairs(robot: Robot, scenes: Sequence[Document]) -> set[LinkPair]:
    """Returns the pairs that may touch. A scene's collision matrix replaces that of the SRDF."""
    allowed = robot.allowed_pairs
    for scene in scenes:
        matrix = scene.get("allowed_collision_matrix", {})
        if any(matrix.get("default_entry_values", [])):
            raise CannotJudge("the default entries of a collision matrix are not modelled")
        if names := matrix.get("entry_names"):
            rows = [row["enabled"] if isinstance(row, dict) else row for row in matrix["entry_values"]]
            allowed = {frozenset([names[i], names[j]]) for i, j in combinations(range(len(names)), 2) if rows[i][j]}
    return allowed


class Scene:
    """A robot among the obstacles of a scene and its diffs.

    Coal takes a mesh for a hollow surface, so it misses an obstacle that lies wholly inside a link.
    """

    def __init__(self, robot: Robot, scenes: Sequence[Document]) -> None:
        self._model = robot.model
        self._geometry = robot.geometry.copy()
        self._names = list(robot.links)
        for item in objects_after(scenes):
            for shape in shapes_of(item, robot):
                self._geometry.addGeometryObject(shape)
                self._names.append(item["id"])
        allowed = allowed_pairs(robot, scenes)
        joints = [shape.parentJoint for shape in self._geometry.geometryObjects]
        for first, second in combinations(range(len(joints)), 2):
            is_rigid_pair = second < len(robot.links) and joints[first] == joints[second]
            is_allowed = frozenset([self._names[first], self._names[second]]) in allowed
            if first < len(robot.links) and not is_rigid_pair and not is_allowed:
                self._geometry.addCollisionPair(pin.CollisionPair(first, second))
        self._data = self._model.createData()
        self._geometry_data = self._geometry.createData()

    def contact(self, configuration: Array) -> tuple[str, str] | None:
        """Returns the names of two bodies that touch, if there are any."""
        if not pin.computeCollisions(self._model, self._data, self._geometry, self._geometry_data, configuration, True):
            return None
        results = zip(self._geometry.collisionPairs, self._geometry_data.collisionResults, strict=True)
        pair = next(pair for pair, result in results if result.isCollision())
        return self._names[pair.first], self._names[pair.second]
