"""Turns two or more points into a course: a checked motion that ends at rest."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from flexjoint_adaptive.motion.curve import Array, Curve, blank, chunks, rest
from flexjoint_adaptive.motion.limits import MotionLimits, extremes
from flexjoint_adaptive.motion.points import GAP, SAME_TIME, Points
from flexjoint_adaptive.motion.request import Refusal
from flexjoint_adaptive.motion.spline import beside, calmed, complete
from flexjoint_adaptive.retired.moves import SHORTEST, brake
from flexjoint_adaptive.retired.smoothing import SPACINGS, is_rough, smooth
from flexjoint_adaptive.slices import Work

DENSE = 0.099
"""Points closer than this [s] are samples of a motion, which may start or end at speed."""
SPARSE = 0.26
"""Points further apart than this [s] are waypoints, which start and end at rest."""


@dataclass
class Course:
    """`body`, with `ending` in place of whatever of it follows `ending.start`."""

    body: Curve
    ending: Curve
    delay: float
    """How much later than asked the last point is reached [s]."""

    def between(self, start: float, end: float) -> Curve:
        """The part from `start` to `end`."""
        split = self.ending.start
        parts = [self.body.between(start, min(end, split))] if start < split else []
        if end > split:
            parts.append(self.ending.between(max(start, split), end))
        return Curve.chain(parts)

    def state(self, time: float) -> Array:
        """The state at `time`."""
        return (self.body if time < self.ending.start else self.ending).state(time)


def _landings(body: Curve, target: Array, limits: MotionLimits) -> Iterator[Curve]:
    """Ways to come to rest on `target` although `body` ends in motion: first those on time."""
    end, room = body.end, body.end - body.start
    miss = rest(target) - body.state(end)
    gentle = max(limits.blend_time(miss), 0.02)
    for length in sorted({min(f * gentle, room) for f in (1.0, 2.0)}):
        if length >= SHORTEST:
            start = max(end - length, body.start)
            yield body.between(start, end) + Curve.through([start, end], [0.0 * miss, miss])
    for length in (0.05, 0.1, 0.2, 0.3):
        if length <= room:
            yield Curve.through(
                [end - length, end + length], [body.state(end - length), rest(target)]
            )


def _ended(body: Curve, points: Points, limits: MotionLimits) -> Course | None:
    """`body` with an ending: a brake after a final velocity that was asked for, else a landing."""
    final, due = body.state(body.end), float(points.times[-1])
    target = points.states[-1, 0]
    if points.ends_moving:
        ending = brake(final, limits).later(body.end)
        return Course(body, ending, body.end - due) if limits.allow(ending) else None
    if abs(final - rest(target)).max() < 1e-7:
        standing = Curve.through([body.end, body.end + 1e-6], [rest(target)] * 2)
        return Course(body, standing, body.end - due)
    landing = next(filter(limits.allow, _landings(body, target, limits)), None)
    return None if landing is None else Course(body, landing, landing.end - due)


def _exact(times: Array, states: Array, limits: MotionLimits, names: Sequence[str]) -> Work[Curve]:
    """The quintics through `states`; refused if they break a limit."""
    coefficients = blank(len(times) - 1, 6, states.shape[2])
    for first, last in chunks(len(coefficients), states.shape[2]):
        part = Curve.through(times[first : last + 1], states[first : last + 1])
        if not limits.allow(part):
            raise limits.refusal(part, names)
        coefficients[first:last] = part.coefficients
        yield
    return Curve(times, coefficients)


def _are_samples(points: Points) -> bool:
    """Whether the points are many angles a second and nothing else, as a recording has them."""
    count, length = len(points.times), points.times[-1] - points.times[0]
    return count > 10 and length < SPACINGS[1] * count and np.isnan(points.states[1, 1]).any()


def _fit(
    times: Array,
    states: Array,
    limits: MotionLimits,
    names: Sequence[str],
    rounded: bool,
    samples: bool,
) -> Work[Curve | None]:
    if samples and (yield from is_rough(times, states, limits)):
        body = yield from smooth(times, states, limits, SPACINGS[1:2])
        if body is not None:
            return body
    if rounded:
        return (yield from smooth(times, states, limits))
    return (yield from _exact(times, states, limits, names))


def _calm(times: Array, given: Array, states: Array, limits: MotionLimits) -> Work[None]:
    """Where a guess swings the spline past a position limit, change it in `states`."""
    for first, last in chunks(len(times) - 1, states.shape[2]):
        part = slice(max(first - 2, 0), last + 3)
        for _ in range(3 if np.isnan(given[part]).any() else 0):
            low, high, _, _ = extremes(Curve.through(times[part], states[part]))
            outside = (low < limits.lower - 1e-9) | (high > limits.upper + 1e-9)
            if not outside.any():
                break
            knots = beside(outside)
            knots[0] &= part.start == 0
            knots[-1] &= part.stop >= len(times)
            states[part] = calmed(times[part], given[part], states[part], knots)
            yield
        yield


def _guess(
    points: Points, anchor: Array, limits: MotionLimits, pin_first: bool, pin_last: bool
) -> Work[tuple[Array, Array]]:
    """Times and complete states. A pinned start is the `anchor` at time 0, a pinned end is rest."""
    times, given = points.times, points.states
    lead = float(times[0])
    if pin_first and lead >= SAME_TIME:
        times, given = np.append(0.0, times), blank(len(times) + 1, *anchor.shape)
        given[0] = anchor
        for first, last in chunks(len(points.times), anchor.shape[1] // 8 + 1):
            given[first + 1 : last + 1] = points.states[first:last]
            yield
    stops = pin_last and not points.ends_moving
    states = yield from complete(
        times, given, anchor if pin_first else None, 0.0 * anchor if stops else None
    )
    if stops:
        states[-1, 1:] = 0.0
    yield from _calm(times, given, states, limits)
    # A long way to the first point is left to the lead-in, which knows the real start.
    skip = int(pin_first and lead > SPARSE)
    return times[skip:], states[skip:]


def _attempts(points: Points) -> list[tuple[bool, bool, bool]]:
    """Whether to round off, pin the start and pin the end, in the order of preference."""
    times = points.times
    first, last = times[0] if times[0] >= SAME_TIME else times[1], times[-1] - times[-2]
    first = min(first, times[1] - times[0]) if first <= SPARSE else first
    sampled = len(times) > 3
    tight = (first >= DENSE or not sampled, last >= DENSE or not sampled)
    loose = (first >= SPARSE or not sampled, last >= SPARSE or not sampled)
    attempts = [(False, *tight), (True, True, True), (False, *loose), (True, *loose)]
    return list(dict.fromkeys(attempts))


def _ignore_zero_velocities(points: Points) -> Work[None]:
    """Scripts fill in zeros; nobody means a stop at each of many points a second."""
    count = len(points.times)
    if count < 4 or points.times[-1] - points.times[0] >= DENSE * (count - 1):
        return
    parts = list(chunks(count, points.states.shape[2] // 8 + 1))
    for first, last in parts:
        if points.states[first:last, 1].any():
            return
        yield
    for first, last in parts:
        points.states[first:last, 1:] = np.nan
        yield


def plan_course(
    points: Points, anchor: Array, limits: MotionLimits, names: Sequence[str]
) -> Work[Course]:
    """The course through `points`, for a reference that is about in the state `anchor` at time 0.

    Joints that the points leave out stay at 0.
    """
    anchor, limits = anchor * points.named, copy(limits)
    limits.lower = np.where(points.named, limits.lower, -GAP)
    limits.upper = np.where(points.named, limits.upper, GAP)
    yield from _ignore_zero_velocities(points)
    refusals = []
    for rounded, pin_first, pin_last in _attempts(points):
        times, states = yield from _guess(points, anchor, limits, pin_first, pin_last)
        try:
            body = yield from _fit(times, states, limits, names, rounded, _are_samples(points))
        except Refusal as refusal:
            refusals.append(refusal)
            continue
        if body is None:
            continue
        course = _ended(body, points, limits)
        if course is not None:
            return course
        refusals.append(no_room_to_stop(body.state(body.end), body.end, limits, names))
        yield
    raise refusals[0]


def no_room_to_stop(
    final: Array, time: float, limits: MotionLimits, names: Sequence[str]
) -> Refusal:
    """The refusal of a trajectory that ends in the state `final`."""
    kept = limits.kept_by(brake(final, limits)).all(axis=0)
    joint = int(np.argmax(abs(final[1]) / limits.velocity + 2.0 * ~kept))
    return Refusal(
        f"{names[joint]} ends at {final[0, joint]:.4g} rad and {final[1, joint]:.4g} rad/s, "
        "too fast to stop within its limits; let the trajectory end at rest",
        joint=names[joint],
        time=time,
    )
