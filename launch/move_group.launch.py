"""Starts the node in move_group's place, from an existing *_moveit_config package."""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from umbra_demo.moveit_config import find_package, moveit_parameters


def start_node(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    files = {name: Path(given[name]).expanduser() for name in ("urdf", "srdf") if given[name]}
    parameters = moveit_parameters(find_package(given["moveit_config"]), **files)
    parameters["use_sim_time"] = given["use_sim_time"].lower() == "true"
    # Otherwise launch would read the XML as YAML.
    for name in parameters.keys() & {"robot_description", "robot_description_semantic"}:
        parameters[name] = ParameterValue(parameters[name], value_type=str)
    return [
        Node(
            package="umbra_planner",
            executable="umbra",
            arguments=["node"],
            # Clients fetch the robot's description from the parameters of the node of this name.
            name="move_group",
            namespace=given["namespace"],
            parameters=[parameters, *filter(None, [given["params_file"]])],
            output="screen",
        )
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("moveit_config", None, "The *_moveit_config package: its name, or its folder."),
        ("urdf", "", "A URDF or xacro file, in place of the one that the package leads to."),
        ("srdf", "", "An SRDF or xacro file, in place of the package's."),
        ("params_file", "", "Further parameters for the node."),
        ("namespace", "", "The robot's namespace."),
        ("use_sim_time", "false", "Whether time comes from /clock."),
    ]
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=start_node)])
