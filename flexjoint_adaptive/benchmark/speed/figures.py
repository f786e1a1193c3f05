"""The speed benchmark's figures, and the goals that they are held against."""

from __future__ import annotations

import math
import os
import platform
from collections.abc import Iterator, Sequence

import numpy as np
from tqdm import tqdm

from flexjoint_adaptive.benchmark.speed.cases import Case, TimedLaw
from flexjoint_adaptive.benchmark.speed.contestant import Contestant, started
from flexjoint_adaptive.processes import isolate

CASES = {
    "one": Case("1 joint", "qbmove"),
    "seven": Case("7 joints", "arm7"),
    "fast": Case("7 joints, 1 kHz", "arm7", 1000.0),
}
PARTS = (*CASES, "law", "memory")
ROUND = 1.0  # s. Short, so that whatever else the machine does hits both nodes.
FLAT = 1.0  # MB

Goal = tuple[str, float, float]  # what, the figure, the most that it should be


def report(only: Sequence[str], seconds: float, minutes: float) -> None:
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
    goals: list[Goal] = []
    if "law" in only:
        goals += _law_alone(seconds)
    if set(only) - {"law"}:
        isolate()
        from flexjoint_adaptive.benchmark.speed.stopwatch import timing

        with timing():
            goals += _round_trips([name for name in CASES if name in only], seconds)
            if "memory" in only:
                goals += _memory(minutes)
    print(f"\n{'Goal':<52}{'figure':>8}{'at most':>9}")
    for what, figure, most in goals:
        print(f"{what:<52}{figure:8.2f}{most:9.2f}  {'met' if figure <= most else 'MISSED'}")


def _law_alone(seconds: float) -> list[Goal]:
    seven = CASES["seven"]
    laws = [TimedLaw(CASES["one"], seconds), TimedLaw(seven, seconds), TimedLaw(seven, seconds, 10)]
    for length in _rounds(seconds, "the law alone"):
        for law in laws:
            law.run(length)
    print(f"\n{'The law alone, median [µs]':<30}{'step':>8}{'learn':>8}")
    for law in laws:
        step, learn = np.median([law.steps, law.learning], axis=1) * 1e6
        print(f"{f'{len(law.controller.joints)} joint(s)':<30}{step:8.0f}{learn:8.0f}")
    ratio = np.median(laws[2].steps) / np.median(laws[1].steps)
    return [("The law's step, 70 joints over 7", float(ratio), 10.0)]


def _round_trips(names: list[str], seconds: float) -> list[Goal]:
    if names:
        print(f"\n{'Round trip [µs]':<30}{'median':>8}{'99 %':>8}{'missed':>9}{'CPU':>8}")
    goals = []
    for name in names:
        case = CASES[name]
        with started("echo", case) as echo, started("adaptive_controller", case) as controller:
            controller.start_swinging(2.0 * seconds)
            for length in _rounds(seconds, case.title):
                echo.race(length)
                controller.race(length)
        bare = _row(f"{case.title}: echo", echo)
        ours = _row(f"{case.title}: controller", controller)
        median, tail, missed = ours[0] / bare[0], ours[1] / bare[1], ours[2] - bare[2]
        goals += {
            "one": [
                ("Median over the echo's, 1 joint", median, 1.25),
                ("99th percentile over the echo's, 1 joint", tail, 2.0),
            ],
            "seven": [("Median over the echo's, 7 joints", median, 1.75)],
            "fast": [("Periods missed beyond the echo's at 1 kHz [%]", missed, 1.0)],
        }[name]
    return goals


def _row(title: str, node: Contestant) -> tuple[float, float, float]:
    median, tail = np.percentile(node.trips, [50, 99]) * 1e6
    missed = 100.0 * node.missed / node.periods
    cpu = 100.0 * node.cpu / (node.periods * node.stopwatch.period)
    print(f"{title:<30}{median:8.0f}{tail:8.0f}{missed:7.2f} %{cpu:6.1f} %")
    return median, tail, missed


def _memory(minutes: float) -> list[Goal]:
    sizes = []
    with started("adaptive_controller", CASES["one"]) as controller:
        for _ in tqdm(range(11), "memory", leave=False, disable=None):
            controller.stream(6.0 * minutes)  # The first stretch only warms up.
            sizes.append(controller.memory())
    print(f"\nResident memory [MB], every {6 * minutes:g} s:", *(f"{size:.1f}" for size in sizes))
    return [(f"Growth of memory over {minutes:g} minutes [MB]", sizes[-1] - sizes[0], FLAT)]


def _rounds(seconds: float, title: str) -> Iterator[float]:
    count = math.ceil(seconds / ROUND)
    yield from tqdm([seconds / count] * count, title, leave=False, disable=None)
