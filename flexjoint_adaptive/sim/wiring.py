"""How a simulated robot shows on its topics: the names, and the motors' own units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice


@dataclass(frozen=True)
class JointWiring:
    """The names of a joint's link, its `motors` and its deflection sensor; any may be empty.

    A motor reads `zero` at the rig's zero, and `reduction` more for each radian of the rig's. So do
    its commands, if they are `geared`.
    """

    link: str
    motors: Sequence[str]
    sensor: str
    reduction: float
    zero: float
    geared: bool


@dataclass(frozen=True)
class Wiring:
    """With `each_motor`, a joint with two motors takes a command for each."""

    joints: Sequence[JointWiring]
    each_motor: bool = False

    def states(self, links: Sequence[float], motors: Sequence[Sequence[float]]) -> dict[str, float]:
        """The named angles, from the rig's readings."""
        found = {joint.link: link for joint, link in zip(self.joints, links, strict=True)}
        for joint, link, angles in zip(self.joints, links, motors, strict=True):
            mean, names = sum(angles) / len(angles), joint.motors  # One name stands for both.
            for name, angle in zip(names, angles if len(names) == 2 else [mean], strict=False):
                found[name] = joint.zero + joint.reduction * angle
            found[joint.sensor] = mean - link
        found.pop("", None)
        return found

    @property
    def count(self) -> int:
        """Of the values in a command."""
        return sum(map(self._values_of, self.joints))

    def setpoints(self, command: Sequence[float]) -> list[tuple[float, float | None]]:
        """Each joint's equilibrium in the rig's units, and its preset if the command sets one."""
        values, found = iter(command), []
        for joint in self.joints:
            angles = [
                (value - joint.zero) / joint.reduction if joint.geared else value
                for value in islice(values, self._values_of(joint))
            ]
            preset = (angles[0] - angles[1]) / 2 if len(angles) == 2 else None
            found.append((sum(angles) / len(angles), preset))
        return found

    def _values_of(self, joint: JointWiring) -> int:
        return 1 + (self.each_motor and len(joint.motors) == 2)
