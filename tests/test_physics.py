"""A few of the runs of scripts/physics."""

import pytest

pytest.importorskip("mujoco")

from umbra_demo.physics.trial import Bench


def test_the_arm_touches_nothing_and_arrives_unless_its_goal_is_blocked(simulation, started):
    bench = Bench(simulation)
    started(bench.planner)
    for seed in 1, 2, 5:
        outcome = bench.run(seed)
        assert outcome.faults == [], outcome.summary


def test_the_simulator_reports_an_obstacle_that_the_node_was_not_told_of(simulation, started):
    bench = Bench(simulation, is_told=False)
    started(bench.planner)
    assert bench.run(1).faults[0].startswith("contact of")
