"""The `adaptive_controller` node: joint states and trajectories in, motor setpoints out."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import filterfalse
from time import monotonic
from typing import Any

from geometry_msgs.msg import PoseStamped, WrenchStamped
from lifecycle_msgs.srv import ChangeState
from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.subscription import Subscription
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import Trigger

from flexjoint_adaptive._core.reference.goal import Goal
from flexjoint_adaptive.execution.overload import Overload
from flexjoint_adaptive.execution.supervisor import WATCH_PERIOD, Supervisor
from flexjoint_adaptive.motion.request import Refusal
from flexjoint_adaptive.native import is_compiled
from flexjoint_adaptive.nodes.common.parameters import declare, given_parameters
from flexjoint_adaptive.nodes.common.runtime import run
from flexjoint_adaptive.nodes.controller import _plan_services
from flexjoint_adaptive.nodes.controller._tool_topics import ToolTopics
from flexjoint_adaptive.nodes.controller.description import DescriptionWait
from flexjoint_adaptive.nodes.controller.estimate_services import EstimateServices
from flexjoint_adaptive.nodes.controller.live_parameters import LiveParameters
from flexjoint_adaptive.nodes.controller.state_loop import HEAD_START, STATES_QOS, StateLoop
from flexjoint_adaptive.nodes.controller.status import Status
from flexjoint_adaptive.nodes.controller.telemetry import Telemetry
from flexjoint_adaptive.nodes.controller.trajectory_input import SerialisedTrajectory
from flexjoint_adaptive.nodes.controller.trajectory_topic import TrajectoryTopic
from flexjoint_adaptive.settings import controller as law_settings
from flexjoint_adaptive.settings import execution as execution_settings
from flexjoint_adaptive.settings import foreign

__all__ = ["CLOCK_JUMP", "HEAD_START", "STATES_QOS", "TABLE", "AdaptiveController", "main"]

TABLE = (*law_settings.TABLE, *execution_settings.TABLE)
CLOCK_JUMP = JumpThreshold(
    min_forward=Duration(seconds=1), min_backward=Duration(seconds=-0.02), on_clock_change=False
)


class AdaptiveController(LifecycleNode):
    """All parameters are checked at start-up; the lifecycle only turns the setpoints on and off."""

    def __init__(self, **options: Any) -> None:
        super().__init__("adaptive_controller", **options)
        self._given, self._active = given_parameters(self, "adaptive_controller"), False
        self._loop: StateLoop | None = None
        if warning := foreign.warning(self._given):
            self.get_logger().warning(warning)
        if not is_compiled():
            self.get_logger().info(
                "the hot path is not compiled, so a step takes longer; see docs/install.md"
            )
        for service in self.services:
            if service.srv_type is ChangeState:
                service.callback = partial(_survive_bad_transition, service.callback)
        if lacking := law_settings.awaits_description(self._given, execution_settings.TABLE):
            self._description = DescriptionWait(self, lacking)
        else:
            self._start(self._given)
        if self._given.get("autostart", True):
            self.trigger_configure()
            self.trigger_activate()

    def _start(self, given: dict[str, Any]) -> None:
        check = partial(law_settings.complete, extra=execution_settings.TABLE)
        values = check(given)
        # A dump of a value that is not set, or of an empty list, would not load again.
        values = {name: [""] if value in (None, []) else value for name, value in values.items()}
        declare(self, TABLE, values)
        controller = law_settings.build_controller(values)
        self.supervisor = Supervisor(
            controller, values["state_timeout"], self._log, self.resolve_topic_name("joint_states")
        )
        self._tolerances = execution_settings.tolerances(values)
        self._values = values
        execution_settings.apply(values, self.supervisor.goals)
        live = self._live = LiveParameters(self, TABLE, values, check, self._retune)
        _plan_services.offer(self, self.supervisor, self._scale)
        EstimateServices(self, controller, lambda: live.values["estimates_file"])
        self.create_service(Trigger, "~/reset", self._reset)
        self._action, state_type = self._offer_action(values["action_monitor_rate"])
        self._telemetry = Telemetry(self, self.supervisor, state_type)
        if values["tool.frame"]:
            self._offer_tool()
        overload = Overload(self.supervisor)
        self._status = Status(self, self.supervisor, values["law"], overload)
        self._loop = StateLoop(self, self.supervisor, overload, self._after_step)
        self._connect()
        if values["output"] == "motors":
            self.create_subscription(Float64MultiArray, "stiffness_presets", self._on_presets, 10)
        self._presets = self.create_publisher(Float64MultiArray, "stiffness_presets", 10)
        if self._active:
            self.supervisor.activate()

    @property
    def subscriptions(self) -> Iterator[Subscription]:
        """Those that the executor is to serve."""
        loop = getattr(self, "_loop", None)
        return filterfalse(loop.hides, super().subscriptions) if loop else super().subscriptions

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._active = True
        if self._loop:
            self.supervisor.activate()
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._active = False
        if self._loop:
            self.supervisor.deactivate("the controller was deactivated")
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_deactivate

    def between_callbacks(self) -> float | None:
        """Take trajectories in, while no state is waiting."""
        if self._loop:
            return self._loop.between_callbacks()
        if urdf := self._description.poll():
            self._start({**self._given, "robot_description": urdf})
            _freeze_heap()
        return None

    def close(self) -> None:
        """Tell a waiting client that its goal is over. The motors keep their last setpoint."""
        if not self._loop:
            return
        self.supervisor.deactivate("the controller is shutting down")
        if self._action and self._action.busy and self.executor:
            deadline = monotonic() + 0.1
            while monotonic() < deadline:
                self.executor.spin_once(timeout_sec=0.01)
        gc.enable()  # It is off while a goal is being read, which will not end now.

    def _offer_action(self, rate: float) -> tuple[Any, type | None]:
        if not find_spec("control_msgs"):
            self.get_logger().warning(
                "control_msgs is not installed, so there is no ~/follow_joint_trajectory and no "
                "~/controller_state; ~/joint_trajectory works"
            )
            return None, None
        from control_msgs.msg import JointTrajectoryControllerState

        from flexjoint_adaptive.nodes.controller.action import TrajectoryAction

        action = TrajectoryAction(self, self.supervisor, lambda: self._tolerances, rate)
        return action, JointTrajectoryControllerState

    def _offer_tool(self) -> None:
        topics = ToolTopics(self, self.supervisor, lambda: self._tolerances)
        self._telemetry.offer("tool_pose", PoseStamped, topics.pose)
        if self.supervisor.controller.law.senses_torque:
            self._telemetry.offer("external_wrench", WrenchStamped, topics.wrench)

    def _connect(self) -> None:
        TrajectoryTopic(self, self._on_trajectory)
        self._simulated = self.get_parameter("use_sim_time").value is True
        self._watched = monotonic()
        # On the steady clock, so that it goes on while simulation time stands.
        self.create_timer(WATCH_PERIOD, self._watch, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self._jump_handle = self.get_clock().create_jump_callback(
            CLOCK_JUMP, post_callback=self._on_clock_jump
        )

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self.supervisor.reset()
        response.success = self._active
        response.message = "holding from where the robot is" if self._active else "not active"
        return response

    def _on_presets(self, message: Float64MultiArray) -> None:
        try:
            self.supervisor.output.ask(list(message.data))
        except ValueError as error:
            self.supervisor.log("warning", "presets", f"refused stiffness_presets: {error}")

    def _after_step(self) -> None:
        assert self._loop
        if presets := self.supervisor.goals.presets.values:
            self._presets.publish(Float64MultiArray(data=presets))
        self._status.note_step()
        self._telemetry.publish(self._loop.deadline)
        if self._action:
            self._action.give_feedback()

    def _on_trajectory(self, data: bytes) -> None:
        try:
            message = SerialisedTrajectory(data)
        except Refusal as refusal:
            self.supervisor.log("warning", "refusal", f"trajectory refused: {refusal}")
            return
        if message.count:
            goal = Goal(message.read(), self._tolerances, message.stamp, self._clock_time())
            self.supervisor.submit(goal)
        else:
            self.supervisor.stop()

    def _watch(self) -> None:
        now = monotonic()
        self.supervisor.watch(now - self._watched, self._clock_time() if self._simulated else None)
        self._watched = now
        self._status.publish(now)

    def _on_clock_jump(self, jump: Any) -> None:
        if jump.delta.nanoseconds != self.get_clock().now().nanoseconds:  # Not the first /clock.
            self.supervisor.clock_jumped(jump.delta.nanoseconds * 1e-9)

    def _clock_time(self) -> float:
        return self.get_clock().now().nanoseconds * 1e-9

    def _retune(self, values: dict[str, Any]) -> None:
        changed = [name for name, value in values.items() if value != self._values[name]]
        if not execution_settings.is_all(changed, values["joints"]):
            self.supervisor.controller.retune(law_settings.tuning(values))
        execution_settings.apply(values, self.supervisor.goals)
        self._values, self._tolerances = values, execution_settings.tolerances(values)

    def _scale(self, rate: float) -> None:
        self.supervisor.goals.scale(rate)
        self._live.store("speed_scaling", rate)

    def _log(self, level: str, text: str) -> None:
        # rclpy allows one severity per line of code.
        if level == "error":
            self.get_logger().error(text)
        elif level == "warning":
            self.get_logger().warning(text)
        else:
            self.get_logger().info(text)


def _survive_bad_transition(answer: Callable[..., Any], request: Any, response: Any) -> Any:
    """rclpy raises on a transition that the present state lacks, which would end the process."""
    try:
        return answer(request, response)
    except rclpy_implementation.RCLError:
        response.success = False
        return response


def _freeze_heap() -> None:
    """A full collection would otherwise walk every imported module between two steps."""
    gc.collect()
    gc.freeze()


def _make_node() -> AdaptiveController:
    node = AdaptiveController()
    _freeze_heap()
    return node


def main() -> None:
    run(_make_node)
