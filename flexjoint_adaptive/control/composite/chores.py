"""Spread the work that follows a setpoint over the samples, so that a high rate costs no more."""

from __future__ import annotations

from collections.abc import Callable

_ROUND = 0.004  # [s] No chore gains from being done more often.


class Chores:
    """Runs its tasks in turn: all after every sample up to 250 Hz, and one at 1 kHz.

    Each is handed the time since its own last run.
    """

    def __init__(self, *tasks: Callable[[float], None]) -> None:
        self._tasks = tasks
        self._last = [0.0] * len(tasks)
        self._time = 0.0
        self._next = 0

    def per_sample(self, period: float) -> int:
        return min(max(round(len(self._tasks) * period / _ROUND), 1), len(self._tasks))

    def interval(self, period: float) -> float:
        """The time between two runs of a task, with samples `period` apart."""
        return period * len(self._tasks) / self.per_sample(period)

    def run(self, dt: float, period: float) -> None:
        """`dt` is the time since the last call, and `period` its usual value."""
        self._time += dt
        for _ in range(self.per_sample(period)):
            index, self._next = self._next, (self._next + 1) % len(self._tasks)
            waited, self._last[index] = self._time - self._last[index], self._time
            self._tasks[index](waited)
