"""The recent past of a signal that moves in steps, for its mean over any stretch of time."""

from __future__ import annotations

from bisect import bisect_left

from flexjoint_adaptive.copyable import Copyable

_KEPT = 1.0  # [s] It outlasts the longest dead time, three ticks, and the age of a late sample.
_RECENT = 64  # Steps that are searched first, and that are dropped at once.


class Tape(Copyable):
    """A signal that stood at `value` until `time`, and keeps its last value into the future.

    A mean does not care when the steps came, so jitter, lost samples and a dead time that is no
    whole number of periods need no cases of their own.
    """

    def __init__(self, time: float, value: float) -> None:
        self._times, self._integrals, self._values = [time], [0.0], [value]

    def hold(self, time: float, value: float) -> None:
        """The signal steps to `value` at `time`."""
        self._integrals.append(self._after(len(self._times) - 1, time))
        self._times.append(time)
        self._values.append(value)
        if len(self._times) > _RECENT and self._times[_RECENT] < time - _KEPT:
            for column in (self._times, self._integrals, self._values):
                del column[:_RECENT]

    def integral(self, time: float) -> float:
        """From some fixed instant up to `time`."""
        recent = len(self._times) - _RECENT
        first = recent if recent > 0 and self._times[recent] < time else 1
        return self._after(bisect_left(self._times, time, first) - 1, time)

    def mean(self, start: float, end: float) -> float:
        return (self.integral(end) - self.integral(start)) / (end - start)

    def _after(self, index: int, time: float) -> float:
        return self._integrals[index] + (time - self._times[index]) * self._values[index]
