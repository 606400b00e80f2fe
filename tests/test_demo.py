"""The README's first command."""

import subprocess
from pathlib import Path

DEMO = Path(__file__).resolve().parents[1] / "scripts/demo"


def test_both_robots_replan_twice_and_arrive():
    result = subprocess.run([DEMO], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.count("replanned in") == 4
    assert result.stdout.count("arrived untouched") == 2


def test_it_fails_with_replanning_switched_off():
    result = subprocess.run([DEMO, "--no-replan"], capture_output=True, text=True)
    assert result.returncode == 1, result.stdout + result.stderr
    assert result.stdout.count("replanning is switched off") == 2
    assert result.stdout.count("from its goal") == 2
    assert "replanned in" not in result.stdout
