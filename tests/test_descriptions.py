"""Real robots, and descriptions with the faults that real ones have, each served by a node."""

import math
import struct
from types import SimpleNamespace

import numpy as np
import pytest
from builtin_interfaces.msg import Duration
from move_group import connect, curve, diff, planning, publisher, request_from, service, state, xyz
from moveit_msgs.msg import CollisionObject, PositionIKRequest
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import ApplyPlanningScene, GetPositionFK, GetPositionIK, GetStateValidity, QueryPlannerInterfaces
from reference_data import reference
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from umbra_planner.srv import FollowArmGoal

from umbra_launch.parameters import arm_parameters
from umbra_sim.messages import add_ball, joint_request
from umbra_sim.planner import Planner

PANDA = dict(zip((f"panda_joint{n}" for n in range(1, 8)), [0.0, -0.785, 0.0, -2.356, 0.0, 1.571, 0.785], strict=True))


@pytest.fixture(scope="module")
def serve(shared):
    simulation, started = shared

    def start(name, parameters, folder):
        arm = SimpleNamespace(simulation=simulation, namespace=f"/{name}")
        parameters = {"robot_description_semantic": "", "package_paths": [str(folder)]} | parameters
        arm.planner = started(Planner(simulation, arm.namespace, FollowArmGoal, parameters))
        arm.plan = planning(simulation, arm.namespace)
        arm.forward = service(arm, GetPositionFK, "compute_fk")
        arm.apply = service(arm, ApplyPlanningScene, "apply_planning_scene")
        arm.validity = service(arm, GetStateValidity, "check_state_validity")
        return arm

    return start


def touched(arm, *objects, **fields):
    """Those of the objects that the arm touches."""
    assert arm.apply(scene=diff(CollisionObject(operation=CollisionObject.REMOVE), *objects)).success
    contacts = arm.validity(**fields).contacts
    assert arm.apply(scene=diff(CollisionObject(operation=CollisionObject.REMOVE))).success
    return {contact.contact_body_2 for contact in contacts}


@pytest.fixture(scope="module")
def panda(serve):
    """The file has its fingers fixed. Here they slide, as the real ones do."""
    folder = reference("robots/panda")
    parameters = arm_parameters(folder / "panda.urdf", folder / "panda.srdf", folder / "joint_limits.yaml")
    for finger in "panda_finger_joint1", "panda_finger_joint2":
        sliding = f'"{finger}" type="prismatic"><limit effort="20" lower="0" upper="0.04" velocity="0.2"/>'
        parameters["robot_description"] = parameters["robot_description"].replace(f'"{finger}" type="fixed">', sliding)
    arm = serve("panda", parameters, folder)
    states = publisher(arm, JointState, "/panda/joint_states")

    def report(joints):
        states.publish(JointState(name=list(joints), position=joints.values()))
        arm.simulation.run_for(0.2)

    arm.report = report
    return arm


def test_a_start_a_hair_past_a_limit_is_planned_from_and_one_far_past_it_is_named(panda):
    panda.report(PANDA | {"panda_joint1": 2.9671 + 1e-6, "panda_finger_joint1": 0.0})
    points = panda.plan(joint_request(PANDA, "panda_arm")).trajectory.joint_trajectory.points
    assert points[0].positions[0] == 2.9671 + 1e-6
    panda.report({"panda_joint1": 2.9671 + 0.5})
    error = panda.plan(joint_request(PANDA, "panda_arm")).error_code
    assert (error.val, '"panda_joint1"' in error.message, "0.5" in error.message) == (
        Code.START_STATE_INVALID,
        True,
        True,
    )


def test_a_finger_out_of_its_range_does_not_stop_the_arm(panda):
    panda.report(PANDA | {"panda_finger_joint1": -0.002})
    assert panda.plan(joint_request(PANDA | {"panda_joint1": 1}, "panda_arm")).error_code.val == Code.SUCCESS


def test_states_are_matched_by_name_and_mimics_are_derived_and_never_commanded(panda):
    shuffled = {"panda_finger_joint2_mimic": 9.0, "panda_finger_joint1": 0.03} | dict(reversed(PANDA.items()))
    panda.report(shuffled)
    (finger,) = panda.forward(header=Header(frame_id="panda_hand"), fk_link_names=["panda_rightfinger"]).pose_stamped
    assert finger.pose.position.y == pytest.approx(-0.065 - 0.03)
    response = panda.plan(joint_request(PANDA | {"panda_finger_joint1": 0.01}, "panda_arm_hand"))
    trajectory = response.trajectory.joint_trajectory
    assert dict(zip(trajectory.joint_names, trajectory.points[0].positions, strict=True)) == PANDA | {
        "panda_finger_joint1": 0.03
    }
    copied = panda.plan(request_from(shuffled, PANDA | {"panda_joint1": 1}, group="panda_arm"))
    assert copied.error_code.val == Code.SUCCESS
    assert (response.error_code.message, "_mimic" in panda.planner.log()) == ("", False)


