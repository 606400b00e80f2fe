"""The former name of `umbra_sim.gazebo.scene`."""

from umbra_sim.gazebo.scene import *

if __name__ == "__main__":
    main()
