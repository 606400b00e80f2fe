"""Judges what the simulated robots really did. It does not use what the planner reports."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from .arm import CONTROL_PERIOD, Array, SimulatedArm
from .geometry import ArmBody, Ball, Block, disc_clearances
from .vehicle import BODY_RADIUS, SimulatedVehicle, wrap

LARGEST_JUMP = 1e-4  # In rad and rad/s. Rounding of stamps causes far less.
LIMIT_SLACK = 1.01
LARGEST_OFFSET = 0.04  # A vehicle gets further from its path only if the path jumps or turns too tightly.
HALT = 0.02  # As a fraction of the top speed.


@dataclass
class Verdict:
    faults: list[str] = field(default_factory=list)
    clearance: float = math.inf

    def require(self, holds: object, fault: str) -> None:
        if not holds:
            self.faults.append(fault)

    def require_clearance(self, obstacle: Ball | Block, times: Sequence[float], clearances: Array) -> None:
        least = float(clearances[np.array(times) >= obstacle.since].min(initial=math.inf))
        self.clearance = min(self.clearance, least)
        self.require(least > 0, f"it went {-least * 1000:.1f} mm into {obstacle.name}")

    def require_no_halt(self, speeds: Array) -> None:
        under_way = np.flatnonzero(speeds > 0.25 * speeds.max())
        halted = len(under_way) and speeds[under_way[0] : under_way[-1] + 1].min() < HALT * speeds.max()
        self.require(not halted, "it halted on the way")


def judge_arm(
    arm: SimulatedArm,
    body: ArmBody,
    limits: Mapping[str, Mapping[str, float]],
    balls: Sequence[Ball],
    goal: Mapping[str, float] | None,
    may_halt: bool = False,
) -> Verdict:
    """Judges an arm's record. With no `goal`, the arm may end anywhere. `limits` is laid out like joint_limits.yaml."""
    verdict = Verdict([f"its controller refused a trajectory: {reason}" for reason in arm.rejections])
    positions = np.array(arm.positions)
    velocities = np.array(arm.velocities)
    for ball in balls:
        verdict.require_clearance(ball, arm.times, body.clearances(positions, ball))
    for switch in arm.switches:
        verdict.require(
            max(switch.position_jump, switch.velocity_jump) < LARGEST_JUMP,
            f"it jumped {switch.position_jump:.4f} rad and {switch.velocity_jump:.4f} rad/s at a switch",
        )
    accelerations = np.diff(velocities, axis=0) / CONTROL_PERIOD
    for kind, values in ("velocity", velocities), ("acceleration", accelerations):
        for joint, peak in zip(arm.joints, np.abs(values).max(axis=0), strict=True):
            verdict.require(peak <= LIMIT_SLACK * limits[joint][f"max_{kind}"], f"{joint} reached {kind} {peak:.2f}")
    if not may_halt:
        verdict.require_no_halt(np.linalg.norm(velocities, axis=1))
    verdict.require(not arm.is_moving(), "it did not come to rest")
    if goal is not None:
        miss = np.abs(positions[-1] - [goal[joint] for joint in arm.joints]).max()
        verdict.require(miss < 1e-3, f"it ended {miss:.3f} rad from its goal")
    return verdict


def judge_vehicle(
    vehicle: SimulatedVehicle,
    obstacles: Sequence[Ball | Block],
    goal: tuple[float, float, float] | None,
    may_halt: bool = False,
) -> Verdict:
    """Judges a vehicle's record. With no `goal`, the vehicle may end anywhere."""
    verdict = Verdict()
    poses = np.array(vehicle.poses)
    for obstacle in obstacles:
        verdict.require_clearance(obstacle, vehicle.times, disc_clearances(poses[:, :2], BODY_RADIUS, obstacle))
    verdict.require(vehicle.worst_offset < LARGEST_OFFSET, f"it was left {vehicle.worst_offset:.3f} m off its path")
    if not may_halt:
        verdict.require_no_halt(np.array(vehicle.speeds))
    verdict.require(not vehicle.is_moving(), "it did not come to rest")
    if goal is not None:
        miss = math.dist(poses[-1, :2], goal[:2])
        turn = abs(wrap(poses[-1, 2] - goal[2]))
        verdict.require(miss < 0.05 and turn < 0.1, f"it ended {miss:.2f} m and {turn:.2f} rad from its goal")
    return verdict
