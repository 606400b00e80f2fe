"""Runs the demo, which starts its own two nodes in a private domain where they cannot reach a real robot."""

import sys

from launch import LaunchDescription
from launch.actions import ExecuteProcess


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([ExecuteProcess(cmd=[sys.executable, "-m", "umbra_sim"], name="demo", output="screen")])
