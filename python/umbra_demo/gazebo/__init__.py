"""The former name of `umbra_sim.gazebo`."""
