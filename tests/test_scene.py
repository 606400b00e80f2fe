"""The scene as MoveIt's clients and sensors change it and read it back."""

import math
import signal
import threading
import time

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Point
from move_group import cloud, connect, diff, ids, link_pose, planning, publisher, scene_reader, service, transform, xyz
from moveit_msgs.msg import (
    AttachedCollisionObject,
    CollisionObject,
    LinkPadding,
    PlanningScene,
    PlanningSceneComponents,
    PlanningSceneWorld,
)
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import ApplyPlanningScene, GetMotionPlan
from octomap_msgs.msg import Octomap
from sensor_msgs.msg import JointState, PointCloud2
from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive
from std_msgs.msg import Header
from std_srvs.srv import Empty
from tf2_msgs.msg import TFMessage

from umbra_sim.messages import KEEP_ALL, LATCHED, add_ball, joint_request, pose, to_stamp
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS, ArmStage


def test_a_scene_reads_back_by_components_and_can_be_applied_again(arm):
    apply = service(arm, ApplyPlanningScene, "apply_planning_scene")
    read = scene_reader(arm)
    shown = []
    arm.simulation.node.create_subscription(PlanningScene, "/arm/monitored_planning_scene", shown.append, 10)
    stand = add_ball("stand", "world", (2, 0, 0), 0.1)
    stand.primitives.append(SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=[0.5, 0.125]))
    corners = [Point(x=1.0), Point(y=1.0), Point(z=1.0)]
    stand.meshes = [Mesh(vertices=corners, triangles=[MeshTriangle(vertex_indices=[0, 1, 2])])]
    stand.planes = [Plane(coef=[0.0, 0.0, 1.0, 3.0])]
    change = diff(stand, link_padding=[LinkPadding(link_name="hand_link", padding=0.01)])
    cup = AttachedCollisionObject(link_name="tool", object=add_ball("cup", "tool", (0, 0, 0.1), 0.02))
    change.robot_state.attached_collision_objects = [cup]
    assert apply(scene=change).success

    whole = read()
    (back,) = whole.world.collision_objects
    (held,) = whole.robot_state.attached_collision_objects
    assert (back.primitives, back.meshes, back.pose) == (stand.primitives, stand.meshes, stand.pose)
    assert xyz(back.plane_poses[0].position) == [0, 0, -3]
    assert (held.link_name, xyz(held.object.pose.position)) == ("tool", pytest.approx([0, 0, 0.1]))
    assert whole.link_padding == change.link_padding
    assert list(whole.robot_state.joint_state.position) == list(ARM_START.values())
    matrix = whole.allowed_collision_matrix
    row = dict(zip(matrix.entry_names, matrix.entry_values[matrix.entry_names.index("base_link")].enabled, strict=True))
    assert [link for link, allowed in row.items() if allowed] == ["shoulder_link"]

    names = read(PlanningSceneComponents.WORLD_OBJECT_NAMES)
    assert (ids(names), names.world.collision_objects[0].primitives, names.link_padding) == (["stand"], [], [])
    assert not apply(scene=diff(add_ball("good", "world", (3, 0, 0), 0.1), add_ball("bad", "moon", (0, 0), 1))).success
    assert ids(read()) == ["stand"]
    assert apply(scene=whole).success
    (again,) = read().world.collision_objects
    assert (again.primitives, again.meshes, again.pose) == (back.primitives, back.meshes, back.pose)
    assert xyz(again.plane_poses[0].position) == [0, 0, -3]
    assert planning(arm.simulation)(joint_request(ARM_GOAL)).error_code.val == Code.SUCCESS
    arm.simulation.run_until(lambda: any(ids(scene) == ["stand"] for scene in shown), "the monitored scene")

    worlds = publisher(arm, PlanningSceneWorld, "/arm/planning_scene_world")
    worlds.publish(PlanningSceneWorld(collision_objects=[add_ball("new", "world", (3, 0, 0), 0.1)]))
    arm.simulation.run_until(lambda: ids(read()) == ["new"], "the world to be replaced")
    assert len(read().robot_state.attached_collision_objects) == 1


def test_frames_resolve_through_tf_at_the_stamp(arm):
    apply = service(arm, ApplyPlanningScene, "apply_planning_scene")
    read = scene_reader(arm)
    mounts = [transform("world", "base_link", pose(0, 0, 1)), transform("cart", "camera", pose(1, 0, 0))]
    publisher(arm, TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=mounts))
    drive = [transform("world", "cart", pose(4, 0), 10), transform("world", "cart", pose(6, 0, 0, math.pi / 2), 12)]
    publisher(arm, TFMessage, "/tf").publish(TFMessage(transforms=drive))

    def place(frame, stamp):
        ball = add_ball("ball", frame, (0, 0, 0.5), 0.1)
        ball.header.stamp = to_stamp(stamp)
        return apply(scene=diff(ball)).success and xyz(read().world.collision_objects[0].pose.position)

    arm.simulation.run_until(lambda: place("camera", 0), "the transforms")
    assert place("camera", 0) == pytest.approx([6, 1, -0.5])
    assert place("camera", 11) == pytest.approx([5 + 0.5**0.5, 0.5**0.5, -0.5])
    assert place("world", 11) == pytest.approx([0, 0, -0.5])
    assert (place("camera", 20), place("moon", 0)) == (False, False)
    assert read().fixed_frame_transforms == []


