"""How a reading has answered the setpoint lately: its gain, its delay, and whether it moved."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flexjoint_adaptive.control.dynamics import Matrix

TICK = 0.02  # [s] between the samples of a history.
CLEAR = 0.25  # The most misfit with which a gain and a delay explain a reading.
_LONGEST_DELAY = 40  # Ticks.
_TINY = 1e-9  # [rad]


class Response(NamedTuple):
    """From a history's start to its end, the setpoint made `travel` and the reading `answer` [rad].

    `misfit` is the share of the reading's motion that `gain` and some delay leave unexplained.
    `delay` [s] explains it best with a gain of one, and leaves the share `delay_misfit`.
    """

    travel: float
    answer: float
    misfit: float
    delay: float
    delay_misfit: float

    @property
    def gain(self) -> float:
        return self.answer / (self.travel or _TINY)


def response(setpoints: Matrix, readings: Matrix, smoothing: int = 1) -> Response:
    """Both have a sample a tick, and stood before the first. `smoothing` is in ticks."""
    window = np.full(smoothing, 1 / smoothing)
    led, followed = (np.convolve(x - x[0], window)[: len(x)] for x in (setpoints, readings))
    travel, answer, motion = float(led[-1]), float(followed[-1]), float(followed.std()) + _TINY
    delayed = sliding_window_view(np.pad(led, (_LONGEST_DELAY, 0)), len(led))[::-1]
    scaled, plain = ((followed - k * delayed).std(axis=1) for k in (answer / (travel or _TINY), 1))
    delay = TICK * int(plain.argmin())
    misfit, delay_misfit = (float(left.min() + _TINY) / motion for left in (scaled, plain))
    return Response(travel, answer, misfit, delay, delay_misfit)


def unanswered(setpoints: Matrix, readings: Matrix, resolution: float) -> float:
    """The setpoint's range since the reading was last further than `resolution` from its end."""
    moved = np.flatnonzero(abs(readings - readings[-1]) > resolution)
    return float(np.ptp(setpoints[moved[-1] + 1 if len(moved) else 0 :]))
