"""The parts of the tracking benchmark. Each prints its figures."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np

from flexjoint_adaptive.benchmark.machines import _changing, _clients, calibrated, softness, table
from flexjoint_adaptive.benchmark.tracking import cases, demo, laws, tail
from flexjoint_adaptive.benchmark.tracking.trials import Trial, draw_trials
from flexjoint_adaptive.benchmark.workers import Mapper

_FEW = 3  # Plants for the long parts: one of each kind of servo.
_REST = 600.0  # [s]


def _arms(args: argparse.Namespace, mapper: Mapper) -> None:
    if not find_spec("mujoco"):
        print("\nThe arms were left out: they need MuJoCo (pip install '.[benchmark]').")
        return
    print("\nArms in MuJoCo, no gains given, the worst joint")
    names = ["arm2", "arm7"]
    rows = mapper(cases.arm, names, [args.seed] * len(names))
    for name, (error, chatter) in zip(names, rows, strict=True):
        print(f"{name:14}{1e3 * error:.2f} mrad RMS, chatter {chatter:.4f} rad", flush=True)


def _servos(args: argparse.Namespace, mapper: Mapper) -> None:
    from flexjoint_adaptive.benchmark.machines._servos import report  # It needs MuJoCo.

    report(args, mapper)


def _calibrated_arms(args: argparse.Namespace, mapper: Mapper) -> None:
    from flexjoint_adaptive.benchmark.machines._calibrated_arms import report  # It needs MuJoCo.

    report(args, mapper)


def _tool(args: argparse.Namespace, mapper: Mapper) -> None:
    from flexjoint_adaptive.benchmark._tool.table import report  # It needs MuJoCo.

    report(args, mapper)


def _curves(args: argparse.Namespace, mapper: Mapper) -> None:
    trials = draw_trials(args.seed, args.plants)
    print("\nThe learned torque curve's gap to the true one, at the worst cycle's end")
    for model in ("antagonistic", "cubic"):
        gaps = np.array(mapper(partial(cases.curve, model), trials))
        print(
            f"{model:14}median {np.median(gaps):.1%}, worst {gaps.max():.1%}, "
            f"within 5 % on {(gaps <= 0.05).sum()} of {len(gaps)}",
            flush=True,
        )


def _rest(args: argparse.Namespace, mapper: Mapper) -> None:
    trials = _few(args)
    print(f"\n{_REST / 60:g} minutes at rest between two equal motions")
    for trial, row in zip(trials, mapper(partial(cases.rest, _REST), trials), strict=True):
        travel, drift, before, after = row
        print(
            f"{trial.figures.servo.kind:14}the link moved {1e3 * travel:.2f} mrad, the estimate "
            f"{drift:.2%}; error {1e3 * before:.2f} mrad before, {1e3 * after:.2f} after"
        )


def _dds(args: argparse.Namespace, mapper: Mapper) -> None:
    from flexjoint_adaptive.benchmark.tracking.dds import report  # It needs ROS.

    report(_few(args))


def _hosts(args: argparse.Namespace, mapper: Mapper) -> None:
    from flexjoint_adaptive.benchmark.tracking.dds import report_hosts

    report_hosts(_few(args))


def _few(args: argparse.Namespace) -> list[Trial]:
    return draw_trials(args.seed, args.plants)[::4][:_FEW]


# A part prints its figures, given the options and a `map` that uses every core. They run in turn.
PARTS: dict[str, Callable[[argparse.Namespace, Mapper], None]] = {
    "laws": laws.report,
    "machines": table.report,
    "changes": _changing.report,
    "clients": _clients.report,
    "servos": _servos,
    "soft": softness.report,
    "calibrated": calibrated.report,
    "calibrated_arms": _calibrated_arms,
    "tool": _tool,
    "arms": _arms,
    "curves": _curves,
    "rest": _rest,
    "tail": tail.report,
    "demo": demo.report,
    "dds": _dds,
    "hosts": _hosts,
}
ON_REQUEST = {
    "calibrated_arms": "calibrates twenty drawn arms in MuJoCo",
    "tool": "aims, presses, carries and guides on the arm of qbmoves in MuJoCo",
    "tail": "runs the composite law on the plants of many seeds",
    "demo": "tunes the paper's law for the demo's plant",
    "dds": "runs real nodes beside a busy loop on every core",
    "hosts": "runs real nodes across a bad network, on clocks that differ",
}
