from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest
import rclpy
from reference_data import outside_checker

from umbra_sim.actions import Actions
from umbra_sim.controller import Controller
from umbra_sim.isolation import enter_private_domain
from umbra_sim.simulation import Simulation
from umbra_sim.stages import ArmStage, VehicleStage


@pytest.fixture(scope="session", autouse=True)
def private_domain():
    with enter_private_domain():
        yield


@pytest.fixture(scope="session")
def checker():
    return outside_checker()


@pytest.fixture
def simulation(request):
    """On simulated time, unless a test parametrises it with False."""
    with closing(Simulation(sim_time=getattr(request, "param", True))) as simulation:
        yield simulation


@pytest.fixture
def udp_only(simulation, monkeypatch):
    """For tests that kill or stop a process: those started from now on share no memory, whose locks they could hold.

    It comes after `simulation`, since a process keeps the first profile that it reads.
    """
    if "fastrtps" in rclpy.get_rmw_implementation_identifier():
        for name in "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE":
            monkeypatch.setenv(name, str(Path(__file__).with_name("udp_only.xml")))
        # LOCALHOST would bring shared memory back. The profile keeps to loopback instead.
        monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SYSTEM_DEFAULT")


@contextmanager
def starter():
    """Gives a function that waits for a Planner's node. At the end, prints its log and stops it."""
    with ExitStack() as stack:

        def start(planner):
            stack.callback(planner.close)
            stack.callback(lambda: print(planner.log()))
            planner.wait_until_ready()
            return planner

        yield start


@pytest.fixture
def started(simulation):
    with starter() as start:
        yield start


@pytest.fixture(scope="module")
def shared():
    """As `simulation` and `started`, for a module whose tests share their nodes and use neither of those."""
    with closing(Simulation()) as simulation, starter() as start:
        yield simulation, start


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


@pytest.fixture
def driven(simulation, started):
    """Makes an arm whose controller is an action server. A parameter that is `None` is left unset."""

    def start(**parameters):
        given = {"controller": "arm_controller", "latency": 0.2} | parameters
        arm = ArmStage(simulation, **{name: value for name, value in given.items() if value is not None})
        arm.controller = Controller(simulation, "/arm", arm.robot)
        arm.actions = Actions(simulation, "/arm")
        started(arm.planner)
        return arm

    return start
