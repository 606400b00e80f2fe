"""Starts a MoveIt bring-up as it is, with Umbra running wherever it would start move_group.

Arguments that are not declared here reach the bring-up. Not even `namespace` and `use_sim_time` are declared, since a
default here would replace the bring-up's own.
"""

import os

from launch import LaunchContext, LaunchDescription, LaunchDescriptionEntity
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, SetEnvironmentVariable
from launch.launch_description_sources import AnyLaunchDescriptionSource

from umbra_launch.files import MOVE_GROUP_OVERLAY
from umbra_launch.launching import given_files, text_arguments
from umbra_launch.move_group import OVERRIDES, read_overrides
from umbra_launch.packages import find_launch_file


def start_bringup(context: LaunchContext) -> list[LaunchDescriptionEntity]:
    bringup = find_launch_file(context.launch_configurations["bringup"])
    overrides = given_files(context, "umbra_params").get("umbra_params")
    # Both faults must stop the launch before the bring-up starts a robot, or starts MoveIt's own move_group.
    if overrides:
        read_overrides(overrides)
    if not (MOVE_GROUP_OVERLAY / "lib/moveit_ros_move_group/move_group").is_file():
        raise FileNotFoundError(f"{MOVE_GROUP_OVERLAY} is not installed; build umbra_planner again")
    return [
        SetEnvironmentVariable("AMENT_PREFIX_PATH", f"{MOVE_GROUP_OVERLAY}:{os.environ['AMENT_PREFIX_PATH']}"),
        SetEnvironmentVariable(OVERRIDES, str(overrides or "")),
        # Launch refuses to include a file unless its required arguments are passed in this way.
        IncludeLaunchDescription(
            AnyLaunchDescriptionSource(str(bringup)), launch_arguments=text_arguments(context).items()
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    bringup = "The launch file that starts move_group: its path, or PACKAGE/FILE."
    return LaunchDescription(
        [
            DeclareLaunchArgument("bringup", default_value=None, description=bringup),
            DeclareLaunchArgument("umbra_params", default_value="", description="Further parameters for the node."),
            OpaqueFunction(function=start_bringup),
        ]
    )
