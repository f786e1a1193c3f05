"""The recent past of a signal, for its mean over any stretch of time."""

from __future__ import annotations

from bisect import bisect_left

from flexjoint_adaptive.copyable import Copyable

_KEPT = 1024  # Samples: half a second at the highest rate, which outlasts any dead time.
_SPARE = 64  # So many more are dropped at once.


class Tape(Copyable):
    """A signal that stood at `value` until `time`, and keeps its last value into the future.

    A mean does not care when the samples came, so jitter, lost samples and a dead time that is no
    whole number of periods need no cases of their own.
    """

    def __init__(self, time: float, value: float) -> None:
        self._times, self._integrals = [time - 1.0, time], [0.0, value]
        self._values, self._slopes = [value, value], [0.0, 0.0]

    def hold(self, time: float, value: float) -> None:
        """The signal steps to `value` at `time`."""
        self._integrals.append(self._after(len(self._times) - 1, time))
        self._times.append(time)
        self._values.append(value)
        self._slopes.append(0.0)
        if len(self._times) > _KEPT + _SPARE:
            for column in (self._times, self._integrals, self._values, self._slopes):
                del column[:_SPARE]

    def ramp(self, time: float, value: float) -> None:
        """The signal has gone straight to `value` by `time`."""
        self._slopes[-1] = (value - self._values[-1]) / (time - self._times[-1])
        self.hold(time, value)

    def integral(self, time: float) -> float:
        """From some fixed instant up to `time`."""
        return self._after(bisect_left(self._times, time, 1) - 1, time)

    def mean(self, start: float, end: float) -> float:
        return (self.integral(end) - self.integral(start)) / (end - start)

    def _after(self, index: int, time: float) -> float:
        span = time - self._times[index]
        return self._integrals[index] + span * (
            self._values[index] + span * self._slopes[index] / 2.0
        )
