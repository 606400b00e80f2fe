"""The former name of `umbra_sim.spinning`."""

from umbra_sim.spinning import *
