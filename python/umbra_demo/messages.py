"""The former name of `umbra_sim.messages`."""

from umbra_sim.messages import *
