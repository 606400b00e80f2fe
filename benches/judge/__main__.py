"""Judges what `umbra plan --json` printed for an arm. Exit status: 0 no fault, 1 faults, 2 it cannot be judged."""

import argparse
import json
import sys
from pathlib import Path

from .documents import CannotJudge, Document, read_document
from .faults import Addition, find_faults
from .robot import Robot


def read_result(name: str) -> Document:
    try:
        return dict(json.loads(sys.stdin.read() if name == "-" else Path(name).read_text()))
    except (OSError, TypeError, ValueError) as error:
        raise CannotJudge(f"cannot read a result from {name}: {error}") from None


def read_addition(text: str) -> Addition:
    file, _, seconds = text.rpartition("@")
    if not file or not seconds.replace(".", "", 1).isdecimal():
        raise CannotJudge(f"--add {text}: write it as FILE@SECONDS")
    return Addition(read_document(Path(file)), float(seconds))


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/judge", description=__doc__)
    parser.add_argument("result", help="a file with the result, or - for standard input")
    parser.add_argument("--urdf", type=Path, required=True, metavar="FILE", help="a plain URDF, without xacro")
    parser.add_argument("--srdf", type=Path, metavar="FILE")
    parser.add_argument("--joint-limits", type=Path, metavar="FILE")
    parser.add_argument("--package-path", type=Path, action="append", default=[], metavar="DIR")
    parser.add_argument("--scene", type=Path, metavar="FILE")
    parser.add_argument("--request", type=Path, required=True, metavar="FILE")
    parser.add_argument("--add", action="append", default=[], metavar="FILE@SECONDS")
    options = parser.parse_args()
    try:
        robot = Robot(options.urdf, options.srdf, options.joint_limits, options.package_path)
        scene = read_document(options.scene) if options.scene else {}
        additions = [read_addition(text) for text in options.add]
        faults = find_faults(robot, read_result(options.result), scene, read_document(options.request), additions)
    except CannotJudge as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        print(f"error: a field of the result, scene or request is missing or malformed: {error!r}", file=sys.stderr)
        return 2
    print("\n".join(faults) or "The judge finds no fault.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
