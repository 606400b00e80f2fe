"""The former name of `umbra_launch.parameters`."""

from umbra_launch.description import *
from umbra_launch.files import *
from umbra_launch.parameters import *
