"""Shapes, poses and trajectories of the kinds that trip planners up, through one node for the project's arm."""

import math
from itertools import pairwise

import numpy as np
import pytest
from geometry_msgs.msg import Point, Quaternion
from move_group import (
    SUCCEEDED,
    add_box,
    cloud,
    curve,
    diff,
    ending,
    link_pose,
    planning,
    publisher,
    refusal,
    request_from,
    scene_reader,
    service,
    state,
    through,
    transform,
    xyz,
)
from moveit_msgs.msg import (
    AttachedCollisionObject,
    BoundingVolume,
    CollisionObject,
    Constraints,
    OrientationConstraint,
    PositionConstraint,
    RobotState,
)
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import ApplyPlanningScene, GetPositionFK, GetStateValidity
from sensor_msgs.msg import PointCloud2
from shape_msgs.msg import Mesh, MeshTriangle, SolidPrimitive
from std_msgs.msg import Header
from std_srvs.srv import Empty
from tf2_msgs.msg import TFMessage

from umbra_sim.actions import Actions
from umbra_sim.arm import rejection
from umbra_sim.geometry import Ball
from umbra_sim.messages import LATCHED, add_ball, joint_request, pose
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS, ArmStage

START = np.array(list(ARM_START.values()))
UPRIGHT = dict.fromkeys(JOINTS, 0.0)

# The arm points along x, with the face of its hand at REACH and its axis at HEIGHT.
LEVEL = UPRIGHT | {"joint_2": math.pi / 2}
REACH = 0.94
HEIGHT = 0.32
WORLD = Header(frame_id="base_link")


@pytest.fixture(scope="module")
def stage(shared):
    simulation, started = shared
    arm = ArmStage(simulation)
    started(arm.planner)
    arm.actions = Actions(simulation, "/arm")
    arm.plan = planning(simulation)
    arm.read = scene_reader(arm)
    apply = service(arm, ApplyPlanningScene, "apply_planning_scene")
    validity = service(arm, GetStateValidity, "check_state_validity")
    arm.apply = lambda *objects, **fields: apply(scene=diff(*objects, **fields)).success
    arm.is_free = lambda joints: validity(robot_state=state(joints)).valid
    return arm


def holding(thing):
    return RobotState(
        is_diff=True, attached_collision_objects=[AttachedCollisionObject(link_name="tool", object=thing)]
    )


@pytest.fixture
def arm(stage):
    everything = CollisionObject(operation=CollisionObject.REMOVE)
    assert stage.apply(everything, robot_state=holding(everything))
    stage.robot.stand_at(START)
    stage.simulation.run_for(0.1)
    stage.obstacles.clear()
    return stage


def verdict(response):
    return response.error_code.val, response.error_code.message


def each_millisecond(trajectory):
    spline = curve(trajectory)
    return np.array([spline.at(time)[0] for time in np.arange(0, spline.times[-1], 1e-3)])


def test_a_plate_of_one_millimetre_between_two_points_is_found_and_gone_round(arm):
    ends = [LEVEL | {"joint_1": angle} for angle in (-0.3, 0.3)]
    assert arm.apply(add_box("plate", (REACH, 0, HEIGHT), (0.1, 0.001, 0.2)))
    arm.robot.stand_at(ends[0].values())
    arm.simulation.run_for(0.2)
    assert all(map(arm.is_free, ends))
    for seconds in 1, 50:
        sweep = through(*((time, np.array(list(end.values()))) for time, end in zip((0, seconds), ends, strict=True)))
        assert '"plate"' in refusal(arm.actions.execute(sweep), Code.INVALID_MOTION_PLAN)
    way = each_millisecond(arm.plan(joint_request(ends[1])).trajectory)
    grains = [np.array([REACH + x, 0, HEIGHT + z]) for x in (-0.05, 0, 0.05) for z in np.linspace(-0.1, 0.1, 9)]
    assert min(arm.body.clearances(way, Ball("", grain, 0)).min() for grain in grains) > 0


