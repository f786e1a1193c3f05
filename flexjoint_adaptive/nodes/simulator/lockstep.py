"""A simulation clock that waits for the controller, so that a busy computer only slows a run."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import monotonic, time_ns

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock as ClockMessage

PATIENCE = 0.1  # [s] for one setpoint, which may have been lost
GONE = 2.0  # [s] without any setpoint, after which nobody is waited for
LATENCY = 2_000_000  # [ns] An idle computer answers within this.
CLOCK_PERIOD = 20_000_000  # [ns] between messages on /clock


class Lockstep:
    """Calls `step` every `period` [s] of real time, but not before the last step was answered.

    The time that an answer takes does pass in the simulation, up to LATENCY.
    """

    def __init__(self, node: Node, period: float, step: Callable[[], None]) -> None:
        self._period, self._step = round(period * 1e9), step
        self._time, self._told = time_ns(), 0  # [ns] The last step's, and the last on /clock.
        self._stepped, self._answered = monotonic(), -math.inf
        self._due = self._stepping = False
        self._clock = node.create_publisher(ClockMessage, "/clock", 1)
        node.create_timer(period, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def now(self) -> Time:
        since = 0 if self._stepping else round((monotonic() - self._stepped) * 1e9)
        return Time(nanoseconds=self._time + min(since, self._period, LATENCY))

    def answered(self) -> None:
        """A setpoint has been applied."""
        self._answered = monotonic()
        if self._due:
            self._tick()

    def _tick(self) -> None:
        now = monotonic()
        awaited = now - GONE < self._answered < self._stepped
        self._due = awaited and now - self._stepped < PATIENCE
        if self._due:
            return
        self._time += self._period
        self._stepped, self._stepping = now, True
        if self._time - self._told >= CLOCK_PERIOD:
            self._told = self._time
            self._clock.publish(ClockMessage(clock=self.now().to_msg()))
        self._step()
        self._stepping = False
