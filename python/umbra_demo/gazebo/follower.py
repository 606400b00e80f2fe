"""The former name of `umbra_sim.gazebo.follower`."""

from umbra_sim.gazebo.follower import *

if __name__ == "__main__":
    main()
