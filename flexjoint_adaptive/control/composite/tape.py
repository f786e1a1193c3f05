"""The recent past of some signals, for means over any stretch of time."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix

_KEPT = 1024  # Samples: half a second at the highest rate, which outlasts any dead time.


class Tape:
    """Signals that stood at `values` until `time`, and keep their last values into the future.

    A mean does not care when the samples came, so jitter, lost samples and a dead time that is no
    whole number of periods need no cases of their own.
    """

    def __init__(self, time: float, values: Matrix) -> None:
        self._times = np.empty(2 * _KEPT)
        self._rows = np.zeros((2 * _KEPT, len(values), 3))  # The integral, value and half slope.
        self._times[0], self._rows[0, :, 1] = time - 1.0, values
        self._count = 1
        self._signals = np.arange(len(values))[:, None]
        self.hold(time, values)

    def hold(self, time: float, values: Matrix) -> None:
        """The signals step to `values` at `time`."""
        if self._count == 2 * _KEPT:
            self._times[:_KEPT], self._rows[:_KEPT] = self._times[_KEPT:], self._rows[_KEPT:]
            self._rows[:_KEPT, :, 0] -= self._rows[0, :, 0].copy()
            self._count = _KEPT
        span, row = time - self._times[self._count - 1], self._rows[self._count]
        row[:, 0] = self._rows[self._count - 1].dot((1.0, span, span * span))
        row[:, 1], row[:, 2] = values, 0.0
        self._times[self._count] = time
        self._count += 1

    def ramp(self, time: float, values: Matrix) -> None:
        """The signals have gone straight to `values` by `time`."""
        last = self._rows[self._count - 1]
        last[:, 2] = (values - last[:, 1]) / (2 * (time - self._times[self._count - 1]))
        self.hold(time, values)

    def integrals(self, times: Matrix) -> Matrix:
        """From some fixed instant up to `times`, which has a row per signal or one for all."""
        index = self._times[1 : self._count].searchsorted(times)
        span, rows = times - self._times[index], self._rows[index, self._signals]
        return rows[..., 0] + span * (rows[..., 1] + span * rows[..., 2])

    def means(self, times: Matrix) -> Matrix:
        """Between each two neighbours in the rows of `times`."""
        return slopes(self.integrals(times), times)


def slopes(values: Matrix, times: Matrix) -> Matrix:
    return (values[:, 1:] - values[:, :-1]) / (times[:, 1:] - times[:, :-1])
