"""The former name of `umbra_sim.simulation`."""

from umbra_sim.simulation import *
