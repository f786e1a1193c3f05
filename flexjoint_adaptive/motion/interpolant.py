"""The curve through a trajectory's points: as smooth as they allow, and never far from them."""

import numpy as np

from flexjoint_adaptive.motion.curve import Array, Curve, blank, chunks
from flexjoint_adaptive.motion.limits import MotionLimits, extremes
from flexjoint_adaptive.motion.points import GAP, ROUNDING, Points
from flexjoint_adaptive.motion.spline import DWELL, beside, calmed, complete, cubic_accelerations
from flexjoint_adaptive.slices import Work

DENSE = 0.099  # [s] Points closer than this are samples, which may start or end at speed.
_STRAY = 0.005  # [rad] by which a curve may pass its points for no reason.
_BULGE = 0.05  # The share of a leg by which a quintic may reach further than the cubic.
_OVERLAP = 3  # Points. Calming one changes no leg further away.


def interpolant(points: Points, start: Array, limits: MotionLimits) -> Work[Curve]:
    """Sparse points without a velocity leave the state `start`, and end at rest."""
    times, given = points.times, points.states
    yield from ignore_zero_velocities(points)
    sparse = np.diff(times[[0, 1, -2, -1]])[[0, 2]] >= DENSE * (len(times) > 3)
    stops = sparse[1] and not points.ends_moving
    ends = start if sparse[0] else None, 0.0 * start if stops else None
    states = yield from complete(times, given, *ends)
    states[-1, 1:] *= not stops
    coefficients = blank(len(times) - 1, 6, states.shape[2])
    for first, last in chunks(len(coefficients), states.shape[2]):
        part = slice(max(first - _OVERLAP, 0), last + 1 + _OVERLAP)
        legs = _legs(times[part], states[part], np.isnan(given[part, 1]), limits)
        coefficients[first:last] = legs[first - part.start : last - part.start]
        yield
    return Curve(times, coefficients)


def _legs(times: Array, states: Array, guessed: Array, limits: MotionLimits) -> Array:
    """Each joint's quintic, or its cubic where the accelerations make it stray or break a limit."""
    for _ in range(_OVERLAP):
        cubics = _cubics(times, states)
        low, high, _, _ = extremes(cubics)
        strays = _strays(np.diff(times)[:, None], states, guessed, low, high)
        if not strays.any():
            break
        states = calmed(times, states * [[1.0], [np.nan], [np.nan]], states, beside(strays))
    quintics = Curve.through(times, states)
    lowest, highest, speed, push = extremes(quintics)
    near = np.maximum(low - lowest, highest - high) <= ROUNDING + _BULGE * (high - low)
    fit = near & (speed <= limits.velocity) & (push <= limits.acceleration)
    return np.where(fit[:, None], quintics.coefficients, cubics.coefficients)


def _cubics(times: Array, states: Array) -> Curve:
    h = np.diff(times)[:, None]
    leaving, arriving = cubic_accelerations(h, states[:-1], states[1:])
    zero = np.zeros_like(leaving)
    factors = states[:-1, 0], states[:-1, 1], leaving / 2, (arriving - leaving) / (6 * h)
    return Curve(times, np.stack([*factors, zero, zero], axis=1))


def _strays(h: Array, states: Array, guessed: Array, low: Array, high: Array) -> Array:
    """The legs that pass their points by more than a turn, or the client's velocities, explain."""
    (p0, v0), (p1, v1) = states[:-1, :2].swapaxes(0, 1), states[1:, :2].swapaxes(0, 1)
    beyond = np.maximum(np.minimum(p0, p1) - low, high - np.maximum(p0, p1))
    turn = (v0 * v1 < 0.0) * np.minimum(abs(v0), abs(v1)) * h / 2
    pause = (abs(p1 - p0) <= _STRAY) & (h >= DWELL)
    told = np.maximum(turn, GAP * ~pause)
    return beyond > _STRAY + np.where(
        guessed[:-1] | guessed[1:], np.minimum(turn, GAP) * ~pause, told
    )


def ignore_zero_velocities(points: Points) -> Work[None]:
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
