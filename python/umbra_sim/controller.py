"""A FollowJointTrajectory server in front of a simulated arm."""

from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTrajectoryControllerState
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectoryPoint

from .arm import SimulatedArm, rejection
from .messages import to_stamp
from .simulation import Simulation

Result = FollowJointTrajectory.Result

DECELERATION_ON_CANCEL = 4.0
FEEDBACK_PERIOD = 0.05


class Controller:
    """Answers as joint_trajectory_controller does: a new goal takes the place of the running one, which aborts.

    It can be made to reject the goals that arrive while the arm moves, as some vendors' drivers do, or all goals.
    It reports its command on `controller_state` and in the action's feedback, unless those are switched off.
    """

    def __init__(self, simulation: Simulation, namespace: str, arm: SimulatedArm, name: str = "arm_controller") -> None:
        self.rejects_in_motion = False
        self.rejects_all = False
        self.publishes_state = True
        self.gives_feedback = True
        self.endings: list[str] = []
        self._simulation = simulation
        self._arm = arm
        self._running: ServerGoalHandle | None = None
        self._feedback_at = 0.0
        topic = f"{namespace}/{name}/controller_state"
        self._states = simulation.node.create_publisher(JointTrajectoryControllerState, topic, 10)
        self._server = ActionServer(
            simulation.node,
            FollowJointTrajectory,
            f"{namespace}/{name}/follow_joint_trajectory",
            lambda _: Result(),
            goal_callback=self._accept_or_reject,
            handle_accepted_callback=self._begin,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        simulation.on_tick.append(self._watch)

    def abort(self, why: str) -> None:
        self._arm.stop(DECELERATION_ON_CANCEL)
        self._end("aborted", Result(error_code=Result.PATH_TOLERANCE_VIOLATED, error_string=why))

    def die(self) -> None:
        """Disappears without ending its goal, as a crashed controller does. The arm's brakes close."""
        self._simulation.on_tick.remove(self._watch)
        self._server.destroy()
        self._arm.stop(DECELERATION_ON_CANCEL)

    def _accept_or_reject(self, goal: FollowJointTrajectory.Goal) -> GoalResponse:
        if reason := rejection(goal.trajectory, self._arm.joints, self._simulation.now()):
            self._arm.rejections.append(reason)
        elif not self.rejects_all and not (self.rejects_in_motion and self._arm.is_moving()):
            return GoalResponse.ACCEPT
        self.endings.append("rejected")
        return GoalResponse.REJECT

    def _begin(self, goal: ServerGoalHandle) -> None:
        self._end("replaced", Result(error_code=Result.INVALID_GOAL, error_string="a new goal takes over"))
        self._running = goal
        self._arm.follow(goal.request.trajectory)

    def _report(self) -> None:
        time, positions = self._arm.command()
        common = {"header": Header(stamp=to_stamp(time)), "joint_names": self._arm.joints}
        point = JointTrajectoryPoint(positions=positions.tolist())
        if self.publishes_state:
            self._states.publish(JointTrajectoryControllerState(reference=point, **common))
        if self.gives_feedback and self._running and abs(time - self._feedback_at) > 0.99 * FEEDBACK_PERIOD:
            self._feedback_at = time
            self._running.publish_feedback(FollowJointTrajectory.Feedback(desired=point, **common))

    def _watch(self) -> None:
        self._report()
        if self._running and self._running.is_cancel_requested:
            self._arm.stop(DECELERATION_ON_CANCEL)
            self._end("cancelled", Result())
        elif not self._arm.is_moving():
            self._end("succeeded", Result())

    def _end(self, ending: str, result: FollowJointTrajectory.Result) -> None:
        """Ends the running goal. Its callback runs only now, because one that waited would block rclpy's executor."""

        def conclude(goal: ServerGoalHandle) -> FollowJointTrajectory.Result:
            if ending == "succeeded":
                goal.succeed()
            elif ending == "cancelled":
                goal.canceled()
            else:
                goal.abort()
            return result

        if self._running:
            self._running.execute(conclude)
            self.endings.append(ending)
            self._running = None
