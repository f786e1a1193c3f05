"""The deflection that the reference needs, made smooth enough to differentiate twice."""

from __future__ import annotations

import math

PREVIEW = 0.025  # [s] The filter's delay. Its input is taken this far ahead, so it arrives on time.
_POLE = 2 / PREVIEW
_LET_GO = 25.0  # [1/s]


class DeflectionPlan:
    """Follows `target` through two equal poles.

    `asked` is the disturbance torque that went into the target, and `covered` is the same through
    the filter: the part of the disturbance that the plan already makes up for.
    """

    def __init__(self, deflection: float, disturbance: float) -> None:
        self.target = self.deflection = deflection
        self.rate = self.acceleration = 0.0
        self.asked = self.covered = self._halfway = disturbance

    def ask(self, disturbance: float, share: float, dt: float) -> None:
        """Go `share` of the way to a disturbance. Letting go is safe, so it is never slow."""
        if (disturbance - self.asked) * self.asked < 0.0:
            eased = disturbance if disturbance * self.asked > 0.0 else 0.0
            self.asked += (eased - self.asked) * max(min(_LET_GO * dt, 1.0) - share, 0.0)
        self.asked += (disturbance - self.asked) * share

    def advance(self, dt: float) -> None:
        keep = math.exp(-_POLE * dt)
        gap = self.deflection - self.target
        pull = (self.rate + _POLE * gap) * dt
        self.deflection = self.target + (gap + pull) * keep
        rate = (self.rate - _POLE * pull) * keep
        self.acceleration, self.rate = (rate - self.rate) / dt, rate
        self._halfway = self.asked + (self._halfway - self.asked) * keep
        self.covered = self._halfway + (self.covered - self._halfway) * keep
