"""The main function of a helper that runs as a node of its own."""

from collections.abc import Callable
from contextlib import suppress

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node


def spin(name: str, set_up: Callable[[Node], object]) -> None:
    """Runs a node until it is interrupted. `set_up` gives it its topics and timers."""
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        node = rclpy.create_node(name)
        set_up(node)
        rclpy.spin(node)
