"""What the tests of move_group's interface share."""

import numpy as np
from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import TransformStamped
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.msg import PlanningScene, PlanningSceneComponents, PlanningSceneWorld, RobotState
from moveit_msgs.srv import GetMotionPlan, GetPlanningScene
from sensor_msgs.msg import JointState, PointCloud2, PointField
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from umbra_sim.arm import Spline
from umbra_sim.messages import add_ball, joint_request, to_seconds, to_stamp
from umbra_sim.stages import ARM_GOAL, ARM_START, JOINTS

SUCCEEDED = (GoalStatus.STATUS_SUCCEEDED, Code.SUCCESS)


def connect(simulation, kind, name):
    client = simulation.node.create_client(kind, name)
    simulation.run_until(client.service_is_ready, name)
    return client


def service(arm, kind, name):
    """A function that calls one of the arm's services with the fields of a request."""
    client = connect(arm.simulation, kind, f"{arm.namespace}/{name}")
    return lambda **fields: arm.simulation.call(client, kind.Request(**fields))


def planning(simulation, namespace="/arm"):
    client = connect(simulation, GetMotionPlan, f"{namespace}/plan_kinematic_path")
    return lambda request: (
        simulation.call(client, GetMotionPlan.Request(motion_plan_request=request)).motion_plan_response
    )


def scene_reader(arm):
    get = service(arm, GetPlanningScene, "get_planning_scene")
    return lambda components=0: get(components=PlanningSceneComponents(components=components)).scene


def publisher(arm, kind, topic, qos=10):
    """One that the node already listens to."""
    made = arm.simulation.node.create_publisher(kind, topic, qos)
    arm.simulation.run_until(made.get_subscription_count, f"a subscriber to {topic}")
    arm.simulation.run_for(0.3)
    return made


def link_pose(arm, link, positions=None):
    """A 4 x 4 matrix, by the demo's own kinematics."""
    return arm.body.frames(np.array([list(ARM_START.values() if positions is None else positions)]))[link][0]


def xyz(point):
    return [point.x, point.y, point.z]


def request_from(start, goal=ARM_GOAL, **fields):
    request = joint_request(goal, **fields)
    request.start_state.joint_state.name = list(start)
    request.start_state.joint_state.position = [float(value) for value in start.values()]
    return request


def state(joints):
    return RobotState(joint_state=JointState(name=list(joints), position=joints.values()), is_diff=True)


def add_box(name, centre, sizes, frame="base_link"):
    box = add_ball(name, frame, centre, 0)
    box.primitives = [SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[*map(float, sizes)])]
    return box


def ids(scene):
    return [item.id for item in scene.world.collision_objects]


def diff(*objects, **fields):
    return PlanningScene(is_diff=True, world=PlanningSceneWorld(collision_objects=list(objects)), **fields)


def transform(parent, child, placed, stamp=0.0):
    stamped = TransformStamped(header=Header(frame_id=parent, stamp=to_stamp(stamp)), child_frame_id=child)
    shift = stamped.transform.translation
    shift.x, shift.y, shift.z = xyz(placed.position)
    stamped.transform.rotation = placed.orientation
    return stamped


def cloud(frame, points, stamp=0.0):
    fields = [PointField(name=name, offset=4 * i, datatype=PointField.FLOAT32, count=1) for i, name in enumerate("xyz")]
    data = np.array(points, "<f4").tobytes()
    header = Header(frame_id=frame, stamp=to_stamp(stamp))
    return PointCloud2(
        header=header, height=1, width=len(points), fields=fields, point_step=12, row_step=len(data), data=data
    )


def under_way(arm, action_goal, seconds=0.6):
    arm.simulation.run_until(lambda: arm.robot.is_moving() or action_goal.is_done(), "the arm to set off")
    arm.simulation.run_for(seconds)
    assert not action_goal.is_done(), action_goal.finish()[1].error_code
    return action_goal


def ending(action_goal):
    status, result = action_goal.finish()
    return status, result.error_code.val


def refusal(action_goal, code):
    assert ending(action_goal) == (GoalStatus.STATUS_ABORTED, code), action_goal.finish()[1].error_code.message
    return action_goal.finish()[1].error_code.message


def through(*rows, joints=JOINTS):
    """A trajectory from rows of a time, positions, and maybe velocities and accelerations."""
    trajectory = JointTrajectory(joint_names=joints)
    for time, *columns in rows:
        fields = dict(zip(("positions", "velocities", "accelerations"), (c.tolist() for c in columns), strict=False))
        time = Duration(sec=int(time), nanosec=round(time % 1 * 1e9))
        trajectory.points.append(JointTrajectoryPoint(time_from_start=time, **fields))
    return trajectory


def curve(trajectory):
    rows = [(to_seconds(p.time_from_start), p.positions, p.velocities) for p in trajectory.joint_trajectory.points]
    return Spline(*map(np.array, zip(*rows, strict=True)))
