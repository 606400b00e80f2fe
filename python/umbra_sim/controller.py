"""A FollowJointTrajectory server in front of a simulated arm."""

from control_msgs.action import FollowJointTrajectory
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle

from .arm import SimulatedArm, rejection
from .simulation import Simulation

Result = FollowJointTrajectory.Result

DECELERATION_ON_CANCEL = 4.0


class Controller:
    """Answers as joint_trajectory_controller does: a new goal takes the place of the running one, which aborts.

    It can be made to reject the goals that arrive while the arm moves, as some vendors' drivers do, or all goals.
    """

    def __init__(self, simulation: Simulation, namespace: str, arm: SimulatedArm, name: str = "arm_controller") -> None:
        self.rejects_in_motion = False
        self.rejects_all = False
        self.endings: list[str] = []
        self._simulation = simulation
        self._arm = arm
        self._running: ServerGoalHandle | None = None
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

    def _watch(self) -> None:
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
