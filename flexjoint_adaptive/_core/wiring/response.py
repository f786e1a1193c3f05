"""How a reading has answered the setpoint lately: its gain, its delay, and whether it moved."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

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
    travel, answer, count = float(led[-1]), float(followed[-1]), len(led)
    followed -= followed.sum() / count
    padded, variance = np.concatenate([np.zeros(_LONGEST_DELAY), led]), followed @ followed / count
    # For each delay of the setpoint: its covariance with the reading, and its own variance.
    shared = np.correlate(padded, followed)[::-1] / count
    mean, square = ((padded**n).cumsum()[::-1][: len(shared)] / count for n in (1, 2))
    gains = np.array([[answer / (travel or _TINY)], [1.0]])
    left = variance - 2 * gains * shared + gains**2 * (square - mean**2)
    spreads = np.sqrt(np.maximum(left.min(axis=1), 0.0))
    misfit, delay_misfit = ((spreads + _TINY) / (variance**0.5 + _TINY)).tolist()
    delay = TICK * int(left[1].argmin())
    return Response(travel, answer, misfit, delay, delay_misfit)


def unanswered(setpoints: Matrix, readings: Matrix, resolution: float) -> float:
    """The setpoint's range since the reading was last further than `resolution` from its end."""
    moved = np.flatnonzero(abs(readings - readings[-1]) > resolution)
    return float(np.ptp(setpoints[moved[-1] + 1 if len(moved) else 0 :]))
