"""The former name of `python3 -m umbra_sim.soak`."""

import sys

from umbra_sim.soak.__main__ import main

if __name__ == "__main__":
    sys.exit(main())
