"""A client's line to the controller: its state and limits, the links, and other clients."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from time import monotonic
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import GetParameters
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python
from rclpy.qos import qos_profile_action_status_default, qos_profile_sensor_data
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.nodes.common.diagnostics import TOPIC

_LIMITS = ("lower", "upper", "velocity", "acceleration")
_RETRY = 2.0  # [s] A request that is sent while discovery is under way may be lost.


class ControllerClient:
    """Listens to the controller `name`, asks for its joints and limits, and sends it motions."""

    def __init__(self, node: Node, name: str) -> None:
        self.name = node.resolve_topic_name(name, only_expand=True)
        self.status: dict[str, str] = {}
        """The values of its latest diagnostics, and their `message`."""
        self.stamp = 0.0
        """When those were sent, on the ROS clock."""
        self.joints: list[str] = []
        self.positions: dict[str, float] = {}
        self.taken_over = False
        """Whether another client has sent the controller a motion since our first."""
        self._ours: deque[Any] = deque(maxlen=16)
        self._node = node
        self._values: dict[str, Any] = {}
        self._asked = -math.inf
        self._client = node.create_client(GetParameters, f"{self.name}/get_parameters")
        node.create_subscription(DiagnosticArray, TOPIC, self._on_diagnostics, 50)
        self._states = node.create_subscription(
            JointState, "joint_states", self._on_state, qos_profile_sensor_data
        )
        topic = f"{self.name}/joint_trajectory"
        self._trajectories = node.create_publisher(JointTrajectory, topic, 10)
        node.create_subscription(JointTrajectory, topic, self._on_trajectory, 10)
        goals = f"{self.name}/follow_joint_trajectory/_action/status"
        node.create_subscription(
            GoalStatusArray, goals, self._on_goals, qos_profile_action_status_default
        )

    def send(self, message: JointTrajectory) -> None:
        """Hand the controller a trajectory."""
        self._ours.append(message.header.stamp)
        self._trajectories.publish(message)

    def stop(self) -> None:
        """Brake, unless the motion is another client's by now. Waits until that has arrived."""
        if not self.taken_over:
            self._trajectories.publish(JointTrajectory())
            self._trajectories.wait_for_all_acked(Duration(seconds=0.5))

    def missing(self) -> str:
        """What is still awaited, in words; empty once the controller holds and all is known."""
        if not self.status:
            return f"no diagnostics from {self.name}"
        if not self._values:
            self._ask()
            return f"no answer from {self.name}/get_parameters"
        if self.status.get("state") != "holding":
            return f"{self.name} is {self.status['message']}"
        topic = self._trajectories.topic_name
        listeners = self._node.get_subscriptions_info_by_topic(topic)
        names = {f"{each.node_namespace.rstrip('/')}/{each.node_name}" for each in listeners}
        if self.name not in names or self._trajectories.get_subscription_count() < len(listeners):
            return f"{self.name} does not listen to {topic}"
        unseen = [joint for joint in self.joints if joint not in self.positions]
        return f"no position of {', '.join(unseen)} on {self._states.topic_name}" if unseen else ""

    def limits(self, joints: Sequence[str]) -> MotionLimits:
        """The controller's limits for `joints`."""
        return MotionLimits(
            *([self._values[f"limits.{j}.{key}"] for j in joints] for key in _LIMITS)
        )

    def behind(self, now: float) -> float:
        """By how much speed scaling has held the controller's plan back by `now` [s]."""
        rate, delay = (
            float(self.status.get(*pair)) for pair in (("speed_scaling", 1), ("behind", 0))
        )
        return delay + (1.0 - rate) * (now - self.stamp)

    def ignore_states(self) -> None:
        """Stop listening to the joint states, which come hundreds of times a second."""
        self._node.destroy_subscription(self._states)

    def _ask(self) -> None:
        if monotonic() - self._asked < _RETRY or not self._client.service_is_ready():
            return
        names = [f"limits.{joint}.{key}" for joint in self.joints for key in _LIMITS] or ["joints"]
        self._asked = monotonic()
        answer = self._client.call_async(GetParameters.Request(names=names))
        answer.add_done_callback(lambda done: self._on_answer(names, done.result()))

    def _on_answer(self, names: list[str], response: Any) -> None:
        values = [parameter_value_to_python(value) for value in response.values]
        if len(values) != len(names) or None in values:
            return
        if names == ["joints"]:
            self.joints = [values[0]] if isinstance(values[0], str) else list(values[0])
            self._asked = -math.inf
        else:
            self._values = dict(zip(names, values, strict=True))

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name == self.name:
                self.status = {item.key: item.value for item in status.values}
                self.status["message"] = status.message
                self.stamp = message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec

    def _on_trajectory(self, message: JointTrajectory) -> None:
        self.taken_over |= bool(self._ours) and message.header.stamp not in self._ours

    def _on_goals(self, message: GoalStatusArray) -> None:
        executing = any(goal.status == GoalStatus.STATUS_EXECUTING for goal in message.status_list)
        self.taken_over |= bool(self._ours) and executing

    def _on_state(self, message: JointState) -> None:
        pairs = zip(message.name, message.position, strict=False)
        self.positions.update((name, value) for name, value in pairs if math.isfinite(value))
