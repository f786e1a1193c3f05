"""The link error of the composite law and three baselines, on seeded plants with hardware's faults.

All of it is simulated. Most of the time goes into tuning the baselines.
"""

from __future__ import annotations

import argparse
import signal
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from flexjoint_adaptive.cli.benchmark import tracking_cases as cases
from flexjoint_adaptive.cli.pictures import check_picture
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.settings.shipped import shipped_controller
from flexjoint_adaptive.sim.search import MOST_CHATTER, Mapper, tune
from flexjoint_adaptive.sim.trials import Trial, draw_trials

PARTS = ("laws", "arms", "curves", "rest", "dds")
_FEW = 3  # Plants for the long parts: one of each kind of servo.
_REST = 600.0  # [s]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    parser.add_argument("--plants", type=int, default=30, help="default: 30")
    parser.add_argument("--rounds", type=int, default=5, help="of the search (default: 5)")
    parser.add_argument(
        "--parts",
        nargs="+",
        choices=PARTS,
        default=PARTS[:-1],
        help="default: all but dds, which runs real nodes beside a busy loop on every core",
    )
    parser.add_argument(
        "--output", type=Path, default=Path("out/tracking.png"), help="default: %(default)s"
    )


def run(args: argparse.Namespace) -> int:
    for name in ("plants", "rounds"):
        if not 1 <= getattr(args, name) <= 1000:
            raise ValueError(f"--{name} takes 1 to 1000, not {getattr(args, name)}")
    if "laws" in args.parts:
        check_picture(args.output)
    trials = draw_trials(args.seed, args.plants)
    few = trials[::4][:_FEW]
    with _workers() as mapper:
        if "laws" in args.parts:
            _laws(trials, args, mapper)
        if "arms" in args.parts:
            _arms(args.seed, mapper)
        if "curves" in args.parts:
            _curves(trials, mapper)
        if "rest" in args.parts:
            _rest(few, mapper)
    if "dds" in args.parts:
        from flexjoint_adaptive.cli.benchmark.tracking_dds import report

        report(few)
    return 0


@contextmanager
def _workers() -> Iterator[Mapper]:
    """Like `map`, on every core, with a progress bar."""
    context = get_context("spawn")  # A fork of a process with threads may hang.
    with context.Pool(None, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:

        def mapper(function: Callable[..., Any], *columns: Iterable[Any]) -> list[Any]:
            jobs = [pool.apply_async(function, row) for row in zip(*columns, strict=True)]
            return [job.get() for job in tqdm(jobs, leave=False, disable=None, unit="run")]

        yield mapper


def _laws(trials: Sequence[Trial], args: argparse.Namespace, mapper: Mapper) -> None:
    print(f"Tuning the baselines on {len(trials)} plants of seed {args.seed}", flush=True)
    bare, pid, gains = tune(trials, shipped_controller("paper").law.robot, args.rounds, mapper)
    results = {
        "reference to the motor": bare,
        "PID, tuned per plant": pid,
        "paper's law, tuned": np.array(mapper(partial(cases.paper, gains.tolist()), trials)),
        "composite law": np.array(mapper(cases.composite, trials)),
    }
    ours = np.median(results["composite law"][:, 0])
    print(f"\n{'RMS error [mrad]':24}  median  9 in 10    worst  × ours  chatter [rad]  over")
    for name, (errors, chatters) in ((name, rows.T) for name, rows in results.items()):
        spread = "{:8.2f} {:8.2f} {:8.2f}".format(*1e3 * np.percentile(errors, [50, 90, 100]))
        ratio, over = np.median(errors) / ours, (chatters >= MOST_CHATTER).sum()
        print(f"{name:24}{spread} {ratio:7.1f}  {chatters.max():13.4f} {over:5}")
    print(f"The chatter is the worst plant's; `over` counts those past {MOST_CHATTER} rad.")
    found = "Kp {:.3g}, Ks {:.3g}, A⁻¹ [{:.3g}, {:.3g}], filter {:.3g}".format(*gains)
    print(f"The paper's gains: {found}")
    _draw(results).savefig(args.output, dpi=100)
    print(f"Wrote {args.output}", flush=True)


def _arms(seed: int, mapper: Mapper) -> None:
    if not find_spec("mujoco"):
        print("\nThe arms were left out: they need MuJoCo (pip install '.[benchmark]').")
        return
    print("\nArms in MuJoCo, no gains given, the worst joint")
    names = ["arm2", "arm7"]
    for name, (error, chatter) in zip(names, mapper(cases.arm, names, [seed] * 2), strict=True):
        print(f"{name:14}{1e3 * error:.2f} mrad RMS, chatter {chatter:.4f} rad", flush=True)


def _curves(trials: Sequence[Trial], mapper: Mapper) -> None:
    print("\nThe learned torque curve's gap to the true one, at the worst cycle's end")
    for model in ("antagonistic", "cubic"):
        gaps = np.array(mapper(partial(cases.curve, model), trials))
        print(
            f"{model:14}median {np.median(gaps):.1%}, worst {gaps.max():.1%}, "
            f"within 5 % on {(gaps <= 0.05).sum()} of {len(gaps)}",
            flush=True,
        )


def _rest(trials: Sequence[Trial], mapper: Mapper) -> None:
    print(f"\n{_REST / 60:g} minutes at rest between two equal motions")
    for trial, row in zip(trials, mapper(partial(cases.rest, _REST), trials), strict=True):
        travel, drift, before, after = row
        print(
            f"{trial.figures.servo.kind:14}the link moved {1e3 * travel:.2f} mrad, the estimate "
            f"{drift:.2%}; error {1e3 * before:.2f} mrad before, {1e3 * after:.2f} after"
        )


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
