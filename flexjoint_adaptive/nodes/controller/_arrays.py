"""Publish Float64MultiArray messages without building a Python message for each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from struct import Struct

from rclpy.node import Node
from rclpy.serialization import serialize_message
from std_msgs.msg import Float64MultiArray, MultiArrayDimension


class ArrayPublisher:
    """rclpy serialises one message of `count` numbers. The others differ only in those."""

    def __init__(self, node: Node, topic: str, count: int, labels: Sequence[str] = ()) -> None:
        self.publisher = node.create_publisher(Float64MultiArray, topic, 10)
        marks = [k + 0.123456789 for k in range(count)]
        message = Float64MultiArray(data=marks)
        message.layout.dim = [MultiArrayDimension(label=name, size=1, stride=1) for name in labels]
        self._numbers = Struct(f"={count}d")
        whole = serialize_message(message)
        self._head, found, self._tail = whole.rpartition(self._numbers.pack(*marks))
        assert found, "a middleware serialises in the computer's own byte order"

    def publish(self, values: Iterable[float]) -> None:
        self.publisher.publish(self._head + self._numbers.pack(*values) + self._tail)
