"""What every row is given: the binary, the data, and ways to run programs."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL, Popen
from typing import Any

ROOT = Path(__file__).resolve().parents[2]


class Missing(Exception):
    """Something that a measurement needs is not on this machine. The message says how to get it."""


@dataclass(frozen=True)
class Setup:
    umbra: Path
    data_folder: Path | None
    # An empty folder that is removed at the end.
    scratch: Path
    # Whether to take only a few samples, to see that a row works.
    quick: bool

    def data(self, part: str) -> Path:
        if self.data_folder is None or not (self.data_folder / part).exists():
            raise Missing(f"UMBRA_DATA or --data must name a folder that holds {part}")
        return self.data_folder / part

    def results(self, *arguments: object, environment: Mapping[str, str] | None = None) -> list[Any]:
        """Returns what `umbra ARGUMENTS --json` prints. Finding no path is a result, and bad input is an error."""
        output = run(self.umbra, *arguments, "--json", allowed=(0, 1), environment=environment)
        return [json.loads(line) for line in output.splitlines()]

    def watched(self, *arguments: object) -> "Watched":
        """Runs `umbra ARGUMENTS`. Its memory is polled, as a child's `ru_maxrss` would count this process too."""
        command = [str(word) for word in [self.umbra, *arguments]]
        began = time.monotonic()
        kilobytes = 0
        with tempfile.TemporaryFile("w+") as output, Popen(command, stdout=output, stderr=DEVNULL) as process:
            while process.poll() is None:
                status = Path(f"/proc/{process.pid}/status").read_text()
                kilobytes = max([kilobytes, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
                time.sleep(0.001)
            if process.returncode not in (0, 1):
                raise RuntimeError(f"{' '.join(command)} ended with status {process.returncode}")
            output.seek(0)
            return Watched(output.read(), time.monotonic() - began, kilobytes * 1024 / 1e6)


@dataclass(frozen=True)
class Watched:
    output: str
    seconds: float
    peak_megabytes: float


def run(
    *command: object, given: str = "", allowed: tuple[int, ...] = (0,), environment: Mapping[str, str] | None = None
) -> str:
    """Runs a program with `given` as its input, and returns its standard output."""
    words = [str(word) for word in command]
    variables = {**os.environ, **(environment or {})}
    done = subprocess.run(words, input=given, capture_output=True, text=True, env=variables, check=False)
    if done.returncode not in allowed:
        raise RuntimeError(f"{' '.join(words)} ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout


def progress(text: str) -> None:
    print(f"[umbra] {text}", file=sys.stderr, flush=True)
