"""The former name of `umbra_launch.moveit_config`."""

from umbra_launch.moveit_config import *
