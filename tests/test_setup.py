"""The scripts, and the ROS environment that they make."""

import json
import os
import runpy
import subprocess
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_share_directory
from reference_data import reference

ROOT = Path(__file__).resolve().parents[1]
STAND_INS = str(ROOT / "scripts/setup/stand_ins.py")


def with_ros(*command, cwd=ROOT, **variables):
    command = [ROOT / "scripts/with-ros", *command]
    return subprocess.run(command, cwd=cwd, env=os.environ | variables, capture_output=True, text=True)


def test_stand_ins_have_the_hashes_of_the_real_types():
    if os.environ["ROS_DISTRO"] != "jazzy":
        pytest.skip("the hashes are Jazzy's")
    real = dict(line.split("\t") for line in reference("ros/type_hashes.tsv").read_text().splitlines())
    ours = {}
    for package in "control_msgs", "moveit_msgs", "nav2_msgs", "object_recognition_msgs", "octomap_msgs", "tf2_msgs":
        for file in Path(get_package_share_directory(package)).glob("*/*.json"):
            ours |= {entry["type_name"]: entry["hash_string"] for entry in json.loads(file.read_text())["type_hashes"]}
    compared = ours.keys() & real.keys()
    not_in_table = {
        "control_msgs/action/ParallelGripperCommand",
        "control_msgs/msg/JointTrajectoryControllerState",
        "controller_manager_msgs/srv/ListControllers",
        "map_msgs/msg/OccupancyGridUpdate",
    }
    assert set(runpy.run_path(STAND_INS)["TYPES"]) - not_in_table <= compared
    assert {name: ours[name] for name in compared} == {name: real[name] for name in compared}


def test_with_ros_is_silent_and_keeps_the_callers_folder_domain_and_status(tmp_path):
    script = 'echo "$PWD $ROS_DOMAIN_ID $ROS_AUTOMATIC_DISCOVERY_RANGE"; exit 3'
    result = with_ros("sh", "-c", script, cwd=tmp_path, ROS_DOMAIN_ID="77", ROS_AUTOMATIC_DISCOVERY_RANGE="OFF")
    assert (result.returncode, result.stdout, result.stderr) == (3, f"{tmp_path} 77 OFF\n", "")


def test_with_ros_says_how_to_get_a_newer_rust(tmp_path):
    cargo = tmp_path / "cargo"
    cargo.write_text("#!/bin/sh\necho 'cargo 1.75.0 (1d8b05cdd 2023-11-20)'\n")
    cargo.chmod(0o755)
    result = with_ros("true", PATH=f"{tmp_path}:{os.environ['PATH']}")
    assert result.returncode == 1
    assert "1.75.0" in result.stderr
    assert "rustup" in result.stderr
