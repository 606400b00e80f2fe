"""The demo's simulators and its verdict: they must be right, and able to fail."""

import math

import coal
import numpy as np
import pinocchio as pin
import pytest
import yaml
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from umbra_launch.files import ARM_LIMITS, ARM_URDF
from umbra_sim.arm import SimulatedArm, rejection
from umbra_sim.geometry import ArmBody, Ball, Block
from umbra_sim.messages import pose, to_stamp
from umbra_sim.stages import ARM_START, JOINTS
from umbra_sim.vehicle import SimulatedVehicle
from umbra_sim.verdict import judge_arm, judge_vehicle

BODY = ArmBody(ARM_URDF, JOINTS)
LIMITS = yaml.safe_load(ARM_LIMITS.read_text())["joint_limits"]


def swing(*knots, stamp=0.0):
    """Moves joint_1 through (time, position, velocity) knots."""
    points = [
        JointTrajectoryPoint(
            time_from_start=Duration(nanosec=round(time % 1 * 1e9), sec=int(time)),
            positions=[float(position), *list(ARM_START.values())[1:]],
            velocities=[float(velocity), *[0.0] * 6],
        )
        for time, position, velocity in knots
    ]
    return JointTrajectory(header=Header(stamp=to_stamp(stamp)), joint_names=JOINTS, points=points)


def test_clearances_agree_with_pinocchio_and_coal():
    model = pin.buildModelFromUrdf(str(ARM_URDF))
    geometry = pin.buildGeomFromUrdf(model, str(ARM_URDF), pin.GeometryType.COLLISION)
    placed = pin.GeometryData(geometry)
    random = np.random.default_rng(0)
    touching = 0
    for _ in range(300):
        q = random.uniform(-2, 2, 7)
        ball = Ball("ball", random.uniform([-0.5, -0.5, 0], [0.5, 0.5, 1]), 0.08)
        pin.updateGeometryPlacements(model, model.createData(), geometry, placed, q)
        sphere = coal.Sphere(ball.radius), coal.Transform3s(np.eye(3), ball.centre)
        expected = min(
            coal.distance(
                part.geometry,
                coal.Transform3s(at.rotation, at.translation),
                *sphere,
                coal.DistanceRequest(),
                coal.DistanceResult(),
            )
            for part, at in zip(geometry.geometryObjects, placed.oMg, strict=True)
        )
        touching += expected < 0
        assert max(BODY.clearances(q[None], ball)[0], 0) == pytest.approx(max(expected, 0), abs=1e-5)
    assert touching > 10


@pytest.mark.parametrize(
    ("trajectory", "reason"),
    [
        (swing(), "no points"),
        (swing((1, 0, 0), (1, 1, 0)), "strictly increase"),
        (swing((0, 0, 0), (1, 1, 1e-6)), "at rest"),
        (swing((0, 0, 0), (1, 1, 0), stamp=2.0), "in the past"),
        (JointTrajectory(joint_names=JOINTS[1:], points=[JointTrajectoryPoint()]), "joints"),
    ],
)
def test_the_controller_rejects_what_the_real_one_does(trajectory, reason):
    assert reason in rejection(trajectory, JOINTS, now=10.0)


def test_the_arms_verdict_names_each_kind_of_fault(simulation):
    arm = SimulatedArm(simulation, "/arm", ARM_START)
    goal = ARM_START | {"joint_1": -0.9}
    arm.follow(swing((0, -1.6, 0), (1, -0.9, 0)))
    simulation.run_for(1.1)
    assert arm.spline.at(0.25)[0][0] == pytest.approx(-1.6 + 0.7 * (3 / 16 - 2 / 64))
    assert judge_arm(arm, BODY, LIMITS, [], goal).faults == []

    midway = BODY.frames(arm.spline.at(0.5)[0][None])["hand_link"][0, :3, 3]
    assert judge_arm(arm, BODY, LIMITS, [Ball("a late ball", midway, 0.01, since=0.95)], goal).faults == []
    arm.follow(swing((0, -0.8, 0), (0.5, -0.2, 0)))
    simulation.run_for(0.6)
    faults = " ".join(judge_arm(arm, BODY, LIMITS, [Ball("a ball", midway, 0.01)], goal).faults)
    for fault in "into a ball", "jumped 0.1000 rad", "joint_1 reached acceleration", "halted", "0.700 rad from":
        assert fault in faults


def test_the_vehicles_verdict_names_each_kind_of_fault(simulation):
    vehicle = SimulatedVehicle(simulation, "/vehicle", (0, 0, 0))
    radius = 0.3
    arc = [pose(radius * math.sin(a), radius * (1 - math.cos(a)), yaw=a) for a in np.linspace(0, math.pi, 20)]
    vehicle.follow(Path(poses=[PoseStamped(pose=p) for p in arc]))
    simulation.run_for(1.5)
    obstacles = [Ball("a ball", np.array([0.6, 0, 0]), 0.1), Block("a box", np.array([0.6, 0]), np.array([1, 1]))]
    faults = " ".join(judge_vehicle(vehicle, obstacles, (0, 2 * radius, math.pi)).faults)
    for fault in "into a ball", "into a box", "off its path", "from its goal":
        assert fault in faults
