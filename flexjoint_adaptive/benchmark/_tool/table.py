"""The tracking benchmark's table of the tool's jobs."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from copy import deepcopy
from functools import partial

from flexjoint_adaptive.benchmark._tool import jobs
from flexjoint_adaptive.benchmark._tool.lab import Lab
from flexjoint_adaptive.benchmark.workers import Mapper

JOBS: dict[str, Callable[[Lab], jobs.Figures]] = {
    "aim": jobs.aim,
    "push, x soft": jobs.push,
    "wipe, z soft": jobs.wipe,
    "pick, unannounced": partial(jobs.pick, announced=False),
    "pick, announced": partial(jobs.pick, announced=True),
    "take_load": jobs.take_load,
    "guide the yaw": jobs.guide,
    "guide the shoulder": partial(jobs.guide, joint=1),
    "guide the elbow": partial(jobs.guide, joint=2, angle=-jobs.LED),
    "stiffen": jobs.stiffen,
}
DEAD_TIMES = (0.006, 0.03)  # [s] The shipped arm's, and a slow bus's.


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    for dead_time, lines in zip(DEAD_TIMES, mapper(_lines, DEAD_TIMES), strict=True):
        print(f"\nThe simulated arm of qbmoves, {1e3 * dead_time:g} ms of dead time [m, N, rad]")
        print("\n".join(lines), flush=True)


def _lines(dead_time: float) -> list[str]:
    lab, lines = Lab(plant={"servo.delay": dead_time}).warm_up(), []
    for name, job in JOBS.items():
        figures = (f"{key} {value:.3g}" for key, value in job(deepcopy(lab)).items())
        lines.append(f"{name:20}{', '.join(figures)}")
    return lines
