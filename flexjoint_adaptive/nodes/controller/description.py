"""Wait for the robot's URDF on the topic where robot_state_publisher keeps it."""

from __future__ import annotations

from collections.abc import Sequence
from time import monotonic

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from flexjoint_adaptive.execution.supervisor import REMINDER
from flexjoint_adaptive.nodes.common.diagnostics import TOPIC, WARN, diagnostics
from flexjoint_adaptive.nodes.controller.status import PERIOD


class DescriptionWait:
    """`lacking` names the inertias that would do instead."""

    def __init__(self, node: Node, lacking: Sequence[str]) -> None:
        self._node, self._urdf = node, ""
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._topic = node.create_subscription(String, "robot_description", self._take, latched)
        self._status = node.create_publisher(DiagnosticArray, TOPIC, 10)
        self._message = (
            f"waiting: no URDF on the topic {self._topic.topic_name}; start robot_state_publisher, "
            f"or set the parameter `robot_description`, or {', '.join(lacking)}"
        )
        self._shown, self._reminder = 0.0, monotonic() + 1.0

    def poll(self) -> str:
        """The URDF once it has come. Until then it says what is missing."""
        now = monotonic()
        if not self._urdf and now > self._shown + PERIOD:
            self._shown = now
            self._status.publish(diagnostics(self._node, WARN, self._message, {"state": "waiting"}))
        if not self._urdf and now > self._reminder:
            self._reminder = now + REMINDER
            self._node.get_logger().warning(self._message)
        return self._urdf

    def _take(self, message: String) -> None:
        self._urdf = self._urdf or message.data
