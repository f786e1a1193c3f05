"""Space out the answers to a burst of goals. A client keeps only ten that it has not yet read."""

from __future__ import annotations

from collections import deque
from time import monotonic

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.task import Future

_INTERVAL = 0.01  # [s] between two answers. A busy Python client reads one in less.
_PATIENCE = 0.3  # [s] A client that goes on sending for this long must be reading too.


class Pacer:
    """The goals themselves do not wait. Nor does the answer to one that comes alone."""

    def __init__(self, node: Node) -> None:
        self._node, self._asked = node, 0.0
        self._waiting: deque[tuple[float, Future]] = deque()
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(_INTERVAL, self._release, clock=steady)
        self._timer.cancel()

    def note_request(self) -> None:
        self._asked = monotonic()

    async def turn(self, unanswered: int) -> None:
        """For one of so many `unanswered` goals."""
        if unanswered > len(self._waiting) + 1:
            if not self._waiting:
                self._timer.reset()
            self._waiting.append((monotonic(), turn := Future(executor=self._node.executor)))
            await turn

    def _release(self) -> None:
        now, waiting = monotonic(), self._waiting
        if now > self._asked + _INTERVAL and waiting:
            waiting.popleft()[1].set_result(None)
        while waiting and self._asked > waiting[0][0] + _PATIENCE:
            waiting.popleft()[1].set_result(None)
        if not waiting:
            self._timer.cancel()
