"""Observe a link's position, speed and unexplained torque from its encoder alone."""

from __future__ import annotations

import math

_FASTEST = 50.0  # [rad/s] After a long step, a steep spring model can predict any speed.


class LinkObserver:
    """Three equal poles, exact for any time step, driven by the model's acceleration."""

    def __init__(self, position: float, velocity: float, disturbance: float) -> None:
        self.position = self.measured = position
        self.velocity = self.slope = velocity
        self.disturbance = disturbance
        self.pole = 1.0
        self.surprise = 0.0
        """The unexplained acceleration of the last step; M times it corrects `disturbance`."""
        self.bend = 0.0
        """How much the encoder's own slope [rad/s] changed from the step before."""

    def observe(self, measured: float, acceleration: float, dt: float) -> None:
        keep = math.exp(-self.pole * dt)
        lose = 1.0 - keep
        predicted = self.position + (self.velocity + acceleration * dt / 2) * dt
        error = measured - predicted
        self.position = measured - keep * keep * keep * error
        error *= lose * lose / dt
        self.velocity += acceleration * dt + 1.5 * (1.0 + keep) * error
        self.surprise = lose * error / dt
        if abs(self.velocity) > _FASTEST:
            self.velocity = math.copysign(_FASTEST, self.velocity)
        slope = (measured - self.measured) / dt
        self.bend, self.slope, self.measured = slope - self.slope, slope, measured
