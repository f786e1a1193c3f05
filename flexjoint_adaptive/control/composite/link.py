"""Observe a link's position, speed and unexplained torque from its encoder alone."""

from __future__ import annotations

import math

_FASTEST = 50.0  # [rad/s] After a long step, a steep spring model can predict any speed.


class LinkObserver:
    """Three equal poles, exact for any time step, driven by the model's acceleration."""

    def __init__(self, position: float, velocity: float, disturbance: float) -> None:
        self.position = self._measured = self._before = position
        self.velocity = self.slope = velocity
        self.disturbance = disturbance
        self.pole = 1.0
        self._surprise = 0.0

    def observe(self, measured: float, acceleration: float, dt: float) -> None:
        keep = math.exp(-self.pole * dt)
        lose = 1.0 - keep
        predicted = self.position + (self.velocity + acceleration * dt / 2) * dt
        error = measured - predicted
        self.position = measured - keep * keep * keep * error
        error *= lose * lose / dt
        self.velocity += acceleration * dt + 1.5 * (1.0 + keep) * error
        self._surprise += lose * error / dt
        if abs(self.velocity) > _FASTEST:
            self.velocity = math.copysign(_FASTEST, self.velocity)
        self._measured = measured

    def take_surprise(self) -> float:
        """The unexplained acceleration since the last call. M times it corrects `disturbance`."""
        surprise, self._surprise = self._surprise, 0.0
        return surprise

    def take_bend(self, dt: float) -> float:
        """Update `slope`, the encoder's mean speed since the last call, and return its change."""
        before, self.slope = self.slope, (self._measured - self._before) / dt
        self._before = self._measured
        return self.slope - before
