"""What both learners use: a low-pass filter, a Kalman filter on parameters, and its timing."""

from __future__ import annotations

from collections.abc import Sequence
from operator import le

import numpy as np
from numpy.typing import ArrayLike

from flexjoint_adaptive.control.dynamics import Matrix

_UPDATE_PERIOD = 0.02  # [s] The filtered signals hold nothing new any sooner.


class Turns:
    """When a fit is updated. Fits with other numbers take their turns at other samples."""

    def __init__(self, number: int) -> None:
        self._phase = (number % 4 + 0.5) / 4 * _UPDATE_PERIOD
        self._waited = 0.0

    def take(self, dt: float) -> float:
        """The time since the last turn if one has come, else zero."""
        self._phase += dt
        self._waited += dt
        if self._phase < _UPDATE_PERIOD:
            return 0.0
        self._phase %= _UPDATE_PERIOD
        waited, self._waited = self._waited, 0.0
        return min(waited, 0.05)


class LowPass:
    """Two equal first-order stages on a list of signals, starting from zero.

    The share taken of each input is proportional to its time step, so that the encoder noise in
    consecutive differences cancels even when the steps vary.
    """

    def __init__(self, corner: float) -> None:
        self.corner = corner
        self.first: list[float] = []
        self.output: list[float] = []
        self.age = 0.0

    def clear(self) -> None:
        self.age = 0.0

    def feed(self, values: list[float], dt: float) -> None:
        share = self.corner * dt
        if share > 1.0 or not self.age:
            self.first, self.output, self.age = [0.0] * len(values), [0.0] * len(values), 1e-9
            return
        first, output = self.first, self.output
        for i, value in enumerate(values):
            first[i] = value = first[i] + share * (value - first[i])
            output[i] += share * (value - output[i])
        self.age += dt

    def scale(self, factors: list[float]) -> None:
        """Multiply what is remembered of the first signals."""
        if self.age:
            for i, factor in enumerate(factors):
                self.first[i] *= factor
                self.output[i] *= factor

    @property
    def settled(self) -> bool:
        """Whether the start has died away."""
        return self.age * self.corner > 5.0


class Fit:
    """Parameters x with y ≈ regressor·x, and their covariance."""

    def __init__(self, start: ArrayLike, covariance: Matrix) -> None:
        self.x = np.array(start, dtype=float)
        self.covariance = covariance

    def predict(self, regressor: Matrix, measured: float) -> tuple[float, float]:
        """The error of the prediction, and the variance that the parameters give it."""
        variance = float(self.covariance.dot(regressor).dot(regressor))
        return measured - float(regressor.dot(self.x)), max(variance, 0.0)

    def correct(
        self, regressor: Matrix, error: float, noise: float, falls: Sequence[float] = ()
    ) -> None:
        """Take in a prediction `error` whose own variance is `noise`.

        It counts for less if it would lower the first parameters by more than their `falls`.
        """
        spread = self.covariance.dot(regressor)
        total = noise + float(spread.dot(regressor))
        for pull, most in zip(spread.tolist(), falls, strict=False):
            total = max(total, -pull * error / most)
        self.x = self.x + spread * (error / total)
        self.covariance = self.covariance - spread[:, None] * spread / total

    def loosen(self, growth: Matrix, most: Sequence[float]) -> None:
        """Add covariance, but keep each variance below `most`: nothing winds up unexcited."""
        covariance = self.covariance + growth
        variances = covariance.diagonal()
        if not all(map(le, variances.tolist(), most)):
            shrink = np.sqrt(np.minimum(most, variances) / np.maximum(variances, 1e-300))
            covariance = covariance * shrink * shrink[:, None]
        self.covariance = covariance

    def confine(self, low: Matrix, high: Matrix) -> None:
        """Move x into its bounds by the way that changes the predictions least."""
        if all(map(le, low.tolist(), x := self.x.tolist())) and all(map(le, x, high.tolist())):
            return
        for _ in range(len(low)):
            excess = self.x - np.minimum(np.maximum(self.x, low), high)
            if not excess.any():
                return
            variances = np.maximum(self.covariance.diagonal(), 1e-300)
            worst = int(np.argmax(excess**2 / variances))
            self.x = self.x - self.covariance[worst] * (excess[worst] / variances[worst])
        self.x = np.minimum(np.maximum(self.x, low), high)
