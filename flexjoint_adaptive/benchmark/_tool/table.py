"""The tracking benchmark's table of the tool's jobs."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from flexjoint_adaptive.benchmark._tool import jobs
from flexjoint_adaptive.benchmark._tool.lab import Lab
from flexjoint_adaptive.benchmark.machines._calibrated_arms import calibrate
from flexjoint_adaptive.benchmark.machines._drawn_arms import shipped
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
# The dead time [s], which is the shipped arm's or a slow bus's, and whether it is calibrated.
CASES = ((0.006, True), (0.03, True), (0.006, False))


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    for (delay, known), lines in zip(CASES, mapper(_lines, *zip(*CASES, strict=True)), strict=True):
        kind = "calibrated" if known else "after some motion"
        print(f"\nThe arm of qbmoves with {1e3 * delay:g} ms of dead time, {kind} [m, N, rad]")
        print("\n".join(lines), flush=True)


def _lines(dead_time: float, calibrated: bool) -> list[str]:
    plant, lines = {"servo.delay": dead_time}, []
    lab = _calibrated(plant) if calibrated else Lab(plant=plant).warm_up()
    for name, job in JOBS.items():
        figures = (f"{key} {value:.3g}" for key, value in job(deepcopy(lab)).items())
        lines.append(f"{name:20}{', '.join(figures)}")
    return lines


def _calibrated(plant: dict[str, float]) -> Lab:
    arm = shipped("qbarm")
    with TemporaryDirectory() as folder:
        calibrate(arm._replace(true={**arm.true, **plant}), file := Path(folder, "robot.yaml"))
        return Lab(file=file, plant=plant)
