"""The former name of `umbra_sim.stages`."""

from umbra_sim.stages import *
