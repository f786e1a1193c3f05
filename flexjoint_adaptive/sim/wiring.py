"""How a simulated robot shows on its topics: the names, and the motors' own units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Wiring:
    """Each joint's names of its link, its `motors` and its deflection sensor; any may be empty.

    A motor reads `zero` at the rig's zero, and `reduction` more for each radian of the rig's.
    """

    links: Sequence[str]
    motors: Sequence[Sequence[str]]
    sensors: Sequence[str]
    reduction: float = 1.0
    zero: float = 0.0
    each_motor: bool = False

    def states(self, links: Sequence[float], motors: Sequence[Sequence[float]]) -> dict[str, float]:
        """The named angles, from the rig's readings."""
        found = dict(zip(self.links, links, strict=True))
        for names, sensor, link, angles in zip(
            self.motors, self.sensors, links, motors, strict=True
        ):
            mean = sum(angles) / len(angles)  # One name for two motors stands for it.
            for name, angle in zip(names, angles if len(names) == 2 else [mean], strict=False):
                found[name] = self.zero + self.reduction * angle
            found[sensor] = mean - link
        found.pop("", None)
        return found

    @property
    def count(self) -> int:
        """Of the values in a command."""
        return sum(1 + (self.each_motor and len(names) == 2) for names in self.motors)

    def setpoints(self, command: Sequence[float]) -> list[tuple[float, float | None]]:
        """Each joint's equilibrium in the rig's units, and its preset if the command sets one."""
        angles = iter((value - self.zero) / self.reduction for value in command)
        found: list[tuple[float, float | None]] = []
        for names in self.motors:
            first = next(angles)
            if self.each_motor and len(names) == 2:
                second = next(angles)
                found.append(((first + second) / 2, (first - second) / 2))
            else:
                found.append((first, None))
        return found
