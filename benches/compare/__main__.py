"""Runs two builds on the same problems, with a fixed seed and a budget in iterations, and prints a Markdown table.

The exit status is 1 if an answer differs, and 2 if the comparison cannot be made.
"""

import argparse
import os
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from speed.setup import Missing, Setup, progress

from . import answers, arms, examples, times, vehicles
from .builds import Build, Case, digest
from .inputs import Inputs

SUITES: dict[str, Callable[[Inputs], Iterator[Case]]] = {
    "panda": arms.panda,
    "panda-improved": arms.panda_improved,
    "panda-replans": arms.panda_replans,
    "panda-stops": arms.panda_stops,
    "panda-poses": arms.panda_poses,
    "other-arms": arms.other_arms,
    "dubins": vehicles.dubins,
    "dubins-variants": vehicles.dubins_variants,
    "dubins-replans": vehicles.dubins_replans,
    "dubins-stops": vehicles.dubins_stops,
    "planners": examples.planners,
    "requests": examples.requests,
}
TIMED_SUITES = ["panda", "panda-replans", "panda-poses", "dubins", "dubins-replans"]

# Neither shares a factor with the 14 vehicles of the survey, so a sample has all of them.
QUICK_STRIDE = 23
TIMING_STRIDE = 9

DIFFERENCES_SHOWN = 5


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/compare", description=__doc__)
    parser.add_argument("old", type=Path, metavar="OLD_BINARY")
    parser.add_argument("new", type=Path, metavar="NEW_BINARY")
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}")
    parser.add_argument("--data", type=Path, default=os.environ.get("UMBRA_DATA"), help="default: $UMBRA_DATA")
    parser.add_argument("--quick", action="store_true", help="take only a sample of the slower suites")
    parser.add_argument("--cache", type=Path, metavar="DIR", help="keep the inputs and the old build's answers here")
    parser.add_argument("--new-seed", type=int, default=0, metavar="N", help="the old build's seed is 0")
    parser.add_argument("--timing", action="store_true", help="compare times instead; use an idle machine")
    parser.add_argument("--rounds", type=int, default=8, metavar="N", help="how often --timing runs each; default 8")
    options = parser.parse_intermixed_args()
    if unknown := [suite for suite in options.suites if suite not in SUITES]:
        parser.error(f"there is no suite {unknown[0]!r}; the suites are {', '.join(SUITES)}")
    if options.rounds < 2:
        parser.error("--rounds must be at least 2")
    for binary in options.old, options.new:
        if not (binary.is_file() and os.access(binary, os.X_OK)):
            parser.error(f"{binary} is not a program")
    return options


def compare_answers(suites: list[str], inputs: Inputs, new: Build) -> bool:
    """Prints the table and the first differences of each suite, and returns whether there are none."""

    def solve(case: Case) -> list[answers.Pair]:
        old_results = inputs.old.solve(case)
        try:
            return answers.paired(old_results, new.solve(case))
        except RuntimeError as error:
            progress(str(error))
            return answers.paired(old_results, {})

    print(answers.HEADER, flush=True)
    details = []
    for suite in suites:
        cases = list(SUITES[suite](inputs))
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            solved = [(case, pair) for case, pairs in zip(cases, pool.map(solve, cases), strict=True) for pair in pairs]
        print(answers.row(suite, [pair for _, pair in solved]), flush=True)
        differing = [(case, pair) for case, pair in solved if pair.differing_keys()]
        details += [f"{suite}, {pair.describe()}" for _, pair in differing[:DIFFERENCES_SHOWN]]
        details += [f"  the first is from: {shlex.join(new.command(case))}" for case, _ in differing[:1]]
    print("", *(details or ["Every answer is the same."]), sep="\n")
    return not details


def compare_times(suites: list[str], inputs: Inputs, new: Build, rounds: int) -> None:
    print(times.HEADER, flush=True)
    for suite in suites:
        for row in times.rows(suite, list(SUITES[suite](inputs)), replace(inputs.old, is_cached=False), new, rounds):
            print(row, flush=True)


def compare(options: argparse.Namespace, cache: Path) -> int:
    folder = cache.resolve() / digest(options.old.read_bytes())
    folder.mkdir(parents=True, exist_ok=True)
    setup = Setup(options.old.resolve(), options.data and options.data.resolve(), folder, options.quick)
    old = Build(setup, is_cached=True)
    new = Build(replace(setup, umbra=options.new.resolve()), options.new_seed)
    if options.timing:
        inputs = Inputs(old, QUICK_STRIDE if options.quick else TIMING_STRIDE)
        compare_times(options.suites or TIMED_SUITES, inputs, new, options.rounds)
        return 0
    inputs = Inputs(old, QUICK_STRIDE if options.quick else 1)
    return 0 if compare_answers(options.suites or list(SUITES), inputs, new) else 1


def main() -> int:
    options = parse_options()
    with tempfile.TemporaryDirectory(prefix="umbra-") as scratch:
        try:
            return compare(options, options.cache or Path(scratch))
        except (Missing, OSError, RuntimeError) as error:
            progress(str(error))
            return 2


if __name__ == "__main__":
    sys.exit(main())
