"""Keep a setpoint near its reference until the link's reading has been verified."""

from __future__ import annotations

from flexjoint_adaptive._core.safety.guard import Room
from flexjoint_adaptive._core.safety.situation import Situation, clip, smoothed
from flexjoint_adaptive.copyable import Copyable

_SLACK = 0.06  # [rad] What a setpoint may try unanswered. With its overshoot a link stays in 0.1.
_CREEP = 0.3  # [rad/s] beyond what the reference needs: too little to pump a mode.
_SOFTEST = 1 / 36  # [s²] The deflection for an acceleration, with a mode of 6 rad/s,
_WINDING = 0.1  # [s] and the speed at which it may be wound.


class SetpointBound(Copyable):
    """The offsets from the reference that one joint's setpoint may take, and its speeds."""

    def __init__(self, offset: float) -> None:
        self._home = self._offset = offset
        self._first: float | None = None
        self._planned = self._planned_speed = 0.0

    def allow(self, now: Situation) -> None:
        """Make room for a calibrated feedforward. Without what was learned, it reads no sensor."""
        offset = now.feedforward - now.learned - (now.link - now.error)
        self._first = offset if self._first is None else self._first
        before, self._planned = self._planned, offset - self._first
        speed = abs(self._planned - before) / now.dt if now.dt else 0.0
        self._planned_speed = max(speed, smoothed(self._planned_speed, 0.0, now.dt, _WINDING))

    def creep(self, now: Situation, offset: float) -> None:
        """Make room for a load. `offset` is the setpoint's, less its lead for the servo's lag."""
        step = clip(offset - self._offset, -_CREEP * now.dt, _CREEP * now.dt)
        self._offset += step if step * now.error < 0.0 else 0.0

    def room(self, speed: float, next_speed: float, acceleration: float) -> Room:
        """For the reference's speeds, now and a little ahead, and its top acceleration."""
        slack, more = _SLACK + _SOFTEST * acceleration, _CREEP + _WINDING * acceleration
        offsets = self._offset, self._home, self._home + self._planned
        low, high, more = min(offsets), max(offsets), more + self._planned_speed
        slowest, fastest = min(speed, next_speed), max(speed, next_speed)
        return Room(low - slack, high + slack, slowest - more, fastest + more)
