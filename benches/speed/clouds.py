"""How the node's time and memory grow with the points of a cloud."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from statistics import median

import numpy as np
from moveit_msgs.msg import MoveItErrorCodes, RobotState
from moveit_msgs.srv import GetMotionPlan, GetStateValidity
from sensor_msgs.msg import JointState, PointCloud2, PointField
from std_msgs.msg import Header

from umbra_sim.arm import Array
from umbra_sim.isolation import enter_private_domain
from umbra_sim.messages import joint_request
from umbra_sim.simulation import Simulation
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS, ArmStage

from .setup import Setup
from .table import Line

HALFWAY = [(ARM_START[name] + ARM_GOAL[name]) / 2 for name in JOINTS]

# A cloud that has not shown after this many seconds is sent again, as the node may not yet have been listening.
RESEND_AFTER = 5.0


def room(hand: Array, count: int) -> PointCloud2:
    """The floor and walls of a room of 3 m, and a post up to where the hand is."""
    rng = np.random.default_rng(0)
    points = rng.uniform([-1.5, -1.5, -0.1], [1.5, 1.5, 2.4], (count, 3))
    points[::4, 2] = -0.1
    points[1::4, 0] = 1.5
    points[2::4, 1] = 1.5
    points[3::4, 1] = -1.5
    points[::20] = rng.uniform([*hand[:2] - 0.03, 0], hand + 0.03, (len(points[::20]), 3))
    fields = [PointField(name=name, offset=4 * i, datatype=PointField.FLOAT32, count=1) for i, name in enumerate("xyz")]
    data = points.astype("<f4").tobytes()
    header = Header(frame_id="world")
    return PointCloud2(
        header=header, height=1, width=count, fields=fields, point_step=12, row_step=len(data), data=data
    )


def measure_cloud(simulation: Simulation, arm: ArmStage, count: int) -> Line:
    node = simulation.node
    work = f"Cloud of {count:,} points: a plan"
    clouds = node.create_publisher(PointCloud2, f"{arm.namespace}/point_cloud", 1)
    validity = node.create_client(GetStateValidity, f"{arm.namespace}/check_state_validity")
    plans = node.create_client(GetMotionPlan, f"{arm.namespace}/plan_kinematic_path")
    arm.planner.wait_until_ready()
    simulation.run_until(clouds.get_subscription_count, "the node to listen")
    halfway = GetStateValidity.Request(robot_state=RobotState(joint_state=JointState(name=JOINTS, position=HALFWAY)))
    cloud = room(arm.body.frames(np.array([HALFWAY]))["hand_link"][0, :3, 3], count)
    sent = 0.0
    tries = 0
    while simulation.call(validity, halfway).valid:
        if time.monotonic() > sent + RESEND_AFTER:
            if (tries := tries + 1) > 10:
                return Line(work, None, note="DDS delivered none of ten such clouds")
            sent = time.monotonic()
            clouds.publish(cloud)
    intake = time.monotonic() - sent
    ask = GetMotionPlan.Request(motion_plan_request=joint_request(ARM_GOAL))
    answers = [simulation.call(plans, ask).motion_plan_response for _ in range(15)]
    times = [it.planning_time if it.error_code.val == MoveItErrorCodes.SUCCESS else np.inf for it in answers]
    note = f"in the scene {1e3 * intake:.0f} ms after it is sent; {arm.planner.megabytes('VmHWM'):.0f} MB"
    return Line(work, 1e6 * median(times), "µs", note=note)


def measure(setup: Setup) -> Iterator[Line]:
    with enter_private_domain(), closing(Simulation(sim_time=False)) as simulation:
        for count in [10_000] if setup.quick else [10_000, 100_000, 1_000_000]:
            with ExitStack() as stack:
                arm = ArmStage(simulation, f"/arm_{count}", reliable_point_clouds=True)
                stack.callback(arm.planner.close)
                yield measure_cloud(simulation, arm, count)
