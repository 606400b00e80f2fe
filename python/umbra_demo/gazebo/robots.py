"""The former name of `umbra_sim.gazebo.robots`."""

from umbra_sim.gazebo.robots import *
