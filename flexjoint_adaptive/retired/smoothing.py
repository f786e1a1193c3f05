"""Rounds off a trajectory whose points keep to the limits while the quintics through them do not.

A time-optimal plan rides the limits and steps its acceleration, so no smooth motion within the
limits meets its points on time. A cubic B-spline with samples of it as control points is smooth,
and is no faster than their differences. It needs one sample's time more at each end.
"""

from collections.abc import Sequence
from math import ceil

import numpy as np

from flexjoint_adaptive.motion.curve import Array, Curve, blank, chunks
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.spline import cubic_accelerations
from flexjoint_adaptive.slices import Work

SPACINGS = (0.02, 0.04, 0.08)
"""Times between control points [s], tried in turn."""
DEVIATION = 0.02
"""The rounded motion passes every point this closely [rad]."""
STRETCH, STRETCH_TIME = 1.02, 0.2
"""Limits exceeded by rounding are met by slowing down: by at most this factor and time [s]."""
_SAMPLED = 0.25  # Longer segments [s] are waypoints, not samples of a planner's output.
_MOST = 500_000
_BSPLINE = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6.0


def _trapezoid(t: Array, h: Array, left: Array, right: Array, top: Array) -> Array:
    """Travel after `t` of a ramp, cruise and ramp that joins two states `h` apart."""
    v0, v1 = left[:, 1], right[:, 1]
    mean, half = 0.5 * (v0 + v1), 0.5 * abs(v1 - v0)
    extra = right[:, 0] - left[:, 0] - mean * h
    top = np.maximum(top, 2.0 * (abs(extra) + np.hypot(extra, half * h)) / h**2)
    spare = np.maximum(h - 2.0 * half / top, 1e-12)
    root = np.sqrt(np.maximum((top * h) ** 2 - 4.0 * (half**2 + top * abs(extra)), 0.0))
    peak = np.sign(extra) * 0.5 * (top * h - root)
    cruise = mean + np.where(abs(extra) <= half * spare, extra / spare, peak)
    rising = np.minimum(t, abs(cruise - v0) / top)
    falling = np.maximum(t - h + abs(v1 - cruise) / top, 0.0)
    return (
        v0 * t
        + np.sign(cruise - v0) * top * rising * (t - 0.5 * rising)
        + np.sign(v1 - cruise) * top * 0.5 * falling**2
    )


def _outline(when: Array, times: Array, states: Array, limits: MotionLimits) -> Array:
    """Positions at `when` of a motion through the points, with steps in acceleration allowed."""
    inside = np.clip(when, times[0], times[-1])
    index = times[1:-1].searchsorted(inside, side="right")
    left, right = states[index], states[index + 1]
    t, h = (inside - times[index])[:, None], (times[index + 1] - times[index])[:, None]
    a0, a1 = cubic_accelerations(h, left, right)
    travel = t * (left[:, 1] + t * (a0 / 2.0 + t * (a1 - a0) / (6.0 * h)))
    turn = h * abs(a0) / np.maximum(abs(a0) + abs(a1), 1e-12)
    too_fast = (a0 * a1 < 0.0) & (abs(left[:, 1] + 0.5 * a0 * turn) > limits.velocity)
    too_hard = np.maximum(abs(a0), abs(a1)) > limits.acceleration
    steps = (too_fast | too_hard) & (h <= _SAMPLED)
    if steps.any():
        travel = np.where(steps, _trapezoid(t, h, left, right, limits.acceleration), travel)
    beyond = (when - inside)[:, None]
    return limits.clip(left[:, 0] + travel + beyond * np.where(beyond < 0, left[:, 1], right[:, 1]))


def _rounded(
    times: Array, states: Array, limits: MotionLimits, spacing: float
) -> Work[Curve | None]:
    length, joints = times[-1] - times[0], states.shape[2]
    steps = ceil(length / spacing)
    h = length / steps if steps > 1 else spacing
    before, after = (int(not states[k, 1].any()) for k in (0, -1))
    count = before + steps + after
    if count > _MOST:
        return None
    knots, coefficients = blank(count + 1), blank(count, 6, joints)
    stretch, scale = 1.0, h ** -np.arange(4.0)[:, None]
    for first, last in chunks(count, joints):
        when = times[0] + h * (np.arange(first - 1, last + 2) - before)
        control = _outline(when, times, states, limits)
        speed = abs(np.diff(control, axis=0)) / (h * limits.velocity)
        push = abs(np.diff(control, 2, axis=0)) / (h * h * limits.acceleration)
        stretch = max(stretch, speed.max(), push.max() ** 0.5)
        if stretch > min(STRETCH, 1.0 + STRETCH_TIME / length):
            return None
        windows = np.stack([control[k : k + last - first] for k in range(4)], axis=1)
        knots[first : last + 1] = when[1:-1]
        coefficients[first:last, :4] = scale * _BSPLINE @ windows
        coefficients[first:last, 4:] = 0.0
        yield
    curve = Curve(knots, coefficients)
    for first, last in chunks(len(times), joints):
        if abs(curve.states(times[first:last])[:, 0] - states[first:last, 0]).max() > DEVIATION:
            return None
        yield
    for first, last in chunks(count, joints // 8 + 1):
        coefficients[first:last] *= stretch ** -np.arange(6.0)[:, None]
        knots[first + 1 : last + 1] = times[0] + stretch * h * np.arange(first + 1, last + 1)
        yield
    knots[0] = times[0]
    return Curve(knots, coefficients)


def is_rough(times: Array, states: Array, limits: MotionLimits) -> Work[bool]:
    """Whether a spline is jerky throughout, as one through rounded or measured angles is."""
    change = np.zeros(states.shape[2])
    for first, last in chunks(len(times) - 1, states.shape[2] // 8 + 1):
        change += abs(np.diff(states[first : last + 1, 2], axis=0)).sum(axis=0)
        yield
    return bool((change > limits.jerk * (times[-1] - times[0])).any())


def smooth(
    times: Array, states: Array, limits: MotionLimits, spacings: Sequence[float] = SPACINGS
) -> Work[Curve | None]:
    """A motion within `limits` that stays near the points, or None. It ends a little late."""
    for spacing in spacings:
        curve = yield from _rounded(times, states, limits, spacing)
        if curve is not None:
            return curve
    return None
