"""Has the judge follow each of the Panda's trajectories, and counts those with a contact or a broken limit."""

from collections.abc import Iterator

from judge.documents import read_document
from judge.faults import find_faults
from judge.robot import Robot

from .robots import PANDA
from .setup import Setup, progress
from .table import Line


def measure(setup: Setup) -> Iterator[Line]:
    urdf, srdf, limits = (setup.data(f"robots/{file}") for file in (PANDA.urdf, PANDA.srdf, PANDA.joint_limits))
    robot = Robot(urdf, srdf, limits)
    results = PANDA.solve(setup, setup.data("problems"))[:: 100 if setup.quick else 1]
    faulty = 0
    for count, result in enumerate(results, start=1):
        family, number = result["problem"].split("/")
        scene = read_document(setup.data(f"problems/{family}/scene{number}.yaml"))
        request = read_document(setup.data(f"problems/{family}/request{number}.yaml"))
        if faults := find_faults(robot, result, scene, request):
            faulty += 1
            progress(f"{result['problem']}: {'; '.join(faults)}")
        if count % 100 == 0:
            progress(f"{count} of {len(results)} trajectories are judged")
    yield Line(f"Panda: trajectories with a fault, of {len(results)}", faulty, reach=0)
