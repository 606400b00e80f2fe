"""Starts a Nav2 bring-up as it is, with Umbra answering in its planner server's place.

Arguments that are not declared here, such as `map` and `params_file`, reach the bring-up.
"""

from pathlib import Path

import yaml
from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import AnyLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node, SetRemap
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    config = Path(get_package_share_directory("umbra_planner"), "config")
    remaps = yaml.safe_load((config / "nav2_remaps.yaml").read_text())
    stock = PathJoinSubstitution([FindPackageShare("nav2_bringup"), "launch", "bringup_launch.py"])
    return LaunchDescription(
        [
            DeclareLaunchArgument("bringup", default_value=stock, description="The launch file that starts Nav2."),
            DeclareLaunchArgument("umbra_params", default_value=str(config / "nav2.yaml"), description="Umbra's own."),
            DeclareLaunchArgument("namespace", default_value="", description="The robot's namespace."),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="Whether time comes from /clock."),
            *(SetRemap(source, target) for source, target in remaps.items()),
            Node(
                package="umbra_planner",
                executable="umbra",
                arguments=["node"],
                namespace=LaunchConfiguration("namespace"),
                parameters=[LaunchConfiguration("umbra_params"), {"use_sim_time": LaunchConfiguration("use_sim_time")}],
                output="screen",
            ),
            IncludeLaunchDescription(AnyLaunchDescriptionSource(LaunchConfiguration("bringup"))),
        ]
    )
