"""Tune the baselines by a cross-entropy search, under the chatter bound."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.benchmark.tracking.baselines import PaperLaws, Pids, race
from flexjoint_adaptive.benchmark.tracking.trials import Trial
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.robot import Robot

MOST_CHATTER = 0.02  # [rad]
CANDIDATES = 240
_ELITE = 16
# The lowest and highest gains of the first round, which later rounds may pass by a factor of 4.5.
_PID_RANGE = ([0.03, 0.1, 0.005, 15.0], [30.0, 200.0, 3.0, 600.0])
_PAPER_RANGE = ([5.0, 0.05, 10.0, 1e-3, 25.0], [30.0, 0.5, 2000.0, 0.3, 200.0])
# For one plant the starting k3 and k1 are tuned too: the estimate divides the loop's gain. A row
# is Kp [1/s], Ks [Nm s/rad], A⁻¹ for k3 and k1, q̇'s filter [rad/s], k3 [Nm/rad³] and k1 [Nm/rad].
_OWN_PAPER_RANGE = (
    [8.0, 0.08, 1.0, 1e-4, 25.0, 0.3, 1.0],
    [60.0, 1.0, 1e4, 0.3, 300.0, 50.0, 20.0],
)
_COARSE_STEP = 0.0025  # [s] of physics before the last round: enough to rank gains, and faster
_FINE_STEP = 0.001  # [s] in the last, as in every other run
_FINALISTS = 4  # The best gains are barely stable, so the real controller may rank them anew.


class Tuned(NamedTuple):
    """One plant's RMS error and chatter [rad], direct and under its PID; its best paper's gains."""

    direct: tuple[float, float]
    pid: tuple[float, float]
    paper: Matrix  # A row for each finalist, the best first.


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


def tune_for(trial: Trial, robot: Robot, rounds: int, seed: int = 0) -> Tuned:
    """Tune a PID and the paper's law for this one trial, with equal effort."""
    pid, paper = Search(_PID_RANGE, seed), Search(_OWN_PAPER_RANGE, seed)
    for left in reversed(range(rounds)):
        step = _COARSE_STEP if left else _FINE_STEP
        direct, pids, papers = _round(robot, paper.candidates, step, trial, pid.candidates)
        winner = pid.tell(cost(*pids))
        paper.tell(cost(*papers))
    return Tuned(
        (float(direct[0][0]), float(direct[1][0])),
        (float(pids[0][winner]), float(pids[1][winner])),
        paper.candidates[:_FINALISTS],
    )


def tune(
    trials: Sequence[Trial], robot: Robot, rounds: int, mapper: Mapper = map
) -> tuple[Matrix, Matrix, Matrix]:
    """Tune a PID for each trial, and one set of the paper's gains for all of them.

    Returns a row of error and chatter per trial for direct, the same for the PID, and
    the paper's gains. Rounds before the last take coarser steps of physics.
    """
    pids = [Search(_PID_RANGE, seed) for seed in range(len(trials))]
    paper = Search(_PAPER_RANGE, len(trials))
    for left in reversed(range(rounds)):
        run = partial(_round, robot, paper.candidates, _COARSE_STEP if left else _FINE_STEP)
        bare, pid, papers = zip(*mapper(run, trials, [s.candidates for s in pids]), strict=True)
        tuned = [np.array(both)[:, s.tell(cost(*both))] for s, both in zip(pids, pid, strict=True)]
        paper.tell(np.mean([cost(*both) for both in papers], axis=0))
    return np.array(bare)[:, :, 0], np.array(tuned), paper.best


def cost(errors: Matrix, chatters: Matrix) -> Matrix:
    """The error's logarithm. A run that breaks the chatter bound counts as 1 rad off, or more."""
    return np.log(np.where(chatters < MOST_CHATTER, errors, 1.0 + chatters))


def _round(
    robot: Robot, paper: Matrix, step: float, trial: Trial, pid: Matrix
) -> list[tuple[Matrix, Matrix]]:
    return race(trial, robot, [Pids(np.zeros((1, 4))), Pids(pid), PaperLaws(paper, robot)], step)
