"""A real `umbra node` in a process of its own, and a client's view of it."""

import signal
import subprocess
import tempfile
from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from moveit_msgs.msg import CollisionObject
from rclpy.serialization import deserialize_message
from std_srvs.srv import Trigger
from umbra_planner.msg import Replan, Status
from visualization_msgs.msg import Marker, MarkerArray

from umbra_launch.files import UMBRA

from .messages import KEEP_ALL, LATCHED
from .simulation import Simulation


class Planner:
    """Starts the node. `goal_type` is the service type by which its robot takes a goal."""

    command: Sequence[str | Path] = (UMBRA, "node")

    def __init__(
        self,
        simulation: Simulation,
        namespace: str,
        goal_type: type,
        parameters: Mapping[str, Any],
        remaps: Sequence[str] = (),
    ) -> None:
        self.statuses: list[Status] = []
        self.replans: list[Replan] = []
        self._markers: dict[str, list[Marker]] = {}
        self._unread_markers: deque[bytes] = deque(maxlen=1)
        self._simulation = simulation
        node = simulation.node
        name = f"{namespace}/umbra"
        self.objects = node.create_publisher(CollisionObject, f"{namespace}/collision_object", KEEP_ALL)
        self.goals = node.create_client(goal_type, f"{name}/follow_goal")
        self._cancels = node.create_client(Trigger, f"{name}/cancel_goal")
        node.create_subscription(Replan, f"{name}/replans", self.replans.append, 100)
        # rclpy reads a callback's signature, which a deque's `append` does not have.
        node.create_subscription(
            MarkerArray, f"{name}/markers", lambda it: self._unread_markers.append(it), LATCHED, raw=True
        )
        node.create_subscription(Status, f"{name}/status", self.statuses.append, LATCHED)

        self._folder = tempfile.TemporaryDirectory(prefix="umbra-")
        file = Path(self._folder.name, "parameters.yaml")
        self._log = Path(self._folder.name, "log")
        values = {"use_sim_time": simulation.sim_time, **parameters}
        file.write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}))
        self._arguments = ["--ros-args", "--params-file", str(file), "--disable-external-lib-logs"]
        for rule in f"__ns:={namespace or '/'}", *remaps:
            self._arguments += ["--remap", rule]
        self.start()

    def start(self) -> None:
        """Starts the process, or restarts it after it has ended."""
        self.statuses.clear()
        with self._log.open("a") as log:
            self.process = subprocess.Popen([*self.command, *self._arguments], stdout=log, stderr=log)

    def megabytes(self, kind: str = "VmRSS") -> float:
        """Returns the node's resident memory, or with "VmHWM" its peak."""
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(kind)) * 1024 / 1e6

    def wait_until_ready(self) -> None:
        def ready() -> bool:
            if self.process.poll() is not None:
                raise RuntimeError(f"the node ended with status {self.process.returncode}:\n{self.log()}")
            served = self.goals.service_is_ready() and self._cancels.service_is_ready()
            return bool(served and self.statuses and self.objects.get_subscription_count())

        self._simulation.run_until(ready, "the node to start")
        # Discovery is finished on this side. The node needs a moment more, also to receive a first state.
        self._simulation.run_for(0.5)

    def close(self) -> None:
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(timeout=10)
        finally:
            self.process.kill()
            self._folder.cleanup()

    def log(self) -> str:
        return self._log.read_text()

    def cancel(self) -> Trigger.Response:
        return self._simulation.call(self._cancels, Trigger.Request())

    def is_done(self) -> bool:
        return self.statuses[-1].state in (Status.ARRIVED, Status.CANCELLED, Status.FAILED)

    @property
    def markers(self) -> dict[str, list[Marker]]:
        """The last markers, by namespace. They are deserialised only on demand, because Python is slow at that."""
        if self._unread_markers:
            self._markers = {}
            for marker in deserialize_message(self._unread_markers.pop(), MarkerArray).markers:
                if marker.action == Marker.ADD:
                    self._markers.setdefault(marker.ns, []).append(marker)
        return self._markers
