"""Decide when a joint at rest is close enough to leave alone."""

from __future__ import annotations

_REST_TIME = 0.3  # [s] for which the reference must stand first.
_WIDEST = 8.0  # Encoder steps.


class Rest:
    """Integral action against stiction hunts: the link sticks, breaks away and overshoots.

    So a joint counts as `settled`, and integrates nothing, while its error is within a band. The
    band starts at one encoder step, and widens by another each time the link jumps across it.
    """

    def __init__(self, encoder_step: float) -> None:
        self._step = encoder_step
        self._band = encoder_step
        self._time = self._side = 0.0
        self.resting = self.settled = self.idle = False

    def update(self, reference_stands: bool, error: float, dt: float) -> None:
        self._time = self._time + dt if reference_stands else 0.0
        self.resting = self._time > _REST_TIME
        if not self.resting:
            self._band, self._side = self._step, 0.0
            self.settled = self.idle = False
            return
        # The extra quarter keeps the observer's noise from ending a settled spell.
        self.settled = abs(error) < self._band + (self._step / 4 if self.settled else 0.0)
        self.idle = abs(error) < self._band + self._step
        if not self.settled:
            if error * self._side < 0.0:
                self._band = min(self._band + self._step, _WIDEST * self._step)
            self._side = error
