"""A few of the runs of scripts/physics."""

import pytest

pytest.importorskip("mujoco")

from umbra_sim.physics.trial import PhysicsStage


def test_the_arm_touches_nothing_and_arrives_unless_its_goal_is_blocked(simulation, started):
    stage = PhysicsStage(simulation)
    started(stage.planner)
    for seed in 1, 2, 5:
        outcome = stage.run(seed)
        assert outcome.faults == [], outcome.summary


def test_the_simulator_reports_an_obstacle_that_the_node_was_not_told_of(simulation, started):
    stage = PhysicsStage(simulation, publishes_obstacles=False)
    started(stage.planner)
    assert stage.run(1).faults[0].startswith("contact of")
