"""The clock and the one thread on which simulated robots and their clients run."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from .messages import to_stamp

TICK = 0.01


class Simulation:
    """Owns a ROS node and steps the robots, one tick at a time.

    With `sim_time` it publishes /clock, which never runs faster than the wall clock and falls behind on a busy
    machine, so that a stall here does not look like a late planner.
    """

    def __init__(self, sim_time: bool = True) -> None:
        self.sim_time = sim_time
        rclpy.init(args=["--ros-args", "--disable-external-lib-logs"], signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node("simulation", start_parameter_services=False, enable_rosout=False)
        self.on_tick: list[Callable[[], None]] = []
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._clock = self.node.create_publisher(Clock, "/clock", 1)
        self._ticks = 0
        self._offset = 0.0
        self._held_at: float | None = None

    def close(self) -> None:
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown()

    def now(self) -> float:
        return self._elapsed() + self._offset if self._held_at is None else self._held_at

    def _elapsed(self) -> float:
        return self._ticks * TICK if self.sim_time else time.time()

    def set_clock(self, seconds: float) -> None:
        self._offset += seconds - self.now()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Pauses simulated time. Messages still flow, and timeouts still expire."""
        self._held_at = self.now()
        try:
            yield
        finally:
            self._offset = self._held_at - self._elapsed()
            self._held_at = None

    def tick(self) -> None:
        end = time.monotonic() + TICK
        self._ticks += 1
        if self.sim_time:
            self._clock.publish(Clock(clock=to_stamp(self.now())))
        for callback in self.on_tick:
            callback()
        self._executor.spin_once(timeout_sec=0)
        while (left := end - time.monotonic()) > 0:
            self._executor.spin_once(timeout_sec=left)

    def run_until(self, condition: Callable[[], object], what: str, timeout: float = 60) -> None:
        end = self._elapsed() + timeout
        while not condition():
            if self._elapsed() > end:
                raise TimeoutError(f"waited {timeout:g} s for {what}")
            self.tick()

    def run_for(self, seconds: float) -> None:
        end = self._elapsed() + seconds
        while self._elapsed() < end:
            self.tick()

    def call(self, client: Any, request: Any) -> Any:
        """Calls a service while the robots go on moving."""
        future = client.call_async(request)
        self.run_until(future.done, f"a reply from {client.srv_name}")
        return future.result()
