"""Tune the baselines by a cross-entropy search, under the chatter bound."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._tune import tuner
from flexjoint_adaptive._tune.search import CANDIDATES, MOST_CHATTER, Search
from flexjoint_adaptive._tune.task import Task, read_task
from flexjoint_adaptive._tune.twins import Case, JointTwins
from flexjoint_adaptive.benchmark.tracking.baselines import PaperLaws, Pids, race
from flexjoint_adaptive.benchmark.tracking.trials import Trial
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.sim._shipped import JOINT
from flexjoint_adaptive.sim.plant import PlantFigures

__all__ = ["CANDIDATES", "MOST_CHATTER", "Search", "Tuned", "cost", "tune", "tune_for"]

# The lowest and highest gains of the first round, which later rounds may pass by a factor of 4.5.
_PID_RANGE = ([0.03, 0.1, 0.005, 15.0], [30.0, 200.0, 3.0, 600.0])
_PAPER_RANGE = ([5.0, 0.05, 10.0, 1e-3, 25.0], [30.0, 0.5, 2000.0, 0.3, 200.0])
_COARSE_STEP = 0.0025  # [s] of physics before the last round: enough to rank gains, and faster
_FINE_STEP = 0.001  # [s] in the last, as in every other run


class Tuned(NamedTuple):
    """One plant's RMS error and chatter [rad], direct and under its PID; and its paper's gains."""

    direct: tuple[float, float]
    pid: tuple[float, float]
    paper: Matrix  # One row: Kp, Ks, A⁻¹ for k3 and k1, q̇'s filter, and the starting k3 and k1.


class _TrialTwin(JointTwins):
    """A trial's plant, as the twin in config/paper.yaml."""

    def __init__(self, task: Task, trial: Trial) -> None:
        super().__init__(task.twin.told, task.twin.simulated, trial.presets[0])
        self._figures, servo = trial.figures, trial.figures.servo
        self.speeds, self.lags = [servo.speed], [servo.lag + servo.delay]

    def figures(self, case: Case) -> list[PlantFigures]:
        servo = self._figures.servo
        return [replace(self._figures, servo=replace(servo, delay=servo.delay + case.latency))]


def tune_for(trial: Trial, robot: Robot, rounds: int, seed: int = 0) -> Tuned:
    """Tune a PID on this very trial, and the paper's law for its plant as `flexjoint tune` does."""
    pid = Search(_PID_RANGE, seed)
    for left in reversed(range(rounds)):
        fields = Pids(np.zeros((1, 4))), Pids(pid.candidates)
        direct, pids = race(trial, robot, fields, _COARSE_STEP if left else _FINE_STEP)
        winner = pid.tell(cost(*pids))
    task = read_task(config_path("paper"))
    task = replace(task, twin=_TrialTwin(task, trial), presets=trial.presets)
    gains = tuner.tune(task, rounds, seed).gains
    kp, ks, adaptation = (gains[f"gains.{JOINT}.{name}"] for name in ("kp", "ks", "adaptation"))
    guess = task.values("paper")[f"springs.{JOINT}.initial"]
    return Tuned(
        (float(direct[0][0]), float(direct[1][0])),
        (float(pids[0][winner]), float(pids[1][winner])),
        np.array([[kp, ks, *adaptation, gains["velocity_filter"], *guess]]),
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
