"""The former name of `umbra_sim.soak`."""
