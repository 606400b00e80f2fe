"""Starts the node in move_group's place, from an existing *_moveit_config package.

Arguments that are not declared here are taken as those of the package's own launch files, such as `ur_type`.
"""

import shlex

from launch import LaunchContext, LaunchDescription, LaunchDescriptionEntity
from launch.actions import LogInfo, OpaqueFunction

from umbra_launch.launching import COMMON, PARAMS_FILE, declare, given_files, text_arguments, umbra_node, verbatim
from umbra_launch.moveit_config import FILE_ARGUMENTS, read_moveit_config
from umbra_launch.packages import find_package

ARGUMENTS = [
    ("moveit_config", None, "The *_moveit_config package: its name, or its folder."),
    ("urdf", "", "A URDF or xacro file, in place of the one that the package leads to."),
    ("srdf", "", "An SRDF or xacro file, in place of the package's."),
    ("joint_limits", "", "A file of joint limits, in place of the package's."),
    ("moveit_controllers", "", "A file of MoveIt's controllers, in place of the package's."),
    ("sensors_3d", "", "A file of MoveIt's 3D sensors, in place of the package's."),
    ("xacro_args", "", "Further arguments for xacro, as NAME:=VALUE, separated by spaces."),
    PARAMS_FILE,
]


def start_node(context: LaunchContext) -> list[LaunchDescriptionEntity]:
    given = text_arguments(context)
    ours = {name for name, _, _ in [*ARGUMENTS, *COMMON]}
    config = read_moveit_config(
        find_package(given["moveit_config"]),
        given_files(context, *FILE_ARGUMENTS),
        # `ros2 launch` sets some of its own options as arguments, such as launch-prefix.
        {name: value for name, value in given.items() if name not in ours and name.isidentifier()},
        shlex.split(given["xacro_args"]),
    )
    node = umbra_node(
        verbatim(config.parameters),
        *given_files(context, "params_file").values(),
        # Clients fetch the robot's description from the parameters of the node of this name. With `name=`, launch
        # would store its parameters under that name, and they would no longer be read in their order.
        remappings=[("__node", "move_group")],
        # The node gets the URDF as text, and seeks a mesh with a relative path from its working folder.
        cwd=next((str(urdf.parent) for urdf in config.files["urdf"]), None),
    )
    return [LogInfo(msg=config.summary()), node]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*declare(ARGUMENTS), OpaqueFunction(function=start_node)])
