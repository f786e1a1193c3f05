"""What one joint was sent and what it did, as means over ticks."""

from __future__ import annotations

from flexjoint_adaptive._core.law.signals.sensors import Sample
from flexjoint_adaptive._core.law.signals.tape import Tape
from flexjoint_adaptive.copyable import Copyable

TICK = 0.02  # [s] The signals are means over windows this long.
UPDATE = 2 * TICK  # [s] between updates of the model. The residuals hold nothing new any sooner.
_MOSTLY = 0.6  # A motor counts as seen in a tick if it was for this share of it.
_KEPT = 16  # Ticks. A gap between two samples ends fewer.


class History(Copyable):
    """The ticks begin at `time`. The readings go straight from one sample to the next."""

    def __init__(self, time: float, sample: Sample, setpoint: float) -> None:
        self.sent = Tape(time, setpoint)
        self._time, self._last, self._end = time, sample, time + TICK
        self._means, self._mean = [sample] * _KEPT, Sample(0.0, 0.0, 0.0, 0.0)

    def record(self, time: float, sample: Sample) -> None:
        lost = TICK * max((time - self._end) // TICK - _KEPT, 0.0)  # Ticks too old to be kept.
        self._time, self._end = self._time + lost, self._end + lost
        while self._end <= time:
            share = (self._end - self._time) / (time - self._time)
            self._extend(self._end, _sum(self._last, 1.0 - share, sample, share))
            self._means = [*self._means[1:], self._mean]
            self._mean, self._end = Sample(0.0, 0.0, 0.0, 0.0), self._end + TICK
        self._extend(time, sample)

    def holds(self, time: float) -> bool:
        """Whether the tick that ends at about `time` is over."""
        return time < self._end - TICK / 2

    def window(self, time: float, dead_time: float) -> list[float]:
        """The fields of `residuals.Window`, for the middle one of the three ticks before `time`."""
        middle = max(_KEPT - 1 - round((self._end - time) / TICK), 1)
        before, now, after = self._means[middle - 1 : middle + 2]
        return [
            now.link,
            (after.link - before.link) / (2.0 * TICK),
            (after.link - 2.0 * now.link + before.link) / (TICK * TICK),
            now.motor,
            1.0 if now.seen > _MOSTLY else 0.0,
            now.preset,
            self.sent.mean(time - 2.0 * TICK - dead_time, time - TICK - dead_time),
        ]

    def _extend(self, time: float, sample: Sample) -> None:
        """The trapezoidal rule."""
        weight = (time - self._time) / (2.0 * TICK)
        self._mean = _sum(self._mean, 1.0, _sum(self._last, 1.0, sample, 1.0), weight)
        self._time, self._last = time, sample


def _sum(a: Sample, x: float, b: Sample, y: float) -> Sample:
    """a·x + b·y"""
    return Sample(
        a.link * x + b.link * y,
        a.motor * x + b.motor * y,
        a.seen * x + b.seen * y,
        a.preset * x + b.preset * y,
    )
