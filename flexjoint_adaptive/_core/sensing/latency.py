"""How much older than it need be a state is when it arrives."""

from __future__ import annotations

from math import inf

from flexjoint_adaptive.copyable import Copyable

_WINDOW = 0.25  # [s] Long enough to hold one state that came without waiting.
_SAME_PACE = 0.01  # The share by which two real-time clocks seem to differ over one window.
_TO_TRUST = 3  # Windows in a row that must agree. A simulation's pace seldom does so by chance.
_TO_DOUBT = 6  # Windows in a row that must differ in the same direction. Jitter does not.
_DRIFT = 5e-4  # [s/s] The most that one computer's clock gains on another's.
_OLDEST = 1.0  # [s] No network is this late: the robot's clock has stood still.


class Latency(Copyable):
    """A state's transit is its arrival less its control time, so it includes the clocks' offset.

    Its `age` [s] is the transit beyond the shortest one. That means something only while the stamps
    run in `real_time`; a simulation may set any pace, and its states then count as fresh.
    """

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.age, self.real_time = 0.0, False
        self._shortest = self._least = self._least_before = inf
        self._arrival = self._window_start = -inf
        self._agreeing = self._trend = 0

    def present(self, now: float) -> float:
        """The control time of a state that would arrive `now` without having waited."""
        return now - self._shortest

    def observe(self, time: float, arrival: float) -> None:
        transit = arrival - time
        if arrival - self._window_start >= _WINDOW:
            self._close_window(arrival)
        self._least = min(self._least, transit)
        if transit - self._shortest > _OLDEST:
            self.real_time, self._agreeing = False, 0
        drifted = self._shortest + _DRIFT * max(arrival - self._arrival, 0.0)
        self._shortest = min(drifted, transit) if self.real_time else transit
        self._arrival, self.age = arrival, transit - self._shortest

    def _close_window(self, arrival: float) -> None:
        change = self._least - self._least_before
        if abs(change) < _SAME_PACE * _WINDOW:
            self._agreeing, self._trend = self._agreeing + 1, 0
        else:
            self._trend = max(self._trend, 0) + 1 if change > 0.0 else min(self._trend, 0) - 1
            self._agreeing = 0
        doubted = abs(self._trend) >= _TO_DOUBT
        self.real_time = self._agreeing >= _TO_TRUST or (self.real_time and not doubted)
        self._least_before, self._least, self._window_start = self._least, inf, arrival