def test_the_corner_of_an_l_shaped_path_is_not_cut_through_an_obstacle(arm):
    first = np.eye(7)[0] * 0.5
    second = np.eye(7)[1] * 0.5
    corners = [START, START + first, START + first + second]
    # The ball is moved into the corner until the two legs of the path clear it by just 2 mm.
    legs = np.concatenate([np.linspace(a, b, 200) for a, b in pairwise(corners)])
    near = 0.0
    far = 0.45
    for _ in range(12):
        share = (near + far) / 2
        ball = Ball("ball", link_pose(arm, "tool", corners[1] + share * (second - first))[:3, 3], 0.01)
        near, far = (share, far) if arm.body.clearances(legs, ball).min() < 0.002 else (near, share)
    assert arm.body.clearances(legs, ball).min() == pytest.approx(0.002, abs=5e-4)
    arm.obstacles.append(ball)
    assert arm.apply(add_ball("ball", "world", ball.centre, ball.radius))
    planned = arm.plan(joint_request(dict(zip(JOINTS, corners[2], strict=True)))).trajectory
    assert arm.body.clearances(each_millisecond(planned), ball).min() > 0

    action_goal = arm.actions.execute(through(*zip((0, 1, 2), corners, strict=True)))
    assert ending(action_goal) == SUCCEEDED
    sent = np.array([arm.robot.spline.at(time)[0] for time in np.arange(*arm.robot.spline.times[[0, -1]], 1e-3)])
    assert arm.body.clearances(sent, ball).min() > 0
    assert arm.judge(goal=None, may_halt=True).faults == []


def test_a_reversal_is_made_at_rest_and_points_a_hair_apart_break_no_limit(arm):
    there = START + 0.2
    assert ending(arm.actions.execute(through((0, START), (0.6, there), (1.2, START)))) == SUCCEEDED
    turn = np.abs(arm.robot.spline.positions - there).max(axis=1).argmin()
    assert (arm.robot.spline.positions[turn] == there).all() and not arm.robot.spline.velocities[turn].any()
    rows = [(0, START), (0.001, START + 1e-9), (0.002, START + 2e-9), (0.6, there)]
    assert ending(arm.actions.execute(through(*rows))) == SUCCEEDED
    assert np.isfinite(arm.robot.spline.velocities).all()
    assert arm.judge(goal=None, may_halt=True).faults == []


def test_times_rise_and_the_end_is_at_rest_however_short_the_motion(arm):
    # At 5 rad/s², the last three take a hair over 0.1, 0.2 and 0.3 s.
    for step in 0, 1e-12, 1e-9, 1e-6, *(0.985 * 5 * (tenths / 10 + 1e-10) ** 2 / 4 for tenths in (1, 2, 3)):
        trajectory = arm.plan(joint_request(ARM_START | {"joint_1": START[0] + step})).trajectory.joint_trajectory
        assert rejection(trajectory, JOINTS, 0) is None
        assert list(trajectory.points[-1].velocities) == [0] * 7


def test_quaternions_are_normalised_zero_is_the_identity_and_nan_is_refused(arm):
    def turned(*quaternion):
        box = add_box("box", (2, 0, 0), (0.1, 0.2, 0.3))
        box.pose.orientation = Quaternion(**dict(zip("xyzw", map(float, quaternion), strict=True)))
        if arm.apply(box):
            turn = arm.read().world.collision_objects[0].pose.orientation
            return [turn.x, turn.y, turn.z, turn.w]

    assert turned(0, 15, 0, 2) == pytest.approx(np.array([0, 15, 0, 2]) / math.hypot(15, 2))
    logged = len(arm.planner.log())
    assert turned(0, 0, 0, 0) == [0, 0, 0, 1]
    assert all(word in arm.planner.log()[logged:] for word in ("WARN", "box", "quaternion"))
    assert turned(0, math.nan, 0, 1) is None
    assert all(word in arm.planner.log().splitlines()[-1] for word in ("ERROR", '"box"'))


