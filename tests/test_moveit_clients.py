"""What MoveIt's C++ MoveGroupInterface and its RViz plugin ask of move_group, repeated from rclpy over DDS."""

import math

import numpy as np
import pytest
from move_group import (
    SUCCEEDED,
    add_box,
    curve,
    diff,
    ending,
    ids,
    link_pose,
    planning,
    refusal,
    scene_reader,
    service,
    through,
    under_way,
)
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject, PlannerParams, RobotState
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import (
    ApplyPlanningScene,
    GetCartesianPath,
    GetPlannerParams,
    QueryPlannerInterfaces,
    SetPlannerParams,
)
from rcl_interfaces.msg import Log
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header, String
from umbra_planner.srv import FollowArmGoal

from umbra_launch.parameters import arm_parameters
from umbra_sim.arm import Spline
from umbra_sim.geometry import Ball
from umbra_sim.messages import add_ball, joint_request, pose, to_seconds
from umbra_sim.planner import Planner
from umbra_sim.stages import ARM_GOAL, ARM_START, ArmStage

START, GOAL = (np.array(list(end.values())) for end in (ARM_START, ARM_GOAL))
URDF, SRDF = (arm_parameters()[name] for name in ("robot_description", "robot_description_semantic"))
URDF_WITH_HARDWARE = URDF.replace("</robot>", '<ros2_control name="mock" type="system"/></robot>')

# MoveIt's RDFLoader subscribes with this profile, and robot_state_publisher publishes with it.
DESCRIPTION = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
ROSOUT = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL, lifespan=Duration(seconds=10))


def listen(simulation, topic):
    heard = []
    simulation.node.create_subscription(String, topic, lambda text: heard.append(text.data), DESCRIPTION)
    return heard


def test_a_late_client_gets_both_descriptions_and_the_urdf_is_left_to_another_publisher(arm):
    simulation = arm.simulation
    simulation.run_until(lambda: "so this one does" in arm.planner.log(), "the URDF to be published")
    urdfs = listen(simulation, "/arm/robot_description")
    srdfs = listen(simulation, "/arm/robot_description_semantic")
    simulation.run_until(lambda: urdfs and srdfs, "the descriptions")
    assert (urdfs, srdfs) == ([URDF], [SRDF])

    simulation.node.create_publisher(String, "/arm/robot_description", DESCRIPTION).publish(String(data="<robot/>"))
    simulation.run_until(lambda: simulation.node.count_publishers("/arm/robot_description") == 1, "the withdrawal")
    assert arm.send_goal().code == Code.SUCCESS


def test_the_parameters_say_which_descriptions_are_published(simulation, started):
    cases = {
        "asked": {"robot_description": URDF_WITH_HARDWARE, "publish_robot_description": True},
        "hardware": {"robot_description": URDF_WITH_HARDWARE},
        "refused": {"publish_robot_description": False, "publish_robot_description_semantic": False},
        "taken": {"publish_robot_description": True},
    }
    simulation.node.create_publisher(String, "/taken/robot_description", DESCRIPTION).publish(String(data="<robot/>"))
    nodes = [Planner(simulation, f"/{name}", FollowArmGoal, arm_parameters() | own) for name, own in cases.items()]
    for node in nodes:
        started(node)
    urdfs = listen(simulation, "/asked/robot_description")
    simulation.run_until(lambda: urdfs, "the URDF")
    assert urdfs == [URDF_WITH_HARDWARE]

    def publishers(topic):
        return [simulation.node.count_publishers(f"/{name}/{topic}") for name in cases]

    simulation.run_until(lambda: publishers("robot_description") == [1, 0, 0, 1], "one publisher where one is due")
    assert publishers("robot_description_semantic") == [1, 1, 0, 1]


