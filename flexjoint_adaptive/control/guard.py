"""The last guard: how far a setpoint may go from its reference. It reads no sensor."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.control.robot import Joint

Band = tuple[float, float]
ANYWHERE: Band = (-math.inf, math.inf)

LOOK_AHEAD = 0.2  # [s] The setpoint may lead by this much: the slowest bus servo needs 0.15.
_MARGIN = 0.2  # [rad] beyond the deflection limit, for feedback and a servo that gives way.


class Guard:
    """Allows the deflection limit and a margin, round the reference and the starting offset."""

    def __init__(self, joints: Sequence[Joint], setpoint: Vector, desired: Vector) -> None:
        self._offsets: list[Band] = []
        for joint, sent, wanted in zip(joints, setpoint, desired, strict=True):
            offset, most = sent - wanted, joint.limits.deflection + _MARGIN
            self._offsets.append((min(offset, 0.0) - most, max(offset, 0.0) + most))

    def bands(self, reference: Reference, time: float, leashes: Sequence[Band]) -> list[Band]:
        """Each setpoint's range. `leashes` are offsets from the reference that can only narrow it."""
        now, ahead = reference.sample(time)[0], reference.sample(time + LOOK_AHEAD)[0]
        rows = zip(now, ahead, self._offsets, leashes, strict=True)
        return [
            (min(here, there) + max(low, least), max(here, there) + min(high, most))
            for here, there, (low, high), (least, most) in rows
        ]
