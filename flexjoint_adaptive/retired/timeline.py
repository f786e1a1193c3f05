"""Curves one after another on the caller's clock, sampled quickly."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from struct import Struct

import numpy as np

from flexjoint_adaptive.motion.curve import Array, Curve, rest

Sample = tuple[list[float], list[float], list[float]]
HISTORY = 0.5
"""How far behind the latest change the past can still be sampled [s]."""
_pack = Struct("18d").pack_into


class Piece:
    """`curve`, whose time 0 is at `origin`, plus `offset`; in force from its time `start` on."""

    __slots__ = ("coefficients", "curve", "knots", "last", "offset", "origin", "start")

    def __init__(
        self, curve: Curve, origin: float, start: float | None = None, offset: Array | None = None
    ) -> None:
        self.curve, self.origin, self.coefficients = curve, origin, curve.coefficients
        self.start = origin + (curve.start if start is None else start)
        self.offset = offset if offset is not None and offset.any() else None
        self.knots: Sequence[float] = np.ascontiguousarray(curve.times).data
        self.last = len(curve.coefficients)


class Timeline:
    """A motion that stands at `position` until it is given pieces."""

    def __init__(self, position: Array) -> None:
        self._pieces: list[Piece] = []
        self._starts: list[float] = []
        self.end = -np.inf
        """From this time on the motion is at rest."""
        self.final = position
        """Where it rests."""
        self._final = position.tolist()
        self._zeros = [0.0] * len(position)
        self._basis = np.zeros((3, 6))
        self._bytes = self._basis.data.cast("B")

    def replace(self, now: float, time: float, pieces: Sequence[Piece], final: Array) -> None:
        """From `time` on, follow `pieces` and then rest at `final`."""
        if time > self.end:
            standing = Curve.through([0.0, 1.0], [rest(self.final)] * 2)
            self._pieces.append(Piece(standing, max(self.end, min(now, time) - HISTORY)))
            self._starts.append(self._pieces[-1].start)
        first = max(bisect_right(self._starts, now - HISTORY) - 1, 0)
        last = bisect_left(self._starts, time)
        self._pieces = [*self._pieces[first:last], *pieces]
        self._starts = [*self._starts[first:last], time, *(piece.start for piece in pieces[1:])]
        self.end = pieces[-1].origin + pieces[-1].curve.end
        self.final, self._final = final, final.tolist()

    def sample(self, time: float) -> Sample:
        """Position, velocity and acceleration at `time`."""
        if time >= self.end:
            return self._final[:], self._zeros[:], self._zeros[:]
        piece = self._pieces[(bisect_right(self._starts, time) or 1) - 1]
        knots, t = piece.knots, time - piece.origin
        index = bisect_right(knots, t, 1, piece.last) - 1
        t = t - knots[index] if t > knots[0] else 0.0
        if len(self._zeros) == 1:  # Plain floats beat numpy's overhead.
            (p,), (v,), (a,), (b,), (c,), (d,) = piece.coefficients[index].tolist()
            return (
                [p + t * (v + t * (a + t * (b + t * (c + t * d))))],
                [v + t * (2.0 * a + t * (3.0 * b + t * (4.0 * c + t * 5.0 * d)))],
                [2.0 * a + t * (6.0 * b + t * (12.0 * c + t * 20.0 * d))],
            )
        t2 = t * t
        t3, t4 = t2 * t, t2 * t2
        # fmt: off
        _pack(self._bytes, 0,
              1.0, t, t2, t3, t4, t4 * t,
              0.0, 1.0, 2.0 * t, 3.0 * t2, 4.0 * t3, 5.0 * t4,
              0.0, 0.0, 2.0, 6.0 * t, 12.0 * t2, 20.0 * t3)
        # fmt: on
        state = self._basis.dot(piece.coefficients[index])
        if piece.offset is not None:
            state[0] += piece.offset
        position, velocity, acceleration = state.tolist()
        return position, velocity, acceleration

    def state(self, time: float) -> Array:
        """The state at `time`."""
        return np.array(self.sample(time))

    def waiting(self, now: float, time: float) -> int:
        """How many pieces start between `now` and `time`."""
        return bisect_left(self._starts, time) - bisect_right(self._starts, now)

    def knots(self) -> Array:
        """The times at which one quintic gives way to the next."""
        ends = [*self._starts[1:], self.end]
        parts = [
            piece.origin + piece.curve.knots(start - piece.origin, end - piece.origin)[:-1]
            for piece, start, end in zip(self._pieces, self._starts, ends, strict=False)
        ]
        return np.concatenate([*parts, [self.end]])

    def remainder(self, now: float, until: float) -> Curve | None:
        """The motion from `now`, as time 0, to `until` or its end, if that is all one piece."""
        if now >= self.end - 1e-6:
            return Curve.through([0.0, 1e-3], [rest(self.final)] * 2)
        piece = self._pieces[-1]
        if now < self._starts[-1] or piece.offset is not None:
            return None
        start, end = now - piece.origin, piece.curve.end
        if now + 1e-6 < until < self.end:  # Snap to the knot that was meant.
            end = float(piece.curve.times[abs(piece.curve.times - (until - piece.origin)).argmin()])
        return piece.curve.between(start, end).later(-start) if end > start else None
