"""How a reading has answered the setpoint lately: its gain, its delay, and whether it moved."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flexjoint_adaptive.control.dynamics import Matrix

TICK = 0.02  # [s] between the samples of a history.
_LONGEST_DELAY = 40  # Ticks.
_TINY = 1e-9  # [rad]


class Response(NamedTuple):
    """From a history's start to its end, the setpoint made `travel` and the reading `answer` [rad].

    `misfit` is the share of the reading's motion that `gain` and `delay` [s] leave unexplained.
    """

    travel: float
    answer: float
    delay: float
    misfit: float

    @property
    def gain(self) -> float:
        return self.answer / (self.travel or _TINY)


def response(setpoints: Matrix, readings: Matrix) -> Response:
    """Both have a sample a tick. Before its first, the setpoint is taken to have stood."""
    led, followed = setpoints - setpoints[0], readings - readings[0]
    ends = Response(float(led[-1]), float(followed[-1]), 0.0, 0.0)
    delayed = sliding_window_view(np.pad(led, (_LONGEST_DELAY, 0)), len(led))[::-1]
    misses = (followed - ends.gain * delayed).std(axis=1)
    best = int(misses.argmin())
    return ends._replace(delay=best * TICK, misfit=float(misses[best] / (followed.std() + _TINY)))


def unanswered(setpoints: Matrix, readings: Matrix, resolution: float) -> float:
    """The setpoint's range since the reading was last further than `resolution` from its end."""
    moved = np.flatnonzero(abs(readings - readings[-1]) > resolution)
    return float(np.ptp(setpoints[moved[-1] + 1 if len(moved) else 0 :]))
