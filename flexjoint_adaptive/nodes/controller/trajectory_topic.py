"""Hear `~/joint_trajectory` from reliable and best-effort publishers alike."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from trajectory_msgs.msg import JointTrajectory

from flexjoint_adaptive.nodes.common.runtime import take_waiting

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

TOPIC = "~/joint_trajectory"
DEPTH = 10
TWIN_WAIT = 5.0  # s


class TrajectoryTopic:
    """Hands each serialised message to `take`, once.

    The subscription is reliable, so that no lone or long message is lost. A best-effort one
    joins it when a publisher needs that, and reliable publishers are then heard twice.
    """

    def __init__(self, node: Node, take: Callable[[bytes], None]) -> None:
        self._node = node
        self._take = take
        self._doubled = False
        self._subscriptions: dict[bool, Subscription] = {}  # by whether it is reliable
        self._unpaired: deque[tuple[bool, int, float]] = deque(maxlen=100 * DEPTH)
        self._subscribe(True, SubscriptionEventCallbacks(incompatible_qos=self._add_best_effort))

    def _subscribe(self, reliable: bool, events: Any = None) -> None:
        policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
        qos, hear = QoSProfile(depth=DEPTH, reliability=policy), partial(self._hear, reliable)
        self._subscriptions[reliable] = self._node.create_subscription(
            JointTrajectory, TOPIC, hear, qos, event_callbacks=events, raw=True
        )

    def _add_best_effort(self, _: Any) -> None:
        if not self._doubled:
            self._doubled = True
            self._subscribe(False)

    def _hear(self, reliable: bool, first: bytes) -> None:
        """All that waits: an executor may hand over one a step, and the last may be a stop."""
        for data in (first, *take_waiting(self._subscriptions[reliable])):
            if not (self._doubled and self._is_twin(reliable, hash(data))):
                self._take(data)

    def _is_twin(self, reliable: bool, digest: int) -> bool:
        now = monotonic()
        while self._unpaired and now - self._unpaired[0][2] > TWIN_WAIT:
            self._unpaired.popleft()
        for heard in self._unpaired:
            if heard[1] == digest and heard[0] != reliable:
                self._unpaired.remove(heard)
                return True
        self._unpaired.append((reliable, digest, now))
        return False
