"""One seeded run: a goal by move_action, and obstacles dropped on the way, beyond braking distance."""

from dataclasses import dataclass

import numpy as np
from moveit_msgs.msg import CollisionObject, LinkPadding, MoveItErrorCodes, PlanningScene
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header
from umbra_planner.msg import Replan
from umbra_planner.srv import FollowArmGoal

from umbra_launch.parameters import arm_limits, arm_parameters

from ..actions import Actions
from ..arm import Array
from ..controller import Controller
from ..messages import KEEP_ALL, joint_request, pose
from ..planner import Planner
from ..simulation import Simulation
from ..stages import ARM_GOAL, ARM_START, JOINTS
from .world import FLOOR, FLOOR_CENTRE, OBSTACLES, PhysicalArm

NAMESPACE = "/arm"

# The planner checks the commanded trajectory. The padding covers the servos' lag behind it.
PADDING = 0.01
MIN_CLEARANCE = 2 * PADDING

# The seconds from a new obstacle until braking starts: the node's default latency, and as much again for the message.
REACTION_TIME = 0.2

# In each run whose seed is a multiple of this, the first obstacle lands on the goal.
BLOCKED_EVERY = 5


@dataclass
class Outcome:
    faults: list[str]
    summary: str
    dropped: int


def solid(name: str, shape: tuple[int, list[float]], centre: Array) -> CollisionObject:
    primitives = [SolidPrimitive(type=shape[0], dimensions=shape[1])]
    return CollisionObject(header=Header(frame_id="world"), id=name, pose=pose(*centre), primitives=primitives)


class PhysicsStage:
    """The arm, its controller and its node. Obstacles reach the node only with `publishes_obstacles`."""

    def __init__(self, simulation: Simulation, publishes_obstacles: bool = True) -> None:
        self._simulation = simulation
        self._publishes_obstacles = publishes_obstacles
        self.arm = PhysicalArm(simulation, NAMESPACE)
        self.controller = Controller(simulation, NAMESPACE, self.arm)
        self.actions = Actions(simulation, NAMESPACE)
        self._scenes = simulation.node.create_publisher(PlanningScene, f"{NAMESPACE}/planning_scene", KEEP_ALL)
        limits = arm_limits()
        self._decelerations = np.array([limits[joint]["max_acceleration"] for joint in JOINTS])
        parameters = arm_parameters() | {"controller": "arm_controller"}
        self.planner = Planner(simulation, NAMESPACE, FollowArmGoal, parameters)

    def run(self, seed: int) -> Outcome:
        random = np.random.default_rng(seed)
        is_blocked = seed % BLOCKED_EVERY == 0
        ends = [np.array(list(end.values())) + random.uniform(-0.4, 0.4, 7) for end in (ARM_START, ARM_GOAL)]
        start, goal = random.permutation(ends)
        self._set_up(start)
        speed = random.uniform(0.3, 1.0)
        wanted = random.permutation(list(OBSTACLES))[: random.integers(1, 4)].tolist()
        request = joint_request(dict(zip(JOINTS, goal, strict=True)), speed=speed)
        request.allowed_planning_time = 2.0
        action_goal = self.actions.move(request)
        dropped = list[str]()
        self._simulation.run_until(lambda: self.arm.is_moving() or action_goal.is_done(), "the arm to set off")
        self._simulation.run_for(random.uniform(0.15, 0.4))
        while wanted and self.arm.is_moving():
            if self._drop(wanted[-1], goal, is_blocked and not dropped, random):
                dropped.append(wanted.pop())
                self._simulation.run_for(random.uniform(0.1, 0.4))
            self._simulation.run_for(0.03)
        code = action_goal.finish()[1].error_code.val
        self._simulation.run_for(0.2)
        outcomes = [replan.outcome for replan in self.planner.replans]
        summary = (
            f"speed {speed:.2f}, dropped {', '.join(dropped)}{' (goal blocked)' * is_blocked}; "
            f"{outcomes.count(Replan.REPLANNED)} repairs, {outcomes.count(Replan.STOPPED)} stops, code {code}, "
            f"lag {self.arm.worst_lag * 1000:.1f} mrad"
        )
        return Outcome(self._judge(code, None if is_blocked else goal, dropped), summary, len(dropped))

    def _set_up(self, start: Array) -> None:
        self._simulation.run_until(self._scenes.get_subscription_count, "the node to listen")
        self.arm.reset(start)
        self.planner.replans.clear()
        scene = PlanningScene(is_diff=False)
        scene.world.collision_objects = [solid("floor", FLOOR, FLOOR_CENTRE)]
        links = (self.arm.model.body(self.arm.model.joint(joint).bodyid[0]).name for joint in JOINTS)
        scene.link_padding = [LinkPadding(link_name=link, padding=PADDING) for link in links]
        self._scenes.publish(scene)
        self._simulation.run_for(0.3)

    def _drop(self, name: str, goal: Array, on_goal: bool, random: np.random.Generator) -> bool:
        """Puts an obstacle where a link is going to be, unless each place tried is too near the arm or the goal."""
        now = self._simulation.now()
        spline = self.arm.spline
        braking_time = np.max(np.abs(spline.at(now + REACTION_TIME)[1]) / self._decelerations)
        horizon = now + REACTION_TIME + braking_time
        kept_clear = [spline.at(time)[0] for time in np.linspace(now, horizon, 30)] + [goal] * (not on_goal)
        for time in np.arange(horizon + random.uniform(0, 0.3), spline.times[-1], 0.1):
            link = random.choice(["hand_link", "wrist_link", "forearm_link"])
            centre = self.arm.link_at(link, goal if on_goal else spline.at(time)[0])
            if all(self.arm.clearance(positions, name, centre) > MIN_CLEARANCE for positions in reversed(kept_clear)):
                self.arm.place(name, centre)
                if self._publishes_obstacles:
                    self.planner.objects.publish(solid(name, OBSTACLES[name], centre))
                return True
        return False

    def _judge(self, code: int, goal: Array | None, dropped: list[str]) -> list[str]:
        """Lists the faults of a run. `goal` is None if it cannot be reached."""
        expected = MoveItErrorCodes.SUCCESS
        if goal is None:
            expected = MoveItErrorCodes.MOTION_PLAN_INVALIDATED_BY_ENVIRONMENT_CHANGE
        checks = {
            f"contact of {', '.join(sorted(self.arm.contacts))}": not self.arm.contacts,
            f"code {code} instead of {expected}": code == expected,
            "it is not at the goal": goal is None or np.abs(self.arm.positions[-1] - goal).max() < 1e-3,
            "it is not at rest": np.abs(self.arm.velocities[-1]).max() < 1e-2,
            f"the controller refused a trajectory: {self.arm.rejections}": not self.arm.rejections,
            "no obstacle was dropped": bool(dropped),
        }
        return [fault for fault, holds in checks.items() if not holds]
