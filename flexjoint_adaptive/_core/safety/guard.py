"""The last guard: how far a setpoint may go from its reference. It reads no sensor."""

from __future__ import annotations

import math

from flexjoint_adaptive.copyable import Copyable

LOOK_AHEAD = 0.2  # [s] The setpoint may lead by this much: the slowest bus servo needs 0.15.
_MARGIN = 0.2  # [rad] beyond the deflection limit, for feedback and a servo that gives way.


class Room(Copyable):
    """A range [rad] for one setpoint, and one for its velocity [rad/s]. It may always stand."""

    def __init__(self, low: float, high: float, slowest: float, fastest: float) -> None:
        self.low, self.high, self.slowest, self.fastest = low, high, slowest, fastest


FREE = Room(-math.inf, math.inf, -math.inf, math.inf)


class Guard(Copyable):
    """Allows one joint its deflection limit and a margin, round the reference and `offset`.

    A setpoint that the reference has left behind, as at a wall, may still unwind its spring.
    """

    def __init__(self, deflection: float, setpoint: float, desired: float) -> None:
        offset, most = setpoint - desired, deflection + _MARGIN
        self._below, self._above = min(offset, 0.0) - most, max(offset, 0.0) + most
        self._deflection, self._left_at = deflection, setpoint

    def room(self, setpoint: float, now: float, ahead: float, leash: Room) -> Room:
        """Given the reference `now` and LOOK_AHEAD `ahead`. The `leash` counts from those."""
        least, most = min(now, ahead), max(now, ahead)
        low, high = least + self._below, most + self._above
        if low <= setpoint <= high:
            self._left_at = setpoint
        elif self._left_at < low:
            low = self._left_at - self._deflection
        elif self._left_at > high:
            high = self._left_at + self._deflection
        low, high = max(low, least + leash.low), min(high, most + leash.high)
        return Room(low, high, leash.slowest, leash.fastest)
