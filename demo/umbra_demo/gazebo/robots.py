"""The URDFs of urdf/, with what Gazebo needs added: masses, ros2_control, and for the vehicle turning wheels."""

import math
import xml.etree.ElementTree as ET

import numpy as np

from ..arm import Array
from ..geometry import numbers, origin
from ..parameters import ARM_URDF, SHARE

DENSITY = 1000.0

# Gazebo closes this share of a position error in each control cycle. Its default of 0.1 lags by ten cycles.
POSITION_GAIN = 1.0


def volume_and_spread(shape: ET.Element) -> tuple[float, Array]:
    """A primitive's volume, and the variance of its points along each of its axes."""
    if shape.tag == "box":
        return float(numbers(shape, "size").prod()), numbers(shape, "size") ** 2 / 12
    radius = float(shape.attrib["radius"])
    if shape.tag == "sphere":
        return 4 / 3 * math.pi * radius**3, np.full(3, radius**2 / 5)
    length = float(shape.attrib["length"])
    return math.pi * radius**2 * length, np.array([radius**2 / 4, radius**2 / 4, length**2 / 12])


def add_inertia(link: ET.Element) -> None:
    """That of its collision shapes, taken as solid. Gazebo drops a moving link that has none."""
    mass, first, second = 0.0, np.zeros(3), np.zeros((3, 3))
    for collision in link.findall("collision"):
        volume, spread = volume_and_spread(collision.findall("geometry/*")[0])
        turn, centre, part = origin(collision)[:3, :3], origin(collision)[:3, 3], DENSITY * volume
        mass += part
        first += part * centre
        second += part * (turn @ np.diag(spread) @ turn.T + np.outer(centre, centre))
    if mass > 0:
        second -= np.outer(first, first) / mass
        tensor, inertial = np.trace(second) * np.eye(3) - second, ET.SubElement(link, "inertial")
        ET.SubElement(inertial, "origin", xyz=" ".join(map(str, first / mass)))
        ET.SubElement(inertial, "mass", value=str(mass))
        entries = {f"i{'xyz'[i]}{'xyz'[j]}": str(tensor[i, j]) for i in range(3) for j in range(i, 3)}
        ET.SubElement(inertial, "inertia", entries)


def add_plugin(robot: ET.Element, filename: str, name: str, **settings: object) -> None:
    plugin = ET.SubElement(ET.SubElement(robot, "gazebo"), "plugin", filename=filename, name=name)
    for key, value in settings.items():
        ET.SubElement(plugin, key).text = str(value)


def simulated(robot: ET.Element, command: str, controllers: str) -> str:
    """Every moving joint gets the `command` interface. `controllers` is a file in config/."""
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
    robot = ET.parse(ARM_URDF).getroot()
    ET.SubElement(robot, "link", name="world")
    mount = ET.SubElement(robot, "joint", name="mount", type="fixed")
    ET.SubElement(mount, "parent", link="world")
    ET.SubElement(mount, "child", link="base_link")
    return simulated(robot, "position", "gazebo_arm.yaml")


def vehicle() -> str:
    """It steers by skidding, which spoils wheel odometry, so Gazebo reports its true pose."""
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