def test_a_pose_goal_is_the_same_however_its_quaternion_is_rounded(arm):
    def reach(part):
        ball = SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[1e-4])
        region = BoundingVolume(primitives=[ball], primitive_poses=[pose(0.6, 0.1, 0.5)])
        turn = OrientationConstraint(header=WORLD, link_name="tool", orientation=Quaternion(y=part, w=part))
        turn.absolute_x_axis_tolerance = turn.absolute_y_axis_tolerance = turn.absolute_z_axis_tolerance = 1e-3
        place = PositionConstraint(header=WORLD, link_name="tool", constraint_region=region)
        request = joint_request({})
        request.goal_constraints = [Constraints(position_constraints=[place], orientation_constraints=[turn])]
        return link_pose(arm, "tool", arm.plan(request).trajectory.joint_trajectory.points[-1].positions)

    wanted = [[0, 0, 1, 0.6], [0, 1, 0, 0.1], [-1, 0, 0, 0.5], [0, 0, 0, 1]]
    assert all(np.allclose(reach(part), wanted, atol=2e-3) for part in (math.sqrt(0.5), 0.7071, 0.7))


def test_the_poses_of_an_object_and_its_shape_add_up_and_a_move_replaces_a_lone_shapes(arm):
    def centre():
        (box,) = arm.read().world.collision_objects
        return box.pose.position.x + box.primitive_poses[0].position.x

    box = add_box("box", (0.3, 0, 0), (0.1, 0.1, 0.1))
    box.primitive_poses = [pose(0.3, 0)]
    assert arm.apply(box) and centre() == pytest.approx(0.6)
    box.pose = pose(0, 0)
    assert arm.apply(box) and centre() == pytest.approx(0.3)
    assert arm.apply(CollisionObject(header=WORLD, id="box", operation=CollisionObject.MOVE, pose=pose(0.5, 0)))
    assert centre() == pytest.approx(0.5)


def test_a_held_rod_counts_from_a_start_past_a_limit_and_may_touch_only_its_touch_links(arm):
    rod = add_box("rod", (0, 0, 0.14), (0.01, 0.01, 0.3), frame="tool")
    start = LEVEL | {"joint_1": -0.5, "joint_7": 3.0 + 1e-4}
    assert arm.apply(add_box("wall", (REACH + 0.2, 0, HEIGHT), (0.2, 0.02, 2)))

    def plan(angle, *held):
        request = request_from(start, LEVEL | {"joint_1": angle})
        request.start_state.attached_collision_objects = list(held)
        return arm.plan(request)

    gripped = AttachedCollisionObject(link_name="tool", object=rod, touch_links=["hand_link"])
    assert verdict(plan(0.0))[0] == Code.SUCCESS
    code, message = verdict(plan(0.0, gripped))
    assert (code, '"rod"' in message, '"wall"' in message) == (Code.GOAL_IN_COLLISION, True, True)
    code, message = verdict(plan(0.5, AttachedCollisionObject(link_name="tool", object=rod)))
    assert (code, '"rod"' in message, '"hand_link"' in message) == (Code.START_STATE_IN_COLLISION, True, True)
    tools = arm.body.frames(each_millisecond(plan(0.5, gripped).trajectory))["tool"]
    x, y, _, _ = np.concatenate([tools @ [0, 0, along, 1] for along in np.linspace(0, 0.29, 30)]).T
    assert not ((abs(x - REACH - 0.2) < 0.1) & (abs(y) < 0.01)).any()


def test_an_overlap_of_one_millimetre_at_either_end_is_refused_with_its_pair(arm):
    assert arm.apply(add_box("crate", (REACH + 0.099, 0, HEIGHT), (0.2, 0.2, 0.2)))
    for request, wanted in (
        (request_from(LEVEL), Code.START_STATE_IN_COLLISION),
        (joint_request(LEVEL), Code.GOAL_IN_COLLISION),
    ):
        code, message = verdict(arm.plan(request))
        assert (code, '"hand_link"' in message, '"crate"' in message) == (wanted, True, True)


