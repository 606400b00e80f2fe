"""A `*_moveit_config` folder as it is, and the node that is started from it."""

import shutil

import pytest
import yaml
from move_group import planning
from moveit_msgs.msg import MoveItErrorCodes as Code
from reference_data import reference
from umbra_planner.srv import FollowArmGoal

from umbra_launch.files import ARM_SRDF, ARM_URDF
from umbra_launch.moveit_config import find_package, moveit_parameters
from umbra_sim.messages import joint_request
from umbra_sim.planner import Planner


def test_the_motoman_plans_within_the_limits_of_its_folder(simulation, started):
    folder = reference("robots/motoman_sia20d_moveit_config")
    started(Planner(simulation, "/sia", FollowArmGoal, moveit_parameters(find_package(str(folder)))))
    limits = yaml.safe_load((folder / "config/joint_limits.yaml").read_text())["joint_limits"]
    request = joint_request(dict.fromkeys(limits, 0.5), group="manipulator")
    request.start_state.joint_state.name = list(limits)
    request.start_state.joint_state.position = [0.0] * len(limits)
    request.planner_id = "manipulator[RRTConnectkConfigDefault]"
    response = planning(simulation, "/sia")(request)
    assert (response.error_code.val, response.error_code.message) == (Code.SUCCESS, "")
    trajectory = response.trajectory.joint_trajectory
    for column, joint in enumerate(trajectory.joint_names):
        assert 0 < max(abs(point.velocities[column]) for point in trajectory.points) <= limits[joint]["max_velocity"]


def test_the_setup_assistants_file_leads_to_the_urdf_and_sensors_are_carried_over(tmp_path):
    folder = tmp_path / "arm_moveit_config"
    description = tmp_path / "arm_description"
    (folder / "config").mkdir(parents=True)
    description.mkdir()
    with pytest.raises(FileNotFoundError, match="0 SRDF files"):
        moveit_parameters(folder)
    shutil.copy(ARM_SRDF, folder / "config")
    assert "robot_description" not in moveit_parameters(folder)

    shutil.copy(ARM_URDF, description / "arm.urdf")
    setup = {"moveit_setup_assistant_config": {"URDF": {"package": "arm_description", "relative_path": "arm.urdf"}}}
    (folder / ".setup_assistant").write_text(yaml.safe_dump(setup))
    (folder / "config/sensors_3d.yaml").write_text("sensors: [eye]\neye: {point_cloud_topic: /eye/points}\n")
    parameters = moveit_parameters(folder)
    assert (parameters["robot_description"], parameters["point_cloud_topics"]) == (
        ARM_URDF.read_text(),
        ["/eye/points"],
    )

    (folder / "config/sensors_3d.yaml").write_text("sensors: [{image_topic: /eye/depth}]\n")
    with pytest.warns(UserWarning, match="/eye/depth"):
        assert "point_cloud_topics" not in moveit_parameters(folder)
