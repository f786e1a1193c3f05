"""Collect what the demo draws. It uses no control_msgs, which ROS from wheels lacks."""

from __future__ import annotations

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

from flexjoint_adaptive.nodes.arguments import initialise
from flexjoint_adaptive.nodes.runtime import make_executor

TELEMETRY = ("tracking_error", "sliding_error", "parameter_estimates")
_DEPTH = 200


class Trace:
    """The first joint of the nodes in one namespace. Times are the latest state's stamp [s]."""

    def __init__(self, node: Node, namespace: str) -> None:
        self.starts: list[float] = []  # Of each cycle.
        self.end: float | None = None
        self.time = 0.0
        self.labels: dict[str, list[str]] = {}
        self._rows: dict[str, list[list[float]]] = {name: [] for name in ("link", *TELEMETRY)}
        latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        subscribe = node.create_subscription
        subscribe(JointState, f"/{namespace}/joint_states", self._on_state, _DEPTH)
        subscribe(Int32, f"/{namespace}/trajectory_player/cycle", self._on_cycle, latched)
        for name in TELEMETRY:
            topic = f"/{namespace}/adaptive_controller/{name}"
            subscribe(Float64MultiArray, topic, partial(self._on_telemetry, name), _DEPTH)

    @property
    def elapsed(self) -> float:
        """Since the first cycle began [s]."""
        return (self.end or self.time) - self.starts[0] if self.starts else 0.0

    def series(self, name: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Times from the first cycle's start, and a row of values each, while the motion ran."""
        rows = np.array(self._rows[name])
        times = rows[:, 0] - self.starts[0]
        during = (times >= 0.0) & (times <= self.elapsed)
        return times[during], rows[during, 1:]

    def rms_per_cycle(self, name: str) -> list[float]:
        times, values = self.series(name)
        cuts = np.searchsorted(times, np.subtract(self.starts[1:], self.starts[0]))
        return [float(np.sqrt(np.mean(part**2))) for part in np.split(values[:, 0], cuts)]

    def _on_state(self, message: JointState) -> None:
        self.time = message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec
        self._rows["link"].append([self.time, message.position[0]])

    def _on_cycle(self, message: Int32) -> None:
        if message.data:
            self.starts.append(self.time)
        else:
            self.end = self.time

    def _on_telemetry(self, name: str, message: Float64MultiArray) -> None:
        if name not in self.labels:
            self.labels[name] = [dimension.label for dimension in message.layout.dim]
        self._rows[name].append([self.time, *message.data])


@contextmanager
def recording(namespaces: Sequence[str]) -> Iterator[tuple[dict[str, Trace], Callable[[], None]]]:
    """A trace per namespace, and a function that takes in a message or waits 0.1 s for one."""
    initialise([])
    node, executor = Node("demo"), make_executor()
    try:
        traces = {namespace: Trace(node, namespace) for namespace in namespaces}
        executor.add_node(node)
        yield traces, partial(executor.spin_once, timeout_sec=0.1)
    finally:
        executor.remove_node(node)
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()
