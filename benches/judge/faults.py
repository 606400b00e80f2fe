"""Lists what is wrong with a trajectory: contacts, broken limits, and wrong end points."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .documents import CannotJudge, Document, joint_positions
from .robot import Robot
from .scene import Scene
from .trajectory import Trajectory

# Contacts, positions and velocities are checked this often, in seconds. Accelerations are checked exactly.
SAMPLE_PERIOD = 0.001

# A velocity or an acceleration may exceed its limit by this factor.
LIMIT_SLACK = 1.01

# Positions and velocities that differ by less than this count as equal.
TOLERANCE = 1e-4


@dataclass(frozen=True)
class Addition:
    """A PlanningScene diff that applies from some seconds into the motion, as with `umbra plan --add`."""

    scene: Document
    seconds: float


def find_faults(
    robot: Robot, result: Document, scene: Document, request: Document, additions: Sequence[Addition] = ()
) -> list[str]:
    """Returns a sentence for each fault in a result of `umbra plan --json`. A stop need not be at the goal."""
    if not result.get("trajectory"):
        return [f"there is no trajectory, and the status is {result.get('status')}"]
    trajectory = Trajectory(result)
    start = joint_positions(scene.get("robot_state")) | joint_positions(request.get("start_state"))
    faults = [
        *start_faults(robot, trajectory, start),
        *limit_faults(robot, trajectory),
        *contact_faults(robot, trajectory, start, scene, additions),
    ]
    if np.abs(trajectory.velocities[-1]).max() > TOLERANCE:
        faults.append("it does not end at rest")
    if result.get("status") != "stopped":
        goals = request.get("goal_constraints", [])
        if goals and not any(is_at_goal(robot, trajectory, goal) for goal in goals):
            faults.append("it does not end at the goal")
    return faults


def difference(robot: Robot, joint: str, position: float, wanted: float) -> float:
    """Returns how far a joint is above a position. Whole turns of a continuous joint do not count."""
    return math.remainder(position - wanted, math.tau) if robot.is_continuous(joint) else position - wanted


def start_faults(robot: Robot, trajectory: Trajectory, start: Mapping[str, float]) -> Iterator[str]:
    for joint, position in zip(trajectory.joints, trajectory.positions[0], strict=True):
        if joint in start and abs(difference(robot, joint, position, start[joint])) > TOLERANCE:
            yield f"{joint} starts at {position:.4f} instead of {start[joint]:.4f}"


def is_at_goal(robot: Robot, trajectory: Trajectory, goal: Document) -> bool:
    if goal.get("position_constraints") or goal.get("orientation_constraints"):
        raise CannotJudge("only goals for joints are modelled")
    end = dict(zip(trajectory.joints, trajectory.positions[-1], strict=True))
    for constraint in goal.get("joint_constraints", []):
        joint = constraint["joint_name"]
        if joint not in end:
            return False
        error = difference(robot, joint, end[joint], float(constraint["position"]))
        tolerance = float(constraint.get("tolerance_above" if error > 0 else "tolerance_below", 0))
        if abs(error) > tolerance + TOLERANCE:
            return False
    return True


def limit_faults(robot: Robot, trajectory: Trajectory) -> Iterator[str]:
    positions, velocities = trajectory.at(trajectory.sample_times(SAMPLE_PERIOD))
    accelerations = np.concatenate(trajectory.end_accelerations())
    for column, joint in enumerate(trajectory.joints):
        limits = robot.limits(joint)
        lowest = positions[:, column].min()
        highest = positions[:, column].max()
        if lowest < limits.lower - TOLERANCE or highest > limits.upper + TOLERANCE:
            yield f"{joint} leaves its position limits: it ranges from {lowest:.4f} to {highest:.4f}"
        velocity = np.abs(velocities[:, column]).max()
        if velocity > LIMIT_SLACK * limits.velocity:
            yield f"{joint} reaches a velocity of {velocity:.3f}, and its limit is {limits.velocity:g}"
        acceleration = np.abs(accelerations[:, column]).max(initial=0)
        if acceleration > LIMIT_SLACK * limits.acceleration:
            yield f"{joint} reaches an acceleration of {acceleration:.3f}, and its limit is {limits.acceleration:g}"


def contact_faults(
    robot: Robot, trajectory: Trajectory, start: Mapping[str, float], scene: Document, additions: Sequence[Addition]
) -> Iterator[str]:
    """Yields the first contact, if there is one."""
    pending = sorted(additions, key=lambda addition: addition.seconds)
    for addition in pending:
        if joint_positions(addition.scene.get("robot_state")):
            raise CannotJudge("a diff that moves the robot is not modelled")
    # An addition that comes after the motion has ended meets the robot at rest.
    times = np.union1d(trajectory.sample_times(SAMPLE_PERIOD), [addition.seconds for addition in pending])
    positions, _ = trajectory.at(np.clip(times, trajectory.times[0], trajectory.times[-1]))
    scenes = [scene]
    current = Scene(robot, scenes)
    for time, configuration in zip(times, robot.configurations(trajectory.joints, positions, start), strict=True):
        while pending and pending[0].seconds <= time:
            scenes.append(pending.pop(0).scene)
            current = Scene(robot, scenes)
        if bodies := current.contact(configuration):
            yield f"{bodies[0]} touches {bodies[1]} at {time:.3f} s"
            return
