"""The bus benchmark's nodes: one loads a driver, and one watches a controller that uses it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

import rclpy
from control_msgs.msg import JointTrajectoryControllerState
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from flexjoint_adaptive.nodes.common.runtime import make_executor, serve

N = TypeVar("N", bound=Node)

_WARM_UP = 0.5  # [s] from the first state.


class BusLoad(Node):
    """Answers each cycle's state with a setpoint. `stamps` [s] holds each joint's readings."""

    def __init__(self, joints: Sequence[str], seconds: float) -> None:
        super().__init__("bus_load")
        self.stamps: dict[str, list[float]] = {joint: [] for joint in joints}
        self._last_joint = joints[-1]
        self._seconds = seconds
        self._start = math.inf
        self._commands = self.create_publisher(Float64MultiArray, "motor_commands", 10)
        self.create_subscription(JointState, "joint_states", self._answer, 100)

    @property
    def finished(self) -> bool:
        return time.monotonic() > self._start + self._seconds

    def _answer(self, state: JointState) -> None:
        now = time.monotonic()
        self._start = min(self._start, now + _WARM_UP)
        if self._last_joint in state.name:
            angle = 0.5 * math.sin(now - self._start + _WARM_UP)
            self._commands.publish(Float64MultiArray(data=[angle] * len(self.stamps)))
        if now >= self._start:
            for joint in self.stamps.keys() & state.name:
                self.stamps[joint].append(Time.from_msg(state.header.stamp).nanoseconds / 1e9)


class ErrorLog(Node):
    """Notes the first joint's tracking error [rad] while its reference moves."""

    def __init__(self) -> None:
        super().__init__("error_log")
        self.errors: list[float] = []
        topic = "adaptive_controller/controller_state"
        self.create_subscription(JointTrajectoryControllerState, topic, self._note, 100)

    def _note(self, state: JointTrajectoryControllerState) -> None:
        if any(state.reference.velocities):
            self.errors.append(state.error.positions[0])


def record(make_node: Callable[[], N], stopped: Callable[[], bool]) -> N:
    """Serve a node until it has finished or is stopped, and return it for its notes."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node, executor = make_node(), make_executor()
    executor.add_node(node)
    try:
        serve(node, executor, stopped)
    finally:
        executor.remove_node(node)
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()
    return node
