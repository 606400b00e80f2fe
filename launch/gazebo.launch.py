"""Starts Gazebo Harmonic with our arm or our vehicle, its controllers, and the node."""

import sys

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription, LaunchDescriptionEntity
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, RegisterEventHandler
from launch.event_handlers import OnProcessExit
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from umbra_launch.files import SHARE
from umbra_launch.launching import umbra_node, verbatim
from umbra_launch.parameters import arm_parameters, vehicle_parameters
from umbra_sim.gazebo import robots
from umbra_sim.stages import VEHICLE_START

SIM_TIME = {"use_sim_time": True}


def helper(module: str, **parameters: object) -> Node:
    arguments = ["-m", f"umbra_sim.gazebo.{module}"]
    return Node(executable=sys.executable, arguments=arguments, parameters=[parameters], output="screen")


def start(context: LaunchContext) -> list[LaunchDescriptionEntity]:
    given = context.launch_configurations
    bridged = ["/clock@rosgraph_msgs/msg/Clock[gz.msgs.Clock"]
    if given["robot"] == "arm":
        urdf = robots.arm()
        controller = "arm_controller"
        place = []
        # The node gets the very text that robot_state_publisher gives to Gazebo.
        descriptions = {"robot_description": urdf, "robot_description_semantic": robots.arm_semantics()}
        parameters = arm_parameters() | descriptions | {"controller": controller}
        helpers = [helper("scene", frame="world", ignored=["robot"])]
    else:
        urdf = robots.vehicle()
        controller = "base_controller"
        place = ["-x", str(VEHICLE_START[0]), "-y", str(VEHICLE_START[1])]
        parameters = vehicle_parameters()
        helpers = [helper("scene", frame="map", ignored=["robot", "ground"]), helper("follower", **SIM_TIME)]
        bridged.append("/odom@nav_msgs/msg/Odometry[gz.msgs.Odometry")
    description = verbatim({"robot_description": urdf})

    gazebo = PythonLaunchDescriptionSource(f"{get_package_share_directory('ros_gz_sim')}/launch/gz_sim.launch.py")
    flags = "-r" if given["gui"] == "true" else "-r -s"
    model = ["-topic", "robot_description", "-name", "robot", *place]
    create = Node(package="ros_gz_sim", executable="create", arguments=model)
    spawner = Node(
        package="controller_manager", executable="spawner", arguments=["joint_state_broadcaster", controller]
    )
    return [
        IncludeLaunchDescription(gazebo, launch_arguments=[("gz_args", f"{flags} {given['world']}")]),
        Node(package="ros_gz_bridge", executable="parameter_bridge", arguments=bridged),
        Node(package="robot_state_publisher", executable="robot_state_publisher", parameters=[description | SIM_TIME]),
        create,
        RegisterEventHandler(OnProcessExit(target_action=create, on_exit=[spawner])),
        umbra_node(verbatim(parameters), sim_time="true"),
        *helpers,
    ]


def generate_launch_description() -> LaunchDescription:
    world = str(SHARE / "worlds/umbra.sdf")
    arguments = [
        DeclareLaunchArgument("robot", default_value="arm", choices=["arm", "vehicle"], description="Which of ours."),
        DeclareLaunchArgument("world", default_value=world, description="An SDF file whose world is named umbra."),
        DeclareLaunchArgument("gui", default_value="true", choices=["true", "false"], description="Gazebo's window."),
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])
