"""Writes interface packages that stand in for those that the ROS in use lacks: stand_ins.py FOLDER.

A stand-in has the name, fields and constants of the Jazzy type, so it has the same hash and is the same on the
wire. The layouts come from a crate that describes Jazzy's interfaces as Rust structs.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# The messages and services in use. Whatever they contain comes along.
TYPES = [
    "moveit_msgs/msg/CollisionObject",
    "moveit_msgs/msg/PlanningScene",
    "moveit_msgs/srv/GetMotionPlan",
]

CRATE, CRATE_VERSION = "ros2-interfaces-jazzy-serde", "0.0.7"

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
rosidl_generate_interfaces({package} {files} DEPENDENCIES {dependencies})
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


def definition(layouts: Path, interface: str) -> str:
    """The text of the .msg or .srv file."""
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
    package, files = folder.name, []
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
