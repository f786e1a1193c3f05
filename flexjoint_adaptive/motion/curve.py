"""Piecewise quintics for several joints on shared knots.

A *state* is an array of shape (3, joints): position, velocity and acceleration.
"""

from collections.abc import Iterator, Sequence
from math import comb, prod
from mmap import mmap
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
CELLS = 400
"""Segments times joints that are handled between two pauses."""
POWERS = np.arange(6)
_BINOMIAL = np.array([[comb(k, j) for k in range(6)] for j in range(6)], dtype=float)
_EXPONENT = np.maximum(POWERS - POWERS[:, None], 0)
_FACTORIAL = np.array([[1.0], [1.0], [2.0]])
_DERIVATIVES = _FACTORIAL * _BINOMIAL[:3]
_HERMITE = np.array([[10.0, -4.0, 0.5], [-15.0, 7.0, -1.0], [6.0, -3.0, 0.5]])


def chunks(count: int, joints: int) -> Iterator[tuple[int, int]]:
    """Index ranges that cover `count` segments, each small enough for one slice of work."""
    size = max(CELLS // joints, 8)
    return ((first, min(first + size, count)) for first in range(0, count, size))


def blank(*shape: int) -> Array:
    """An array to be filled in slices. numpy's own would take huge pages, a stall at each."""
    size = 8 * prod(shape)
    return np.empty(shape) if size < 2**20 else np.frombuffer(mmap(-1, size)).reshape(shape)


def rest(position: ArrayLike) -> Array:
    """The state of standing at `position`."""
    state = np.zeros((3, np.size(position)))
    state[0] = position
    return state


def shifts(offsets: Array) -> Array:
    """Matrices that turn the coefficients of p(t) into those of p(t + offset)."""
    return _BINOMIAL * (offsets[:, None] ** POWERS)[:, _EXPONENT]


class Curve:
    """Segment i is the sum over k of `coefficients[i, k]` · (t − `times[i]`)^k."""

    __slots__ = ("coefficients", "end", "start", "times")

    def __init__(self, times: Array, coefficients: Array) -> None:
        self.times, self.coefficients = times, coefficients
        self.start, self.end = float(times[0]), float(times[-1])

    @classmethod
    def through(cls, times: ArrayLike, states: ArrayLike) -> "Curve":
        """The quintics that take each of `states` at its time."""
        times, states = np.asarray(times, dtype=float), np.asarray(states)
        h = (times[1:] - times[:-1])[:, None]
        p, v, a = states[:-1, 0], states[:-1, 1], states[:-1, 2]
        miss = states[1:] - states[:-1]
        miss[:, 0] -= h * (v + 0.5 * h * a)
        miss[:, 1] = (miss[:, 1] - h * a) * h
        miss[:, 2] *= h * h
        coefficients = np.empty((len(p), 6, p.shape[1]))
        coefficients[:, :3] = states[:-1] / _FACTORIAL
        coefficients[:, 3:] = _HERMITE @ miss / (h ** POWERS[3:])[:, :, None]
        return cls(times, coefficients)

    @classmethod
    def chain(cls, curves: Sequence["Curve"]) -> "Curve":
        """Curves that each begin where the last one ends, as one."""
        times = np.concatenate([curves[0].times[:1], *(curve.times[1:] for curve in curves)])
        return cls(times, np.concatenate([curve.coefficients for curve in curves]))

    def _expand(self, times: Array, inside: Array) -> Array:
        """Coefficients about `times` of the segments that hold the times `inside`."""
        index = self.times[1:-1].searchsorted(inside, side="right")
        offsets = np.minimum(np.maximum(times, self.start), self.end) - self.times[index]
        return shifts(offsets) @ self.coefficients[index]

    def states(self, times: Array) -> Array:
        """The state at each of `times`; beyond the ends, that at the end."""
        return self._expand(times, times)[:, :3] * _FACTORIAL

    def state(self, time: float) -> Array:
        """The state at `time`."""
        index = self.times[1:-1].searchsorted(time, "right")
        offset = min(max(time, self.start), self.end) - self.times[index]
        return (_DERIVATIVES * offset ** _EXPONENT[:3]) @ self.coefficients[index]

    def on(self, knots: Array) -> "Curve":
        """The same curve on finer `knots`; beyond its ends it stands still."""
        middles = 0.5 * (knots[:-1] + knots[1:])
        coefficients = self._expand(knots[:-1], middles)
        coefficients[(middles < self.start) | (middles > self.end), 1:] = 0.0
        return Curve(knots, coefficients)

    def knots(self, start: float, end: float) -> Array:
        """The knots between `start` and `end`, and those two."""
        first, last = self.times.searchsorted(start, "right"), self.times.searchsorted(end)
        return np.concatenate(([start], self.times[first:last], [end]))

    def between(self, start: float, end: float) -> "Curve":
        """The part from `start` to `end`."""
        return self.on(self.knots(start, end))

    def later(self, delay: float) -> "Curve":
        """The same motion, `delay` seconds later."""
        return Curve(self.times + delay, self.coefficients)

    def __add__(self, other: "Curve") -> "Curve":
        knots = np.union1d(self.times, other.times)
        return Curve(knots, self.on(knots).coefficients + other.on(knots).coefficients)
