"""A payload that was announced: its ten inertial parameters over time."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix

_QUICKEST = 0.05  # [s] A weight that comes at once is still fed forward without a jump.
_LATE = 0.2  # [s] by which a load may come later than was said, and ring on.


class Payload:
    """It goes in straight lines between the announcements. `body` is as it was at `time`."""

    def __init__(self) -> None:
        self.body, self.time = np.zeros(10), -np.inf
        self._times: list[float] = []
        self._bodies: list[Matrix] = []

    @property
    def pending(self) -> bool:
        return bool(self._times)

    @property
    def changing(self) -> bool:
        """Whether the true load may be another than `body` for now."""
        return self.pending and bool(
            np.ptp(self.at(self.time + np.array([-_LATE, _LATE])), 0).any()
        )

    def announce(self, body: Matrix, start: float, duration: float) -> None:
        """In place of what was announced from `start` [s] on."""
        kept = int(np.searchsorted(self._times, start))
        self._bodies = [*self._bodies[:kept], self.at(np.array([start]))[0], body]
        self._times = [*self._times[:kept], start, start + max(duration, _QUICKEST)]

    def at(self, times: Matrix) -> Matrix:
        """A row for each time."""
        if not self._times:
            return np.tile(self.body, (len(times), 1))
        return np.array([np.interp(times, self._times, x) for x in np.transpose(self._bodies)]).T

    def advance(self, time: float) -> None:
        """A clock that has gone back leaves the payload as it was last announced."""
        if self._times and not self.time - _LATE <= time < self._times[-1] + _LATE:
            self.body, self._times, self._bodies = self._bodies[-1], [], []
        elif self._times:
            self.body = self.at(np.array([time]))[0]
        self.time = time
