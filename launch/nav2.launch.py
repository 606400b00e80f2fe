"""Starts a Nav2 bring-up as it is, with Umbra answering in its planner server's place.

Arguments that are not declared here, such as `map` and `params_file`, reach the bring-up.
"""

from copy import copy
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import IncludeLaunchDescription, OpaqueFunction, PopLaunchConfigurations, PushLaunchConfigurations
from launch.launch_description_sources import AnyLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import SetRemap
from launch_ros.substitutions import FindPackageShare

from umbra_launch.files import SHARE, read_yaml
from umbra_launch.launching import declare, given_files, umbra_node


class UmbraStart:
    """Starts Umbra after the bring-up, with the bring-up's clock but with none of its other settings.

    An included file shares its settings with this one. They include any namespace and remapping rules that it sets.
    """

    def __init__(self) -> None:
        self.settings: dict[str, Any] = {}

    def remember_settings(self, context: LaunchContext) -> list[Any]:
        given_files(context, "umbra_params")
        self.settings = {name: copy(value) for name, value in context.launch_configurations.items()}
        return []

    def restore_settings(self, context: LaunchContext) -> list[Any]:
        use_sim_time = context.launch_configurations["use_sim_time"]
        context.launch_configurations.clear()
        context.launch_configurations.update(self.settings, use_sim_time=use_sim_time)
        return []

    def start_node(self, context: LaunchContext) -> list[Any]:
        return [umbra_node(*given_files(context, "umbra_params").values())]

    def actions(self) -> list[Any]:
        steps = [OpaqueFunction(function=step) for step in (self.restore_settings, self.start_node)]
        return [PushLaunchConfigurations(), *steps, PopLaunchConfigurations()]


def generate_launch_description() -> LaunchDescription:
    remaps = read_yaml(SHARE / "config/nav2_remaps.yaml")
    stock = PathJoinSubstitution([FindPackageShare("nav2_bringup"), "launch", "bringup_launch.py"])
    arguments = [
        ("bringup", stock, "The launch file that starts Nav2."),
        ("umbra_params", str(SHARE / "config/nav2.yaml"), "Umbra's own parameter file."),
    ]
    declarations = {declaration.name: declaration for declaration in declare(arguments)}
    # The first declaration of an argument sets its default, so this one must come after the bring-up's own.
    use_sim_time = declarations.pop("use_sim_time")
    umbra = UmbraStart()
    return LaunchDescription(
        [
            *declarations.values(),
            *(SetRemap(source, target) for source, target in remaps.items()),
            OpaqueFunction(function=umbra.remember_settings),
            IncludeLaunchDescription(AnyLaunchDescriptionSource(LaunchConfiguration("bringup"))),
            use_sim_time,
            *umbra.actions(),
        ]
    )
