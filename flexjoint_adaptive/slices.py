"""Computations that pause often, so that a control loop can run in between."""

from __future__ import annotations

import builtins
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future
from itertools import count
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

T = TypeVar("T")
Work = Generator[None, None, T]

_STEP = 0.0005  # [s] of a period that ROS and an arm's step take.
_SLICE = 0.0004  # [s] that a slice should take: one fits at 1 kHz, and a whole job at 200 Hz.
_IMPORTS = 20  # rclpy makes two for each point of a trajectory, and ten points take that long.


def finish(work: Work[T]) -> T:
    """Run `work` to its end."""
    try:
        while True:
            next(work)
    except StopIteration as stop:
        return stop.value


def in_slices(function: Callable[[], T]) -> Work[T]:
    """Call a C library's `function`, and pause it every so many modules that it imports.

    rclpy imports the module of each message that it builds, nested ones included. C code does so
    through the `__import__` of the Python code that called it, and this call alone has one that
    pauses. So wrap `function` in `partial`, not in a lambda: Python code runs in one slice.

    It runs on a thread of its own, but only while this one waits. Left to run freely, it would take
    the interpreter each time that numpy lets go of it.
    """
    go_on: SimpleQueue[None] = SimpleQueue()
    paused: SimpleQueue[None] = SimpleQueue()
    outcome: Future[T] = Future()
    imports = count(1)

    def pause_and_import(*arguments: Any, **options: Any) -> Any:
        if not next(imports) % _IMPORTS:
            paused.put(None)
            go_on.get()
        return builtins.__import__(*arguments, **options)

    def run() -> None:
        own = vars(builtins) | {"__import__": pause_and_import}
        try:
            outcome.set_result(eval("function()", {"__builtins__": own}, {"function": function}))
        except BaseException as error:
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
