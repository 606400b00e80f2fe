"""A node that keeps Umbra's scene in step with Gazebo's models, by polling Gazebo for its world."""

import subprocess

from moveit_msgs.msg import CollisionObject
from rclpy.node import Node

from ..messages import KEEP_ALL
from ..spinning import spin
from .models import collision_objects, reply_text

PERIOD = 0.1


def world_sdf(world: str) -> str:
    types = ["--reqtype", "gz.msgs.SdfGeneratorConfig", "--reptype", "gz.msgs.StringMsg"]
    request = ["--req", "global_entity_gen_config { expand_include_tags { data: true } }", "--timeout", "2000"]
    command = ["gz", "service", "--service", f"/world/{world}/generate_world_sdf", *types, *request]
    return reply_text(subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout)


class SceneBridge:
    def __init__(self, node: Node) -> None:
        self._log = node.get_logger()
        self._world = node.declare_parameter("world", "umbra").value
        self._frame = node.declare_parameter("frame", "world").value
        self._ignored = node.declare_parameter("ignored", ["ground", "robot"]).value
        self._objects = node.create_publisher(CollisionObject, "collision_object", KEEP_ALL)
        self._sent: dict[str, CollisionObject] = {}
        self._listeners = 0

    def poll(self) -> None:
        try:
            self.take(world_sdf(self._world))
        except ValueError as error:
            self._log.warning(f"the scene is not being updated: {error}", throttle_duration_sec=5)

    def take(self, sdf: str) -> None:
        """Publishes what has changed, or everything if there is a new subscriber."""
        objects, errors = collision_objects(sdf, self._frame, self._ignored)
        before = self._listeners
        self._listeners = self._objects.get_subscription_count()
        for name, added in objects.items():
            if self._listeners > before or added != self._sent.get(name):
                self._objects.publish(added)
        for name in self._sent.keys() - objects.keys():
            self._objects.publish(CollisionObject(id=name, operation=CollisionObject.REMOVE))
        self._sent = objects
        if errors:
            self._log.error("; ".join(errors), throttle_duration_sec=5)


def main() -> None:
    spin("gazebo_scene", lambda node: node.create_timer(PERIOD, SceneBridge(node).poll))


if __name__ == "__main__":
    main()
