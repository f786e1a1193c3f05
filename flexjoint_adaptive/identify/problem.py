"""Robust least squares on a twin's simulation error."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import least_squares

from flexjoint_adaptive.identify.segments import Segments
from flexjoint_adaptive.identify.twin import TERMS, Known, predict
from flexjoint_adaptive.logs.recording import Values

PLAIN, LOW, HIGH, SIZE = np.array([term[1:5] for term in TERMS]).T
_BATCH = 2500  # Rows of figures times segments in one run: 60 MB.
_NUDGE = 0.004  # Of a figure's size. Finer differences would miss a link that sticks.
_OUTLIER = 2.5  # Standard deviations from which Cauchy's loss discounts a sample.
_FINEST = 2e-4  # [rad] No model is asked to be better.
_VAGUE = 30.0  # Sizes. A figure is drawn to its start this weakly, in case the log says nothing.
_SETTLED = 2e-3  # The share of the cost that a last step gains.


class Problem:
    """`scales` is the usual miss of the link and of the motor [rad]; `tick` is called per run."""

    def __init__(self, segments: Segments, known: Known, tick: Callable[[], object]) -> None:
        self.segments, self.known, self._tick = segments, known, tick
        self._measured = np.array([segments.link, segments.motor])
        self.used = np.isfinite(self._measured)
        self.scales = np.ones(2)

    def misses(self, rows: Values) -> Values:
        """Predicted less measured, by row, channel, sample and segment; zero where unused."""
        width = max(_BATCH // len(rows), 1)
        parts = [slice(first, first + width) for first in range(0, self.segments.size, width)]
        runs = [predict(rows, self.segments.some(part), self.known) for part in parts]
        self._tick()
        return np.where(self.used, np.concatenate(runs, axis=-1) - self._measured, 0.0)

    def weigh(self, x: Values) -> None:
        """Set the scales from these figures' misses. The motor never counts more than the link."""
        misses = abs(self.misses(x[None])[0])
        for channel, (miss, used) in enumerate(zip(misses, self.used, strict=True)):
            usual = np.minimum(miss[used], np.percentile(miss[used], 85)) if used.any() else 0.0
            self.scales[channel] = max(1.3 * float(np.sqrt(np.mean(usual**2))), _FINEST)
        self.scales[1] = self.scales.max()

    def residuals(self, rows: Values) -> Values:
        """By row and sample, so that their squares sum to Cauchy's loss."""
        scaled = (self.misses(rows) / (_OUTLIER * self.scales[:, None, None]))[:, self.used]
        return _OUTLIER * np.sign(scaled) * np.sqrt(np.log1p(scaled**2))

    def costs(self, rows: Values) -> Values:
        """In units of the link's usual misses."""
        return (self.residuals(rows) ** 2).sum(axis=1) / self.used[0].sum()

    def linearise(self, x: Values, free: Sequence[int]) -> tuple[Values, Values]:
        """The residuals, and their slopes per size of each `free` figure."""
        nudges = np.where(x + _NUDGE * SIZE > HIGH, -_NUDGE, _NUDGE)[list(free)]
        rows = np.vstack([x, x + np.eye(len(x))[list(free)] * SIZE * nudges[:, None]])
        residuals = self.residuals(rows)
        return residuals[0], ((residuals[1:] - residuals[0]) / nudges[:, None]).T

    def solve(self, start: Values, free: Sequence[int], most_steps: int) -> Values:
        """The best figures near `start`, of which only the `free` ones change."""
        chosen, latest = list(free), {}
        pull = np.eye(len(chosen)) * np.sqrt(self.used[0].sum()) / _VAGUE / _VAGUE

        def figures(moves: Values) -> Values:
            x = start.copy()
            x[chosen] += (moves - 1.0) * SIZE[chosen]  # SciPy sizes its first step by the start.
            return np.clip(x, LOW, HIGH)

        def residuals(moves: Values) -> Values:
            values, latest["slopes"] = self.linearise(figures(moves), free)
            return np.concatenate([values, pull @ (moves - 1.0)])

        bounds = [1.0 + ((bound - start) / SIZE)[chosen] for bound in (LOW, HIGH)]
        found = least_squares(
            residuals,
            np.clip(np.ones(len(chosen)), bounds[0] + 0.02, bounds[1] - 0.02),
            lambda _: np.vstack([latest["slopes"], pull]),
            bounds,
            ftol=_SETTLED,
            max_nfev=most_steps,
        )
        return figures(found.x)
