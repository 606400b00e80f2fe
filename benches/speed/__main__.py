"""Measures Umbra beside its peers, and prints a Markdown table. The exit status is 1 if a target to reach is missed."""

import argparse
import importlib
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from .setup import ROOT, Missing, Setup, progress
from .table import HEADER, Line, hardware

# The modules of this package that have `measure(setup: Setup) -> Iterator[Line]`, in the table's order. They are
# imported on demand, as some need ROS.
ROWS = ["arms", "faults", "timing", "replans", "dds", "optimal", "dubins", "maps", "clutter", "clouds", "trees"]
ROWS += ["acknowledgements"]
ROS_ROWS = {"dds", "clouds", "acknowledgements"}


def measure(row: str, setup: Setup) -> Iterator[Line]:
    began = time.monotonic()
    try:
        yield from importlib.import_module(f".{row}", __package__).measure(setup)
    except Missing as missing:
        yield Line(row, None, note=str(missing))
    progress(f"{row} took {time.monotonic() - began:.0f} s")


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; all by default")
    parser.add_argument("--data", type=Path, default=os.environ.get("UMBRA_DATA"), help="default: $UMBRA_DATA")
    parser.add_argument("--umbra", type=Path, default=ROOT / "target/release/umbra", help="the binary to measure")
    parser.add_argument("--quick", action="store_true", help="take only a few samples, to see that the rows work")
    # With this flag, scripts/benchmark asks whether it must set ROS up.
    parser.add_argument("--needs-ros", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        parser.error(f"there is no row {unknown[0]!r}; the rows are {', '.join(ROWS)}")
    if options.needs_ros:
        print("yes" if ROS_ROWS.intersection(options.rows or ROWS) else "no")
        return 0

    print(f"{hardware()}\n\n{HEADER}", flush=True)
    missed = False
    with tempfile.TemporaryDirectory(prefix="umbra-") as scratch:
        setup = Setup(options.umbra.resolve(), options.data and options.data.resolve(), Path(scratch), options.quick)
        for row in options.rows or ROWS:
            for line in measure(row, setup):
                print(line.markdown(), flush=True)
                missed |= line.verdict() == "missed"
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
