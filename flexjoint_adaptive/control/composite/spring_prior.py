"""What is believed of a joint's spring and friction before any data: sizes, bounds and drift."""

from __future__ import annotations

import math
from operator import mul

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.robot import Joint, default_adaptation, typical_basis


class SpringPrior:
    """For the parameters x = [k…, viscous, coulomb, bias], relative to the k last `adopt`ed.

    It works on lists, which at this size take a third of numpy's time.
    """

    def __init__(self, joint: Joint, inertia: float) -> None:
        start = joint.floored(joint.initial)
        self.size = len(start)
        self._unit = inertia**2  # The variance of a torque that accelerates the link by 1 rad/s².
        self._exponent = joint.spring.exponent
        self._swings = typical_basis(joint.spring, start, inertia, joint.limits.deflection)
        self._usual_gains = default_adaptation(joint, inertia)
        # Two unequal springs explain a constant torque themselves, and are given the first try.
        self.first_bias = 0.01 if joint.spring.uses_preset else 1.0
        self._pace = [1.0] * self.size
        self.adopt(start)
        highest = np.maximum(100 * self._torque / np.array(self._swings), joint.floor)
        self.low = np.array([*joint.floor, 0.0, 0.0, -np.inf])
        self.high = np.array([*highest, np.inf, np.inf, np.inf])

    def retune(self, adaptation: Vector) -> None:
        """Each parameter's variance, and with it its drift, goes with its adaptation gain."""
        pairs = zip(adaptation, self._usual_gains, strict=True)
        self._pace = [math.sqrt(min(gain / usual, 10.0)) for gain, usual in pairs]
        self.adopt(self._k)

    def adopt(self, k: Vector) -> None:
        """Set `sizes`: what a change of each entry is measured against, also of one near zero."""
        self._k, self._torque = k, sum(map(mul, k, self._swings))
        self.sizes = list(map(max, k, [0.2 * self._torque / swing for swing in self._swings]))
        self._variances = [size * size for size in map(mul, self.sizes, self._pace)]

    def free(self) -> Matrix:
        """Which parameters may change at all."""
        return np.array([*(pace > 0.0 for pace in self._pace), True, True, True])

    def covariance(self, whole: float, each: float, friction: float, bias: float) -> Matrix:
        """From relative variances: of the whole spring, of each parameter, and of the torques."""
        paced, size = list(map(mul, self._k, self._pace)), self.size
        covariance = np.zeros((size + 3, size + 3))
        for i, row in enumerate(paced):
            for j, column in enumerate(paced):
                own = each * self._variances[i] if i == j else 0.0
                covariance[i, j] = whole * row * column + own
        covariance[size, size] = covariance[size + 1, size + 1] = friction * self._unit
        covariance[-1, -1] = bias * self._unit
        return covariance

    def ceiling(self) -> list[float]:
        """The most that each variance may grow to."""
        unit = self._unit
        return [*(1.3 * variance for variance in self._variances), unit, unit, 25.0 * unit]

    def doubt(self, covariance: Matrix) -> float:
        """The relative uncertainty of the spring's torque in a brisk motion."""
        spread = [sum(map(mul, row, self._swings)) for row in covariance[: self.size].tolist()]
        return math.sqrt(max(sum(map(mul, spread, self._swings)), 0.0)) / self._torque

    def stiffening(self, before: float, after: float) -> Matrix:
        """The factors on x when two opposed sinh springs go from one preset to another."""
        old, new = (math.cosh(min(abs(self._exponent * p), 20.0)) for p in (before, after))
        return np.array([*(new / old if pace else 1.0 for pace in self._pace), 1.0, 1.0, 1.0])
