"""Changes a node's obstacles, and compares the markers that the node shows with what it was sent."""

import math
import random
from collections import deque
from collections.abc import Callable, Mapping

from moveit_msgs.msg import CollisionObject

from ..messages import add_ball, pose
from ..planner import Planner

Place = tuple[float, float, float]

# The number of distant balls. Each stays for about three times as many changes, and so for several audits.
POPULATION = 30


class SceneAudit:
    """Adds, moves and removes balls out of the robot's reach, while one ball follows `track` across its way."""

    def __init__(self, planner: Planner, frame: str, radius: float, track: Callable[[float], Place]) -> None:
        self.messages = self.audits = 0
        self.faults: list[str] = []
        self._planner = planner
        self._frame = frame
        self._radius = radius
        self._track = track
        self._random = random.Random(frame)
        self._balls: dict[str, Place] = {}
        # The scene after each message, beginning with the last one that the node has shown.
        self._versions: deque[Mapping[str, Place]] = deque([{}])
        self._audited: object = None

    def put(self, name: str, place: Place, radius: float | None = None) -> None:
        message = add_ball(name, self._frame, place, radius or self._radius)
        if name in self._balls:
            message = CollisionObject(header=message.header, id=name, pose=pose(*place), operation=CollisionObject.MOVE)
        self._balls[name] = place
        self._send(message)

    def change(self, seconds: float) -> None:
        self.put("mover", self._track(seconds))
        distant_balls = [name for name in self._balls if name.startswith("ball")]
        far_away = (-3.0, self._random.random(), 1.0)
        if distant_balls and self._random.random() < 0.3:
            self.put(self._random.choice(distant_balls), far_away)
        elif len(distant_balls) < POPULATION:
            self.put(f"ball {self.messages}", far_away)
        else:
            del self._balls[distant_balls[0]]
            self._send(CollisionObject(id=distant_balls[0], operation=CollisionObject.REMOVE))

    def audit(self) -> None:
        """Checks that new markers show the scene as it was after some message, and that it never goes back."""
        if self._audited is self._planner.markers:
            return
        self._audited = self._planner.markers
        self.audits += 1
        places = {marker.text: marker.pose.position for marker in self._planner.markers.get("obstacles", [])}
        shown = {name: (at.x, at.y, at.z) for name, at in places.items()}
        for age, version in enumerate(self._versions):
            if version.keys() == shown.keys() and all(math.dist(at, shown[id]) < 1e-9 for id, at in version.items()):
                for _ in range(age):
                    self._versions.popleft()
                return
        self.faults.append(f"the scene in {self._frame} was one that no sequence of its messages gives")

    def is_complete(self) -> bool:
        """Tells whether the node has shown the last message's effect, or has gone wrong."""
        self.audit()
        return self._versions[0] == self._balls or bool(self.faults)

    def _send(self, message: CollisionObject) -> None:
        self._planner.objects.publish(message)
        self._versions.append(dict(self._balls))
        self.messages += 1