def test_planner_parameters_are_shown_and_changed_for_all_groups_or_for_one(simulation, started):
    arm = ArmStage(simulation, **{"planners.gt.range": 0.25})
    started(arm.planner)
    getter = service(arm, GetPlannerParams, "get_planner_params")
    setter = service(arm, SetPlannerParams, "set_planner_params")

    def get(planner, group="arm"):
        params = getter(planner_config=planner, group=group).params
        assert len(params.descriptions) == len(params.keys)
        return dict(zip(params.keys, params.values, strict=True))

    def put(planner, values, group="arm", replace=False):
        params = PlannerParams(keys=list(values), values=list(values.values()))
        setter(planner_config=planner, group=group, params=params, replace=replace)

    # RViz asks for the parameters of whichever planner is picked, and sends back what it shows.
    (interface,) = service(arm, QueryPlannerInterfaces, "query_planner_interface")().planner_interfaces
    for planner in interface.planner_ids:
        shown = get(planner)
        put(planner, shown)
        assert get(planner) == shown
        put(planner, {}, replace=True)
    assert "set_planner_params" not in arm.planner.log()
    # RViz offers a whole number's editor for a value without a decimal point.
    put("RRTConnectkConfigDefault", {"range": "2"})
    assert (get("rrt-connect")["range"], get("gt")["range"], get("nonsense")) == ("2.0", "0.25", {})

    # `gt` refuses a region that does not suit the robot, which shows that it was given one.
    plan = planning(simulation)
    request = joint_request(ARM_GOAL)
    request.planner_id = "gt"
    usual = get("gt")["region"]
    put("gt", {"region": "dubins", "range": "-1", "type": "geometric::RRT"}, group="")
    assert "turning radius" in plan(request).error_code.message
    assert get("gt")["range"] == "0.25"
    put("gt", {"region": usual})
    assert (plan(request).error_code.val, get("gt", group="")["region"]) == (Code.SUCCESS, "dubins")
    put("gt", {}, replace=True)
    assert get("gt")["region"] == "dubins"

    put("gt", {"range": "1"}, group="leg")
    put("nonsense", {"range": "1"})
    setter(planner_config="gt", params=PlannerParams(keys=["range"]))
    for words in 'take "-1" for range', 'no parameter "type"', '"leg" is unknown', '"nonsense" is unknown', "in length":
        assert words in arm.planner.log()


def time_optimal(start, direction, duration, acceleration):
    """Rows of a motion that accelerates and then brakes, with the two habits of MoveIt's time-optimal timing.

    It is sampled every 0.1 s and at its end, and each velocity is the one at the end of its 1 ms integration step.
    """
    rows = []
    for time in [*np.arange(0, duration, 0.1), duration]:
        left = duration - time
        position = time**2 / 2 if time < left else duration**2 / 4 - left**2 / 2
        velocity = max(min(time + 1e-3, left - 1e-3), 0)
        scaled = acceleration * direction
        rows.append((time, start + position * scaled, velocity * scaled, math.copysign(1.017, left - time) * scaled))
    return rows


def test_trajectories_are_taken_as_moveit_times_them(driven):
    arm = driven()
    first_joint = np.eye(7)[0]

    def execute(rows):
        action_goal = arm.actions.execute(through(*rows))
        assert ending(action_goal) == SUCCEEDED, action_goal.finish()[1].error_code.message
        assert arm.robot.positions[-1] == pytest.approx(rows[-1][1], abs=1e-9)
        return action_goal.finish()[1].error_code.message

    # The joint's limits are 2 rad/s and 5 rad/s². A last piece of half a millisecond is no reason to slow the rest.
    assert execute(time_optimal(START, first_joint, 0.8005, 2.5)) == ""
    execute(time_optimal(arm.robot.positions[-1], -first_joint, 0.7314, 5.0))

    # Where Ruckig fails, MoveIt lengthens one piece and slows the point at its end. It also retimes the last piece.
    rows = time_optimal(arm.robot.positions[-1], first_joint, 0.7314, 5.0)
    delays = [0, 0, 0, 0, 0, 0.02, 0.02, 0.02, 0.1]
    rows = [(time + delay, *values) for (time, *values), delay in zip(rows, delays, strict=True)]
    time, position, velocity, _ = rows[5]
    rows[5] = (time, position, velocity / 1.2, (velocity / 1.2 - rows[4][2]) / 0.12)
    assert "times as long" in execute(rows)
    assert arm.judge(goal=None, may_halt=True).faults == []

    here = arm.robot.positions[-1]
    rest = np.zeros(7)
    for first, words in [((0.02 * first_joint, rest), "point 0 is moving"), ((rest, 11 * first_joint), "acceleration")]:
        trajectory = through((0, here, *first), (1, here + 0.1, rest, rest))
        assert words in refusal(arm.actions.execute(trajectory), Code.INVALID_MOTION_PLAN)


