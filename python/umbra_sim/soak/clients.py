"""The clients of the soak test. Each has its own process, so that no other client delays its measurements."""

import gc
import random
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import rclpy
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from moveit_msgs.action import MoveGroup
from moveit_msgs.msg import MotionPlanRequest, PlanningOptions
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import GetMotionPlan, GetPositionFK, GetStateValidity, QueryPlannerInterfaces
from nav2_msgs.action import ComputePathToPose
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import Header
from std_srvs.srv import Trigger
from umbra_planner.srv import FollowArmGoal, FollowVehicleGoal

from ..messages import joint_request, pose
from ..stages import ARM_GOAL, ARM_START, VEHICLE_START

# A request that has no answer after this many seconds counts as lost.
TIMEOUT = 60.0

# The vehicle's max_planning_time.
VEHICLE_DEADLINE = 0.2

# The world has a wall round this pose, and a post that the arm's elbow meets at this angle of joint_1.
WALLED_IN = (14.5, 6.5, 0.0)
POST_ANGLE = 2.4


@dataclass
class Record:
    """What a client saw: the answers by request and code, the delays of deadlines and cancels, and the faults."""

    answers: Counter[tuple[str, int]] = field(default_factory=Counter)
    delays: dict[str, list[tuple[float, str]]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


def stamped(place: tuple[float, float, float]) -> PoseStamped:
    return PoseStamped(header=Header(frame_id="map"), pose=pose(*place[:2], yaw=place[2]))


def from_start(request: MotionPlanRequest) -> MotionPlanRequest:
    request.start_state.joint_state.name = list(ARM_START)
    request.start_state.joint_state.position = list(ARM_START.values())
    return request


def unsolvable_request(planner: str, seconds: float) -> MotionPlanRequest:
    """Makes a request that has no path, though no planner can tell: the joints that could avoid the post are fixed."""
    request = from_start(joint_request({"joint_1": 2.85, "joint_5": 1.0, "joint_6": 0.0, "joint_7": 1.0}, group=""))
    request.planner_id = planner
    request.allowed_planning_time = seconds
    return request


class Client:
    def __init__(self, name: str) -> None:
        rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
        self.node = rclpy.create_node(name, start_parameter_services=False, enable_rosout=False)
        self.record = Record()
        self.random = random.Random(name)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        interfaces = self.service(QueryPlannerInterfaces, "/arm/query_planner_interface")().planner_interfaces
        self.planners: list[str] = interfaces[0].planner_ids

    def _spin(self, future: Any, seconds: float) -> None:
        """rclpy's own spin_until_future_complete gets slower with each call, by tasks that it never drops."""
        end = time.monotonic() + seconds
        while not future.done() and (left := end - time.monotonic()) > 0:
            self._executor.spin_once(timeout_sec=left)

    def wait(self, future: Any) -> Any:
        self._spin(future, TIMEOUT)
        if not future.done():
            raise TimeoutError(f"a request of {self.node.get_name()} had no answer within {TIMEOUT:g} s")
        return future.result()

    def service(self, kind: Any, name: str) -> Callable[..., Any]:
        client = self.node.create_client(kind, name)
        client.wait_for_service(TIMEOUT)
        return lambda **fields: self.wait(client.call_async(kind.Request(**fields)))

    def action(self, kind: Any, name: str) -> ActionClient:
        client = ActionClient(self.node, kind, name)
        client.wait_for_server(TIMEOUT)
        return client

    def count(self, request: str, code: int, *expected: int) -> None:
        self.record.answers[request, code] += 1
        if code not in expected:
            self.record.faults.append(f"{request} was answered with {code}")

    def record_delay(self, what: str, due: float, planner: str = "auto") -> None:
        self.record.delays.setdefault(what, []).append((time.monotonic() - due, planner))

    def search(self, client: ActionClient, goal: Any, planner: str, cancel_after: float | None) -> Any:
        """Runs an action, and times the cancel of one that lasts long enough for that."""
        handle = self.wait(client.send_goal_async(goal))
        result = handle.get_result_async()
        if cancel_after is not None:
            self._spin(result, cancel_after)
            if not result.done():
                began = time.monotonic()
                answer = handle.cancel_goal_async()
                if self.wait(result).status == GoalStatus.STATUS_CANCELED:
                    self.record_delay("cancel of a search", began, planner)
                self.wait(answer)
        return self.wait(result).result


Round = Callable[[], None]
Role = Callable[[Client], Round]

# The codes with which a valid request may fail because of the moving obstacle.
OBSTRUCTED = (
    Code.START_STATE_IN_COLLISION,
    Code.GOAL_IN_COLLISION,
    Code.MOTION_PLAN_INVALIDATED_BY_ENVIRONMENT_CHANGE,
    Code.PLANNING_FAILED,
    Code.TIMED_OUT,
)


def query_client(client: Client) -> Round:
    """Asks for plans, forward kinematics and state validity."""
    plan = client.service(GetMotionPlan, "/arm/plan_kinematic_path")
    forward = client.service(GetPositionFK, "/arm/compute_fk")
    validity = client.service(GetStateValidity, "/arm/check_state_validity")

    def ask() -> None:
        goal = {joint: at + client.random.uniform(-0.2, 0.2) for joint, at in ARM_GOAL.items()}
        code = plan(motion_plan_request=from_start(joint_request(goal))).motion_plan_response.error_code.val
        client.count("plan_kinematic_path", code, Code.SUCCESS, *OBSTRUCTED)
        client.count("compute_fk", forward(fk_link_names=["tool"]).error_code.val, Code.SUCCESS)
        client.count("check_state_validity", validity().valid, False, True)

    return ask


def arm_search_client(client: Client) -> Round:
    """Gives each of the arm's planners a search that only its deadline ends, and one that only a cancel does."""
    plan = client.service(GetMotionPlan, "/arm/plan_kinematic_path")
    move = client.action(MoveGroup, "/arm/move_action")
    # Some planners cannot plan for an arm.
    failures = (*OBSTRUCTED, Code.INVALID_GOAL_CONSTRAINTS)

    def ask() -> None:
        planner = client.random.choice(client.planners)
        seconds = client.random.choice([0.02, 0.05, 0.1, 0.2])
        request = unsolvable_request(planner, seconds)
        due = time.monotonic() + seconds
        code = plan(motion_plan_request=request).motion_plan_response.error_code.val
        if code == Code.TIMED_OUT:
            client.record_delay("deadline", due, planner)
        client.count("plan_kinematic_path with no way", code, *failures)
        goal = MoveGroup.Goal(
            request=unsolvable_request(planner, 30.0), planning_options=PlanningOptions(plan_only=True)
        )
        code = client.search(move, goal, planner, seconds).error_code.val
        client.count("move_action with no way", code, Code.PREEMPTED, *failures)

    return ask


def vehicle_search_client(client: Client) -> Round:
    """Does the same for the vehicle's planners, and asks for paths that exist."""
    compute = client.action(ComputePathToPose, "/vehicle/compute_path_to_pose")
    result = ComputePathToPose.Result
    failures = (result.START_OCCUPIED, result.GOAL_OCCUPIED, result.TIMEOUT, result.NO_VALID_PATH)

    def ask() -> None:
        planner = client.random.choice(client.planners)
        cancel_after = client.random.choice([None, 0.05])
        goal = ComputePathToPose.Goal(start=stamped(VEHICLE_START), use_start=True, goal=stamped(WALLED_IN))
        goal.planner_id = planner
        due = time.monotonic() + VEHICLE_DEADLINE
        answer = client.search(compute, goal, planner, cancel_after)
        if answer.error_code == result.TIMEOUT:
            client.record_delay("deadline", due, planner)
        if answer.path.poses:
            client.record.faults.append(f"{planner} found a way through a wall")
        client.count("compute_path_to_pose with no way", answer.error_code, result.NONE, result.UNKNOWN, *failures)
        goal.goal = stamped((client.random.uniform(4, 9), 3.5, 0.0))
        goal.planner_id = ""
        client.count("compute_path_to_pose", client.search(compute, goal, "", None).error_code, result.NONE, *failures)

    return ask


def motion_client(client: Client) -> Round:
    """Sends both robots to and fro. Half the goals are cancelled on the way, and new goals preempt the others."""
    arm = client.service(FollowArmGoal, "/arm/umbra/follow_goal")
    vehicle = client.service(FollowVehicleGoal, "/vehicle/umbra/follow_goal")
    cancels = [client.service(Trigger, f"/{robot}/umbra/cancel_goal") for robot in ("arm", "vehicle")]

    def ask() -> None:
        request = joint_request(client.random.choice([ARM_START, ARM_GOAL]), speed=0.5)
        client.count("the arm's follow_goal", arm(request=request).code, Code.SUCCESS, *OBSTRUCTED)
        place = client.random.choice([(4.0, 3.5, 3.14), (8.0, 3.5, 0.0)])
        client.count("the vehicle's follow_goal", vehicle(goal=stamped(place)).code, Code.SUCCESS, *OBSTRUCTED)
        time.sleep(client.random.uniform(0.2, 2.0))
        if client.random.random() >= 0.5:
            return
        for cancel in cancels:
            began = time.monotonic()
            client.count("cancel_goal", cancel().success, True)
            client.record_delay("cancel of a motion", began)

    return ask


# Each client has a mean pause in seconds. A search fills a core, so without pauses the machine would be measured.
ROLES: dict[Role, float] = {query_client: 0.1, arm_search_client: 0.6, vehicle_search_client: 0.6, motion_client: 0.1}


def run_client(role: Role, seconds: float) -> Record:
    client = Client(role.__name__)
    try:
        ask = role(client)
        # A garbage collection would otherwise walk all that ROS has imported, which takes longer than what is measured.
        gc.freeze()
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            ask()
            time.sleep(client.random.uniform(0, 2 * ROLES[role]))
    except TimeoutError as error:
        client.record.faults.append(str(error))
    finally:
        client.node.destroy_node()
        rclpy.shutdown()
    return client.record
