"""Measure an error's swings, from turning point to turning point."""

from __future__ import annotations

from flexjoint_adaptive.copyable import Copyable

_ON_EDGE = 0.02  # [rad] A smaller swing is the motion's own.
_LONGEST = 1.0  # [s] Half a cycle of the slowest mode. What comes later has a new cause.


class Swings(Copyable):
    """The error has turned once it is back by more than `resolution` [rad]."""

    def __init__(self, error: float, resolution: float) -> None:
        self._resolution, self._direction = resolution, 1.0
        self._start = self._end = error
        self._before = (0.0, 0.0)  # The last two swings, the older first.
        self._age = self._growth = self._last_growth = 0.0

    def update(self, error: float, dt: float) -> tuple[float, float]:
        """The growth of this swing and of the one before; zeros unless it has reached further.

        Growth is a swing's size over that of the last one in its direction.
        """
        self._age += dt
        if self._age > _LONGEST:
            self._start, self._before, self._growth = self._end, (0.0, 0.0), 0.0
            self._age = self._last_growth = 0.0
        beyond = (error - self._end) * self._direction
        if beyond < -self._resolution:
            self._before = (self._before[1], abs(self._end - self._start))
            self._start, self._direction = self._end, -self._direction
            self._age, self._last_growth = 0.0, self._growth
        elif beyond <= 0.0:
            return 0.0, 0.0
        self._end, earlier = error, self._before[0]
        self._growth = abs(error - self._start) / earlier if earlier > _ON_EDGE else 0.0
        return self._growth, self._last_growth
