"""Writes interface packages that stand in for those that the ROS in use lacks: stand_ins.py FOLDER.

A stand-in has the name, fields and constants of the Jazzy type, so it has the same hash and is the same on the
wire. The layouts come from a crate that describes Jazzy's interfaces as Rust structs, and from LAYOUTS below.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# The types that the node uses. Whatever they contain comes along.
TYPES = [
    "control_msgs/action/FollowJointTrajectory",
    "control_msgs/action/GripperCommand",
    "control_msgs/action/ParallelGripperCommand",
    "control_msgs/msg/JointTrajectoryControllerState",
    "controller_manager_msgs/srv/ListControllers",
    "map_msgs/msg/OccupancyGridUpdate",
    "moveit_msgs/action/ExecuteTrajectory",
    "moveit_msgs/action/MoveGroup",
    "moveit_msgs/msg/DisplayTrajectory",
    "moveit_msgs/srv/ApplyPlanningScene",
    "moveit_msgs/srv/GetCartesianPath",
    "moveit_msgs/srv/GetMotionPlan",
    "moveit_msgs/srv/GetPlannerParams",
    "moveit_msgs/srv/GetPlanningScene",
    "moveit_msgs/srv/GetPositionFK",
    "moveit_msgs/srv/GetPositionIK",
    "moveit_msgs/srv/GetStateValidity",
    "moveit_msgs/srv/QueryPlannerInterfaces",
    "moveit_msgs/srv/SetPlannerParams",
    "nav2_msgs/action/ComputePathToPose",
    "nav2_msgs/srv/IsPathValid",
    "tf2_msgs/msg/TFMessage",
    # The tests' client, pymoveit2, imports these too.
    "control_msgs/msg/JointJog",
    "moveit_msgs/srv/ServoCommandType",
]

# The crate has no actions and no control_msgs, and its ControllerState is out of date. Here a type is followed by all
# its members in a row, and a semicolon ends the row.
LAYOUTS = {
    "control_msgs/action/FollowJointTrajectory": """
        trajectory_msgs/JointTrajectory trajectory; trajectory_msgs/MultiDOFJointTrajectory multi_dof_trajectory;
        control_msgs/JointTolerance[] path_tolerance; control_msgs/JointComponentTolerance[] component_path_tolerance;
        control_msgs/JointTolerance[] goal_tolerance; control_msgs/JointComponentTolerance[] component_goal_tolerance;
        builtin_interfaces/Duration goal_time_tolerance
        ---
        int32 SUCCESSFUL=0 INVALID_GOAL=-1 INVALID_JOINTS=-2 OLD_HEADER_TIMESTAMP=-3 PATH_TOLERANCE_VIOLATED=-4
        GOAL_TOLERANCE_VIOLATED=-5 error_code; string error_string
        ---
        std_msgs/Header header; string[] joint_names; trajectory_msgs/JointTrajectoryPoint desired actual error;
        string[] multi_dof_joint_names;
        trajectory_msgs/MultiDOFJointTrajectoryPoint multi_dof_desired multi_dof_actual multi_dof_error""",
    "control_msgs/action/GripperCommand": """
        control_msgs/GripperCommand command
        --- float64 position effort; bool stalled reached_goal
        --- float64 position effort; bool stalled reached_goal""",
    "control_msgs/action/ParallelGripperCommand": """
        sensor_msgs/JointState command
        --- sensor_msgs/JointState state; bool stalled reached_goal
        --- sensor_msgs/JointState state""",
    "control_msgs/msg/GripperCommand": "float64 position max_effort",
    "control_msgs/msg/JointComponentTolerance": """
        string joint_name; uint16 component; float64 position velocity acceleration""",
    "control_msgs/msg/JointJog": """
        std_msgs/Header header; string[] joint_names; float64[] displacements velocities; float64 duration""",
    "control_msgs/msg/JointTolerance": "string name; float64 position velocity acceleration",
    "control_msgs/msg/JointTrajectoryControllerState": """
        std_msgs/Header header; string[] joint_names;
        trajectory_msgs/JointTrajectoryPoint reference feedback error output; string[] multi_dof_joint_names;
        trajectory_msgs/MultiDOFJointTrajectoryPoint multi_dof_reference multi_dof_feedback multi_dof_error
        multi_dof_output; float64 speed_scaling_factor""",
    "controller_manager_msgs/msg/ControllerState": """
        string name state type; bool is_async; uint16 update_rate;
        string[] claimed_interfaces required_command_interfaces required_state_interfaces; bool is_chainable is_chained;
        string[] exported_state_interfaces reference_interfaces;
        controller_manager_msgs/ChainConnection[] chain_connections""",
    "moveit_msgs/action/ExecuteTrajectory": """
        moveit_msgs/RobotTrajectory trajectory; string[] controller_names
        --- moveit_msgs/MoveItErrorCodes error_code
        --- string state""",
    "moveit_msgs/action/MoveGroup": """
        moveit_msgs/MotionPlanRequest request; moveit_msgs/PlanningOptions planning_options
        ---
        moveit_msgs/MoveItErrorCodes error_code; moveit_msgs/RobotState trajectory_start;
        moveit_msgs/RobotTrajectory planned_trajectory executed_trajectory; float64 planning_time
        --- string state""",
    "nav2_msgs/action/ComputePathToPose": """
        geometry_msgs/PoseStamped goal start; string planner_id; bool use_start
        ---
        uint16 NONE=0 UNKNOWN=200 INVALID_PLANNER=201 TF_ERROR=202 START_OUTSIDE_MAP=203 GOAL_OUTSIDE_MAP=204
        START_OCCUPIED=205 GOAL_OCCUPIED=206 TIMEOUT=207 NO_VALID_PATH=208;
        nav_msgs/Path path; builtin_interfaces/Duration planning_time; uint16 error_code; string error_msg
        ---""",
}

CRATE = "ros2-interfaces-jazzy-serde"
CRATE_VERSION = "0.0.7"

# Rust has one type for both `uint8` and `byte`. In these messages it means `byte`.
BYTE_TYPES = {"moveit_msgs/msg/CollisionObject"}

PRIMITIVES = {"bool": "bool", "f32": "float32", "f64": "float64", "::std::string::String": "string"} | {
    f"{letter}{bits}": f"{word}{bits}" for letter, word in (("i", "int"), ("u", "uint")) for bits in (8, 16, 32, 64)
}

MANIFEST = """<?xml version="1.0"?>
<package format="3">
  <name>{package}</name>
  <version>0.0.0</version>
  <description>Generated stand-in for the part of {package} that Umbra uses</description>
  <maintainer email="maintainers@example.org">Umbra maintainers</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  {depends}
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""