def test_diagnostics_name_a_refused_obstacle_until_it_is_corrected_and_a_failed_goal(arm):
    latest = {}

    def see(array):
        latest.update({status.name: status for status in array.status})

    def await_level(level):
        arm.simulation.run_until(lambda: "arm/umbra: scene" in latest, "diagnostics")
        arm.simulation.run_until(lambda: latest["arm/umbra: scene"].level == level, f"level {level}")
        return latest["arm/umbra: scene"].message

    arm.simulation.node.create_subscription(DiagnosticArray, "/diagnostics", see, 10)
    arm.planner.objects.publish(add_ball("crate", "world", (2, 0, 0), -1))
    assert '"crate"' in await_level(DiagnosticStatus.ERROR)
    arm.planner.objects.publish(add_ball("crate", "world", (2, 0, 0), 0.1))
    assert '"crate"' not in await_level(DiagnosticStatus.OK)

    assert arm.send_goal().code == Code.SUCCESS
    arm.simulation.on_tick.remove(arm.robot.report)
    arm.simulation.run_until(lambda: latest["arm/umbra: goal"].level == DiagnosticStatus.ERROR, "the goal to fail")
    assert "joint_states" in latest["arm/umbra: goal"].message


def await_code(arm, plan, code):
    arm.simulation.run_until(lambda: plan(joint_request(ARM_GOAL)).error_code.val == code, f"code {code}", timeout=20)
    return plan(joint_request(ARM_GOAL)).error_code.message


def test_an_octomap_blocks_the_goal_until_it_is_cleared(arm):
    # Down to the one occupied leaf of 4 cm that holds the hand, two bytes a level.
    keys = np.floor(link_pose(arm, "hand_link", ARM_GOAL.values())[:3, 3] / 0.04).astype(int) + 2**15
    data = b""
    for level in reversed(range(16)):
        child = int(((keys >> level) & 1) @ [1, 2, 4])
        data += ((3 if level else 2) << 2 * child).to_bytes(2, "little")
    signed = np.frombuffer(data, np.int8).tolist()
    octomap = Octomap(header=Header(frame_id="room"), binary=True, id="OcTree", resolution=0.04, data=signed)
    frames = publisher(arm, TFMessage, "/tf_static", LATCHED)
    publisher(arm, Octomap, "/arm/octomap").publish(octomap)
    frames.publish(TFMessage(transforms=[transform("world", "room", pose(0, 0))]))
    plan = planning(arm.simulation)
    read = scene_reader(arm)
    assert "<octomap>" in await_code(arm, plan, Code.GOAL_IN_COLLISION)
    assert (read().world.octomap.octomap.data, ids(read())) == (octomap.data, [])
    service(arm, Empty, "clear_octomap")()
    assert plan(joint_request(ARM_GOAL)).error_code.val == Code.SUCCESS


def test_a_cloud_is_an_obstacle_except_where_the_robot_stood_when_it_was_taken(arm):
    clouds = publisher(arm, PointCloud2, "/arm/point_cloud")
    plan = planning(arm.simulation)
    own, at_goal = (link_pose(arm, "hand_link", joints.values())[:3, 3] for joints in (ARM_START, ARM_GOAL))
    clouds.publish(cloud("world", [own, at_goal, [math.nan] * 3]))
    assert "point_cloud" in await_code(arm, plan, Code.GOAL_IN_COLLISION)

    # The arm is at the goal for one instant, at which a camera on its hand sees the hand.
    states = publisher(arm, JointState, "/arm/joint_states")
    instant = arm.simulation.now() + 0.005
    states.publish(JointState(header=Header(stamp=to_stamp(instant)), name=JOINTS, position=ARM_GOAL.values()))
    arm.simulation.run_for(0.2)
    clouds.publish(cloud("hand_link", [[0, 0, 0.04], [0, 0, 2]], instant))
    await_code(arm, plan, Code.SUCCESS)
    arm.simulation.run_until(lambda: len(arm.planner.markers.get("obstacles", [None])[0].points) == 1, "one cube")
    far = (link_pose(arm, "hand_link", ARM_GOAL.values()) @ [0, 0, 2, 1])[:3]
    arm.simulation.run_until(
        lambda: np.allclose(xyz(arm.planner.markers["obstacles"][0].points[0]), far, atol=0.02), "the far point"
    )

    clouds.publish(cloud("moon", [own]))
    arm.simulation.run_until(lambda: 'point_cloud was refused: frame "moon"' in arm.planner.log(), "the complaint")


