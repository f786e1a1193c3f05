"""Give the setpoint room only as the link's reading shows that it answers."""

from __future__ import annotations

from enum import Enum, auto

from flexjoint_adaptive.control.guard import ANYWHERE, Band

_SLACK = 0.06  # [rad] What a setpoint may try unanswered. With its overshoot a link stays in 0.1.
_CREEP = 0.3  # [rad/s] at which that room follows a link that is not yet trusted.
_SOFTEST = 1 / 36  # [s²] The deflection for an acceleration, with a mode of 6 rad/s.
_PROMPT = 0.05  # [s] A reading that moved this lately is in motion,
_LATELY = 0.4  # [s] and one that moved within this may still answer a slow servo.
_ON_TRACK = 0.02  # [rad]


class Trust(Enum):
    """What the link's reading has shown of itself."""

    SUSPECT = auto()
    UNKNOWN = auto()
    PROVEN = auto()


class Leash:
    """The offsets from the reference that one joint's setpoint may take.

    A reading has moved once it is `resolution` from where it last did.
    """

    def __init__(self, offset: float, link: float, resolution: float) -> None:
        self._link, self._resolution, self._age = link, resolution, _LATELY
        self._offset = self._lowest = self._highest = offset

    def update(
        self, trust: Trust, offset: float, link: float, desired: tuple[float, ...], dt: float
    ) -> Band:
        """Take in the setpoint's `offset`, and the `desired` angle, speed and acceleration."""
        angle, speed, acceleration = desired
        self._age += dt
        if abs(link - self._link) > self._resolution:
            self._link, self._age = link, 0.0
        if trust is Trust.UNKNOWN and self._age < _LATELY:
            self._offset += min(max(offset - self._offset, -_CREEP * dt), _CREEP * dt)
        elif trust is Trust.PROVEN and not self._age:
            self._offset = offset
            if abs(link - angle) < _ON_TRACK:
                self._lowest, self._highest = min(self._lowest, offset), max(self._highest, offset)
        if trust is Trust.PROVEN and self._age < _PROMPT:
            return ANYWHERE
        offsets = [self._offset]
        if speed or abs(link - angle) > self._resolution:
            offsets += [self._lowest, self._highest]  # Friction needs again what has worked before.
        slack = _SLACK + _SOFTEST * abs(acceleration)
        return min(offsets) - slack, max(offsets) + slack
