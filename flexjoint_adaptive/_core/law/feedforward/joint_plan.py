"""Read one joint's plan."""

from __future__ import annotations

from flexjoint_adaptive._core.law.model.state import INPUT, Row
from flexjoint_adaptive.copyable import Copyable


class JointPlan(Copyable):
    """`segments` has quartics by segment and quantity, each over `spacing` [s] from `start` on."""

    def __init__(
        self, start: float, spacing: float, segments: list[list[Row]], preset: float, stands: bool
    ) -> None:
        self._start, self._spacing, self._segments = start, spacing, segments
        self.preset, self.stands = preset, stands

    def postpone(self, delay: float) -> None:
        self._start += delay

    def at(self, time: float, quantity: int) -> float:
        place = (time - self._start) / self._spacing
        segment = self._segment(place)
        return _quartic(self._segments[segment][quantity], place - segment)

    def state(self, time: float) -> Row:
        place = (time - self._start) / self._spacing
        segment = self._segment(place)
        quartics, x = self._segments[segment], place - segment
        return [_quartic(quartics[quantity], x) for quantity in range(INPUT)]

    def setpoint(self, start: float, end: float) -> float:
        """Its mean between two times at which it acts."""
        return (self.at(end, INPUT) - self.at(start, INPUT)) / (end - start)

    def _segment(self, place: float) -> int:
        return min(max(int(place), 0), len(self._segments) - 1)


def _quartic(c: Row, x: float) -> float:
    return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4])))