def test_a_cloud_of_megabytes_arrives_if_it_is_taken_reliably(simulation, started):
    arm = ArmStage(simulation, reliable_point_clouds=True)
    started(arm.planner)
    points = np.tile(link_pose(arm, "hand_link", ARM_GOAL.values())[:3, 3], (400_000, 1))
    publisher(arm, PointCloud2, "/arm/point_cloud").publish(cloud("world", points))
    assert "point_cloud" in await_code(arm, planning(simulation), Code.GOAL_IN_COLLISION)


def test_a_burst_during_a_plan_is_not_lost_and_the_newest_of_fast_states_is_used(arm):
    read = scene_reader(arm)
    plan = planning(arm.simulation)
    arm.simulation.on_tick.remove(arm.robot.report)
    arm.drop_ball("post", link_pose(arm, "hand_link", [2.3, *list(ARM_START.values())[1:]])[:3, 3])
    arm.simulation.run_until(lambda: ids(read()) == ["post"], "the post")
    # joint_1 alone cannot pass the post, and the search cannot know that.
    unsolvable_request = joint_request({"joint_1": 2.85}, group="")
    unsolvable_request.allowed_planning_time = 600.0
    search = connect(arm.simulation, GetMotionPlan, "/arm/plan_kinematic_path").call_async(
        GetMotionPlan.Request(motion_plan_request=unsolvable_request)
    )
    states = publisher(arm, JointState, "/arm/joint_states", KEEP_ALL)

    def send_states():
        began = time.monotonic()
        for count in range(1, 1001):
            time.sleep(max(began + count / 1000 - time.monotonic(), 0))
            states.publish(JointState(name=["joint_7"], position=[count / 1000]))

    sender = threading.Thread(target=send_states)
    sender.start()
    names = [f"pebble {number}" for number in range(1000)]
    for number, name in enumerate(names):
        arm.planner.objects.publish(add_ball(name, "world", (3, number / 100, 0), 0.01))
    sender.join()

    def has_all():
        scene = read(PlanningSceneComponents.WORLD_OBJECT_NAMES | PlanningSceneComponents.ROBOT_STATE)
        return set(ids(scene)) == {"post", *names} and scene.robot_state.joint_state.position[6] == 1.0

    arm.simulation.run_until(has_all, "every obstacle and the last state", timeout=5)
    assert not search.done()
    assert plan(joint_request(ARM_START)).trajectory.joint_trajectory.points[0].positions[6] == 1.0


def test_a_refused_attachment_is_named_and_a_detached_object_stays_in_the_world(arm):
    attachments = publisher(arm, AttachedCollisionObject, "/arm/attached_collision_object")
    read = scene_reader(arm)
    cup = add_ball("cup", "hand_link", (0, 0, 0.2), 0.02)
    attachments.publish(AttachedCollisionObject(link_name="paw", object=cup))
    arm.simulation.run_until(lambda: '"paw"' in arm.planner.log(), "the complaint")
    attachments.publish(AttachedCollisionObject(link_name="hand_link", object=cup))
    attachments.publish(AttachedCollisionObject(object=CollisionObject(id="cup", operation=CollisionObject.REMOVE)))
    arm.simulation.run_until(lambda: ids(read()) == ["cup"], "the cup to be put down")
    wanted = (link_pose(arm, "hand_link") @ [0, 0, 0.2, 1])[:3]
    assert xyz(read().world.collision_objects[0].pose.position) == pytest.approx(wanted)
    assert planning(arm.simulation)(joint_request(ARM_GOAL)).error_code.message == ""


def test_an_object_is_attached_right_behind_the_burst_that_adds_it(udp_only, arm):
    attachments = publisher(arm, AttachedCollisionObject, "/arm/attached_collision_object")
    # The node is held still, so that it finds all of these waiting at once.
    arm.planner.process.send_signal(signal.SIGSTOP)
    for number in range(10):
        arm.planner.objects.publish(add_ball(f"cup {number}", "hand_link", (0, 0, 0.2), 0.02))
    attachments.publish(AttachedCollisionObject(link_name="tool", object=CollisionObject(id="cup 9")))
    arm.planner.process.send_signal(signal.SIGCONT)
    arm.simulation.run_until(lambda: "attached" in arm.planner.markers, "the cup to be shown", timeout=10)
    (shown,) = arm.planner.markers["attached"]
    assert (shown.text, shown.header.frame_id, len(arm.planner.markers["obstacles"])) == ("cup 9", "tool", 9)