def test_a_grain_at_each_vertex_of_a_links_mesh_collides(panda):
    panda.report(PANDA | {"panda_finger_joint1": 0.0})
    lines = reference("robots/panda/meshes/collision/hand.obj").read_text().splitlines()
    vertices = {tuple(map(float, line.split()[1:4])) for line in lines if line.startswith("v ")}
    grains = [add_ball(f"grain {n}", "panda_hand", vertex, 0.0005) for n, vertex in enumerate(vertices)]
    assert len(grains) > 50
    assert touched(panda, *grains) == {grain.id for grain in grains}


def test_inverse_kinematics_solves_nearly_all_of_a_thousand_reachable_poses(panda):
    def call_all(kind, name, requests):
        client = connect(panda.simulation, kind, f"/panda/{name}")
        answers = []
        for first in range(0, len(requests), 10):
            calls = [client.call_async(request) for request in requests[first : first + 10]]
            panda.simulation.run_until(lambda calls=calls: all(call.done() for call in calls), name)
            answers += [call.result() for call in calls]
        return answers

    def flanges(states):
        requests = [GetPositionFK.Request(fk_link_names=["panda_link8"], robot_state=each) for each in states]
        return [answer.pose_stamped[0] for answer in call_all(GetPositionFK, "compute_fk", requests)]

    panda.report(PANDA | {"panda_finger_joint1": 0.0})
    ends = [-2.89, -1.76, -2.89, -3.07, -2.89, -0.01, -2.89], [2.89, 1.76, 2.89, -0.07, 2.89, 3.75, 2.89]
    rows = np.random.default_rng(0).uniform(*ends, (1000, 7))
    targets = flanges([state(dict(zip(PANDA, row, strict=True))) for row in rows])
    fields = {"group_name": "panda_arm", "ik_link_name": "panda_link8", "timeout": Duration(sec=1)}
    requests = [GetPositionIK.Request(ik_request=PositionIKRequest(pose_stamped=at, **fields)) for at in targets]
    answers = zip(targets, call_all(GetPositionIK, "compute_ik", requests), strict=True)
    solved = [(target, answer.solution) for target, answer in answers if answer.error_code.val == Code.SUCCESS]
    assert len(solved) >= 995
    for (target, _), reached in zip(solved, flanges([solution for _, solution in solved]), strict=True):
        a = target.pose.orientation
        b = reached.pose.orientation
        assert math.dist(xyz(target.pose.position), xyz(reached.pose.position)) < 1e-4
        assert abs(a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w) > math.cos(1e-3)


def swing(arm, joints, joint, start, goal, group=""):
    """The motion of one joint, while the others stay at zero."""
    rest = dict.fromkeys(joints, 0.0)
    response = arm.plan(request_from(rest | {joint: start}, rest | {joint: goal}, group=group))
    assert response.error_code.val == Code.SUCCESS, response.error_code.message
    spline = curve(response.trajectory)
    column = response.trajectory.joint_trajectory.joint_names.index(joint)
    return spline.times, spline.positions[:, column], spline.velocities[:, column]


def peak_acceleration(times, _, velocities):
    return np.abs(np.diff(velocities) / np.diff(times)).max()


def test_a_continuous_joint_keeps_its_turns_and_goes_the_short_way(serve):
    gen3 = serve(
        "gen3",
        arm_parameters(reference("robots/kortex_description/robots/gen3_7dof.urdf"), None, None),
        reference("robots"),
    )
    joints = [f"joint_{n}" for n in range(1, 8)]
    for joint, start, goal, end in ("joint_1", 7.0, 0.8, 7.0832), ("joint_3", *np.radians([170, -170, 190])):
        _, positions, _ = swing(gen3, joints, joint, start, goal)
        assert (positions[0], positions[-1]) == (start, pytest.approx(end, abs=1e-4))
        assert (np.diff(positions) >= 0).all()


def test_a_bounded_joint_goes_the_long_way_within_limits_that_are_written_as_integers(serve):
    config = reference("robots/motoman_sia20d_moveit_config/config")
    urdf = reference("robots/motoman_sia20d_support/urdf/sia20d.urdf")
    sia = serve(
        "sia", arm_parameters(urdf, config / "motoman_sia20d.srdf", config / "joint_limits.yaml"), reference("robots")
    )
    motion = swing(sia, [f"joint_{name}" for name in "sleurbt"], "joint_s", *np.radians([170, -170]), "manipulator")
    assert math.degrees(motion[1][-1] - motion[1][0]) == pytest.approx(-340)
    assert 0.9 < peak_acceleration(*motion) <= 1


def test_a_robot_with_no_acceleration_limits_gets_a_default_and_a_warning(serve):
    urdf = reference("robots/kuka_lbr_iiwa_support/urdf/lbr_iiwa_14_r820.urdf")
    iiwa = serve("iiwa", arm_parameters(urdf, None, None), reference("robots"))
    assert 0.9 < peak_acceleration(*swing(iiwa, [f"joint_a{n}" for n in range(1, 8)], "joint_a1", 0, 1)) <= 1
    assert any("WARN" in line and "acceleration" in line for line in iiwa.planner.log().splitlines())


