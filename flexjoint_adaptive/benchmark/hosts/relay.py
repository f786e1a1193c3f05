"""A node that carries the topics between a robot's namespace and its own, over a bad network."""

from __future__ import annotations

from functools import partial
from time import monotonic
from typing import Any

from rclpy.node import Node
from rclpy.time import Time
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from flexjoint_adaptive.benchmark.hosts.network import Network, Way
from flexjoint_adaptive.nodes.common.runtime import run

_DEPTH = 50


class Relay(Node):
    """Its parameters are the `Network`'s fields. Nothing passes while the live `outage` is true."""

    def __init__(self, **options: Any) -> None:
        super().__init__("relay", **options)
        given = (self.declare_parameter(*pair).value for pair in Network()._asdict().items())
        self._network, self._start = Network(*given), self.get_clock().now().nanoseconds * 1e-9
        self._way: Way[tuple[Any, Any]] = Way(
            self._network, self.declare_parameter("seed", 1).value
        )
        self.declare_parameter("outage", False)
        robot = self.declare_parameter("robot", "/robot").value
        states = self.create_publisher(JointState, "joint_states", _DEPTH)
        hear = partial(self._on_state, states)
        self.create_subscription(JointState, f"{robot}/joint_states", hear, _DEPTH)
        for topic in ("motor_commands", "stiffness_presets"):
            publisher = self.create_publisher(Float64MultiArray, f"{robot}/{topic}", _DEPTH)
            send = partial(self._send, publisher)
            self.create_subscription(Float64MultiArray, topic, send, _DEPTH, raw=True)

    def between_callbacks(self) -> float:
        for publisher, message in self._way.arrived(monotonic()):
            publisher.publish(message)
        return self._way.next_arrival - monotonic()

    def _on_state(self, publisher: Any, state: JointState) -> None:
        stamp = self._network.stamp(
            Time.from_msg(state.header.stamp).nanoseconds * 1e-9, self._start
        )
        state.header.stamp = Time(nanoseconds=round(stamp * 1e9)).to_msg()
        self._send(publisher, state)

    def _send(self, publisher: Any, message: Any) -> None:
        if not self.get_parameter("outage").value:
            self._way.send((publisher, message), monotonic())


def main() -> None:
    run(Relay)
