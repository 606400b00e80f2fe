"""What the tests of move_group's interface share."""

import numpy as np
from moveit_msgs.msg import PlanningSceneComponents
from moveit_msgs.srv import GetMotionPlan, GetPlanningScene

from umbra_demo.stages import ARM_START


def connect(simulation, kind, name):
    client = simulation.node.create_client(kind, name)
    simulation.run_until(client.service_is_ready, name)
    return client


def service(arm, kind, name):
    """A function that calls one of the arm's services with the fields of a request."""
    client = connect(arm.simulation, kind, f"/arm/{name}")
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
