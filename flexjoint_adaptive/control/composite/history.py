"""What one joint was sent and what it did, as means over ticks."""

from __future__ import annotations

from flexjoint_adaptive.control.composite.sensors import Sample
from flexjoint_adaptive.control.composite.tape import Tape
from flexjoint_adaptive.copyable import Copyable

TICK = 0.02  # [s] The signals are means over windows this long.
LESSON = 2 * TICK  # [s] The filtered residuals hold nothing new any sooner.
_MOSTLY = 0.6  # A motor counts as seen in a tick if it was for this share of it.


class History(Copyable):
    def __init__(self, time: float, sample: Sample, setpoint: float) -> None:
        self.sent = Tape(time, setpoint)
        self._link, self._motor = Tape(time, sample.link), Tape(time, sample.motor)
        self._seen, self._preset = Tape(time, sample.seen), Tape(time, sample.preset)

    def record(self, time: float, sample: Sample, setpoint: float) -> None:
        self.sent.hold(time, setpoint)
        self._link.ramp(time, sample.link)
        self._motor.ramp(time, sample.motor)
        self._seen.ramp(time, sample.seen)
        self._preset.ramp(time, sample.preset)

    def window(self, time: float, dead_time: float) -> list[float]:
        """The fields of `residuals.Window`, for the middle one of the three ticks before `time`."""
        start, end = time - 2.0 * TICK, time - TICK
        before, after = self._link.mean(start - TICK, start), self._link.mean(end, time)
        now = self._link.mean(start, end)
        return [
            now,
            (after - before) / (2.0 * TICK),
            (after - 2.0 * now + before) / (TICK * TICK),
            self._motor.mean(start, end),
            1.0 if self._seen.mean(start, end) > _MOSTLY else 0.0,
            self._preset.mean(start, end),
            self.sent.mean(start - dead_time, end - dead_time),
        ]
