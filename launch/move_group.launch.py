"""Starts the node in move_group's place, from an existing *_moveit_config package."""

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from umbra_launch.launching import PARAMS_FILE, declare, given_files, umbra_node, verbatim
from umbra_launch.moveit_config import find_package, find_urdf, moveit_parameters


def start_node(context: LaunchContext) -> list[Node]:
    folder = find_package(context.launch_configurations["moveit_config"])
    files = given_files(context, "urdf", "srdf")
    urdf = files.get("urdf") or find_urdf(folder, files.get("srdf"))
    node = umbra_node(
        verbatim(moveit_parameters(folder, urdf, files.get("srdf"))),
        *given_files(context, "params_file").values(),
        # Clients fetch the robot's description from the parameters of the node of this name. With `name=`, launch
        # would store its parameters under that name, and they would no longer be read in their order.
        remappings=[("__node", "move_group")],
        # The node gets the URDF as text, and seeks a mesh with a relative path from its working folder.
        cwd=str(urdf.parent) if urdf else None,
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("moveit_config", None, "The *_moveit_config package: its name, or its folder."),
        ("urdf", "", "A URDF or xacro file, in place of the one that the package leads to."),
        ("srdf", "", "An SRDF or xacro file, in place of the package's."),
        PARAMS_FILE,
    ]
    return LaunchDescription([*declare(arguments), OpaqueFunction(function=start_node)])
