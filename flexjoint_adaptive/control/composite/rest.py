"""Leave a joint alone once it is at rest and close enough."""

from __future__ import annotations

_DWELL = 0.2  # [s] within the band first. A link that rings passes through it sooner.
_SMOOTHING = 0.06  # [s] What is held is the command's mean, without the encoder's steps.
_MARGIN = 0.5  # Encoder steps beyond the band that end a hold: more than the observer's noise.
_WIDEST = 8.0  # Encoder steps.


class Rest:
    """Integral action against stiction hunts: the link sticks, breaks away and overshoots.

    So the setpoint stands still while the reference does and the error is within a band. The band
    starts at one encoder step, and widens by another each time the link leaves it on the far side.
    """

    def __init__(self, encoder_step: float, setpoint: float) -> None:
        self._step = self._band = encoder_step
        self._mean = setpoint
        self._inside = self._side = 0.0
        self.settled = False

    def apply(self, command: float, error: float, reference_stands: bool, dt: float) -> float:
        """The command, or the held one."""
        if not reference_stands:
            self._band, self._side, self._inside = self._step, 0.0, 0.0
        elif abs(error) <= self._band + _MARGIN * self._step * self.settled:
            self._inside += dt
        else:
            if error * self._side < 0.0 and self._inside > _DWELL / 4 or self.settled:
                self._band = min(self._band + self._step, _WIDEST * self._step)
            self._side, self._inside = error, 0.0
        self.settled = self._inside > _DWELL
        if self.settled:
            return self._mean
        self._mean += (command - self._mean) * (dt / (dt + _SMOOTHING) if self._inside else 1.0)
        return command
