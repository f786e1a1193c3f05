"""Between a motor's own units and angles on the link's side of its spring."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

_FLATTEST, _STEEPEST = math.radians(3.0), math.radians(55.0)  # A helix beyond this knots up.


@dataclass(frozen=True)
class Transmission:
    """A gearbox as in ros2_control, and then a mechanism whose `geometry` has the `labels`.

    A model gives `travel` and its inverse `turn`. Both rise, and take any finite number.
    """

    reduction: float = 1.0
    offset: float = 0.0
    geometry: tuple[float, ...] = ()
    labels: ClassVar[tuple[str, ...]] = ()

    def travel(self, turn: float) -> float:
        """The angle on the link's side for a `turn` of the gearbox's output, less the offset."""
        raise NotImplementedError

    def turn(self, travel: float) -> float:
        raise NotImplementedError

    @property
    def span(self) -> tuple[float, float]:
        """The angles on the link's side between which it works."""
        return -math.inf, math.inf

    @property
    def period(self) -> float:
        """What one whole turn of the motor is on the link's side; 0 if that varies."""
        return 0.0

    def to_link(self, reading: float) -> float:
        return self.travel(reading / self.reduction) + self.offset

    def to_motor(self, angle: float) -> float:
        return self.turn(angle - self.offset) * self.reduction


class Gear(Transmission):
    def travel(self, turn: float) -> float:
        return turn

    def turn(self, travel: float) -> float:
        return travel

    @property
    def period(self) -> float:
        return math.tau / abs(self.reduction)


class TwistedString(Transmission):
    """Strings of `length` L, wound at `radius` r, shorten by L − √(L² − θ²r²) and turn a pulley.

    A negative twist shortens them too. It counts as negative travel, which shows as a wrong zero.
    """

    labels = ("length", "radius", "pulley_radius")

    def travel(self, turn: float) -> float:
        length, radius, pulley = self.geometry
        across = min(abs(turn) * radius, length)
        return math.copysign(length - math.sqrt(length**2 - across**2), turn) / pulley

    def turn(self, travel: float) -> float:
        length, radius, pulley = self.geometry
        along = max(length - abs(travel) * pulley, 0.0)
        return math.copysign(math.sqrt(length**2 - along**2), travel) / radius

    @property
    def span(self) -> tuple[float, float]:
        """Near no twist, the motor would need an endless speed."""
        length, _, pulley = self.geometry
        low, high = (length * (1.0 - math.cos(helix)) / pulley for helix in (_FLATTEST, _STEEPEST))
        return self.offset + low, self.offset + high
