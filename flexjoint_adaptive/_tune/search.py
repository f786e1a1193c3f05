"""A cross-entropy search for gains."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix

MOST_CHATTER = 0.02  # [rad] RMS second difference of a setpoint. More wears the gears.
CANDIDATES = 240  # Up to so many, numpy takes hardly longer than for one.
ELITE = 16


class Search:
    """Draws gains log-normally about the best of the round before, and keeps the best of all."""

    def __init__(self, bounds: tuple[Sequence[float], Sequence[float]], seed: int) -> None:
        self._random = np.random.default_rng(seed)
        low, high = np.log(bounds)
        self.candidates = np.exp(self._random.uniform(low, high, (CANDIDATES, len(low))))
        self._bounds = low - 1.5, high + 1.5
        # The gentlest gains always take part, in case nothing else is stable.
        self.best = self.candidates[0] = np.exp(self._bounds[0])

    def tell(self, costs: Matrix) -> int:
        """Take this round's costs and draw the next. Returns the winner's index."""
        order = np.argsort(costs)
        elite = self.candidates[order[:ELITE]]
        mean, spread = np.log(elite[: ELITE // 2]).mean(axis=0), np.cov(np.log(elite).T)
        drawn = self._random.multivariate_normal(mean, 1.5 * spread, CANDIDATES - ELITE)
        drawn = np.clip(drawn, *self._bounds)
        self.best, self.candidates = elite[0], np.concatenate((elite, np.exp(drawn)))
        return int(order[0])
