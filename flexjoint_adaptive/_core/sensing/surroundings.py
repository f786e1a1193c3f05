"""Follow the joints that others control, and tell the link dynamics where they are."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from flexjoint_adaptive._core.sensing.merger import LARGEST_ANGLE
from flexjoint_adaptive.control.dynamics import Dynamics

_BANDWIDTH = 40.0  # [rad/s] of the filter: above a robot's motion, below its encoders' noise.
_SILENCE = 0.25  # [s] A joint that has not been heard for this long is taken to stand.
_JUMP = 0.2  # [rad] from its expected angle. A reading that far off starts the filter anew.
_AGREEING = 3  # Readings in a row that it takes to believe such a jump.


class Surroundings:
    """Each has an alpha-beta filter. One that is never heard of stays at zero.

    Their accelerations are left to the law's observer. Fed forward late, they would pump any of
    these joints that gives way to ours.
    """

    def __init__(self, dynamics: Dynamics) -> None:
        self.names: list[str] = getattr(dynamics, "others", [])
        self._states = getattr(dynamics, "surroundings", np.zeros((3, 0)))
        self._columns = {name: column for column, name in enumerate(self.names)}
        self._stamps, self._heard = [0.0] * len(self.names), [-math.inf] * len(self.names)
        self._strays = [(0.0, 0)] * len(self.names)

    @property
    def unheard(self) -> list[str]:
        return [
            name for name, time in zip(self.names, self._heard, strict=True) if time == -math.inf
        ]

    def add(
        self, names: Sequence[str], position: Sequence[float], stamp: float, arrival: float
    ) -> bool:
        """Take in any message. Whether a joint has jumped, as when it is first heard of."""
        jumped = False
        for name, angle in zip(names, position, strict=False):
            if name in self._columns and abs(angle) < LARGEST_ANGLE:
                jumped |= self._update(self._columns[name], angle, stamp or arrival, arrival)
        for column, heard in enumerate(self._heard):
            if arrival - heard > _SILENCE:
                self._states[1, column] = 0.0
        return jumped

    def _update(self, column: int, angle: float, stamp: float, arrival: float) -> bool:
        (q, v), dt = self._states[:2, column].tolist(), stamp - self._stamps[column]
        first, steady = self._heard[column] == -math.inf, 0.0 < dt < _SILENCE
        self._heard[column] = arrival
        q += v * dt * steady
        miss = math.remainder(angle - q, math.tau)
        if abs(miss) > _JUMP and not first:
            last, count = self._strays[column]
            self._strays[column] = angle, 1 + count * (abs(angle - last) < _JUMP)
            if self._strays[column][1] < _AGREEING:
                return False
        self._stamps[column], self._strays[column] = stamp, (angle, 0)
        if first or abs(miss) > _JUMP or not steady:
            self._states[:2, column] = angle, 0.0
            return abs(miss) > (0.0 if first else _JUMP)
        rest = math.exp(-_BANDWIDTH * dt)
        self._states[:2, column] = q + (1.0 - rest**2) * miss, v + (1.0 - rest) ** 2 * miss / dt
        return False
