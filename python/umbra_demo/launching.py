"""The former name of `umbra_launch.launching`."""

from umbra_launch.launching import *
