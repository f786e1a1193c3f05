"""Collect what the demo draws and the benchmark judges. It needs no control_msgs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np
import rclpy
from numpy.typing import NDArray
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, Int32

from flexjoint_adaptive.nodes.common.arguments import initialise
from flexjoint_adaptive.nodes.common.runtime import make_executor

TELEMETRY = ("tracking_error", "sliding_error", "parameter_estimates")
_SERIES = ("link", "motor_commands", *TELEMETRY)
_DEPTH = 200


class Trace:
    """The first joint of the nodes in one namespace. Times are the latest state's stamp [s]."""

    def __init__(self, node: Node, namespace: str, period: float) -> None:
        self.period = period  # [s] of a cycle
        self.cycles = 0  # that have begun
        self.ended = False
        self._time, self._origin = 0.0, math.inf
        self._rows: dict[str, list[list[float]]] = {name: [] for name in _SERIES}
        latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        subscribe = node.create_subscription
        subscribe(JointState, f"/{namespace}/joint_states", self._on_state, _DEPTH)
        subscribe(Int32, f"/{namespace}/trajectory_player/cycle", self._on_cycle, latched)
        for name in _SERIES[1:]:
            topic = f"/{namespace}/{'adaptive_controller/' if name in TELEMETRY else ''}{name}"
            subscribe(Float64MultiArray, topic, partial(self._on_telemetry, name), _DEPTH)

    @property
    def complete(self) -> bool:
        """Whether the states and all the telemetry have begun to arrive."""
        return all(self._rows.values())

    @property
    def elapsed(self) -> float:
        """Since the first cycle began [s]."""
        return min(max(self._time - self._origin, 0.0), self.cycles * self.period)

    def series(self, name: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Times from the first cycle's start, and a row of values each, while the motion ran."""
        rows = np.array(self._rows[name])
        times = rows[:, 0] - self._origin
        during = (times >= 0.0) & (times <= self.elapsed)
        return times[during], rows[during, 1:]

    def rms_per_cycle(self, name: str) -> list[float]:
        times, values = self.series(name)
        cuts = np.searchsorted(times, self.period * np.arange(1, self.cycles))
        return [float(np.sqrt(np.mean(part**2))) for part in np.split(values[:, 0], cuts)]

    def _on_state(self, message: JointState) -> None:
        self._time = message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec
        self._rows["link"].append([self._time, message.position[0]])

    def _on_cycle(self, message: Int32) -> None:
        """News of a cycle may come late, even before any state; the promptest dates the start."""
        if self._time:
            self._origin = min(self._origin, self._time - self.cycles * self.period)
        self.cycles, self.ended = max(self.cycles, message.data), not message.data

    def _on_telemetry(self, name: str, message: Float64MultiArray) -> None:
        self._rows[name].append([self._time, *message.data])


@contextmanager
def recording(
    namespaces: Sequence[str], period: float
) -> Iterator[tuple[dict[str, Trace], Callable[[], None]]]:
    """A trace per namespace, and a function that takes in a message or waits 0.1 s for one."""
    initialise([])
    node, executor = Node("demo"), make_executor()
    try:
        traces = {namespace: Trace(node, namespace, period) for namespace in namespaces}
        executor.add_node(node)
        yield traces, partial(executor.spin_once, timeout_sec=0.1)
    finally:
        executor.remove_node(node)
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()
