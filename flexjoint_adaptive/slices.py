"""Computations that pause often, so that a control loop can run in between."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future
from itertools import count
from queue import SimpleQueue
from threading import Thread
from typing import TypeVar

T = TypeVar("T")
Work = Generator[None, None, T]

_STEP = 0.0005  # [s] of a period that ROS and an arm's step take.
_SLICE = 0.0004  # [s] that a slice should take: one fits at 1 kHz, and a whole job at 200 Hz.
_CALLS = 200  # Of Python functions, which take about that long.


def finish(work: Work[T]) -> T:
    """Run `work` to its end."""
    try:
        while True:
            next(work)
    except StopIteration as stop:
        return stop.value


def in_slices(function: Callable[[], T]) -> Work[T]:
    """Call a library's `function`, and pause it every so many calls of Python code within it.

    It runs on a thread of its own, but only while this one waits. Left to run freely, it would take
    the interpreter each time that numpy lets go of it.
    """
    go_on: SimpleQueue[None] = SimpleQueue()
    paused: SimpleQueue[None] = SimpleQueue()
    outcome: Future[T] = Future()
    calls = count(1)

    def trace(*_: object) -> None:
        if not next(calls) % _CALLS:
            paused.put(None)
            go_on.get()

    def run() -> None:
        sys.settrace(trace)
        try:
            result = function()
            sys.settrace(None)
            outcome.set_result(result)
        except Exception as error:
            sys.settrace(None)
            outcome.set_exception(error)
        paused.put(None)

    Thread(target=run, daemon=True).start()
    paused.get()
    while not outcome.done():
        yield
        go_on.put(None)
        paused.get()
    return outcome.result()


def share(period: float) -> int:
    """How many slices fit into a `period` [s]. It reads no clock, so every run is the same."""
    return max(int((period - _STEP) / _SLICE), 1)


class Scheduler:
    """Runs jobs in the order in which they came."""

    def __init__(self) -> None:
        self.jobs: deque[Work[None]] = deque()

    def __reduce__(self) -> tuple[type[Scheduler], tuple[()]]:
        """A job cannot be copied, so a copy starts without any."""
        return Scheduler, ()

    def run(self, slices: int) -> int:
        """At most so many `slices`; how many are left over."""
        while self.jobs and slices > 0:
            slices -= 1
            try:
                next(self.jobs[0])
            except StopIteration:
                self.jobs.popleft()
        return slices
