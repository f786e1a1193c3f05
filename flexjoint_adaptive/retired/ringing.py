"""Calm a link that is far too fast, whatever the law wants."""

from __future__ import annotations

import math

from flexjoint_adaptive.copyable import Copyable

_CALMING = 0.5  # [s] for which a link counts as ringing after it was last too fast.
_MEMORY = 20.0  # [s] for which a failed attempt to damp it is remembered.
_TRAIL = 0.25
_QUICK_SWING = 0.04  # [s] Any servo is too late for a link that turns sooner than this.


class Ringing(Copyable):
    """A motor sent after a ringing link comes late, and pumps it.

    So the setpoint only follows the share `trail` of the link's travel. That damps, as long as the
    motor is less than half a cycle late. If the swings are quick, or grow all the same, `trail` is
    zero: the spring is then passive, and friction has the last word.
    """

    def __init__(self, velocity_limit: float) -> None:
        self.too_fast = 1.25 * velocity_limit + 1.5  # The sum allows for slow joints' encoders.
        self.active = False
        self.trail = 0.0
        self._left = self._direction = self._swing = self._peak = 0.0
        self._last_peak = math.inf
        self._failed = -math.inf

    def update(self, speed: float, time: float, dt: float) -> None:
        """Call it while `active`, or when the link is `too_fast`."""
        if not self.active:
            self._peak = self._swing = self.trail = 0.0
            self._direction = speed
        self._left = _CALMING if abs(speed) > self.too_fast else self._left - dt
        self.active = self._left > 0.0
        self._swing += dt
        self._peak = max(self._peak, abs(speed))
        if speed * self._direction > 0.0:
            return
        if self.trail and self._peak > self._last_peak:
            self._failed = time
        helps = self._swing > _QUICK_SWING and time > self._failed + _MEMORY
        # Only a swing that began under a trailing motor tells whether trailing helps.
        self._last_peak = self._peak if self.trail else math.inf
        self.trail = _TRAIL if helps else 0.0
        self._direction, self._peak, self._swing = -self._direction, 0.0, 0.0
