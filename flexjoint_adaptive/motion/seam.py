"""The place where the motion under way gives way to another."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.feasibility import LATENCY, gap_refusal, least_time
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import STEP, WINDOW, Piece
from flexjoint_adaptive.motion.points import GAP
from flexjoint_adaptive.motion.pursuit import (
    beyond_limits,
    braking,
    fade,
    fade_time,
    preview,
    pursue,
    sum_of,
)
from flexjoint_adaptive.motion.request import Refusal
from flexjoint_adaptive.motion.route import Route
from flexjoint_adaptive.slices import finish

_PUT_OFF = 3  # Rows by which an abrupt start is delayed at a time,
_HIDDEN = 13  # until the filter reads all of it ahead,
_MOST_PUT_OFF = 35  # or further, with the time for a gap.
_LONG = 3.0  # [s] A longer route is put off only if it cannot catch up with itself soon.
_SLIGHT = 0.002  # [rad] A larger fade must leave the route within the limits, or it starts later.
_BRISK = 0.5  # Of a fade's time, for a chunk: what it leaves undone is the next one's gap.
_FILTERED = 0.02  # [rad] This much of a chunk's gap needs no fade, as the filter spreads it.
_OVERTIME = 10  # Rows by which a fade may outlast its route, unless there is no other way.
_CATCHING_UP = 100  # Rows beyond a fade's end by which the outline must be on its route.


class Seam:
    """Rows from number `first` on are free. `past` is the window before them.

    It lies `wait` [s] after the moment of a change.
    """

    def __init__(self, first: int, past: Array, limits: MotionLimits, wait: float) -> None:
        self.wait = wait
        self.first, self._past, self.limits = first, past, limits.including(past[-1])
        self._position, self._speed = past[-1], (past[-1] - past[-2]) / STEP

    @cached_property
    def stop(self) -> Array:
        """The aim of a brake."""
        return self.limits.clip(braking(self._position, self._speed, self.limits))

    def piece(self, aim: Array, aimed: Array | None = None) -> Piece:
        """The outline for an `aim` whose first row is number `first`, and was `aimed` before."""
        rows = np.concatenate([self._past[-2:], self.limits.clip(aim)])
        return Piece(
            self.first, np.concatenate([self._past[1:-2], finish(pursue(rows, self.limits, aimed))])
        )

    def towards(self, target: Array, slowness: float = 1.0) -> Piece:
        """Brake, and on top of that go to `target`."""
        gap, still = self.stop[-1] - self.limits.clip(target), 0.0 * target
        left = fade(gap, still, slowness * fade_time(gap, still, self.limits))
        return self.piece(sum_of(self.stop - gap, np.vstack([left, still])))

    def check_reach(self, target: Array, due: float, names: Sequence[str]) -> None:
        """Refuse a `target` that the limits keep out of reach when it is `due`, and soon after."""
        way = np.minimum(abs(target - self._position), abs(target - self.stop[-1]))
        allowed = 2 * due + LATENCY if due > STEP / 2 else 0.0
        far = (way > GAP) & (least_time(way, self.limits) > allowed)
        for joint in np.flatnonzero(far)[:1]:
            raise gap_refusal(names[joint], target[joint], self._position[joint])

    def onto(
        self, route: Route, named: Array, origin: float, age: float
    ) -> tuple[list[Piece], float]:
        """Pieces that lead onto `route`, which starts at `origin`, and the delay [s] that needs.

        Joints that are not `named` brake. A route that is `age` [s] old is joined where it is.
        """
        start = self.first - route.first - round((origin - route.origin) / STEP)
        gap, speed = (self._position - route.rows[0]) * named, self._speed * named
        time = fade_time(gap, speed, self.limits)
        hidden = _HIDDEN + int(self.wait / STEP)
        delays = [*range(0, hidden, _PUT_OFF), min(hidden + int(time / STEP), _MOST_PUT_OFF)]
        may_wait = bool(route.from_rest and age < LATENCY)
        if may_wait and route.duration > _LONG:
            pieces = self._join(route, named, start, False, _CATCHING_UP)
            if len(pieces) > 1:  # It has caught up, and the rest is the route's own.
                return pieces, 0.0
        tries = [(delay, True) for delay in delays * may_wait]
        for delay, punctual in [*tries, (delays[-1] * may_wait, False)]:
            if pieces := self._join(route, named, start - delay, punctual, _CATCHING_UP):
                return pieces, delay * STEP
        if age > LATENCY:
            late = f"the stamp is {age:.3f} s old, too old to catch up with within the limits"
            raise Refusal(f"{late}; send stamp 0 to start now", "stamp")
        allowed = _CATCHING_UP
        while not (pieces := self._join(route, named, start - delay, False, 4 * allowed)):
            allowed *= 4
        return pieces, delay * STEP

    def _join(
        self, route: Route, named: Array, start: int, punctual: bool, catching_up: int
    ) -> list[Piece]:
        """From the route's row `start` on; nothing if `catching_up` takes more rows than that.

        A `punctual` join needs room to spare in the limits.
        """
        before, last = route.rows.take([start - 2, start - 1], axis=0, mode="clip")
        gap, speed = (self._position - last) * named, (self._speed - (last - before) / STEP) * named
        left = STEP * (max(len(route.rows) - start, 0) + _OVERTIME) if punctual else np.inf
        time = fade_time(gap, speed, self.limits)
        if route.continues:
            time = _BRISK * fade_time(np.maximum(abs(gap) - _FILTERED, 0.0), speed, self.limits)
        fading = fade(gap, speed, min(time, left))
        margin = max(preview(self.limits)) + 2
        count = max(len(fading), len(self.stop), -start) + catching_up + WINDOW + margin
        whole = start + count + margin >= len(route.rows)
        count = max(len(route.rows) - start, 1) if whole else count
        wanted = route.rows.take(
            np.arange(start, start + count + margin * (not whole)), 0, mode="clip"
        )
        wanted = sum_of(wanted * named, self.stop * ~named)
        wanted = self.limits.clip(sum_of(wanted, np.vstack([fading, 0.0 * gap])))
        if punctual and abs(fading).max(initial=0.0) > _SLIGHT:
            blend = np.concatenate([self._past[-2:], wanted[: len(fading)]])
            if beyond_limits(blend, self.limits.velocity, self.limits.acceleration).any():
                return []
        head = self.piece(wanted)
        if whole:
            return [head]
        if abs(sum_of(head.rows[WINDOW - 1 :], -wanted)[count - WINDOW : count]).max() > 1e-10:
            return []
        rest = route.rows[start + count - WINDOW + 1 :]
        return [head, Piece(self.first + count, rest, self.stop[-1] * ~named)]
