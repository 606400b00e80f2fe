"""Starts a Nav2 bring-up as it is, with Umbra answering in its planner server's place.

Arguments that are not declared here, such as `map` and `params_file`, reach the bring-up.
"""

from launch import LaunchContext, LaunchDescription
from launch.actions import IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import AnyLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node, SetRemap
from launch_ros.substitutions import FindPackageShare

from umbra_launch.files import SHARE, read_yaml
from umbra_launch.launching import declare, given_files, umbra_node


def start_node(context: LaunchContext) -> list[Node]:
    return [umbra_node(*given_files(context, "umbra_params").values())]


def generate_launch_description() -> LaunchDescription:
    remaps = read_yaml(SHARE / "config/nav2_remaps.yaml")
    stock = PathJoinSubstitution([FindPackageShare("nav2_bringup"), "launch", "bringup_launch.py"])
    arguments = [
        ("bringup", stock, "The launch file that starts Nav2."),
        ("umbra_params", str(SHARE / "config/nav2.yaml"), "Umbra's own parameter file."),
    ]
    return LaunchDescription(
        [
            *declare(arguments),
            *(SetRemap(source, target) for source, target in remaps.items()),
            OpaqueFunction(function=start_node),
            IncludeLaunchDescription(AnyLaunchDescriptionSource(LaunchConfiguration("bringup"))),
        ]
    )