CORNERS = [(x, y, z) for x in (0, 1) for y in (0, 2) for z in (0, 3)]
QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
FACES = [face for a, b, c, d in QUADS for face in ((a, b, c), (a, c, d))]


def stl(scale):
    facets = (struct.pack("<12fH", 0, 0, 0, *(scale * v for i in face for v in CORNERS[i]), 0) for face in FACES)
    return bytes(80) + struct.pack("<I", len(FACES)) + b"".join(facets)


def collada(up, unit):
    numbers, indices = (" ".join(map(str, np.ravel(rows))) for rows in (CORNERS, FACES))
    return f"""<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
      <asset><unit meter="{unit}"/><up_axis>{up}</up_axis></asset>
      <library_geometries><geometry id="g"><mesh>
        <source id="p"><float_array id="a" count="24">{numbers}</float_array><technique_common>
          <accessor source="#a" count="8" stride="3"><param name="X" type="float"/><param name="Y" type="float"/>
          <param name="Z" type="float"/></accessor></technique_common></source>
        <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
        <triangles count="12"><input semantic="VERTEX" source="#v" offset="0"/><p>{indices}</p></triangles>
      </mesh></geometry></library_geometries>
      <library_visual_scenes><visual_scene id="s"><node><instance_geometry url="#g"/></node></visual_scene>
      </library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>""".encode()


def robot(links):
    """Each link is a mesh with a scale, on a joint of its own. They stand 10 m apart, and the last joint is locked."""
    parts = [
        f"""<link name="{name}"><collision><geometry><mesh filename="package://parts/{file}" scale="{scale}"/>
        </geometry></collision></link><joint name="{name}" type="revolute"><parent link="base"/><child link="{name}"/>
        <origin xyz="{10 * n} 0 0"/><limit lower="0" upper="{int(n < len(links) - 1)}" effort="1"/></joint>"""
        for n, (name, (file, scale)) in enumerate(links.items())
    ]
    return {"robot_description": f'<robot name="parts"><link name="base"/>{"".join(parts)}</robot>'}


MESHES = {
    "z_up": ("z.dae", "1 1 1"),
    "y_up": ("y.dae", "1 1 1"),
    "centimetres": ("cm.dae", "1 1 1"),
    "millimetres": ("mm.stl", "0.001"),
    "mirrored": ("box.stl", "1 -1 1"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    files = {"z.dae": collada("Z_UP", 1), "y.dae": collada("Y_UP", 1), "cm.dae": collada("Z_UP", 0.01)}
    (folder / "parts").mkdir()
    for name, content in (files | {"mm.stl": stl(1000), "box.stl": stl(1), "header.stl": bytes(80)}).items():
        (folder / "parts" / name).write_bytes(content)
    return folder


@pytest.fixture(scope="module")
def parts(serve, folder):
    arm = serve("parts", robot(MESHES), folder)
    assert arm.apply(scene=diff(robot_state=state(dict.fromkeys(MESHES, 0.0)))).success
    return arm


@pytest.mark.parametrize(
    ("link", "scale"), [("z_up", 1), ("y_up", 1), ("centimetres", 0.01), ("millimetres", 1), ("mirrored", (1, -1, 1))]
)
def test_a_mesh_is_scaled_and_mirrored_as_its_files_say_and_never_turned(parts, link, scale):
    corner = np.multiply(CORNERS[-1], scale)
    places = {"inside": 0.5, "in the corner": 0.98, "x": (1.02, 0.5, 0.5), "y": (0.5, 1.02, 0.5), "z": (0.5, 0.5, 1.02)}
    grains = [add_ball(name, link, corner * share, 1e-5) for name, share in places.items()]
    assert touched(parts, *grains) == {"inside", "in the corner"}


def test_every_planner_copes_with_a_locked_joint_and_limits_that_state_no_velocity(parts):
    assert "velocity" in parts.planner.log()
    (interface,) = service(parts, QueryPlannerInterfaces, "query_planner_interface")().planner_interfaces
    for planner in interface.planner_ids:
        request = joint_request(dict.fromkeys(MESHES, 0.5) | {"mirrored": 0.0}, group="")
        request.planner_id = planner
        request.allowed_planning_time = 0.3
        code = parts.plan(request).error_code.val
        assert code == Code.SUCCESS or (planner != "auto" and code != Code.CRASH), planner


@pytest.mark.parametrize("file", ["header.stl", "missing.stl"])
def test_a_mesh_that_is_empty_or_missing_ends_the_node_with_its_link_and_file(serve, folder, file):
    with pytest.raises(RuntimeError, match=rf'status 2(?s:.*)"forearm".*{file}'):
        serve(file.removesuffix(".stl"), robot({"forearm": (file, "1 1 1")}), folder)
