"""Starts the node for an arm: ours, or the one whose files are given."""

import shlex
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from umbra_launch.files import ARM_LIMITS, ARM_SRDF, ARM_URDF
from umbra_launch.launching import PARAMS_FILE, declare, given_files, umbra_node, verbatim
from umbra_launch.parameters import arm_parameters

OUR_ARM = {"urdf": ARM_URDF, "srdf": ARM_SRDF, "joint_limits": ARM_LIMITS}


def start_node(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    files = ({} if given["urdf"] else OUR_ARM) | given_files(context, *OUR_ARM)
    folders = [str(Path(folder).expanduser().absolute()) for folder in given["package_paths"].split(":") if folder]
    parameters = arm_parameters(
        files["urdf"], files.get("srdf"), files.get("joint_limits"), shlex.split(given["xacro_args"]), folders
    )
    # An empty SRDF tells the node not to wait for one on its topic.
    parameters.setdefault("robot_description_semantic", "")
    node = umbra_node(
        verbatim(parameters),
        *given_files(context, "params_file").values(),
        remappings=[("joint_trajectory", given["trajectory_topic"])],
        # The node gets the URDF as text, and seeks a mesh with a relative path from its working folder.
        cwd=str(files["urdf"].parent),
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("urdf", "", "The arm's URDF or xacro file. Without it, the package's own arm is served."),
        ("srdf", "", "Its SRDF or xacro file, if it has one."),
        ("joint_limits", "", "Its joint_limits.yaml, if it has one."),
        ("xacro_args", "", "Arguments for xacro, as NAME:=VALUE, separated by spaces."),
        ("package_paths", "", "Folders, separated by colons, in which to look for packages."),
        ("trajectory_topic", "joint_trajectory", "The controller's topic, such as arm_controller/joint_trajectory."),
        PARAMS_FILE,
    ]
    return LaunchDescription([*declare(arguments), OpaqueFunction(function=start_node)])
