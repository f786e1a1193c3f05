"""A trajectory's own outline, made ahead of time: interpolated, sharpened and within the limits."""

from copy import copy
from dataclasses import dataclass
from math import ceil, floor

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
DEVIATION = 0.02  # [rad] A plan that strays further from a point at the limits is slowed down,
_SLOWER = (0.0, 0.15, 0.4, 1.0)  # by these shares of the longest delay:
_LATE_SHARE, _LATE = 0.1, 0.15  # this share of its duration plus this [s], which MoveIt allows.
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

    def at(self, times: Array) -> Array:
        """The outline at `times` [s] from the start."""
        row, share = np.divmod((self.origin - self.first * STEP - DELAY + times) / STEP, 1.0)
        before, after = (self.rows.take(row.astype(int) + k, 0, mode="clip") for k in (0, 1))
        return before + share[:, None] * (after - before)


def plan_route(points: Points, state: Array, origin: float, limits: MotionLimits) -> Work[Route]:
    """The route of two or more `points`, for a reference that is about in `state` at the first.

    It is slowed down as far as the limits call for.
    """
    begin, end = points.times[[0, -1]].tolist()
    if (end - begin) / STEP * len(state[0]) > MOST_CELLS:
        longest = MOST_CELLS * STEP / len(state[0])
        raise Refusal(f"the trajectory lasts {end:.0f} s; at most {longest:.0f} s are taken")
    limits = copy(limits)  # Joints that the points leave out stay at 0.
    limits.lower, limits.upper = limits.lower * points.named, limits.upper * points.named
    curve = yield from interpolant(points, state, limits)
    for share in _SLOWER:
        stretch = 1.0 + share * (_LATE_SHARE + _LATE / (end - begin))
        route = yield from _sampled(curve, points.ends_moving, origin, stretch, limits)
        route.rows = yield from pursue(route.rows, limits)
        if (yield from _is_near(route, points, stretch, limits)):
            break
    return route


def _sampled(
    curve: Curve, ends_moving: bool, origin: float, stretch: float, limits: MotionLimits
) -> Work[Route]:
    """Before its first point the aim goes on backwards. After its last it brakes."""
    duration = curve.start + stretch * (curve.end - curve.start)
    first = floor((origin + curve.start - DELAY) / STEP) - _REACH - 2
    lag = (first * STEP - origin) + DELAY - curve.start  # Of the first row behind the first point.
    count = ceil((duration - curve.start - lag) / STEP)
    (start, speed, push), (end, final_speed, _) = curve.state(curve.start), curve.state(curve.end)
    from_rest = bool(abs(speed).max() < RESIDUE)
    final_speed *= ends_moving / stretch
    past_end = lag + (count - 1) * STEP - (duration - curve.start)
    stop = braking(end + final_speed * past_end, final_speed, limits)
    plain, joints = blank(count + len(stop), len(start)), len(start)
    for begin, until in chunks(count, joints // 4 + 1):
        times = (lag + STEP * np.arange(begin, until)) / stretch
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
    return Route(rows, first, origin, curve.start, duration, from_rest)


def _is_near(route: Route, points: Points, stretch: float, limits: MotionLimits) -> Work[bool]:
    """Whether it passes the points on time. Samples that end at speed cannot, while they land."""
    times = points.times
    speed = abs(points.states[-1, 0] - points.states[-2, 0]) / (times[-1] - times[-2])
    landing = (speed / limits.acceleration).max() * (times[-1] - times[-2] < DENSE)
    count = int(times.searchsorted(times[-1] - landing, "right"))
    for first, last in chunks(count, len(speed) // 4 + 1):
        passed = route.at(times[0] + stretch * (times[first:last] - times[0]))
        if abs(passed - points.states[first:last, 0]).max() > DEVIATION:
            return False
        yield
    return True
