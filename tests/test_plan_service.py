"""`plan_kinematic_path`, the scene topics and the parameters, as a MoveIt client meets them."""

import math
import subprocess

import numpy as np
import pytest
from move_group import connect, planning, request_from
from moveit_msgs.msg import AllowedCollisionEntry, CollisionObject, PlanningScene, PositionConstraint
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import GetMotionPlan
from rcl_interfaces.msg import Parameter, ParameterType, ParameterValue
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParameters
from reference_data import reference
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import String
from umbra_planner.msg import Replan, Status
from umbra_planner.srv import FollowArmGoal

from umbra_launch.files import UMBRA
from umbra_launch.parameters import arm_parameters
from umbra_sim.arm import rejection
from umbra_sim.messages import LATCHED, add_ball, joint_request, pose, to_seconds
from umbra_sim.planner import Planner
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS, ArmStage


def test_it_plans_from_the_current_state_and_moves_nothing(arm):
    response = planning(arm.simulation)(joint_request(ARM_GOAL))
    assert (response.error_code.val, response.group_name) == (Code.SUCCESS, "arm")
    trajectory = response.trajectory.joint_trajectory
    assert rejection(trajectory, JOINTS, arm.simulation.now()) is None
    assert list(trajectory.points[0].positions) == list(response.trajectory_start.joint_state.position)
    assert list(trajectory.points[0].positions) == list(ARM_START.values())
    assert list(trajectory.points[-1].positions) == pytest.approx(list(ARM_GOAL.values()), abs=1e-9)
    arm.simulation.run_for(0.3)
    assert (arm.robot.switches, len(arm.planner.statuses)) == ([], 1)


def test_bad_input_gets_its_code_and_the_scene_stays(arm):
    plan = planning(arm.simulation)
    buried = ARM_GOAL | {"joint_1": 2.8}
    arm.drop_ball("rock", arm.body.frames(np.array([list(buried.values())]))["hand_link"][0, :3, 3])
    arm.planner.objects.publish(add_ball("rock", "nowhere", (5, 5, 5), 0.1))
    arm.planner.objects.publish(add_ball("rock", "world", (5, 5, math.nan), 0.1))
    arm.simulation.run_until(lambda: arm.planner.log().count("was refused") == 2, "two complaints")
    pose_goal = joint_request(ARM_GOAL)
    pose_goal.goal_constraints[0].position_constraints = [PositionConstraint(link_name="toe")]
    for request, code, word in [
        (joint_request(ARM_GOAL | {"elbow": 0}), Code.INVALID_GOAL_CONSTRAINTS, '"elbow"'),
        (joint_request(ARM_GOAL | {"joint_2": math.nan}), Code.INVALID_GOAL_CONSTRAINTS, '"joint_2"'),
        (joint_request({}), Code.INVALID_GOAL_CONSTRAINTS, "goal_constraints"),
        (pose_goal, Code.INVALID_LINK_NAME, '"toe"'),
        (joint_request(ARM_GOAL, group="leg"), Code.INVALID_GROUP_NAME, '"leg"'),
        (request_from({"knee": 0}), Code.INVALID_ROBOT_STATE, '"knee"'),
        (request_from({"joint_3": math.nan}), Code.INVALID_ROBOT_STATE, '"joint_3"'),
        (request_from({"joint_2": 2.5}), Code.START_STATE_INVALID, '"joint_2"'),
        (request_from(buried), Code.START_STATE_IN_COLLISION, '"rock"'),
        (joint_request(buried), Code.GOAL_IN_COLLISION, '"rock"'),
        (joint_request(ARM_GOAL), Code.SUCCESS, "was refused"),
    ]:
        error = plan(request).error_code
        assert (error.val, word in error.message) == (code, True), error.message


def test_a_long_search_delays_neither_a_burst_of_obstacles_nor_a_replan(arm):
    # joint_1 alone cannot turn the arm past a post, and the search cannot know that there is no way.
    arm.drop_ball("post", arm.body.frames(np.array([[2.3, *list(ARM_START.values())[1:]]]))["hand_link"][0, :3, 3])
    assert arm.send_goal().code == Code.SUCCESS
    unsolvable_request = request_from(ARM_START, {"joint_1": 2.85}, group="")
    unsolvable_request.allowed_planning_time = 600.0
    client = connect(arm.simulation, GetMotionPlan, "/arm/plan_kinematic_path")
    search = client.call_async(GetMotionPlan.Request(motion_plan_request=unsolvable_request))
    arm.simulation.run_for(0.5)

    names = [f"pebble {number}" for number in range(1000)]
    for number, name in enumerate(names):
        arm.planner.objects.publish(add_ball(name, "world", (3, number / 100, 0), 0.01))
    arm.drop_ball("ball", arm.hand_in(3.0))
    assert arm.settle().state == Status.ARRIVED
    assert arm.judge().faults == []
    assert [replan.outcome for replan in arm.planner.replans] == [Replan.REPLANNED]
    assert {marker.text for marker in arm.planner.markers["obstacles"]} == {"post", "ball", *names}
    assert not search.done()

    unsolvable_request.allowed_planning_time = 0.2
    assert planning(arm.simulation)(unsolvable_request).error_code.val == Code.TIMED_OUT


def test_descriptions_come_from_latched_topics_and_unknown_joints_are_not_guessed(simulation, started):
    for topic, text in arm_parameters(limits=None).items():
        simulation.node.create_publisher(String, f"/bare/{topic}", LATCHED).publish(String(data=text))
    planner = started(Planner(simulation, "/bare", FollowArmGoal, {}))
    plan = planning(simulation, "/bare")
    assert plan(joint_request(ARM_GOAL)).error_code.val == Code.ROBOT_STATE_STALE
    assert plan(request_from(ARM_START)).error_code.val == Code.SUCCESS
    assert plan(request_from(ARM_START, group="leg")).error_code.val == Code.INVALID_GROUP_NAME
    planner.objects.publish(add_ball("cup", "hand_link", (0, 0, 0.3), 0.05))
    simulation.run_until(lambda: "has not arrived" in planner.log(), "the complaint")


