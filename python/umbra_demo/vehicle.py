"""The former name of `umbra_sim.vehicle`."""

from umbra_sim.vehicle import *
