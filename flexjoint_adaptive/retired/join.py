"""Gets from the present reference onto a course without a step."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from flexjoint_adaptive.motion.curve import Array, Curve, rest
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.points import GAP
from flexjoint_adaptive.motion.request import Refusal
from flexjoint_adaptive.retired.course import SPARSE, Course
from flexjoint_adaptive.retired.moves import SHORTEST, brake, lead_in, then_move

LATENCY = 0.1
"""A moving reference may have run on for this long [s] since the client looked at it."""
MOST_DELAY = 0.4
"""The longest time [s] by which a course that cannot be caught up with is put off."""
_LENGTHS = (1.0, 1.5, 2.5, 4.0, 0.6, 0.35)


@dataclass
class Join:
    """`head` leads onto the course, which is put off by `delay` and raised by `offset`."""

    head: Curve
    offset: Array
    delay: float = 0.0


class Joiner:
    """Joins `course` from `state` at `time`, on the course's clock. Joints not `named` brake."""

    def __init__(
        self, course: Course, named: Array, state: Array, time: float, limits: MotionLimits
    ) -> None:
        self._course, self._named, self._time, self._limits = course, named, time, limits
        self._first = course.state(course.body.start)
        self._lead = course.body.start - time
        self._others = brake(np.where(named, rest(state[0]), state), limits).later(time)
        self._others.coefficients[:, :, named] = 0.0
        self._offset = self._others.state(self._others.end)[0]
        # Heads are found with the other joints standing still, where they will stop.
        self._state = np.where(named, state, rest(self._offset))

    def _part(self, start: float, end: float) -> Curve:
        """The course from `start` to `end`; before its first point it is a parabola."""
        begin = self._course.body.start
        parts = [self._course.between(max(start, begin), end)] if end > begin else []
        if start < begin:
            (p, v, a), t = self._first, start - begin
            before = np.zeros((1, 6, len(p)))
            before[0, :3] = p + t * (v + 0.5 * a * t), v + a * t, 0.5 * a
            parts.insert(0, Curve(np.array([start, begin]), before))
        part = Curve.chain(parts)
        part.coefficients[:, 0] += self._offset
        return part

    def _blends(self) -> Iterator[Curve]:
        """The course plus a mismatch that fades, over one length of time after another."""
        start = self._time
        miss = self._state - self._part(start, start + max(self._lead, 0.0) + SHORTEST).state(start)
        if abs(miss).max() < 1e-9 and self._lead <= 0.0:
            yield self._part(start, start + SHORTEST)
        room = max(self._course.ending.end - start, 0.1)
        gentle = max(self._limits.blend_time(miss), 0.02)
        shortest = self._lead + SHORTEST
        for length in dict.fromkeys(max(min(f * gentle, room), shortest) for f in _LENGTHS):
            fade = Curve.through([start, start + length], [miss, 0.0 * miss])
            yield self._part(start, start + length) + fade

    def _put_off(self) -> Join | None:
        """Stop, go to the first point and start the whole course late."""
        if abs(self._first[1:]).max() > 1e-7:
            return None
        target = self._first[0] + self._offset
        head = then_move(brake(self._state, self._limits), target, self._limits, 1.5)
        delay = head.end - self._lead
        if not 0.0 <= delay <= MOST_DELAY:
            return None
        return Join(head.later(self._time), self._offset, delay)

    def gap(self, measured: Array | None) -> Array:
        """By how much the course starts too far away for a blend, per joint [rad]."""
        starts = [self._first[0], self._course.state(self._time)[0]]
        links = [self._state[0]] if measured is None else [self._state[0], measured]
        gaps = np.min([abs(start - link) for start in starts for link in links], axis=0)
        lead = min(max(self._lead, 0.0), LATENCY)
        slack = GAP + (LATENCY + lead) * abs(self._state[1]) + lead * abs(self._first[1])
        return np.where(self._named, gaps - slack, -GAP)

    def _find(self, measured: Array | None) -> Join | None:
        near = (self.gap(measured) <= 0.0).all()
        goal = self._first + rest(self._offset)
        direct = lead_in(self._state, goal, self._lead, self._limits)
        if near and self._lead < SPARSE:
            blend = next(filter(self._limits.allow, self._blends()), None)
            if blend is not None:
                return Join(blend, self._offset)
        if direct is not None:
            return Join(direct.later(self._time), self._offset)
        return self._put_off() if near else None

    def join(self, measured: Array | None) -> Join | None:
        """The way onto the course, or None if the limits leave none."""
        join = self._find(measured)
        if join is None or self._named.all():
            return join
        if self._others.end > join.head.end:
            more = self._part(join.head.end - join.delay, self._others.end - join.delay)
            join.head = Curve.chain([join.head, more.later(join.delay)])
        join.head.coefficients[:, :, ~self._named] = 0.0
        join.head = join.head + self._others
        return join

    def refusal(self, measured: Array | None, names: Sequence[str]) -> Refusal:
        """Why `join` found no way."""
        gap, goal = self.gap(measured), self._first + rest(self._offset)
        if self._lead >= SHORTEST:
            direct = Curve.through([self._time, self._course.body.start], [self._state, goal])
            return self._limits.refusal(direct, names)
        if (gap > 0.0).any():
            return gap_refusal(names, int(gap.argmax()), goal[0], self._state[0])
        reason = self._limits.refusal(next(self._blends()), names)
        if self._time > LATENCY:
            late = f"the stamp is {self._time:.3f} s old, too old to catch up with: {reason}"
            return Refusal(f"{late}; send stamp 0 to start now", "stamp")
        return Refusal(f"the trajectory cannot be joined from the present motion: {reason}")


def gap_refusal(names: Sequence[str], joint: int, first: Array, position: Array) -> Refusal:
    """The refusal of a first point that leaves no time to get there."""
    return Refusal(
        f"{names[joint]} is at {position[joint]:.4g} rad but the trajectory starts at "
        f"{first[joint]:.4g} rad, a gap of {abs(first - position)[joint]:.4g} rad; at most "
        f"{GAP} rad is blended, so give the first point a later time",
        joint=names[joint],
        time=0.0,
    )