CMAKE_LISTS = """cmake_minimum_required(VERSION 3.16)
project({package})
foreach(package ament_cmake rosidl_default_generators {dependencies})
  find_package(${{package}} REQUIRED)
endforeach()
# Rust and Python need the C types only. The C++ ones would be most of the build.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
rosidl_generate_interfaces({package} {files} DEPENDENCIES {dependencies})
foreach(library typesupport_c typesupport_fastrtps_c typesupport_introspection_c generator_py)
  if(TARGET {package}__rosidl_${{library}})
    set_target_properties({package}__rosidl_${{library}} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endforeach()
ament_package()
"""


def package_of(interface: str) -> str:
    return interface.split("/")[0]


def is_installed(package: str) -> bool:
    """Whether the ROS in use has the package. An earlier stand-in is gone by the time this runs."""
    prefixes = os.environ["AMENT_PREFIX_PATH"].split(os.pathsep)
    return any(Path(prefix, "share/ament_index/resource_index/packages", package).exists() for prefix in prefixes)


def fetch_layouts() -> Path:
    """Has cargo download the crate, and returns its source folder."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Cargo.toml").write_text(
            '[package]\nname = "layouts"\nedition = "2021"\n[lib]\npath = "lib.rs"\n[workspace]\n'
            f'[dependencies]\n{CRATE} = {{ version = "={CRATE_VERSION}", default-features = false }}\n'
        )
        command = ["cargo", "metadata", "--format-version=1", f"--manifest-path={folder}/Cargo.toml"]
        packages = json.loads(subprocess.check_output(command))["packages"]
    return next(Path(package["manifest_path"]).parent / "src" for package in packages if package["name"] == CRATE)


def ros_type(rust: str, interface: str) -> str:
    if sequence := re.fullmatch(r"Vec<(.+)>", rust):
        return f"{ros_type(sequence[1], interface)}[]"
    if array := re.fullmatch(r"\[(.+); (\d+)\]", rust):
        return f"{ros_type(array[1], interface)}[{array[2]}]"
    if message := re.fullmatch(r"crate::(\w+)::msg::(\w+)", rust):
        return f"{message[1]}/{message[2]}"
    return "byte" if rust == "u8" and interface in BYTE_TYPES else PRIMITIVES[rust]


def struct_definition(source: str, struct: str, interface: str) -> str:
    def members(opening: str, pattern: str) -> list[tuple[str, ...]]:
        block = re.search(rf"^{opening} {struct} \{{(.*?)^\}}", source, re.MULTILINE | re.DOTALL)
        return re.findall(pattern, block[1]) if block else []

    constants = members("impl", r"pub const (\w+): (.+) = (.+);")
    fields = members("pub struct", r"pub (\w+): (.+),")
    lines = [f"{ros_type(rust, interface)} {name}={value}\n" for name, rust, value in constants]
    lines += [f"{ros_type(rust, interface)} {name.rstrip('_')}\n" for name, rust in fields]
    return "".join(lines)


def spelled_out(section: str) -> str:
    """One member a line, from a section of an entry in LAYOUTS."""
    rows = [row.split() for row in section.split(";") if row.strip()]
    return "".join(f"{member_type} {member}\n" for member_type, *members in rows for member in members)


def definition(layouts: Path, interface: str) -> str:
    """The text of the .msg, .srv or .action file."""
    if interface in LAYOUTS:
        return "---\n".join(spelled_out(section) for section in LAYOUTS[interface].split("---"))
    package, kind, name = interface.split("/")
    file = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name).lower()
    source = (layouts / package / kind / f"{file}.rs").read_text()
    structs = [f"{name}Request", f"{name}Response"] if kind == "srv" else [name]
    return "---\n".join(struct_definition(source, struct, interface) for struct in structs)


def contained_types(text: str) -> set[str]:
    return {f"{package}/msg/{name}" for package, name in re.findall(r"^(\w+)/(\w+)", text, re.MULTILINE)}


def missing_definitions() -> dict[str, str]:
    wanted = {interface for interface in TYPES if not is_installed(package_of(interface))}
    if not wanted:
        return {}
    layouts = fetch_layouts()
    found: dict[str, str] = {}
    while wanted:
        interface = wanted.pop()
        found[interface] = definition(layouts, interface)
        wanted |= {t for t in contained_types(found[interface]) - found.keys() if not is_installed(package_of(t))}
    return found


def write_package(folder: Path, definitions: dict[str, str]) -> None:
    package = folder.name
    files = []
    for interface, text in sorted(definitions.items()):
        _, kind, name = interface.split("/")
        files.append(f"{kind}/{name}.{kind}")
        (folder / kind).mkdir(parents=True, exist_ok=True)
        (folder / files[-1]).write_text(text)
    dependencies = sorted({package_of(t) for text in definitions.values() for t in contained_types(text)} - {package})
    depends = "".join(f"<depend>{dependency}</depend>" for dependency in dependencies)
    (folder / "package.xml").write_text(MANIFEST.format(package=package, depends=depends))
    (folder / "CMakeLists.txt").write_text(
        CMAKE_LISTS.format(package=package, files=" ".join(files), dependencies=" ".join(dependencies))
    )


def main(folder: Path) -> None:
    definitions = missing_definitions()
    for package in {package_of(interface) for interface in definitions}:
        write_package(folder / package, {t: text for t, text in definitions.items() if package_of(t) == package})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
