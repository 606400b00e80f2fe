"""What the build derives from package.xml, and what rosdep would install."""

import os
import re
import subprocess

import pytest
from ament_index_python import get_resource, get_resources
from catkin_pkg.package import parse_package
from manual import ROOT, interface, source
from rosidl_adapter import convert_to_idl


def derive(folder, manifest, prefixes):
    script = folder / "derive.cmake"
    script.write_text(
        f'cmake_minimum_required(VERSION 3.16)\ninclude("{ROOT}/scripts/setup/interface_packages.cmake")\n'
        f'derive_interface_packages(packages "{manifest}")\nmessage("${{packages}}")\n'
    )
    environment = os.environ | {"AMENT_PREFIX_PATH": prefixes}
    process = subprocess.run(["cmake", "-P", script], env=environment, capture_output=True, text=True)
    if process.returncode:
        raise RuntimeError(" ".join(process.stderr.split()))
    return process.stderr.strip().split(";")


def install(prefix, package, definitions):
    """Installs an interface package's definitions as ROS's own adapter writes them."""
    share = prefix / "share" / package
    listed = []
    for name, text in definitions.items():
        (share / name).parent.mkdir(parents=True, exist_ok=True)
        (share / name).write_text(text)
        idl = convert_to_idl(share, package, (share / name).relative_to(share), share)
        listed += [name, str(idl.relative_to(share))]
    index = prefix / "share/ament_index/resource_index/rosidl_interfaces"
    index.mkdir(parents=True, exist_ok=True)
    (index / package).write_text("\n".join(listed))


def test_r2r_gets_each_package_that_a_dependency_contains_at_any_depth(tmp_path):
    overlay, underlay = tmp_path / "overlay", tmp_path / "underlay"
    install(overlay, "route_msgs", {"srv/Ask.srv": "---\n", "action/Visit.action": "---\n---\nearth/Place[] at\n"})
    install(underlay, "route_msgs", {"msg/Old.msg": "unused_msgs/Thing thing\n"})
    install(underlay, "earth", {"msg/Place.msg": "# Not unused_msgs/Thing; 5°\nid_msgs/Id id\nearth/Place[] parts\n"})
    install(underlay, "id_msgs", {"msg/Id.msg": "int8 id\n", "msg/Owner.msg": "earth/Place place\n"})
    install(underlay, "unused_msgs", {"msg/Thing.msg": "int8 id\n"})
    manifest = tmp_path / "package.xml"
    manifest.write_text("<depend>rcl</depend><depend>route_msgs</depend><exec_depend>unused_msgs</exec_depend>")
    assert derive(tmp_path, manifest, f"{overlay}:{underlay}") == ["earth", "id_msgs", "route_msgs"]
    with pytest.raises(RuntimeError, match="package earth is not installed"):
        derive(tmp_path, manifest, str(overlay))


def test_r2r_gets_every_package_that_the_node_names_and_all_that_their_messages_contain(tmp_path):
    derived = set(derive(tmp_path, ROOT / "package.xml", os.environ["AMENT_PREFIX_PATH"]))
    named = set(re.findall(r"\w+", source("src/ros/**/*.rs"))) & get_resources("rosidl_interfaces").keys()
    assert {"moveit_msgs", "nav2_msgs"} <= named - {"umbra_planner"} <= derived
    for package in derived:
        for name in re.findall(r"^(msg/\w+)\.idl$", get_resource("rosidl_interfaces", package)[0], re.MULTILINE):
            fields = " ".join(interface(f"{package}/{name}").get_fields_and_field_types().values())
            assert set(re.findall(r"(\w+)/", fields)) <= derived, f"{package}/{name}"


def test_gazebo_and_nav2_are_installed_only_on_request():
    def installed(**environment):
        package = parse_package(str(ROOT))
        package.evaluate_conditions(environment)
        return {dependency.name for dependency in package.exec_depends if dependency.evaluated_condition}

    always = installed()
    assert {"moveit_msgs", "nav2_msgs", "launch_ros"} <= always
    assert not [name for name in always if re.search("gz|bringup|controller$", name)]
    assert installed(UMBRA_WITH_NAV2="1", UMBRA_WITH_GAZEBO="0") - always == {"nav2_bringup"}
    assert {"ros_gz_sim", "gz_ros2_control"} <= installed(UMBRA_WITH_GAZEBO="1") - always


def test_the_container_has_the_rust_that_the_crate_needs():
    needed = re.search(r'^rust-version = "(.*)"', source("Cargo.toml"), re.MULTILINE)[1]
    assert f"FROM rust:{needed}-" in source("Dockerfile")
