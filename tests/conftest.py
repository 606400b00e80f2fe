import os
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from umbra_demo.isolation import enter_private_domain
from umbra_demo.simulation import Simulation
from umbra_demo.stages import ArmStage, VehicleStage


@pytest.fixture(scope="session", autouse=True)
def private_domain():
    with enter_private_domain():
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of reference robots, problems and maps."""
    if not os.environ.get("UMBRA_DATA"):
        pytest.skip("UMBRA_DATA is unset")
    return Path(os.environ["UMBRA_DATA"])


@pytest.fixture
def simulation(request):
    """On simulated time, unless a test parametrises it with False."""
    with closing(Simulation(sim_time=getattr(request, "param", True))) as simulation:
        yield simulation


@pytest.fixture
def started(simulation):
    """Waits for a Planner's node. After the test, prints its log and stops it."""
    with ExitStack() as stack:

        def start(planner):
            stack.callback(planner.close)
            stack.callback(lambda: print(planner.log()))
            planner.wait_until_ready()
            return planner

        yield start


@pytest.fixture
def arm(simulation, started):
    stage = ArmStage(simulation)
    started(stage.planner)
    return stage


@pytest.fixture
def vehicle(simulation, started):
    stage = VehicleStage(simulation)
    started(stage.planner)
    return stage
