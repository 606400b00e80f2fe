"""A vehicle following a goal, through a real node over DDS."""

import math

import numpy as np
import pytest
from moveit_msgs.msg import MoveItErrorCodes as Code
from nav_msgs.msg import OccupancyGrid
from umbra_planner.msg import Replan, Status

from umbra_sim.geometry import Block
from umbra_sim.stages import VEHICLE_START, VehicleStage, hall, occupancy_grid

GOAL = (9.0, 3.5, 0.0)


def set_off(vehicle, seconds=1.0):
    reply = vehicle.send_goal(GOAL)
    assert (reply.code, reply.message) == (Code.SUCCESS, "")
    vehicle.simulation.run_for(seconds)
    assert vehicle.robot.is_moving()


@pytest.mark.parametrize("drop", [VehicleStage.drop_ball, VehicleStage.drop_block])
def test_it_goes_round_an_object_or_a_change_of_the_map(vehicle, drop):
    set_off(vehicle, 0.6)
    drop(vehicle, "it", vehicle.ahead(4.0))
    assert vehicle.settle().state == Status.ARRIVED
    assert vehicle.judge(GOAL).faults == []
    assert [replan.outcome for replan in vehicle.planner.replans] == [Replan.REPLANNED]
    assert len(vehicle.robot.routes) == 2
    for route in vehicle.robot.routes:
        steps = np.diff(route.distances)
        assert steps.max() <= 0.05
        assert (np.abs(np.diff(route.poses[:, 2])) <= 1.001 * steps / 0.6).all()
    assert {"path", "tree"} <= vehicle.planner.markers.keys()


def test_a_change_off_the_path_or_the_same_map_again_publishes_nothing(vehicle):
    set_off(vehicle)
    vehicle.drop_ball("aside", np.array([8.0, 7.0]))
    vehicle.drop_block("afar", np.array([13.0, 4.0]))
    for _ in range(10):
        vehicle.simulation.run_for(0.1)
        vehicle.publish_map()
    assert vehicle.settle().state == Status.ARRIVED
    assert (len(vehicle.robot.routes), vehicle.planner.replans) == (1, [])
    assert vehicle.judge(GOAL).faults == []


def test_a_wall_stops_it_on_the_old_path_until_the_wall_is_gone(vehicle):
    set_off(vehicle)
    vehicle.obstacles.append(Block("wall", np.array([6.5, 0]), np.array([6.7, 8]), vehicle.simulation.now()))
    vehicle.publish_map()
    assert "blocked" in vehicle.settle(Status.BLOCKED).message
    assert vehicle.judge(goal=None).faults == []
    old, stop = vehicle.robot.routes
    assert np.linalg.norm(old.poses[:, None] - stop.poses[:-1], axis=2).min(axis=0).max() < 1e-9

    vehicle.obstacles.pop()
    vehicle.publish_map()
    vehicle.settle(Status.ARRIVED)
    assert vehicle.judge(GOAL, may_halt=True).faults == []


def test_a_cancel_stops_it_and_a_new_goal_takes_over_in_motion(vehicle):
    set_off(vehicle)
    assert vehicle.planner.cancel().success
    assert vehicle.settle().state == Status.CANCELLED
    assert math.dist(vehicle.robot.poses[-1][:2], VEHICLE_START[:2]) < 2.5
    set_off(vehicle)
    assert vehicle.send_goal(other := (6.0, 1.5, -0.5)).code == Code.SUCCESS
    vehicle.settle(Status.ARRIVED)
    assert vehicle.judge(other, may_halt=True).faults == []


def test_it_is_stopped_ahead_of_where_it_is_when_odometry_falls_silent(vehicle):
    set_off(vehicle)
    vehicle.simulation.on_tick.clear()
    vehicle.simulation.run_until(lambda: len(vehicle.robot.routes) == 2, "a stop")
    assert vehicle.robot.routes[-1].length - vehicle.robot.progress > 0.1
    vehicle.simulation.on_tick.append(vehicle.robot.report)
    assert vehicle.settle().reason == "stale_state"
    assert vehicle.judge(goal=None).faults == []


def test_bad_input_gets_its_code_and_the_node_carries_on(vehicle):
    def refusal(goal=GOAL, frame="map"):
        vehicle.simulation.run_for(0.3)
        reply = vehicle.send_goal(goal, frame)
        return reply.code, reply.message

    def expect(code, word, reply):
        assert reply[0] == code
        assert word in reply[1]

    expect(Code.FRAME_TRANSFORM_FAILURE, '"garage"', refusal(frame="garage"))
    expect(Code.INVALID_GOAL_CONSTRAINTS, "NaN", refusal((math.nan, 1, 0)))
    expect(Code.GOAL_IN_COLLISION, "occupied", refusal((4, 5.8, 0)))
    expect(Code.GOAL_IN_COLLISION, "map", refusal((40, 5, 0)))
    vehicle.robot.frame = "odom"
    expect(Code.FRAME_TRANSFORM_FAILURE, "is unknown", refusal())
    vehicle.robot.frame = "map"
    vehicle.drop_ball("bollard", np.array(VEHICLE_START[:2]))
    expect(Code.START_STATE_IN_COLLISION, '"bollard"', refusal())
    vehicle.remove("bollard")
    torn = occupancy_grid([])
    torn.data.pop()
    vehicle.maps.publish(torn)
    vehicle.simulation.run_until(lambda: "cells" in vehicle.planner.log(), "the complaint")
    expect(Code.GOAL_IN_COLLISION, "occupied", refusal((4, 5.8, 0)))
    assert vehicle.robot.routes == []
    expect(Code.SUCCESS, "on map was refused", refusal())


def test_a_volatile_map_arrives_and_a_footprint_serves(simulation, started):
    vehicle = VehicleStage(simulation, footprint="[[0.3, 0.2], [0.3, -0.2], [-0.9, -0.2], [-0.9, 0.2]]")
    simulation.node.destroy_publisher(vehicle.maps)
    started(vehicle.planner)
    assert vehicle.send_goal(GOAL).code == Code.SENSOR_INFO_STALE

    maps = simulation.node.create_publisher(OccupancyGrid, "/vehicle/map", 1)
    simulation.run_until(maps.get_subscription_count, "the node's subscription")
    simulation.run_for(0.5)
    maps.publish(occupancy_grid(hall()))
    simulation.run_for(0.5)
    assert vehicle.send_goal((0.6, 4.0, 0.0)).code == Code.GOAL_IN_COLLISION
    assert vehicle.send_goal(GOAL).code == Code.SUCCESS


def test_a_vehicle_that_never_drives_can_still_be_given_a_new_goal(vehicle):
    vehicle.simulation.on_tick.insert(0, vehicle.robot.routes.clear)
    assert [vehicle.send_goal(GOAL).code for _ in range(2)] == [Code.SUCCESS] * 2
    assert vehicle.robot.poses[-1] == VEHICLE_START
