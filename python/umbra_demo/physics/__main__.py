"""The former name of `python3 -m umbra_sim.physics`."""

import sys

from umbra_sim.physics.__main__ import main

if __name__ == "__main__":
    sys.exit(main())