def test_parameters_are_listed_described_and_read_only(arm):
    def call(kind, name, **fields):
        return arm.simulation.call(connect(arm.simulation, kind, f"/arm/umbra/{name}"), kind.Request(**fields))

    names = call(ListParameters, "list_parameters").result.names
    assert "robot_description_planning.joint_limits.joint_1.max_velocity" in names
    own = [name for name in names if "." not in name]
    assert {"robot_description", "robot_description_semantic", "package_paths", "use_sim_time", "replan"} <= set(own)
    described = {entry.name: entry for entry in call(DescribeParameters, "describe_parameters", names=own).descriptors}
    assert all(entry.description and entry.read_only for entry in described.values())
    numbers = [entry for entry in described.values() if entry.type == ParameterType.PARAMETER_DOUBLE]
    assert len(numbers) > 5
    assert all(entry.floating_point_range[0].to_value == 1000 for entry in numbers)
    assert described["voxel_size"].floating_point_range[0].from_value > 0
    assert call(GetParameters, "get_parameters", names=["latency"]).values[0].double_value == 0.1
    assert set(call(ListParameters, "list_parameters", depth=1).result.names) == set(own)
    change = Parameter(name="replan", value=ParameterValue(type=ParameterType.PARAMETER_BOOL))
    assert not call(SetParameters, "set_parameters", parameters=[change]).results[0].successful


def test_a_misspelt_parameter_earns_a_warning_and_a_stranger_none(simulation, started):
    log = started(ArmStage(simulation, latancy=0.5, wheel_base=1.0).planner).log()
    assert ('"latancy" is not read; did you mean "latency"?' in log, "wheel_base" in log) == (True, False)


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ("-p robot_radius:=0.3", "turning_radius"),
        ("-p robot_radius:=wide", "robot_radius"),
        ("-p robot_radius:=1 -p turning_radius:=1 -p latency:=-1", "latency"),
        ("-p robot_radius:=1 -p robot_description:=x", "one robot"),
        ("-p robot_description:=x -p robot_description_semantic:=x", "URDF"),
        ("--params-file /no/such.yaml", "/no/such.yaml"),
    ],
)
def test_bad_parameters_end_the_node_with_a_message(arguments, word):
    command = [UMBRA, "node", "--ros-args", "--disable-external-lib-logs", *arguments.split()]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (result.returncode, word in result.stderr, "panicked" in result.stderr) == (2, True, False), result.stderr


def pose_message(fields):
    message = pose(*fields["position"])
    turn = message.orientation
    turn.x, turn.y, turn.z, turn.w = map(float, fields["orientation"])
    return message


def scene_message(document):
    scene = PlanningScene()
    matrix = document["allowed_collision_matrix"]
    scene.allowed_collision_matrix.entry_names = matrix["entry_names"]
    scene.allowed_collision_matrix.entry_values = [AllowedCollisionEntry(enabled=r) for r in matrix["entry_values"]]
    for item in document["world"]["collision_objects"]:
        solids = [
            SolidPrimitive(type=getattr(SolidPrimitive, p["type"].upper()), dimensions=[*map(float, p["dimensions"])])
            for p in item["primitives"]
        ]
        poses = [pose_message(fields) for fields in item["primitive_poses"]]
        message = CollisionObject(id=item["id"], primitives=solids, primitive_poses=poses)
        message.header.frame_id = "world"
        if "pose" in item:
            message.pose = pose_message(item["pose"])
        scene.world.collision_objects.append(message)
    return scene


def test_the_panda_solves_benchmark_scenes_in_under_100_mb(simulation, started, checker):
    folder = reference("robots/panda")
    urdf = folder / "panda.urdf"
    srdf = folder / "panda.srdf"
    limits = folder / "joint_limits.yaml"
    parameters = arm_parameters(urdf, srdf, limits) | {"package_paths": [str(folder), str(folder.parent)]}
    scenes = simulation.node.create_publisher(PlanningScene, "/panda/planning_scene", 10)
    planner = started(Planner(simulation, "/panda", FollowArmGoal, parameters))
    plan = planning(simulation, "/panda")
    for family in sorted(path for path in reference("problems").iterdir() if path.is_dir()):
        scene, request = (checker.read_yaml(family / f"{name}0001.yaml") for name in ("scene", "request"))
        planner.markers.clear()
        scenes.publish(scene_message(scene))
        simulation.run_until(lambda: planner.markers, "the scene to be shown")
        goal = {joint["joint_name"]: joint["position"] for joint in request["goal_constraints"][0]["joint_constraints"]}
        response = plan(request_from(checker.start_state(request), goal, group=request["group_name"]))
        assert response.error_code.val == Code.SUCCESS, response.error_code.message
        trajectory = response.trajectory.joint_trajectory
        points = {
            "times": [to_seconds(point.time_from_start) for point in trajectory.points],
            "positions": [list(point.positions) for point in trajectory.points],
            "velocities": [list(point.velocities) for point in trajectory.points],
        }
        robot = checker.Robot(urdf, srdf, [folder.parent], trajectory.joint_names)
        assert checker.check({"trajectory": points}, robot, scene, request, [], checker.read_yaml(limits)) == []

    peak = planner.megabytes("VmHWM")
    print(f"peak resident memory of the node: {peak:.1f} MB")
    assert peak < 100
