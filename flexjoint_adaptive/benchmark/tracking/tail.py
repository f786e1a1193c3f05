"""The composite law's rare bad runs, over many seeds, with those that a limit binds set apart."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.controller import Controller, Measurement, Reference
from flexjoint_adaptive.benchmark.tracking.trials import SETTLING, Trial, draw_trials
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.law import Law
from flexjoint_adaptive.sim._shipped import shipped_controller

# Of the counted samples, so 0.5 s in all. With jitter alone, the speed limit trims about 1 %.
BINDING_SHARE = 0.02
_PERCENTILES = {"median": 50, "9 in 10": 90, "99 in 100": 99, "worst": 100}


class Outcome(NamedTuple):
    """A run's RMS error [rad], and the share of its samples that each limit shaped."""

    error: float
    shares: Mapping[str, float]

    @property
    def bound(self) -> bool:
        return sum(self.shares.values()) >= BINDING_SHARE


class _LimitCounter(Controller):
    """Counts the samples at which each limit shaped the setpoint, once the run has settled."""

    def __init__(self, law: Law) -> None:
        super().__init__(law)
        self.counts: Counter[str] = Counter()

    def step(self, measurement: Measurement, reference: Reference, age: float = 0.0) -> list[float]:
        setpoint = super().step(measurement, reference, age)
        if measurement.time >= SETTLING:
            self.counts.update(entry.partition(": ")[2] for entry in self.limits_in_force())
        return setpoint


def measure(trial: Trial, changes: Mapping[str, object] | None = None) -> Outcome:
    """One run with config/qbmove.yaml and `changes` to it."""
    controller = _LimitCounter(shipped_controller("qbmove", changes=changes).law)
    counted = trial.run(controller).between(SETTLING)
    shares = {name: count / len(counted.time) for name, count in controller.counts.most_common()}
    return Outcome(counted.rms_error(), shares)


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    seeds = range(args.seed, args.seed + args.seeds)
    trials = {
        f"seed {seed}, plant {index}": trial
        for seed in seeds
        for index, trial in enumerate(draw_trials(seed, args.plants))
    }
    print(f"\nThe composite law on {len(trials)} plants of seeds {seeds[0]} to {seeds[-1]}")
    outcomes = dict(zip(trials, mapper(measure, trials.values()), strict=True))
    print("\n".join(summary(outcomes)), flush=True)


def summary(outcomes: Mapping[str, Outcome]) -> Iterator[str]:
    """The lines of the table, then the worst free run and every bound one by its name."""
    ranked = dict(sorted(outcomes.items(), key=lambda pair: -pair[1].error))
    free = {name: run for name, run in ranked.items() if not run.bound}
    bound = {name: run for name, run in ranked.items() if run.bound}
    yield f"{'RMS error [mrad]':18}{'runs':>6}" + "".join(f"{head:>11}" for head in _PERCENTILES)
    for title, runs in {"all": ranked, "no limit binds": free, "a limit binds": bound}.items():
        errors = [1e3 * run.error for run in runs.values()]
        spread = np.percentile(errors, list(_PERCENTILES.values())) if errors else ()
        yield f"{title:18}{len(errors):6}" + "".join(f"{error:11.2f}" for error in spread)
    if free:
        yield f"The worst run that no limit binds is {next(iter(free))}, counted from 0."
    yield f"A limit binds if one is in force at {BINDING_SHARE:.0%} of the counted samples or more."
    for name, run in bound.items():
        limits = ", ".join(f"{limit} {share:.1%}" for limit, share in run.shares.items())
        yield f"{name:22}{1e3 * run.error:8.2f} mrad; {limits}"
