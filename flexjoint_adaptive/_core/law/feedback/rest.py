"""Leave a joint alone once it is at rest and close enough."""

from __future__ import annotations

from flexjoint_adaptive.copyable import Copyable

_DWELL = 0.2  # [s] within the band first. A link that rings passes through it sooner.
_STUCK = 0.05  # [s] within the band, after which leaving it on the far side is hunting.
_SMOOTHING = 0.06  # [s] What is held is the command's mean, without the encoder's steps.
_MARGIN = 0.5  # Steps beyond the band that end a hold: more than the observer's noise.
_WIDEST = 8  # Steps.


class Rest(Copyable):
    """Integral action against stiction hunts: the link sticks, breaks away and overshoots.

    So the setpoint stands still while the reference does and the error is within a band. The band
    starts at one step of the encoder's resolution, and widens by another each time that fails.
    """

    def __init__(self, setpoint: float) -> None:
        self._mean, self._band = setpoint, 1
        self._inside = self._side = 0.0

    def apply(self, command: float, error: float, step: float, stands: bool, dt: float) -> float:
        """The command, or the held one. `stands` is whether the reference does."""
        holding = self._inside > _DWELL
        if not stands:
            self._band, self._side, self._inside = 1, 0.0, 0.0
        elif abs(error) <= step * (self._band + (_MARGIN if holding else 0.0)):
            self._inside += dt
        else:
            if holding or (error * self._side < 0.0 and self._inside > _STUCK):
                self._band = min(self._band + 1, _WIDEST)
            self._side, self._inside = error, 0.0
        if self._inside > _DWELL:
            return self._mean
        self._mean += (command - self._mean) * (dt / (dt + _SMOOTHING) if self._inside else 1.0)
        return command
