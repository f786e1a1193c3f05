"""The composite law beside direct, and beside a PID and the paper's law tuned for each plant."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from flexjoint_adaptive._pictures import save
from flexjoint_adaptive.benchmark.tracking import cases
from flexjoint_adaptive.benchmark.tracking.search import MOST_CHATTER, tune_for
from flexjoint_adaptive.benchmark.tracking.trials import Trial, draw_trials
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.sim._shipped import shipped_controller

LAWS = ("direct", "PID, tuned per plant", "paper's, tuned per plant", "composite law")


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    trials = draw_trials(args.seed, args.plants)
    print(f"Tuning the baselines for each of {len(trials)} plants of seed {args.seed}", flush=True)
    rows = np.array(list(mapper(partial(_compare, args.rounds), range(len(trials)), trials)))
    results = {name: rows[:, column] for column, name in enumerate(LAWS)}
    ours = np.median(results["composite law"][:, 0])
    print(f"\n{'RMS error [mrad]':24}  median  9 in 10    worst  × ours  chatter [rad]  over")
    for name, (errors, chatters) in ((name, rows.T) for name, rows in results.items()):
        spread = "{:8.2f} {:8.2f} {:8.2f}".format(*1e3 * np.percentile(errors, [50, 90, 100]))
        ratio, over = np.median(errors) / ours, (chatters >= MOST_CHATTER).sum()
        print(f"{name:24}{spread} {ratio:7.1f}  {chatters.max():13.4f} {over:5}")
    print(f"The chatter is the worst plant's; `over` counts those past {MOST_CHATTER} rad.")
    save(_draw(results), args.output)
    print(f"Wrote {args.output}", flush=True)


def _compare(rounds: int, seed: int, trial: Trial) -> list[tuple[float, float]]:
    """RMS error and chatter under each of `LAWS`. The real controller gives the last two."""
    tuned = tune_for(trial, shipped_controller("paper").law.robot, rounds, seed)
    return [tuned.direct, tuned.pid, cases.paper(tuned.paper[0], trial), cases.composite(trial)]


def _draw(results: Mapping[str, Matrix]) -> Figure:
    figure = Figure(figsize=(8, 3), constrained_layout=True)
    axes = figure.subplots()
    for row, rows in enumerate(results.values()):
        errors = 1e3 * rows[:, 0]
        axes.plot(errors, row + np.linspace(-0.2, 0.2, len(errors)), "o", markersize=4, alpha=0.7)
        axes.vlines(np.median(errors), row - 0.35, row + 0.35, color="black")
    axes.set(xscale="log", yticks=range(len(results)), yticklabels=list(results))
    axes.set_xlabel("RMS link error [mrad]: a dot per simulated plant, a bar at the median")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(axis="x", which="both", color="0.9")
    axes.invert_yaxis()
    return figure
