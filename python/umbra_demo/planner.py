"""The former name of `umbra_sim.planner`."""

from umbra_sim.planner import *
