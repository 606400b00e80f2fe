"""A client of move_group's two actions."""

from collections.abc import Sequence
from typing import Any

from moveit_msgs.action import ExecuteTrajectory, MoveGroup
from moveit_msgs.msg import MotionPlanRequest, PlanningOptions, RobotTrajectory
from rclpy.action import ActionClient
from trajectory_msgs.msg import JointTrajectory

from .simulation import Simulation


class ActionGoal:
    """A goal that an action server has accepted. `states` collects its feedback."""

    def __init__(self, simulation: Simulation, client: ActionClient, goal: Any) -> None:
        self.states: list[str] = []
        self._simulation = simulation
        simulation.run_until(client.server_is_ready, "the action server")
        answer = client.send_goal_async(goal, lambda message: self.states.append(message.feedback.state))
        simulation.run_until(answer.done, "the goal to be accepted")
        self._handle = answer.result()
        self._result = self._handle.get_result_async()

    def cancel(self) -> None:
        self._handle.cancel_goal_async()

    def is_done(self) -> bool:
        return bool(self._result.done())

    def finish(self) -> tuple[int, Any]:
        """Runs until the goal ends, and returns its GoalStatus and its result."""
        self._simulation.run_until(self.is_done, "the action's result")
        return self._result.result().status, self._result.result().result


class Actions:
    """Sends goals to `move_action` and `execute_trajectory`."""

    def __init__(self, simulation: Simulation, namespace: str) -> None:
        self._simulation = simulation
        self._move = ActionClient(simulation.node, MoveGroup, f"{namespace}/move_action")
        self._execute = ActionClient(simulation.node, ExecuteTrajectory, f"{namespace}/execute_trajectory")

    def move(self, request: MotionPlanRequest, **options: Any) -> ActionGoal:
        goal = MoveGroup.Goal(request=request, planning_options=PlanningOptions(**options))
        return ActionGoal(self._simulation, self._move, goal)

    def execute(self, trajectory: JointTrajectory, controllers: Sequence[str] = ()) -> ActionGoal:
        goal = ExecuteTrajectory.Goal(trajectory=RobotTrajectory(joint_trajectory=trajectory))
        if controllers:
            goal.controller_names = list(controllers)
        return ActionGoal(self._simulation, self._execute, goal)
