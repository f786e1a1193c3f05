"""What is believed of a joint's spring and friction before any data: sizes, bounds and drift."""

from __future__ import annotations

import math

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.robot import Joint, default_adaptation, typical_basis


class SpringPrior:
    """For the parameters x = [k…, viscous, coulomb, bias]."""

    def __init__(self, joint: Joint, inertia: float) -> None:
        start = joint.floored(joint.initial)
        self.size = len(start)
        self._inertia = inertia
        self._exponent = joint.spring.exponent
        self._swings = np.array(
            typical_basis(joint.spring, start, inertia, joint.limits.deflection)
        )
        self._usual_gains = np.array(default_adaptation(joint, inertia))
        # Two unequal springs explain a constant torque themselves, and are given the first try.
        self.first_bias = 0.01 if joint.spring.uses_preset else 1.0
        self.pace = np.ones(self.size)
        self.low = np.array([*joint.floor, 0.0, 0.0, -np.inf])
        self.high = np.append(
            np.maximum(100 * self._alone(np.array(start)), joint.floor), [np.inf] * 3
        )

    def retune(self, adaptation: Vector) -> None:
        """Each parameter's variance, and with it its drift, goes with its adaptation gain."""
        self.pace = np.sqrt(np.minimum(np.array(adaptation) / self._usual_gains, 10.0))

    def sizes(self, x: Matrix) -> Matrix:
        """What a change of each spring parameter is measured against, also of one near zero."""
        k = x[: self.size]
        return np.maximum(k, 0.2 * self._alone(k))

    def covariance(
        self, x: Matrix, whole: float, each: float, friction: float, bias: float
    ) -> Matrix:
        """From relative variances: of the whole spring, of each parameter, and of the torques.

        A torque is relative to the one that accelerates the link by 1 rad/s².
        """
        k = x[: self.size]
        sizes = self.sizes(x) * self.pace
        torques = np.array([friction, friction, bias]) * self._inertia**2
        covariance = np.diag(np.concatenate((each * sizes**2, torques)))
        paced = k * self.pace
        covariance[: self.size, : self.size] += whole * paced * paced[:, None]
        return covariance

    def ceiling(self, x: Matrix) -> Matrix:
        """The most that each variance may grow to."""
        spring = 1.3 * (self.sizes(x) * self.pace) ** 2
        return np.concatenate((spring, np.array([1.0, 1.0, 25.0]) * self._inertia**2))

    def doubt(self, x: Matrix, covariance: Matrix) -> float:
        """The relative uncertainty of the spring's torque in a brisk motion."""
        variance = covariance[: self.size, : self.size].dot(self._swings).dot(self._swings)
        return math.sqrt(max(variance, 0.0)) / float(self._swings.dot(x[: self.size]))

    def stiffening(self, before: float, after: float) -> Matrix:
        """The factors on x when two opposed sinh springs go from one preset to another."""
        old, new = (
            math.cosh(min(abs(self._exponent * preset), 20.0)) for preset in (before, after)
        )
        return np.append(np.where(self.pace > 0.0, new / old, 1.0), [1.0] * 3)

    def _alone(self, k: Matrix) -> Matrix:
        """What each parameter would be if it alone carried the torque."""
        return self._swings.dot(k) / self._swings
