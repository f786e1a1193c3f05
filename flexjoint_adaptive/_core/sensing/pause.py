"""Notice that a simulation stands still."""

from __future__ import annotations

from flexjoint_adaptive._core.sensing.timebase import TimeBase


class PauseWatch:
    """`paused` once neither simulation time nor the states' stamps have moved for `timeout` [s].

    A clock that reads zero has never run, so it is not paused.
    """

    def __init__(self, timeout: float) -> None:
        self.paused = False
        self._timeout = timeout
        self._readings: tuple[float | None, float | None] = (None, None)
        self._still = 0.0

    def update(self, elapsed: float, simulated_time: float | None, states: TimeBase) -> None:
        """Look again after `elapsed` [s] of a steady clock."""
        time, stamp = self._readings
        stamps_run = states.uses_stamps and states.stamp != stamp
        standing = bool(simulated_time) and simulated_time == time and not stamps_run
        self._readings = (simulated_time, states.stamp)
        self._still = self._still + elapsed if standing else 0.0
        self.paused = self._still > self._timeout
