"""Starts the node for a vehicle: ours, or the one whose parameter file is given."""

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from umbra_launch.files import VEHICLE_PARAMETERS
from umbra_launch.launching import declare, given_files, umbra_node


def start_node(context: LaunchContext) -> list[Node]:
    return [umbra_node(*given_files(context, "params_file").values())]


def generate_launch_description() -> LaunchDescription:
    arguments = [("params_file", str(VEHICLE_PARAMETERS), "The vehicle's size and motion.")]
    return LaunchDescription([*declare(arguments), OpaqueFunction(function=start_node)])
