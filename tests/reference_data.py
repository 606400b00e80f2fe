"""Finds the outside data that some tests need. A test whose data is missing is skipped."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest


def reference(part):
    """Returns a file or folder below UMBRA_DATA, which may hold only some of the data."""
    if not os.environ.get("UMBRA_DATA"):
        pytest.skip("UMBRA_DATA is unset")
    path = Path(os.environ["UMBRA_DATA"], part).absolute()
    if not path.exists():
        pytest.skip(f"UMBRA_DATA has no {part}")
    return path


def outside_checker():
    """Returns the module of an independent checker of trajectories, which lies beside the full reference data."""
    spec = importlib.util.spec_from_file_location("check_trajectory", reference("../tools/check_trajectory.py"))
    module = importlib.util.module_from_spec(spec)
    sys.modules[spec.name] = module
    spec.loader.exec_module(module)
    return module
