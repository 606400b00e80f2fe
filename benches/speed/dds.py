"""From an obstacle published to the arm's new trajectory received, against a bare r2r echo plus `replan_us`."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import median
from typing import Any

from moveit_msgs.msg import CollisionObject
from rclpy.serialization import serialize_message
from trajectory_msgs.msg import JointTrajectory
from umbra_planner.msg import Replan, Status

from umbra_sim.isolation import enter_private_domain
from umbra_sim.messages import KEEP_ALL, add_ball
from umbra_sim.simulation import Simulation
from umbra_sim.stages import ARM_GOAL, ARM_START, ArmStage

from .setup import ROOT, Missing, Setup, run
from .table import Line

# The ball lands where the hand would be in this many seconds.
AHEAD = 1.2

# The client sleeps this long after each obstacle, so that it takes no core from what it measures.
QUIET = 0.008


class Stopwatch:
    """Times a node's answers, from just before `publish` to the middleware's stamp of reception. That leaves out
    Python's conversions and its executor, which would add the same to both sides and make the ratio look better."""

    def __init__(self, simulation: Simulation, namespace: str) -> None:
        self.simulation = simulation
        node = simulation.node
        self.objects = node.create_publisher(CollisionObject, f"{namespace}/collision_object", KEEP_ALL)
        self.answers: list[tuple[int, bytes]] = []
        topic = f"{namespace}/joint_trajectory"
        self.trajectories = node.create_subscription(JointTrajectory, topic, self._note, 10, raw=True)

    def _note(self, trajectory: bytes, info: Any) -> None:
        self.answers.append((info["received_timestamp"], trajectory))

    def is_connected(self) -> bool:
        return bool(self.objects.get_subscription_count() and self.trajectories.get_publisher_count())

    def time(self, obstacle: bytes) -> float | None:
        """Publishes an obstacle, and returns the microseconds until the answer, if there is one."""
        self.simulation.run_for(0.03)
        self.answers.clear()
        sent = time.time_ns()
        self.objects.publish(obstacle)
        time.sleep(QUIET)
        self.simulation.run_for(0.03)
        return (self.answers[0][0] - sent) / 1e3 if self.answers else None


def echo_program() -> Path:
    """Builds the echo node as Umbra's was built, with the script that its build leaves beside the install."""
    found = sorted(ROOT.glob(".ros/*/build/umbra_planner/cargo-with-ros"), key=lambda script: script.stat().st_mtime)
    if not found:
        raise Missing("the node is not built; scripts/benchmark builds it")
    build = ["build", "--locked", "--release", "--features=ros", "--example=echo"]
    run("sh", found[-1], *build, f"--manifest-path={ROOT / 'Cargo.toml'}")
    return found[-1].parents[2] / "target/release/examples/echo"


def rounds(simulation: Simulation, arm: ArmStage) -> Iterator[tuple[float, float, float]]:
    """Drops balls before the arm as it goes to and fro. Yields the node's time, `replan_us`, and the time that the
    echo takes to answer the same obstacle with the same trajectory."""
    node = Stopwatch(simulation, "/arm")
    echo = Stopwatch(simulation, "/echo")
    answers = simulation.node.create_publisher(JointTrajectory, "/echo/answer", 10)
    arm.planner.wait_until_ready()
    simulation.run_until(lambda: node.is_connected() and echo.is_connected(), "the node and the echo")
    for goal in [ARM_GOAL, ARM_START] * 50:
        arm.send_goal(goal)
        simulation.run_for(0.2)
        while arm.robot.spline.times[-1] > simulation.now() + 1.6 * AHEAD:
            ball = serialize_message(add_ball("ball", "world", arm.hand_in(AHEAD), 0.04))
            replans = len(arm.planner.replans)
            ours = node.time(ball)
            reports = arm.planner.replans[replans:]
            if ours is not None and [report.outcome for report in reports] == [Replan.REPLANNED]:
                answers.publish(node.answers[0][1])
                if (bare := echo.time(ball)) is not None:
                    yield ours, reports[0].replan_us, bare
            arm.remove("ball")
            simulation.run_for(0.05)
        if (status := arm.settle()).state != Status.ARRIVED:
            raise RuntimeError(f"the arm did not arrive: {status.message}")


def measure(setup: Setup) -> Iterator[Line]:
    program = echo_program()
    with ExitStack() as stack:
        stack.enter_context(enter_private_domain())
        echo = stack.enter_context(subprocess.Popen([program, "--ros-args", "--disable-external-lib-logs"]))
        stack.callback(echo.kill)
        simulation = stack.enter_context(closing(Simulation(sim_time=False)))
        arm = ArmStage(simulation)
        stack.callback(arm.planner.close)
        taken = [times for times, _ in zip(rounds(simulation, arm), range(20 if setup.quick else 100), strict=False)]
    ours, replan, bare = (median(column) for column in zip(*taken, strict=True))
    floor = median(replan + bare for _, replan, bare in taken)
    note = f"`replan_us` is {replan:.0f} and the echo {bare:.0f} µs"
    yield Line("Obstacle published to trajectory received", ours, "µs", "echo + `replan_us`", floor, 1.5, 1.1, note)
