"""One joint's row of the model in plain floats, which a sample reads faster than arrays."""

from __future__ import annotations

from flexjoint_adaptive.control.springs import Spring
from flexjoint_adaptive.copyable import Copyable

FURTHEST = 1.5  # Deflection limits. A steep spring model means nothing beyond.


class JointModel(Copyable):
    """As in `Model`. `most` is the deflection limit [rad].

    `stiction` [Nm] is a rigid joint's dry friction, and zero for any other.
    """

    def __init__(
        self,
        spring: Spring,
        k: list[float],
        most: float,
        dead_time: float,
        lag: float,
        give: float,
        secant: float,
        stiction: float,
    ) -> None:
        self._spring, self._k, self.most, self.furthest = spring, k, most, FURTHEST * most
        self.dead_time, self.lag, self.give, self.secant = dead_time, lag, give, secant
        self.stiction = stiction

    def torque(self, deflection: float, preset: float) -> float:
        """ψ [Nm]."""
        return self._spring.torque(self._k, within(deflection, self.furthest), preset)

    def stiffness(self, deflection: float, preset: float) -> float:
        """∂ψ/∂δ [Nm/rad]."""
        return self._spring.stiffness(self._k, within(deflection, self.furthest), preset)

    def deflection(self, torque: float, preset: float) -> float:
        """ψ⁻¹ [rad]."""
        return self._spring.deflection(self._k, torque, preset)


def within(value: float, bound: float) -> float:
    return min(max(value, -bound), bound)
