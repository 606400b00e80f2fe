"""Every planner and its parameters, through a real node. test_queries.py has each plan for the arm."""

import subprocess

import numpy as np
import pytest
from move_group import planning
from moveit_msgs.msg import MoveItErrorCodes as Code
from navigation import EAST, WEST, Navigator, bends, costmap, length, poses_of

from umbra_launch.files import UMBRA
from umbra_sim.messages import joint_request
from umbra_sim.stages import ARM_GOAL, ArmStage, VehicleStage


def planners():
    listing = subprocess.run([UMBRA, "planners"], capture_output=True, text=True, check=True).stdout
    return [line.split()[0] for line in listing.splitlines() if not line.startswith(" ")]


@pytest.mark.parametrize("turning_radius", [0.0, 0.5])
def test_nav2_gets_a_path_round_a_wall_from_every_planner(simulation, started, turning_radius):
    vehicle = VehicleStage(simulation, improve_time=0.0, turning_radius=turning_radius, max_planning_time=30.0)
    started(vehicle.planner)
    nav2 = Navigator(simulation)
    vehicle.maps.publish(costmap((6.5, 2.5, 6.7, 4.5, 100)))
    nav2.until(bends)
    lengths = set()
    for planner in planners():
        result = nav2.ask(planner=planner)
        poses = poses_of(result.path)
        assert result.error_code == 0, planner
        assert np.allclose(poses[[0, -1], :2], [WEST[:2], EAST[:2]], atol=0.3), planner
        assert not ((abs(poses[:, 0] - 6.6) < 0.1) & (abs(poses[:, 1] - 3.5) < 1)).any(), planner
        lengths.add(round(length(poses), 3))
    assert len(lengths) > 5


def test_a_planner_gets_the_parameters_under_its_name(simulation, started):
    """`gt` refuses a region that does not suit the robot, which shows that it was given one."""
    arm = ArmStage(simulation, **{"planners.gt_gp.region": "dubins", "planners.gt.range": 1})
    started(arm.planner)
    plan = planning(simulation)
    request = joint_request(ARM_GOAL)
    request.planner_id = "gt"
    assert plan(request).error_code.val == Code.SUCCESS
    request.planner_id = "gt-gp"
    assert "turning radius" in plan(request).error_code.message


def test_nav2_calls_get_them_too(simulation, started):
    vehicle = VehicleStage(simulation, **{"planners.gt.region": "convex"})
    started(vehicle.planner)
    nav2 = Navigator(simulation)
    nav2.until(lambda result: "straight paths" in result.error_msg, planner="gt")


@pytest.mark.parametrize(
    ("given", "listed"),
    [("rrt_star.goal_bias:=2", "goal_bias (0 to 1)"), ("rrt.near:=k", "sampler"), ("rtt.range:=1", "rrt-connect")],
)
def test_a_wrong_parameter_stops_the_node_and_lists_the_valid_ones(given, listed):
    command = [UMBRA, "node", "--ros-args", "--disable-external-lib-logs", "-p", f"planners.{given}"]
    node = subprocess.run(command, capture_output=True, text=True, timeout=30, check=False)
    assert node.returncode == 2
    assert f"planners.{given.split(':')[0]}" in node.stderr
    assert listed in node.stderr
