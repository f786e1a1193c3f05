"""Short motions from any state: a brake, a stop-and-move, and the way to a first point."""

from collections.abc import Iterator
from math import copysign, sqrt

import numpy as np

from flexjoint_adaptive.motion.curve import Array, Curve, rest, shifts
from flexjoint_adaptive.motion.limits import MotionLimits

SHORTEST = 1e-3
"""No quintic is fitted into less time [s]: rounding would swamp its acceleration."""
_HARDER = [2.0**k for k in range(17)]


def _stop(v: float, a: float, top: float, jerk: float) -> list[float]:
    """Times to ramp to the peak deceleration, stay there and ramp off; then both jerks."""
    if v * a < 0.0:  # Already slowing: ease off fast enough not to swing back.
        jerk = min(max(jerk, a * a / (2.0 * abs(v))), 4.0 * jerk)
    sign = copysign(1.0, v + a * abs(a) / (2.0 * jerk))
    v, a = sign * v, sign * a
    peak = min(top, sqrt(max(jerk * v + 0.5 * a * a, 0.0)))
    stay = (v + (0.5 * a * a - peak * peak) / jerk) / top if peak == top else 0.0
    return [max(a + peak, 0.0) / jerk, max(stay, 0.0), peak / jerk, -sign * jerk, sign * jerk]


def _brake(state: Array, top: Array, jerk: Array) -> Curve:
    columns = zip(state[1].tolist(), state[2].tolist(), top.tolist(), jerk.tolist(), strict=True)
    table = np.array([_stop(*column) for column in columns])
    joints = np.arange(len(table))
    starts = np.zeros((len(table), 4))
    starts[:, 1:] = table[:, :3].cumsum(axis=1)
    phases = np.zeros((4, len(table), 6))
    phases[0, :, :3] = state.T * [1.0, 1.0, 0.5]
    phases[0, :, 3], phases[2, :, 3] = table[:, 3:].T / 6.0
    for k in range(3):
        phases[k + 1, :, :3] = (shifts(table[:, k]) @ phases[k, :, :, None])[:, :3, 0]
    phases[3, :, 1:] = 0.0
    # Each joint has phases of its own; put them all on shared knots.
    knots = np.unique(np.append(starts.round(12), max(starts.max().round(12), SHORTEST)))
    phase = (0.5 * (knots[:-1] + knots[1:])[:, None, None] > starts[:, 1:]).sum(axis=2)
    t = knots[:-1, None] - starts[joints, phase]
    p, v, a, j = np.moveaxis(phases[phase, joints, :4], 2, 0)
    zero = np.zeros_like(t)
    rows = (p + t * (v + t * (a + t * j)), v + t * (2 * a + 3 * t * j), a + 3 * t * j, j)
    return Curve(knots, np.stack([*rows, zero, zero], axis=1))


def _jerk_within(state: Array, limits: MotionLimits) -> Array:
    """For each joint, the gentlest jerk that stops it within its limits."""
    jerks = limits.jerk.copy()
    for joint, (p, v0, a0) in enumerate(state.T.tolist()):
        lower, upper = limits.lower[joint] - 5e-10, limits.upper[joint] + 5e-10
        speed, top = limits.velocity[joint] * (1.0 + 5e-10), float(limits.acceleration[joint])
        for factor in _HARDER:
            jerks[joint] = jerk = factor * float(limits.jerk[joint])
            low, high, fastest = _reach(v0, a0, _stop(v0, a0, top, jerk))
            if lower <= p + low and p + high <= upper and fastest <= speed:
                break
    return jerks


def _reach(v: float, a: float, stop: list[float]) -> tuple[float, float, float]:
    """The least and greatest travel and the top speed during a stop."""
    p, travel, speeds = 0.0, [0.0], [abs(v)]
    for length, j in zip(stop[:3], (stop[3], 0.0, stop[4]), strict=True):
        if j:
            root = sqrt(max(a * a - 2.0 * j * v, 0.0))
            moments = [-a / j, (root - a) / j, (-root - a) / j]
        else:
            moments = [-v / a] if a else []
        for t in [t for t in moments if 0.0 < t < length] + [length]:
            travel.append(p + t * (v + t * (a / 2.0 + t * j / 6.0)))
            speeds.append(abs(v + t * (a + t * j / 2.0)))
        p, v, a = travel[-1], v + length * (a + length * j / 2.0), a + length * j
    return min(travel), max(travel), max(speeds)


def brake(state: Array, limits: MotionLimits) -> Curve:
    """From `state` at time 0 to rest. The jerk is gentle unless a limit is too near for that."""
    if not state[1:].any():
        return Curve.through([0.0, SHORTEST], [state, state])
    return _brake(state, limits.acceleration, _jerk_within(state, limits))


def step(start: float, end: float, distance: Array) -> Curve:
    """A quintic from rest at 0 to rest at `distance`, to be added to another motion."""
    return Curve.through([start, end], [rest(0.0 * distance), rest(distance)])


def then_move(curve: Curve, position: Array, limits: MotionLimits, slowness: float) -> Curve:
    """`curve`, which ends at rest, then a move that takes `slowness` times the shortest time."""
    stop = curve.state(curve.end)[0]
    if abs(position - stop).max() < 1e-10:
        return curve
    length = max(slowness * limits.move_time(position - stop), 0.02)
    move = Curve.through([curve.end, curve.end + length], [rest(stop), rest(position)])
    return Curve.chain([curve, move])


def _ways(state: Array, goal: Array, length: float, limits: MotionLimits) -> Iterator[Curve]:
    direct = Curve.through([0.0, length], [state, goal])
    if not state[1:].any():
        yield direct
        return
    stopping = brake(state, limits)
    stop = stopping.state(stopping.end)[0]
    # Given much time, one quintic carries the present speed far past the goal.
    ends = np.array([state[0], stop, goal[0], goal[0] - 0.25 * length * goal[1]])
    path = direct.states(np.linspace(0.0, length, 17))[:, 0]
    swings = (path < ends.min(axis=0) - 1e-4).any() or (path > ends.max(axis=0) + 1e-4).any()
    if not swings:
        yield direct
    if stopping.end < length - SHORTEST:
        away = goal - rest(stop)
        for start in (0.0, stopping.end):
            yield stopping + Curve.through([start, length], [0.0 * away, away])
    if swings:
        yield direct


def lead_in(state: Array, goal: Array, length: float, limits: MotionLimits) -> Curve | None:
    """From `state` at time 0 to the state `goal` at `length`, if the limits allow."""
    if length < SHORTEST:
        return None
    return next(filter(limits.allow, _ways(state, goal, length, limits)), None)
