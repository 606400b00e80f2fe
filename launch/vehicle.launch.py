"""Starts the node for a vehicle: ours, or the one whose parameter file is given."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    ours = PathJoinSubstitution([FindPackageShare("umbra_planner"), "config", "vehicle.yaml"])
    return LaunchDescription(
        [
            DeclareLaunchArgument("params_file", default_value=ours, description="The vehicle's size and motion."),
            DeclareLaunchArgument("namespace", default_value="", description="The robot's namespace."),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="Whether time comes from /clock."),
            Node(
                package="umbra_planner",
                executable="umbra",
                arguments=["node"],
                namespace=LaunchConfiguration("namespace"),
                parameters=[LaunchConfiguration("params_file"), {"use_sim_time": LaunchConfiguration("use_sim_time")}],
                output="screen",
            ),
        ]
    )
