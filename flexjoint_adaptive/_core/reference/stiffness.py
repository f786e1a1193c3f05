"""Between a two-motor joint's preset and its stiffness, by way of the learned spring."""

from __future__ import annotations

from flexjoint_adaptive._core.law.learning.prior import stiffening
from flexjoint_adaptive.control.robot import Joint

_HALVINGS = 12  # Of the preset's range. That leaves a tenth of an encoder's step.


class LoadedSpring:
    """A `joint` that holds a `torque` [Nm]. Its `estimate` was learned at the `present` preset."""

    def __init__(self, joint: Joint, estimate: list[float], torque: float, present: float) -> None:
        self._joint, self._estimate, self._torque, self._present = joint, estimate, torque, present

    def stiffness(self, preset: float) -> float:
        """[Nm/rad] A load stiffens the spring too."""
        factor, spring = stiffening(self._joint, self._present, preset), self._joint.spring
        k = [factor * value for value in self._estimate]
        return spring.stiffness(k, spring.deflection(k, self._torque, preset), preset)

    def preset(self, stiffness: float) -> float:
        """The nearest that its limit allows [rad]."""
        low, high = 0.0, self._joint.limits.preset
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.stiffness(middle) < stiffness else (low, middle)
        return (low + high) / 2
