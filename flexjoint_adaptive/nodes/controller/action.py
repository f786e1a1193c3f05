"""The FollowJointTrajectory action, on one thread and without a callback that waits."""

from __future__ import annotations

from collections.abc import Callable

from control_msgs.action import FollowJointTrajectory
from rclpy.action import CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.task import Future

from flexjoint_adaptive._core.reference.goal import Goal, Outcome
from flexjoint_adaptive._core.reference.goals import OVERTAKEN
from flexjoint_adaptive._core.reference.tolerances import Tolerances
from flexjoint_adaptive._core.sensing.timebase import Thinner
from flexjoint_adaptive.execution.supervisor import Supervisor
from flexjoint_adaptive.nodes.controller.controller_state import fill_points
from flexjoint_adaptive.nodes.controller.goal_server import GoalServer
from flexjoint_adaptive.nodes.controller.trajectory_input import read_message, seconds

Result = FollowJointTrajectory.Result
RESULT_KEPT = 60  # s. Every status message lists the goals that are kept.
_BURST = QoSProfile(depth=2000)  # A request that a full queue drops would never be answered.
_CODES = {
    Outcome.SUCCEEDED: Result.SUCCESSFUL,
    Outcome.CANCELED: Result.SUCCESSFUL,
    Outcome.INTERRUPTED: Result.INVALID_GOAL,
    Outcome.PATH_VIOLATED: Result.PATH_TOLERANCE_VIOLATED,
    Outcome.GOAL_VIOLATED: Result.GOAL_TOLERANCE_VIOLATED,
}


class TrajectoryAction:
    """Hands goals to the supervisor, and its verdicts back to the clients."""

    def __init__(
        self, node: Node, supervisor: Supervisor, defaults: Callable[[], Tolerances], rate: float
    ) -> None:
        self._node = node
        self._supervisor = supervisor
        self._defaults = defaults
        self._feedback = FollowJointTrajectory.Feedback()
        self._feedback.joint_names = [joint.name for joint in supervisor.controller.joints]
        self._thinner = Thinner(rate)
        self._accepted: dict[int, Goal] = {}  # by the id of the request, until rclpy has a handle
        self._handles: dict[Goal, ServerGoalHandle] = {}
        self._server = GoalServer(
            supervisor.goals,
            node,
            FollowJointTrajectory,
            "~/follow_joint_trajectory",
            lambda handle: None,
            callback_group=ReentrantCallbackGroup(),  # A goal that is being checked blocks nothing.
            goal_callback=self._check,
            handle_accepted_callback=self._start,
            cancel_callback=self._cancel,
            result_timeout=RESULT_KEPT,
            goal_service_qos_profile=_BURST,
            result_service_qos_profile=_BURST,
            cancel_service_qos_profile=_BURST,
        )

    @property
    def busy(self) -> bool:
        """Whether a client still waits for a result."""
        return bool(self._handles)

    def give_feedback(self) -> None:
        """Tell the active goal's client how it goes, if that is due."""
        supervisor = self._supervisor
        goals = supervisor.goals
        handle = goals.active and not goals.active.canceling and self._handles.get(goals.active)
        if handle and self._thinner.passes(goals.time, supervisor.intake.clock.period):
            feedback = self._feedback
            feedback.header.stamp = self._node.get_clock().now().to_msg()
            index = fill_points(supervisor, feedback.desired, feedback.actual, feedback.error)
            if hasattr(feedback, "index"):  # From Kilted on.
                feedback.index = index
            handle.publish_feedback(feedback)

    async def _check(self, request: FollowJointTrajectory.Goal) -> GoalResponse:
        empty, stamp = not request.trajectory.points, seconds(request.trajectory.header.stamp)
        now = self._node.get_clock().now().nanoseconds * 1e-9
        goal = Goal(read_message(request.trajectory), self._tolerances(request), stamp, now, True)
        decided = Future(executor=self._node.executor)
        goal.on_change = lambda _: decided.done() or decided.set_result(None)
        if request.multi_dof_trajectory.points:
            self._supervisor.goals.refuse(goal, "multi-DOF trajectories are not supported")
        elif self._server.overtaken:
            self._supervisor.goals.refuse(goal, OVERTAKEN)
        elif empty:
            self._supervisor.goals.refuse(goal, "the goal has no points; cancel a goal to stop")
        else:
            self._supervisor.submit(goal)
        await decided
        await self._server.turn_to_answer()
        if goal.outcome is Outcome.REFUSED:
            return GoalResponse.REJECT
        self._accepted[id(request)] = goal
        return GoalResponse.ACCEPT

    def _tolerances(self, request: FollowJointTrajectory.Goal) -> Tolerances:
        path, goal = (
            [(one.name, one.position, one.velocity) for one in given]
            for given in (request.path_tolerance, request.goal_tolerance)
        )
        try:
            return self._defaults().overridden(path, goal, seconds(request.goal_time_tolerance))
        except ValueError as error:
            self._supervisor.log("warning", "tolerance", f"using the default tolerances: {error}")
            return self._defaults()

    def _start(self, handle: ServerGoalHandle) -> None:
        goal = self._accepted.pop(id(handle.request))
        self._handles[goal] = handle
        handle.execute()
        goal.on_change = self._conclude
        if goal.outcome:
            self._conclude(goal)

    def _cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        for goal, known in self._handles.items():
            if known is handle and goal.outcome is None:
                self._supervisor.goals.cancel(goal)
                return CancelResponse.ACCEPT
        return CancelResponse.REJECT

    def _conclude(self, goal: Goal) -> None:
        self._server.conclude(self._handles[goal], lambda _: self._result(goal))

    def _result(self, goal: Goal) -> FollowJointTrajectory.Result:
        handle = self._handles.pop(goal)
        assert goal.outcome is not None
        if goal.outcome is Outcome.SUCCEEDED:
            handle.succeed()
        elif goal.outcome is Outcome.CANCELED:
            handle.canceled()
        else:
            handle.abort()
        return Result(error_code=_CODES[goal.outcome], error_string=goal.reason)
