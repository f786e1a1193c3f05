"""Give the setpoint room only as the link's reading shows that it answers."""

from __future__ import annotations

from flexjoint_adaptive._core.consistency.trust import ON_TRACK, Trust
from flexjoint_adaptive._core.safety.guard import FREE, Room
from flexjoint_adaptive.copyable import Copyable

_SLACK = 0.06  # [rad] What a setpoint may try unanswered. With its overshoot a link stays in 0.1.
_CREEP = 0.3  # [rad/s] at which that room follows a link that is not yet proven.
_SOFTEST = 1 / 36  # [s²] The deflection for an acceleration, with a mode of 6 rad/s,
_WINDING = 0.1  # [s] and the speed at which it may be wound.
_PROMPT = 0.05  # [s] A reading that moved this lately is in motion,
_LATELY = 0.4  # [s] and one that moved within this may still answer a slow servo.
# [rad/s] beyond what the reference needs: none, too little to pump a mode, and too little to throw.
_SPEEDS = dict(zip(Trust, (0.0, 0.0, _CREEP, _CREEP, 1.5), strict=True))


class Demand(Copyable):
    """The link's `error`, and the reference's speeds and top acceleration, now and a little ahead.

    A `soft` link is meant to give way, so no load calls for more room.
    """

    def __init__(
        self, error: float, speed: float, next_speed: float, acceleration: float, soft: bool
    ) -> None:
        self.error, self.acceleration, self.soft = error, acceleration, soft
        self.slowest, self.fastest = min(speed, next_speed), max(speed, next_speed)
        self.moving = speed != 0.0 or next_speed != 0.0


class Leash(Copyable):
    """The offsets from the reference that one joint's setpoint may take, and its speeds.

    A reading has moved once it is `resolution` from where it last did.
    """

    def __init__(self, offset: float, link: float, resolution: float) -> None:
        self._link, self._resolution, self._age = link, resolution, _LATELY
        self._home = self._offset = self._lowest = self._highest = offset

    def update(self, trust: Trust, offset: float, link: float, demand: Demand, dt: float) -> Room:
        """Take in the setpoint's `offset`."""
        self._age += dt
        if abs(link - self._link) > self._resolution:
            self._link, self._age = link, 0.0
        proven, moving, size = trust is Trust.PROVEN, demand.moving, abs(demand.error)
        # At rest only a load can have moved the link; in motion a missing gear would look like one.
        creeps = trust is Trust.LIKELY or (trust is Trust.UNKNOWN and not moving)
        if creeps and not demand.soft and self._age < _LATELY:
            step = min(max(offset - self._offset, -_CREEP * dt), _CREEP * dt)
            self._offset += step if step * demand.error < 0.0 else 0.0  # No load asks otherwise.
        elif proven and not self._age:
            self._offset = offset
        if not self._age and size < ON_TRACK:
            self._lowest, self._highest = min(self._lowest, offset), max(self._highest, offset)
        if proven and self._age < _PROMPT:
            return FREE
        offsets = [self._offset, self._home]
        if proven and (moving or size > self._resolution):
            offsets += [self._lowest, self._highest]  # Friction needs again what has worked before.
        slack = _SLACK + _SOFTEST * demand.acceleration
        more = _SPEEDS[trust] + _WINDING * demand.acceleration
        homewards = more
        if trust is Trust.RINGING:  # Where it started is where it would be with no controller.
            homewards += min(_CREEP, abs(offset - self._home) / _LATELY)
        down, up = (homewards, more) if offset > self._home else (more, homewards)
        slowest, fastest = demand.slowest - down, demand.fastest + up
        return Room(min(offsets) - slack, max(offsets) + slack, slowest, fastest)
