"""Computations that pause often, so that a control loop can run in between."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")
Work = Generator[None, None, T]

_STEP = 0.0007  # [s] of a period that ROS and an arm's step take.
_SLICE = 0.0004  # [s] that a slice should take: one fits at 1 kHz, and a whole job at 200 Hz.


def finish(work: Work[T]) -> T:
    """Run `work` to its end."""
    try:
        while True:
            next(work)
    except StopIteration as stop:
        return stop.value


def share(period: float) -> int:
    """How many slices fit into a `period` [s]. It reads no clock, so every run is the same."""
    return max(int((period - _STEP) / _SLICE), 1)


class Scheduler:
    """Runs jobs in the order in which they came."""

    def __init__(self) -> None:
        self.jobs: deque[Work[None]] = deque()

    def run(self, slices: int) -> int:
        """At most so many `slices`; how many are left over."""
        while self.jobs and slices > 0:
            slices -= 1
            try:
                next(self.jobs[0])
            except StopIteration:
                self.jobs.popleft()
        return slices
