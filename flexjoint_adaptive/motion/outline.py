"""An outline is a position every STEP. The reference is that outline behind one fixed filter.

The filter is a weighted mean followed by a quintic B-spline. No weight is negative, so the
reference keeps every bound on position, speed and acceleration that the outline keeps. It is
smooth up to its fourth derivative whatever the outline does, and trails it by DELAY.
"""

from bisect import bisect_right
from math import ceil, comb, floor, inf
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.copyable import Copyable
from flexjoint_adaptive.motion.curve import POWERS, Array

Sample = tuple[list[float], list[float], list[float]]

STEP = 0.01  # [s]
HISTORY = 0.5  # [s] behind the latest change that can still be sampled.
_STILL = 1e-12  # [rad] of rounding. At rest the speed must be exactly zero.
_CACHED = 64  # Segments. A law and its guard look this far ahead and back.
_BATCH = 8  # Segments that are worked out at once.

# The newest first. Leaning towards it buys more smoothness for each second of delay.
_MEAN = np.array([(k + 1) * (11 - k) ** 3 for k in range(11)], dtype=float)
_SPLINE = [
    [
        sum((-1) ** i * comb(6, i) * comb(5, n) * (k - i) ** (5 - n) for i in range(k + 1)) / 120
        for k in range(6)
    ]
    for n in range(6)
]
_FILTER = np.array([np.convolve(row, _MEAN / _MEAN.sum()) for row in _SPLINE])
WINDOW = _FILTER.shape[1]
"""The number of rows of an outline that shape the reference at one moment."""
DELAY = STEP * float(_FILTER[0] @ np.arange(WINDOW))
SPREAD = float(_FILTER[0] @ (np.arange(WINDOW) - DELAY / STEP) ** 2) ** 0.5
"""The filter's standard deviation, in rows."""
SETTLING = WINDOW * STEP - DELAY
"""The most time [s] for which the reference goes on after its outline has arrived."""
_WINDOWS = np.arange(_BATCH)[:, None] + np.arange(WINDOW)
_SEGMENT = _FILTER[:, ::-1] / STEP ** POWERS[:, None]  # From a window to the factors of tⁿ.


def _sharpening(stride: int) -> Array:
    """Taps that undo the filter for every motion of degree four, and hardly raise its noise."""
    lags, offsets = np.arange(WINDOW) - DELAY / STEP, np.arange(-2 * stride, 2 * stride + 1)
    moments = [
        [_FILTER[0] @ (offset - lags) ** n for offset in offsets[::stride]] for n in range(5)
    ]
    taps = np.zeros(len(offsets))
    taps[::stride] = np.linalg.solve(moments, [1.0, 0.0, 0.0, 0.0, 0.0])
    return taps


SHARPENING = _sharpening(stride=5)
"""Correlate a known motion with these taps, and its reference is that motion again."""


class Piece(NamedTuple):
    """`rows` plus `offset` shape the reference from row number `first` on; the last row stays.

    They begin with the WINDOW − 1 rows before that one.
    """

    first: int
    rows: Array
    offset: Array | float = 0.0


def first_free(time: float) -> int:
    """The number of the first row that can change without changing the reference up to `time`."""
    return ceil(time / STEP)


