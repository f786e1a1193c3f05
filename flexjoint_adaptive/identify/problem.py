"""Robust least squares on a twin's simulation error."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import lsq_linear

from flexjoint_adaptive.identify.segments import Segments
from flexjoint_adaptive.identify.twin import TERMS, Known, predict
from flexjoint_adaptive.logs.recording import Values

PLAIN, LOW, HIGH, SIZE = np.array([term[1:5] for term in TERMS]).T
_BATCH = 2500  # Rows of figures times segments in one run: 60 MB.
_NUDGE = 0.004  # Of a figure's size. Finer differences would miss a link that sticks.
_OUTLIER = 2.5  # Standard deviations from which Cauchy's loss discounts a sample.
_SOUND = (99, 60)  # [%] of the link's readings, and of the motor's, that are no spikes.
_FINEST = 2e-4  # [rad] No model is asked to be better.
_DAMPINGS = (0.0, 1e-5, 3e-4, 1e-2, 0.3, 10.0)
_VAGUE = 1e-4  # The cost of moving a figure by its size, in case the log says nothing of it.
_SETTLED = 3e-3  # What a last step gains.


class Problem:
    """`scales` is the usual miss of the link and of the motor [rad]; `tick` is called per run."""

    def __init__(self, segments: Segments, known: Known, tick: Callable[[], object]) -> None:
        self.segments, self.known, self.tick = segments, known, tick
        self._measured = np.array([segments.link, segments.motor])
        self.used = np.isfinite(self._measured)
        self.scales = np.ones(2)

    def misses(self, rows: Values) -> Values:
        """Predicted less measured, by row, channel, sample and segment; zero where unused."""
        width = max(_BATCH // len(rows), 1)
        parts = [slice(first, first + width) for first in range(0, self.segments.size, width)]
        runs = [predict(rows, self.segments.some(part), self.known) for part in parts]
        self.tick()
        return np.where(self.used, np.concatenate(runs, axis=-1) - self._measured, 0.0)

    def weigh(self, x: Values) -> None:
        """Set the scales from these figures' misses. The motor never counts more than the link."""
        misses = abs(self.misses(x[None])[0])
        for channel, (miss, used) in enumerate(zip(misses, self.used, strict=True)):
            most = np.percentile(miss[used], _SOUND[channel]) if used.any() else 0.0
            usual = np.minimum(miss[used], most) if used.any() else 0.0
            self.scales[channel] = max(float(np.sqrt(np.mean(np.square(usual)))), _FINEST)
        self.scales[1] = self.scales.max()

    def costs(self, rows: Values) -> Values:
        """Cauchy's loss, which is about one for the link's usual misses."""
        losses = np.log1p(self._scaled(rows) ** 2).sum(axis=1)
        return _OUTLIER**2 * losses / self.used[0].sum()

    def linearise(self, x: Values, free: Sequence[int]) -> tuple[Values, Values]:
        """The residuals and their slopes per size of each `free` figure, weighed for that loss."""
        nudges = np.where(x + _NUDGE * SIZE > HIGH, -_NUDGE, _NUDGE)[list(free)]
        rows = np.vstack([x, x + np.eye(len(x))[list(free)] * SIZE * nudges[:, None]])
        scaled = self._scaled(rows)
        scaled *= _OUTLIER / np.sqrt(1.0 + scaled[0] ** 2)
        return scaled[0], ((scaled[1:] - scaled[0]) / nudges[:, None]).T

    def solve(self, x: Values, free: Sequence[int], most_steps: int) -> Values:
        """The best figures near `x`, of which only the `free` ones change.

        This is Levenberg and Marquardt's method. A run costs much the same for one row as for
        several, so each step tries all its dampings at once.
        """
        chosen, count = list(free), self.used[0].sum()
        for _ in range(most_steps):
            residuals, slopes = self.linearise(x, free)
            scaled = np.column_stack([slopes, residuals]) / np.sqrt(count)
            reduced = np.asarray(np.linalg.qr(scaled, "r"))
            bounds = [((bound - x) / SIZE)[chosen] for bound in (LOW, HIGH)]
            rows = np.tile(x, (len(_DAMPINGS) + 1, 1))
            for row, damping in zip(rows[1:], _DAMPINGS, strict=True):
                sizes = np.sqrt(damping * (reduced[:, :-1] ** 2).sum(axis=0) + _VAGUE)
                system = np.vstack([reduced[:, :-1], np.diag(sizes)])
                wanted = np.append(-reduced[:, -1], 0.0 * sizes)
                row[chosen] += SIZE[chosen] * lsq_linear(system, wanted, bounds, "bvls").x
            rows = np.clip(rows, LOW, HIGH)
            costs = self.costs(rows)
            x = rows[costs.argmin()]
            if costs[0] - costs.min() < _SETTLED:
                break
        return x

    def _scaled(self, rows: Values) -> Values:
        return (self.misses(rows) / (_OUTLIER * self.scales[:, None, None]))[:, self.used]
