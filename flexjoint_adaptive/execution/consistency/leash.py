"""Give the setpoint room only as the link's reading shows that it answers."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from flexjoint_adaptive.control.guard import FREE, Room

_SLACK = 0.06  # [rad] What a setpoint may try unanswered. With its overshoot a link stays in 0.1.
_CREEP = 0.3  # [rad/s] at which that room follows a link that is not yet proven.
_SOFTEST = 1 / 36  # [s²] The deflection for an acceleration, with a mode of 6 rad/s,
_WINDING = 0.1  # [s] and the speed at which it may be wound.
_PROMPT = 0.05  # [s] A reading that moved this lately is in motion,
_LATELY = 0.4  # [s] and one that moved within this may still answer a slow servo.
ON_TRACK = 0.02  # [rad]


class Trust(Enum):
    """What the link's reading has shown of itself."""

    SUSPECT = auto()
    UNKNOWN = auto()
    LIKELY = auto()
    PROVEN = auto()


# [rad/s] beyond what the reference needs: none, too little to pump a mode, and too little to throw.
_SPEEDS = {Trust.SUSPECT: 0.0, Trust.UNKNOWN: _CREEP, Trust.LIKELY: _CREEP, Trust.PROVEN: 1.5}


class Demand(NamedTuple):
    """The size of the link's `error`, and the reference's speeds and top acceleration from now."""

    error: float
    usual: float
    speeds: tuple[float, float]
    acceleration: float


class Leash:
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
        proven, moving = trust is Trust.PROVEN, any(demand.speeds)
        # At rest only a load can have moved the link; in motion a missing gear would look like one.
        creeps = trust is Trust.LIKELY or (trust is Trust.UNKNOWN and not moving)
        if creeps and self._age < _LATELY:
            self._offset += min(max(offset - self._offset, -_CREEP * dt), _CREEP * dt)
        elif proven and not self._age:
            self._offset = offset
        if not self._age and demand.error < ON_TRACK:
            self._lowest, self._highest = min(self._lowest, offset), max(self._highest, offset)
        if proven and self._age < _PROMPT and demand.error < ON_TRACK + 2 * demand.usual:
            return FREE
        offsets = [self._offset, self._home]
        if proven and (moving or demand.error > self._resolution):
            offsets += [self._lowest, self._highest]  # Friction needs again what has worked before.
        slack = _SLACK + _SOFTEST * demand.acceleration
        more = _SPEEDS[trust] + _WINDING * demand.acceleration
        # The way back to where it started, which is where no controller would be, is always open.
        homewards = max(more, min(_CREEP, abs(offset - self._home) / _LATELY))
        down, up = (homewards, more) if offset > self._home else (more, homewards)
        speeds = min(demand.speeds) - down, max(demand.speeds) + up
        return Room(min(offsets) - slack, max(offsets) + slack, *speeds)
