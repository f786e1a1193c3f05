"""The last guard: how far a setpoint may go from its reference. It reads no sensor."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.control.robot import Joint

LOOK_AHEAD = 0.2  # [s] The setpoint may lead by this much: the slowest bus servo needs 0.15.
_MARGIN = 0.2  # [rad] beyond the deflection limit, for feedback and a servo that gives way.


class Room(NamedTuple):
    """A range [rad] for one setpoint, and one for its velocity [rad/s]. It may always stand."""

    low: float
    high: float
    slowest: float
    fastest: float


FREE = Room(-math.inf, math.inf, -math.inf, math.inf)


class Guard:
    """Allows the deflection limit and a margin, round the reference and the starting offset."""

    def __init__(self, joints: Sequence[Joint], setpoint: Vector, desired: Vector) -> None:
        self._offsets: list[tuple[float, float]] = []
        for joint, sent, wanted in zip(joints, setpoint, desired, strict=True):
            offset, most = sent - wanted, joint.limits.deflection + _MARGIN
            self._offsets.append((min(offset, 0.0) - most, max(offset, 0.0) + most))

    def rooms(self, reference: Reference, time: float, leashes: Sequence[Room]) -> list[Room]:
        """Each setpoint's. `leashes` count from the reference, and can only narrow it."""
        now, ahead = reference.sample(time)[0], reference.sample(time + LOOK_AHEAD)[0]
        rows = zip(now, ahead, self._offsets, leashes, strict=True)
        return [
            Room(min(here, there) + max(low, least), max(here, there) + min(high, most), *speeds)
            for here, there, (low, high), (least, most, *speeds) in rows
        ]
