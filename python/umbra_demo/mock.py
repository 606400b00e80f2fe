"""The former name of `umbra_sim.mock`."""

from umbra_sim.mock import *

if __name__ == "__main__":
    main()
