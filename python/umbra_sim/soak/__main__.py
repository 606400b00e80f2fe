"""Keeps an arm's node and a vehicle's under load: obstacles change at 30 Hz while four clients call at once."""

import argparse
import math
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, closing

import numpy as np

from ..controller import Controller
from ..geometry import Block
from ..isolation import enter_private_domain
from ..simulation import Simulation
from ..stages import ARM_START, ArmStage, VehicleStage
from ..verdict import LARGEST_JUMP, Verdict
from .clients import POST_ANGLE, ROLES, VEHICLE_DEADLINE, Record, run_client
from .scene_audit import SceneAudit

CHANGE_PERIOD = 1 / 30
LONGEST_DELAY = 0.010

# The megabytes by which the median memory in the last quarter of the run may exceed that in the second quarter.
MOST_GROWTH = 3.0


class World:
    def __init__(self, stack: ExitStack) -> None:
        self.simulation = stack.enter_context(closing(Simulation()))
        self.arm = ArmStage(self.simulation, controller="arm_controller")
        stack.callback(self.arm.planner.close)
        self.controller = Controller(self.simulation, "/arm", self.arm.robot)
        self.vehicle = VehicleStage(self.simulation, max_planning_time=VEHICLE_DEADLINE, improve_time=0.01)
        stack.callback(self.vehicle.planner.close)
        for corner in (13.2, 8.0), (16.0, 5.2):
            self.vehicle.obstacles.append(Block("the pen", np.array([13.0, 5.0]), np.array(corner)))
        self.vehicle.publish_map()
        self.planners = {"arm": self.arm.planner, "vehicle": self.vehicle.planner}
        for planner in self.planners.values():
            planner.wait_until_ready()

        self.scene_audits = {
            "arm": SceneAudit(
                self.arm.planner, "world", 0.05, lambda t: (0.7, 0.3 * math.sin(t / 2), 0.55 + 0.2 * math.sin(t))
            ),
            "vehicle": SceneAudit(self.vehicle.planner, "map", 0.2, lambda t: (6.0, 3.5 + math.sin(t / 3), 0.2)),
        }
        at_post = np.array([[POST_ANGLE, *list(ARM_START.values())[1:]]])
        x, y, z = self.arm.body.frames(at_post)["forearm_link"][0, :3, 3]
        self.scene_audits["arm"].put("post", (x, y, z), 0.01)
        self.memory: dict[str, list[float]] = {name: [] for name in self.planners}
        self._began = time.monotonic()
        self._changes = 0

    def tick(self) -> None:
        self.simulation.tick()
        while self._changes * CHANGE_PERIOD < time.monotonic() - self._began:
            self._changes += 1
            for name, scene_audit in self.scene_audits.items():
                scene_audit.change(self._changes * CHANGE_PERIOD)
                if self._changes % 30 == 0:
                    scene_audit.audit()
                    self.memory[name].append(self.planners[name].megabytes())
            if self._changes % 300 == 0:
                self._clear_records()

    def _clear_records(self) -> None:
        """Clears the simulators' records, which would otherwise grow until they slow this process down."""
        arm = self.arm.robot
        vehicle = self.vehicle.robot
        for record in arm.times, arm.positions, arm.velocities, vehicle.times, vehicle.poses, vehicle.speeds:
            del record[:-1]
        del vehicle.routes[:-1]

    def judge(self, verdict: Verdict, is_timed: bool) -> None:
        for name, scene_audit in self.scene_audits.items():
            self.simulation.run_until(scene_audit.is_complete, "the last obstacles")
            verdict.faults += scene_audit.faults
            planner = self.planners[name]
            quarters = np.array_split(self.memory[name], 4)
            early, late = (float(np.median(quarters[quarter])) for quarter in (1, 3))
            counts = f"{scene_audit.messages} changes, {scene_audit.audits} audits"
            print(f"{name}: {counts}, {len(planner.replans)} repairs and stops")
            print(f"  memory: {early:.1f} MB early, {late:.1f} MB late, {planner.megabytes('VmHWM'):.1f} MB at most")
            verdict.require(not is_timed or late - early <= MOST_GROWTH, f"the {name}'s node grew")
            verdict.require(
                planner.process.poll() is None and "panicked" not in planner.log(), f"the {name}'s node broke"
            )
        jumps = sum(max(s.position_jump, s.velocity_jump) > LARGEST_JUMP for s in self.arm.robot.switches)
        print(f"the arm took {len(self.arm.robot.switches)} trajectories, {jumps} of them with a jump")
        verdict.require(not is_timed or not jumps, "the arm jumped")


def judge_clients(records: list[Record], verdict: Verdict, is_timed: bool) -> None:
    for record in records:
        verdict.faults += record.faults
        verdict.require(record.answers, "a client had no answer at all")
        for request in dict.fromkeys(request for request, _ in record.answers):
            codes = {int(code): count for (kind, code), count in sorted(record.answers.items()) if kind == request}
            print(f"{request}: {sum(codes.values())} answered, by code {codes}")
    for what in "deadline", "cancel of a search", "cancel of a motion":
        samples = [sample for record in records for sample in record.delays.get(what, [])]
        verdict.require(samples or not is_timed, f"no {what} was timed")
        if samples:
            median, p99 = np.percentile([delay for delay, _ in samples], [50, 99])
            worst, planner = max(samples)
            delays = (
                f"{1e3 * median:.1f} ms median, {1e3 * p99:.1f} ms at p99, {1e3 * worst:.1f} ms at worst ({planner})"
            )
            print(f"{what}: {len(samples)} honoured after {delays}")
            verdict.require(not is_timed or p99 <= LONGEST_DELAY, f"a {what} takes {1e3 * p99:.1f} ms at p99")


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--minutes", type=float, default=20.0)
    parser.add_argument("--untimed", action="store_true", help="do not judge what depends on the machine's load")
    options = parser.parse_args()
    verdict = Verdict()
    if not options.minutes >= 0.1:
        parser.error("--minutes must be at least 0.1")
    with enter_private_domain(), ExitStack() as stack:
        world = World(stack)
        with ProcessPoolExecutor(len(ROLES), multiprocessing.get_context("spawn")) as pool:
            clients = [pool.submit(run_client, role, 60 * options.minutes) for role in ROLES]
            # The simulators keep their priority. If they starve while they hold a lock of Fast DDS, clients stall.
            while not all(client.done() for client in clients):
                world.tick()
        judge_clients([client.result() for client in clients], verdict, not options.untimed)
        world.judge(verdict, not options.untimed)
    for fault in dict.fromkeys(verdict.faults):
        print(f"FAILED: {fault}")
    if not verdict.faults:
        print("The nodes held up.")
    return 1 if verdict.faults else 0


if __name__ == "__main__":
    sys.exit(main())
