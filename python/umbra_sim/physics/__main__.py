"""Drops obstacles before an arm that MuJoCo simulates. Exits 0 only if no run has a contact or misses its goal."""

import argparse
import signal
import sys
from contextlib import closing

from ..isolation import enter_private_domain
from ..simulation import Simulation
from .trial import PhysicsStage


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/physics", description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=range(1, 51), help="one for each run; 1 to 50 if none")
    seeds = parser.parse_args().seeds
    # Ending by an exception lets the node be stopped too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    outcomes = []
    with enter_private_domain(), closing(Simulation()) as simulation:
        stage = PhysicsStage(simulation)
        with closing(stage.planner):
            stage.planner.wait_until_ready()
            for seed in seeds:
                outcomes.append(outcome := stage.run(seed))
                print(f"{seed:3} {'; '.join(outcome.faults) or 'ok'}: {outcome.summary}", flush=True)
    passed = sum(not outcome.faults for outcome in outcomes)
    print(f"{passed} of {len(outcomes)} runs passed, with {sum(outcome.dropped for outcome in outcomes)} obstacles")
    return 0 if passed == len(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
