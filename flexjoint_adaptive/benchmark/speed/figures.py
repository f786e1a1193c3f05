"""The speed benchmark's figures, and the goals that they are held against."""

from __future__ import annotations

import math
import os
import platform
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from itertools import product

import numpy as np
from tqdm import tqdm

from flexjoint_adaptive.benchmark.speed.cases import INTERVAL, SWING_PERIOD, Case, TimedLaw
from flexjoint_adaptive.benchmark.speed.contestant import Contestant, started
from flexjoint_adaptive.native import is_compiled
from flexjoint_adaptive.processes import isolate

CASES = {
    "one": Case("1 joint", "qbmove"),
    "seven": Case("7 joints", "arm7"),
    "fast": Case("7 joints, 1 kHz", "arm7", 1000.0),
    "holding": Case("1 joint, holding", "qbmove", holds=True),
    "holding_fast": Case("7 joints, 1 kHz, holding", "arm7", 1000.0, holds=True),
}
PARTS = (*CASES, "gaps", "law", "memory")
ROUND = SWING_PERIOD  # s. Short, so that whatever else the machine does hits both nodes.
FLAT = 1.0  # MB
LONGEST_GAP = 3.0  # periods
# The goals for the round trip, the missed periods and the CPU; zero sets none.
MOST = {
    "one": (1.1, 0.0, 2.5),
    "seven": (1.3, 0.0, 0.0),
    "fast": (0.0, 1.0, 2.5),
    "holding": (0.0, 0.0, 1.7),
    "holding_fast": (0.0, 0.0, 1.7),
}
SETTLING = 2.0  # [s] of holding before that is measured. The pause in its states has woken it.

Goal = tuple[str, float, float]  # what, the figure, the most that it should be


def report(only: Sequence[str], seconds: float, minutes: float) -> None:
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
    print("The hot path is compiled" if is_compiled() else "The hot path runs from its source")
    goals: list[Goal] = []
    if "law" in only:
        goals += _law_alone(seconds)
    if set(only) - {"law"}:
        isolate()
        from flexjoint_adaptive.benchmark.speed.stopwatch import timing

        with timing():
            goals += _round_trips([name for name in CASES if name in only], seconds)
            if "gaps" in only:
                goals += _gaps(seconds)
            if "memory" in only:
                goals += _memory(minutes)
    print(f"\n{'Goal':<68}{'figure':>8}{'at most':>9}")
    for what, figure, most in goals:
        print(f"{what:<68}{figure:8.2f}{most:9.2f}  {'met' if figure <= most else 'MISSED'}")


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
        print(f"\n{'Round trip [µs]':<42}{'median':>8}{'99 %':>8}{'missed':>9}{'CPU':>8}")
    goals = []
    for name, heard in product(names, (False, True)[: 1 + _has_control_msgs()]):
        case = CASES[name]
        title = case.title + ", subscribed" * heard
        with ExitStack() as stack:
            echo, controller = (
                stack.enter_context(started(node, case)) for node in ("echo", "adaptive_controller")
            )
            if heard:
                stack.enter_context(controller.serving("telemetry"))
            for length in _rounds(seconds, title):
                echo.race(length)
                controller.stopwatch.run_free(SETTLING * case.holds)
                controller.race(length, swings=not case.holds)
        bare, ours = _row(f"{title}: echo", echo), _row(f"{title}: controller", controller)
        figures = {
            "Median over the echo's": ours[0] / bare[0],
            "Periods missed beyond the echo's [%]": ours[1] - bare[1],
            "CPU over the echo's": ours[2] / bare[2],
        }
        rows = zip(figures.items(), MOST[name], strict=True)
        goals += [(f"{what}, {title}", figure, most) for (what, figure), most in rows if most]
    return goals


def _row(title: str, node: Contestant) -> tuple[float, float, float]:
    median, tail = np.percentile(node.trips, [50, 99]) * 1e6
    missed = 100.0 * node.missed / node.periods
    cpu = 100.0 * node.cpu / (node.periods * node.stopwatch.period)
    print(f"{title:<42}{median:8.0f}{tail:8.0f}{missed:7.2f} %{cpu:6.1f} %")
    return median, missed, cpu


def _gaps(seconds: float) -> list[Goal]:
    """Each window holds one request. Their median leaves out the computer's own stalls."""
    print(f"\n{'The longest gap in a window [periods]':<42}{'median':>8}{'worst':>8}")
    tasks = {"nothing": "", "a parameter": "parameter", "a goal of 10,000 points": "goal"}
    goals = []
    for what, task in list(tasks.items())[: 2 + _has_control_msgs()]:
        with started("adaptive_controller", CASES["seven"]) as controller, ExitStack() as stack:
            if task:
                stack.enter_context(controller.serving(task))
            controller.stopwatch.run_free(INTERVAL)
            controller.start_swinging(seconds + INTERVAL)
            gaps = [controller.longest_gap(INTERVAL) for _ in range(math.ceil(seconds / INTERVAL))]
        print(f"{f'7 joints, sent {what}':<42}{np.median(gaps):8.1f}{max(gaps):8.1f}")
        goals.append((f"Longest gap with {what} [periods]", float(np.median(gaps)), LONGEST_GAP))
    return goals[1:]


def _has_control_msgs() -> bool:
    return find_spec("control_msgs") is not None


def _memory(minutes: float) -> list[Goal]:
    sizes = []
    with started("adaptive_controller", CASES["one"]) as controller:
        for _ in tqdm(range(11), "memory", leave=False, disable=None):
            controller.stream(6.0 * minutes)  # The first stretch only warms up.
            sizes.append(controller.memory())
    print(f"\nResident memory [MB], every {6 * minutes:g} s:", *(f"{size:.1f}" for size in sizes))
    return [(f"Growth of memory over {minutes:g} minutes [MB]", sizes[-1] - sizes[0], FLAT)]


def _rounds(seconds: float, title: str) -> Iterator[float]:
    yield from tqdm(
        [min(seconds, ROUND)] * math.ceil(seconds / ROUND), title, leave=False, disable=None
    )
