"""A trajectory's own outline, made ahead of time: interpolated, sharpened and within the limits."""

from copy import copy
from dataclasses import dataclass
from math import ceil, floor
from typing import NamedTuple

import numpy as np
from scipy.ndimage import correlate1d

from flexjoint_adaptive.motion.curve import Array, Curve, blank, chunks
from flexjoint_adaptive.motion.interpolant import DENSE, interpolant
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import DELAY, SHARPENING, STEP
from flexjoint_adaptive.motion.points import RESIDUE, Points
from flexjoint_adaptive.motion.pursuit import braking, pursue
from flexjoint_adaptive.motion.request import Refusal
from flexjoint_adaptive.slices import Work

MOST_CELLS = 20_000_000  # Rows times joints: 160 MB.
DEVIATION = 0.02  # [rad] A plan's end that strays further from a point is slowed down,
_SLOWER = (0.15, 0.4, 1.0)  # by these shares of the longest delay:
_LATE_SHARE, _LATE = 0.1, 0.15  # this share of its duration plus this [s], which MoveIt allows.
_STRAYING = 0.005  # [rad] off its points, a plan has begun to fall behind.
_ON_TIME = 0.5  # [s] A plan that has passed its points for this long has caught up.
_REACH = len(SHARPENING) // 2


@dataclass
class Route:
    """`rows[0]` is row number `first` if the trajectory starts at `origin` [s]. It ends at rest.

    Its first point is `lead` [s] from the start, and its last is reached after `duration`.
    """

    rows: Array
    first: int
    origin: float
    lead: float
    duration: float
    from_rest: bool
    ends_moving: bool = False
    continues: bool = False
    """Whether it is a chunk: samples that take over from others, and must keep their times."""

    def at(self, times: Array) -> Array:
        """The outline at `times` [s] from the start."""
        row, share = np.divmod((self.origin - self.first * STEP - DELAY + times) / STEP, 1.0)
        before, after = (self.rows.take(row.astype(int) + k, 0, mode="clip") for k in (0, 1))
        return before + share[:, None] * (after - before)


class _Slowing(NamedTuple):
    """From `since` [s] on, a plan takes `stretch` times as long."""

    since: float
    stretch: float = 1.0

    def late(self, times: Array | float) -> Array:
        return times + (self.stretch - 1.0) * np.maximum(times - self.since, 0.0)

    def planned(self, times: Array) -> Array:
        return times + (1.0 / self.stretch - 1.0) * np.maximum(times - self.since, 0.0)


def plan_route(
    points: Points, state: Array, origin: float, limits: MotionLimits, may_slow: bool = True
) -> Work[Route]:
    """The route of two or more `points`, for a reference that is about in `state` at the first.

    A joint that its limits hold back catches up as soon as it can. Only where that is not before
    the end are all slowed down together, which delays no other point.
    """
    begin, end = points.times[[0, -1]].tolist()
    if (end - begin) / STEP * len(state[0]) > MOST_CELLS:
        longest = MOST_CELLS * STEP / len(state[0])
        raise Refusal(f"the trajectory lasts {end:.0f} s; at most {longest:.0f} s are taken")
    limits = copy(limits)  # Joints that the points leave out stay at 0.
    limits.lower, limits.upper = limits.lower * points.named, limits.upper * points.named
    curve = yield from interpolant(points, state, limits)
    slowing = _Slowing(begin)
    route = yield from _sampled(curve, points.ends_moving, origin, slowing, limits)
    for share in _SLOWER * may_slow:
        since = yield from _behind_since(route, points, slowing, limits)
        if since is None:
            break
        since = since if slowing.stretch == 1.0 else slowing.since
        slowing = _Slowing(since, 1.0 + share * (_LATE_SHARE + _LATE / (end - since)))
        route = yield from _sampled(curve, points.ends_moving, origin, slowing, limits)
    return route


def misses(route: Route, times: Array, positions: Array) -> Work[Array]:
    """How far the route is from each of `positions` at its time, for the worst joint [rad]."""
    found = blank(len(times))
    for first, last in chunks(len(times), positions.shape[1] // 4 + 1):
        found[first:last] = abs(route.at(times[first:last]) - positions[first:last]).max(axis=1)
        yield
    return found


def _sampled(
    curve: Curve, ends_moving: bool, origin: float, slowing: _Slowing, limits: MotionLimits
) -> Work[Route]:
    """Before its first point the aim goes on backwards. After its last it brakes."""
    duration = float(slowing.late(curve.end))
    first = floor((origin + curve.start - DELAY) / STEP) - _REACH - 2
    lag = (first * STEP - origin) + DELAY - curve.start  # Of the first row behind the first point.
    count = ceil((duration - curve.start - lag) / STEP)
    (start, speed, push), (end, final_speed, _) = curve.state(curve.start), curve.state(curve.end)
    push = push.clip(-limits.acceleration, limits.acceleration)  # A noisy end has any.
    from_rest = bool(abs(speed).max() < RESIDUE)
    final_speed *= ends_moving / slowing.stretch
    past_end = lag + (count - 1) * STEP - (duration - curve.start)
    stop = braking(end + final_speed * past_end, final_speed, limits)
    plain, joints = blank(count + len(stop), len(start)), len(start)
    for begin, until in chunks(count, joints // 4 + 1):
        times = slowing.planned(curve.start + lag + STEP * np.arange(begin, until)) - curve.start
        early = np.minimum(times, 0.0)[:, None] * (not from_rest)
        plain[begin:until] = curve.states(curve.start + times)[:, 0] + early * (
            speed + early * push / 2
        )
        yield
    plain[count:] = stop
    rows = blank(*plain.shape)
    for begin, until in chunks(len(rows), joints // 8 + 1):
        margin = min(begin, _REACH)
        part = plain[begin - margin : until + _REACH]
        sharp = part[-1] + correlate1d(part - part[-1], SHARPENING, axis=0, mode="nearest")
        rows[begin:until] = limits.clip(sharp[margin : margin + until - begin])
        yield
    rows[:2], rows[-1] = limits.clip(plain[:2]), limits.clip(stop[-1])
    rows = yield from pursue(rows, limits)
    return Route(rows, first, origin, curve.start, duration, from_rest, ends_moving)


def before_landing(points: Points, limits: MotionLimits) -> int:
    """How many points can be passed on time. Samples that end at speed cannot, while they land."""
    times, positions = points.times, points.states[:, 0]
    speed = abs(positions[-1] - positions[-2]) / (times[-1] - times[-2])
    landing = (speed / limits.acceleration).max() * (times[-1] - times[-2] < DENSE)
    return int(times.searchsorted(times[-1] - landing, "right"))


def _behind_since(
    route: Route, points: Points, slowing: _Slowing, limits: MotionLimits
) -> Work[float | None]:
    """The time [s] from which on it falls behind its points and does not catch up again, if so."""
    count = before_landing(points, limits)
    times = points.times[:count]
    missed = yield from misses(route, slowing.late(times), points.states[:count, 0])
    late = np.flatnonzero(missed > DEVIATION)
    if not len(late) or times[-1] - times[late[-1]] > _ON_TIME:
        return None
    before, earlier = np.maximum(late - 1, 0), np.append(0, late[:-1])
    on_time = np.flatnonzero(times[before] - times[earlier] > _ON_TIME)
    since = before[on_time[-1]] if len(on_time) else 0
    near = np.flatnonzero(missed[: since + 1] < _STRAYING)
    return float(max(times[near[-1]] if len(near) else 0.0, times[since] - _ON_TIME, times[0]))
