"""Between a motor's own units and angles on the link's side of its spring."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

_FLATTEST, _STEEPEST = math.radians(3.0), math.radians(55.0)  # A helix beyond this knots up.


@dataclass(frozen=True)
class Transmission:
    """Converts between a motor's own units and angles on the link's side.

    The motor drives a gearbox, which drives a mechanism such as a twisted string. A plugin
    describes that mechanism with `travel` and its inverse `turn`. Both must be increasing
    functions, and must accept any finite number.
    """

    reduction: float = 1.0
    """The gear ratio, as in ros2_control: the motor's travel over the gearbox output's."""
    offset: float = 0.0
    """The unloaded link's angle when the motor reads zero [rad]."""
    geometry: tuple[float, ...] = ()
    """The mechanism's dimensions, from the parameter `transmission.<joint>.geometry`."""
    labels: ClassVar[tuple[str, ...]] = ()
    """A name for each entry of `geometry`."""

    def travel(self, turn: float) -> float:
        """The angle on the link's side for a `turn` of the gearbox's output, less the offset."""
        raise NotImplementedError

    def turn(self, travel: float) -> float:
        """The inverse of `travel`: the turn of the gearbox's output that gives this angle."""
        raise NotImplementedError

    @property
    def span(self) -> tuple[float, float]:
        """The angles on the link's side between which the mechanism works [rad]."""
        return -math.inf, math.inf

    @property
    def period(self) -> float:
        """The angle on the link's side for one whole turn of the motor; 0 if that varies."""
        return 0.0

    def to_link(self, reading: float) -> float:
        """The angle on the link's side [rad] for a motor's `reading`."""
        return self.travel(reading / self.reduction) + self.offset

    def to_motor(self, angle: float) -> float:
        """The motor's position, in its own units, for an `angle` on the link's side."""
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
