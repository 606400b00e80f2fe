"""Sends a simulated arm and vehicle to their goals, drops obstacles on their paths, and judges what they did."""

import argparse
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from umbra_planner.msg import Replan

from .arm import Array
from .isolation import enter_private_domain
from .replay import Recorder
from .simulation import Simulation
from .stages import ArmStage, VehicleStage

Stages = dict[str, ArmStage | VehicleStage]


@dataclass
class ObstacleDrop:
    """An obstacle that is put in a robot's way, some seconds after the start."""

    seconds: float
    robot: str
    # Adds the obstacle, and returns a sentence that says so.
    drop: Callable[[], str]


def format_point(point: Array) -> str:
    return "(" + ", ".join(f"{value:.2f}" for value in point) + ")"


def obstacle_drops(arm: ArmStage, vehicle: VehicleStage) -> list[ObstacleDrop]:
    """Lists the demo's obstacles. Each lands on the motion that its robot is following at that moment."""

    def ball_for_arm(name: str) -> str:
        centre = arm.hand_in(1.6)
        arm.drop_ball(name, centre)
        return f"{name} appears at {format_point(centre)}, where the hand would be in 1.6 s"

    def barrel() -> str:
        point = vehicle.ahead(3.0)
        vehicle.drop_ball("a barrel", point)
        return f"a barrel appears at {format_point(point)}, 3 m ahead on the path"

    def pallet() -> str:
        point = vehicle.ahead(3.0)
        vehicle.drop_block("a pallet", point)
        return f"a new map shows a pallet at {format_point(point)}, 3 m ahead on the path"

    return [
        ObstacleDrop(0.7, "arm", lambda: ball_for_arm("a ball")),
        ObstacleDrop(1.5, "vehicle", barrel),
        ObstacleDrop(3.2, "arm", lambda: ball_for_arm("a second ball")),
        ObstacleDrop(6.0, "vehicle", pallet),
    ]


def describe(replan: Replan) -> str:
    if replan.outcome == Replan.STOPPED:
        return f"brakes: {replan.message}"
    kept = f"{replan.vertices_kept} of the tree's {replan.vertices_before} vertices"
    return f"replanned in {replan.replan_us / 1000:.1f} ms, keeping {kept}"


def run_robots(simulation: Simulation, stages: Stages, drops: list[ObstacleDrop]) -> Iterator[tuple[str, str]]:
    """Runs until both robots are done, and yields each event with the name of its robot."""
    for name, stage in stages.items():
        reply = stage.send_goal()
        yield name, "sets off" if reply.code == 1 else f"has its goal refused with code {reply.code}: {reply.message}"
        if reply.code != 1:
            return
    began = simulation.now()
    under_way = dict(stages)
    while under_way and simulation.now() < began + 45:
        simulation.tick()
        if drops and simulation.now() >= began + drops[0].seconds:
            due = drops.pop(0)
            if due.robot in under_way:
                yield due.robot, due.drop()
        for name, stage in list(under_way.items()):
            while stage.planner.replans:
                yield name, describe(stage.planner.replans.pop(0))
            if stage.planner.is_done() and not stage.robot.is_moving():
                del under_way[name]
                yield name, f'is at rest, and the node says "{stage.planner.statuses[-1].message}"'


def print_verdicts(stages: Stages) -> bool:
    print("\nThe motion that was executed, checked with the demo's own geometry:")
    verdicts = {name: stage.judge() for name, stage in stages.items()}
    for name, verdict in verdicts.items():
        success = f"arrived untouched, with no jump or halt; least clearance {verdict.clearance * 1000:.1f} mm"
        print(f"  {name:8} {'; '.join(verdict.faults) or success}")
        if verdict.faults:
            print(f"The log of the {name}'s node:\n{stages[name].planner.log()}", file=sys.stderr)
    passed = not any(verdict.faults for verdict in verdicts.values())
    print("PASSED" if passed else "FAILED")
    return passed


def write_replays(recorders: dict[str, Recorder], folder: Path, began: float) -> None:
    """Writes a replay for each robot. If one cannot be written, that is reported, but the demo does not fail."""
    print("\nReplays of what happened, to open in a browser:", flush=True)
    for name, recorder in recorders.items():
        page = folder.resolve() / f"demo-{name}.html"
        try:
            recorder.write(page, began)
            print(f"  {name:8} {page.as_uri()}", flush=True)
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"  {name:8} cannot be written: {error}", file=sys.stderr)


def run(replan: bool, folder: Path) -> bool:
    with ExitStack() as stack:
        stack.enter_context(enter_private_domain())
        simulation = stack.enter_context(closing(Simulation()))
        print(f"Starting two nodes on loopback, in ROS domain {simulation.node.context.get_domain_id()}.", flush=True)
        arm = ArmStage(simulation, replan=replan)
        stack.callback(arm.planner.close)
        vehicle = VehicleStage(simulation, replan=replan)
        stack.callback(vehicle.planner.close)
        stages: Stages = {"arm": arm, "vehicle": vehicle}
        recorders = {name: Recorder(stage) for name, stage in stages.items()}
        for stage in stages.values():
            stage.planner.wait_until_ready()
        began = simulation.now()
        for name, event in run_robots(simulation, stages, obstacle_drops(arm, vehicle)):
            print(f"{simulation.now() - began:6.2f} s  {name:8} {event}", flush=True)
        write_replays(recorders, folder, began)
        return print_verdicts(stages)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--no-replan", action="store_true", help="switch replanning off, which makes the demo fail")
    parser.add_argument("--report", type=Path, default="replays", metavar="DIR", help="the folder for the replays")
    arguments = parser.parse_args()
    # Ending by an exception lets the nodes be stopped too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return 0 if run(replan=not arguments.no_replan, folder=arguments.report) else 1
    except (RuntimeError, TimeoutError) as error:
        print(f"FAILED: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