class Outline(Copyable):
    """Stands at `position` until it is given pieces. Row k is reached at k · STEP + DELAY."""

    def __init__(self, position: Array) -> None:
        self._pieces = [Piece(0, position[None])]
        self._firsts: list[float] = [-inf]
        self._segments: dict[int, list[list[float]]] = {}
        self._zeros = [0.0] * len(position)
        self._final: list[float] = position.tolist()
        self.final = position
        """Where it rests,"""
        self.end = -inf
        """and from when on the reference does."""

    def replace(self, now: float, pieces: list[Piece]) -> None:
        """Follow `pieces`, from the first of them on."""
        kept = slice(
            max(bisect_right(self._firsts, (now - HISTORY) / STEP) - 1, 0),
            bisect_right(self._firsts, pieces[0].first - 1),
        )
        self._pieces = [*self._pieces[kept], *pieces]
        self._firsts = [-inf, *[piece.first for piece in self._pieces[1:]]]
        first, rows, offset = pieces[-1]
        self.final, self.end = rows[-1] + offset, (first + len(rows) - 1) * STEP
        self._segments, self._final = {}, self.final.tolist()

    def rows(self, last: int, count: int = WINDOW) -> Array:
        """The `count` rows up to number `last`: at most a window, or all from one piece."""
        first, rows, offset = self._pieces[bisect_right(self._firsts, last) - 1]
        end = last - first + WINDOW
        if count <= end <= len(rows):
            return rows[end - count : end] + offset
        return rows.take(np.arange(end - count, end), axis=0, mode="clip") + offset

    @property
    def last(self) -> int:
        """The number of the row from which on it rests."""
        return self._pieces[-1].first + len(self._pieces[-1].rows) - WINDOW

    def take(self, numbers: Array) -> Array:
        """The rows with these `numbers`, in any order."""
        found = np.empty((len(numbers), len(self._zeros)))
        owners = np.searchsorted(self._firsts, numbers, "right") - 1
        for owner in range(int(owners.min()), int(owners.max()) + 1):
            first, rows, offset = self._pieces[owner]
            own = numbers[owners == owner] - first + WINDOW - 1
            found[owners == owner] = rows.take(own, axis=0, mode="clip") + offset
        return found

    def since(self, first: int) -> "Outline":
        """A copy for the rows from number `first` on. It keeps no piece that has ended by then."""
        other, kept = Outline(self.final), bisect_right(self._firsts, first) - 1
        other._pieces, other._firsts = self._pieces[kept:], [-inf, *self._firsts[kept + 1 :]]
        other.end = self.end
        return other

    def ahead(self, first: int) -> Array:
        """The rows from number `first` on, until they rest."""
        last = max(round(max(self.end / STEP, first)) - WINDOW + 1, first)
        ends = [int(k) - 1 for k in self._firsts if first < k <= last] + [last]
        counts = np.diff([first - 1, *ends]).tolist()
        return np.concatenate(list(map(self.rows, ends, counts)))

    def waiting(self, now: float) -> int:
        """How many pieces have yet to begin."""
        return len(self._firsts) - bisect_right(self._firsts, first_free(now))

    def sample(self, time: float) -> Sample:
        """The reference's position, velocity and acceleration at `time`, as new lists."""
        if time >= self.end:
            return self._final[:], self._zeros[:], self._zeros[:]
        index = floor(time / STEP)
        t, position, velocity, acceleration = time - index * STEP, [], [], []
        for p, v, a, b, c, d in self._segments.get(index) or self._segment(index):
            position.append(p + t * (v + t * (a + t * (b + t * (c + t * d)))))
            velocity.append(v + t * (2.0 * a + t * (3.0 * b + t * (4.0 * c + t * 5.0 * d))))
            acceleration.append(2.0 * a + t * (6.0 * b + t * (12.0 * c + t * 20.0 * d)))
        return position, velocity, acceleration

    def _segment(self, index: int) -> list[list[float]]:
        """Each joint's factors of tⁿ. The next few segments cost hardly more, so they come too."""
        later = bisect_right(self._firsts, index)
        ends = int(self._firsts[later]) if later < len(self._firsts) else index + _BATCH
        count = min(ends - index, _BATCH)
        windows = self.rows(index + count - 1, WINDOW + count - 1)[_WINDOWS[:count]]
        moves = windows - windows[:, :1]
        factors = _SEGMENT @ (moves * (abs(moves).max(axis=1, keepdims=True) > _STILL))
        factors[:, 0] += windows[:, 0]
        while len(self._segments) > _CACHED - count:
            del self._segments[next(iter(self._segments))]
        self._segments.update(enumerate(factors.swapaxes(1, 2).tolist(), index))
        return self._segments[index]
