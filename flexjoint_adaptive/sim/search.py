"""Tune the baselines by a cross-entropy search, under the chatter bound."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.sim.baselines import PaperLaws, Pids, race
from flexjoint_adaptive.sim.trials import Trial

MOST_CHATTER = 0.02  # [rad]
CANDIDATES = 240
_ELITE = 16
# The lowest and highest gains of the first round, which later rounds may pass by a factor of 4.5.
_PID_RANGE = ([0.03, 0.1, 0.005, 15.0], [30.0, 200.0, 3.0, 600.0])
_PAPER_RANGE = ([5.0, 0.05, 10.0, 1e-3, 25.0], [30.0, 0.5, 2000.0, 0.3, 200.0])

Mapper = Callable[..., Iterable]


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
        elite = self.candidates[order[:_ELITE]]
        mean, spread = np.log(elite[: _ELITE // 2]).mean(axis=0), np.cov(np.log(elite).T)
        drawn = self._random.multivariate_normal(mean, 1.5 * spread, CANDIDATES - _ELITE)
        drawn = np.clip(drawn, *self._bounds)
        self.best, self.candidates = elite[0], np.concatenate((elite, np.exp(drawn)))
        return int(order[0])


def tune(
    trials: Sequence[Trial], robot: Robot, rounds: int, mapper: Mapper = map
) -> tuple[Matrix, Matrix, Matrix]:
    """Tune a PID for each trial, and one set of the paper's gains for all of them.

    Returns a row of error and chatter per trial for the bare reference, the same for the PID, and
    the paper's gains. Rounds before the last take coarser steps of physics.
    """
    pids = [Search(_PID_RANGE, seed) for seed in range(len(trials))]
    paper = Search(_PAPER_RANGE, len(trials))
    for left in reversed(range(rounds)):
        run = partial(_round, robot, paper.candidates, 0.0025 if left else 0.001)
        bare, pid, papers = zip(*mapper(run, trials, [s.candidates for s in pids]), strict=True)
        tuned = [np.array(both)[:, s.tell(_cost(*both))] for s, both in zip(pids, pid, strict=True)]
        paper.tell(np.mean([_cost(*both) for both in papers], axis=0))
    return np.array(bare)[:, :, 0], np.array(tuned), paper.best


def _cost(errors: Matrix, chatters: Matrix) -> Matrix:
    """The error's logarithm. A run that breaks the chatter bound counts as 1 rad off, or more."""
    return np.log(np.where(chatters < MOST_CHATTER, errors, 1.0 + chatters))


def _round(
    robot: Robot, paper: Matrix, step: float, trial: Trial, pid: Matrix
) -> list[tuple[Matrix, Matrix]]:
    return race(trial, robot, [Pids(np.zeros((1, 4))), Pids(pid), PaperLaws(paper, robot)], step)
