"""The URDFs of urdf/, with what Gazebo needs added: masses, ros2_control, and for the vehicle turning wheels."""

import math
import xml.etree.ElementTree as ET

import numpy as np

from umbra_launch.files import ARM_SRDF, ARM_URDF, SHARE

from ..arm import Array
from ..geometry import numbers, origin

DENSITY = 1000.0

# Gazebo closes this share of a position error in each control cycle. Its default of 0.1 lags by ten cycles.
POSITION_GAIN = 1.0


def volume_and_variance(shape: ET.Element) -> tuple[float, Array]:
    """Returns a primitive's volume, and the variance of its points along each of its axes."""
    if shape.tag == "box":
        return float(numbers(shape, "size").prod()), numbers(shape, "size") ** 2 / 12
    radius = float(shape.attrib["radius"])
    if shape.tag == "sphere":
        return 4 / 3 * math.pi * radius**3, np.full(3, radius**2 / 5)
    length = float(shape.attrib["length"])
    return math.pi * radius**2 * length, np.array([radius**2 / 4, radius**2 / 4, length**2 / 12])


def add_inertia(link: ET.Element) -> None:
    """Gives a link the inertia of its collision shapes, taken as solid. Gazebo drops a moving link that has none."""
    mass = 0.0
    first_moment = np.zeros(3)
    second_moment = np.zeros((3, 3))
    for collision in link.findall("collision"):
        volume, variance = volume_and_variance(collision.findall("geometry/*")[0])
        rotation = origin(collision)[:3, :3]
        centre = origin(collision)[:3, 3]
        part_mass = DENSITY * volume
        mass += part_mass
        first_moment += part_mass * centre
        second_moment += part_mass * (rotation @ np.diag(variance) @ rotation.T + np.outer(centre, centre))
    if mass > 0:
        second_moment -= np.outer(first_moment, first_moment) / mass
        tensor = np.trace(second_moment) * np.eye(3) - second_moment
        inertial = ET.SubElement(link, "inertial")
        ET.SubElement(inertial, "origin", xyz=" ".join(map(str, first_moment / mass)))
        ET.SubElement(inertial, "mass", value=str(mass))
        entries = {f"i{'xyz'[i]}{'xyz'[j]}": str(tensor[i, j]) for i in range(3) for j in range(i, 3)}
        ET.SubElement(inertial, "inertia", entries)


def add_plugin(robot: ET.Element, filename: str, name: str, **settings: object) -> None:
    plugin = ET.SubElement(ET.SubElement(robot, "gazebo"), "plugin", filename=filename, name=name)
    for key, value in settings.items():
        ET.SubElement(plugin, key).text = str(value)


def simulated(robot: ET.Element, command: str, controllers: str) -> str:
    """Adds ros2_control, with the `command` interface for every moving joint. `controllers` is a file in config/."""
    for link in robot.findall("link"):
        add_inertia(link)
    system = ET.SubElement(robot, "ros2_control", name="gazebo", type="system")
    ET.SubElement(ET.SubElement(system, "hardware"), "plugin").text = "gz_ros2_control/GazeboSimSystem"
    for joint in robot.findall("joint[@type!='fixed']"):
        entry = ET.SubElement(system, "joint", name=joint.attrib["name"])
        ET.SubElement(entry, "command_interface", name=command)
        for state in "position", "velocity":
            ET.SubElement(entry, "state_interface", name=state)
    add_plugin(
        robot,
        "gz_ros2_control-system",
        "gz_ros2_control::GazeboSimROS2ControlPlugin",
        parameters=SHARE / "config" / controllers,
        position_proportional_gain=POSITION_GAIN,
    )
    return ET.tostring(robot, encoding="unicode")


def arm() -> str:
    """Returns the arm's URDF, fixed to Gazebo's world."""
    robot = ET.parse(ARM_URDF).getroot()
    ET.SubElement(robot, "link", name="world")
    mount = ET.SubElement(robot, "joint", name="mount", type="fixed")
    ET.SubElement(mount, "parent", link="world")
    ET.SubElement(mount, "child", link="base_link")
    return simulated(robot, "position", "gazebo_arm.yaml")


def arm_semantics() -> str:
    """Returns the SRDF for `arm()`, in which a real joint takes the place of the virtual one."""
    robot = ET.parse(ARM_SRDF).getroot()
    for joint in robot.findall("virtual_joint"):
        robot.remove(joint)
    return ET.tostring(robot, encoding="unicode")


def vehicle() -> str:
    """Returns the vehicle's URDF. Skid steering spoils wheel odometry, so Gazebo reports its true pose."""
    robot = ET.parse(SHARE / "urdf/umbra_vehicle.urdf").getroot()
    for axle in robot.findall("joint"):
        axle.set("type", "continuous")
        # A wheel's z axis points to the vehicle's right.
        ET.SubElement(axle, "axis", xyz="0 0 -1")
    add_plugin(
        robot,
        "gz-sim-odometry-publisher-system",
        "gz::sim::systems::OdometryPublisher",
        odom_frame="map",
        robot_base_frame="base_link",
        odom_topic="/odom",
    )
    return simulated(robot, "velocity", "gazebo_vehicle.yaml")