def test_an_empty_trajectory_succeeds_and_the_executed_one_is_stamped(driven):
    arm = driven()
    moving = under_way(arm, arm.actions.move(joint_request(ARM_GOAL, speed=0.6)))
    assert ending(arm.actions.execute(through(joints=[]))) == SUCCEEDED
    assert ending(moving) == SUCCEEDED
    result = moving.finish()[1]
    message = result.executed_trajectory.joint_trajectory
    executed = Spline.through(message, to_seconds(message.header.stamp))
    claimed = np.array([executed.at(max(time, executed.times[0]))[0] for time in arm.robot.times])
    assert np.abs(claimed - arm.robot.positions).max() < 1e-6
    assert to_seconds(result.planned_trajectory.joint_trajectory.header.stamp) == 0


def test_a_diff_that_removes_what_is_absent_still_adds_its_obstacle(arm):
    ball = Ball("wall", link_pose(arm, "hand_link", (START + GOAL) / 2)[:3, 3], 0.1)
    ghost = CollisionObject(id="ghost", operation=CollisionObject.REMOVE)
    released = RobotState(is_diff=True, attached_collision_objects=[AttachedCollisionObject(object=ghost)])
    apply = service(arm, ApplyPlanningScene, "apply_planning_scene")
    assert apply(scene=diff(ghost, add_ball("wall", "world", ball.centre, 0.1), robot_state=released)).success
    assert arm.planner.log().count("a removal is skipped") == 2
    arm.obstacles.append(ball)
    assert (arm.send_goal(speed=1.0).code, arm.settle().message) == (Code.SUCCESS, "arrived")
    assert arm.judge().faults == []

    # MoveIt attaches first, so an object may be attached by its id and removed from the world in one diff.
    assert apply(scene=diff(add_box("cup", (2, 0, 0), (0.1, 0.1, 0.1)))).success
    grasp = AttachedCollisionObject(link_name="tool", object=CollisionObject(id="cup"))
    holding = RobotState(is_diff=True, attached_collision_objects=[grasp])
    assert apply(scene=diff(CollisionObject(id="cup", operation=CollisionObject.REMOVE), robot_state=holding)).success
    scene = scene_reader(arm)()
    assert (ids(scene), [held.object.id for held in scene.robot_state.attached_collision_objects]) == (
        ["wall"],
        ["cup"],
    )


def test_waypoints_in_the_moving_links_frame_add_up(arm):
    cartesian = service(arm, GetCartesianPath, "compute_cartesian_path")
    waypoints = [pose(0, 0, 0.03, yaw=math.pi / 2), pose(0.02, 0, 0.01)]

    def end(frame, link):
        """Where the tool ends, in the frame that it has at the start."""
        fields = {"group_name": "arm", "link_name": link, "waypoints": waypoints, "max_step": 0.01}
        path = cartesian(header=Header(frame_id=frame), **fields)
        assert path.fraction == 1, path.error_code.message
        return (np.linalg.inv(link_pose(arm, "tool")) @ link_pose(arm, "tool", curve(path.solution).positions[-1]))[
            :3, 3
        ]

    assert end("tool", "tool") == pytest.approx([0, 0.02, 0.04], abs=1e-4)
    assert end("/tool", "") == pytest.approx([0, 0.02, 0.04], abs=1e-4)
    # Any other frame stays where it is at the start. The hand's is 8 cm behind the tool's.
    assert end("hand_link", "tool") == pytest.approx([0.02, 0, -0.07], abs=1e-4)


def test_the_log_reaches_rosout_as_far_as_the_ros_arguments_allow(simulation, started, monkeypatch):
    entries = []
    simulation.node.create_subscription(Log, "/rosout", entries.append, ROSOUT)
    nodes = {}
    for name, arguments in {"all": [], "terse": ["--log-level", "error"], "off": ["--disable-rosout-logs"]}.items():
        monkeypatch.setattr(Planner, "command", (*Planner.command[:2], "--ros-args", *arguments, "--"))
        nodes[name] = Planner(simulation, f"/{name}", FollowArmGoal, arm_parameters() | {"latencu": 0.1})
    for name, node in nodes.items():
        started(node)
        planning(simulation, f"/{name}")(joint_request(ARM_GOAL, group="leg"))

    def levels(name):
        return {entry.level for entry in entries if entry.name == f"{name}.umbra"}

    simulation.run_until(lambda: 40 in levels("all") & levels("terse"), "the errors")
    assert [levels(name) for name in nodes] == [{20, 30, 40}, {40}, set()]
    assert "off" not in {end.node_namespace[1:] for end in simulation.node.get_publishers_info_by_topic("/rosout")}
    assert all(entry.msg in nodes["all"].log() for entry in entries if entry.name == "all.umbra")