def test_an_unknown_group_and_an_unreachable_pose_have_codes_of_their_own(arm):
    region = BoundingVolume(primitives=[SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[0.01])])
    region.primitive_poses = [pose(3, 0, 0)]
    afar = joint_request({})
    afar.allowed_planning_time = 0.3
    afar.goal_constraints[0].position_constraints = [
        PositionConstraint(header=WORLD, link_name="tool", constraint_region=region)
    ]
    for request, code in (joint_request(ARM_GOAL, "leg"), Code.INVALID_GROUP_NAME), (afar, Code.NO_IK_SOLUTION):
        for response in arm.plan(request), arm.actions.move(request).finish()[1]:
            assert (response.error_code.val, bool(response.error_code.message)) == (code, True)


def test_a_body_inside_a_closed_mesh_collides_and_a_degenerate_face_changes_nothing(arm):
    corners = [Point(x=x, y=y, z=z) for x in (-2.0, 2.0) for y in (-2.0, 2.0) for z in (-2.0, 2.0)]
    quads = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    faces = [face for a, b, c, d in quads for face in ([a, b, c], [a, c, d])] + [[0, 0, 7]]
    mesh = Mesh(vertices=corners, triangles=[MeshTriangle(vertex_indices=face) for face in faces])
    for x, is_free in (0, False), (REACH + 1.999, False), (REACH + 2.001, True):
        assert arm.apply(CollisionObject(header=WORLD, id="hall", pose=pose(x, 0), meshes=[mesh]))
        assert arm.is_free(LEVEL) == is_free


def test_every_overlap_of_a_held_capsule_with_a_huge_box_is_found(arm):
    capsule = add_ball("capsule", "tool", (0, 0, 1.5), 0.5)
    capsule.primitives += [capsule.primitives[0], SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=[1.0, 0.5])]
    capsule.primitive_poses = [pose(0, 0, z) for z in (-0.5, 0.5, 0)]
    block = add_box("block", (0, 51, 0), (100, 100, 100))
    assert arm.apply(block, robot_state=holding(capsule))
    for angle in np.linspace(0, 3.1, 63):
        assert arm.is_free(LEVEL | {"joint_1": angle}) == ((REACH + 2) * math.sin(angle) + 0.5 < 1), angle


def test_a_cloud_of_points_that_coincide_or_share_coordinates_is_an_obstacle_like_any_other(arm):
    points = [(5, i, 0) for i in range(33)] + [(REACH - 0.01, 0, HEIGHT)] * 100
    publisher(arm, PointCloud2, "/arm/point_cloud").publish(cloud("base_link", points))
    arm.simulation.run_until(lambda: not arm.is_free(LEVEL), "the cloud")
    assert verdict(arm.plan(joint_request(ARM_GOAL)))[0] == Code.SUCCESS
    service(arm, Empty, "clear_octomap")()


def test_an_offset_of_the_base_counts_and_an_unknown_frame_is_never_the_identity(arm):
    mounts = publisher(arm, TFMessage, "/tf_static", LATCHED)
    forward = service(arm, GetPositionFK, "compute_fk")

    def base():
        return xyz(forward(header=Header(frame_id="world"), fk_link_names=["base_link"]).pose_stamped[0].pose.position)

    def mount(height):
        mounts.publish(TFMessage(transforms=[transform("world", "base_link", pose(0, 0, height))]))
        arm.simulation.run_until(lambda: base() == pytest.approx([0, 0, height]), "the mount")

    mount(0.9144)
    for frame, height, is_free in ("base_link", 0, False), ("world", 0.9144, False), ("world", 0, True):
        assert arm.apply(add_ball("ball", frame, (REACH, 0, HEIGHT + height), 0.02))
        assert arm.is_free(LEVEL) == is_free
    assert not arm.apply(add_ball("ball", "table", (REACH, 0, HEIGHT), 0.02))
    assert arm.is_free(LEVEL)
    mount(0)
