"""Mend what recordings and policies leave in their points, for each joint by itself."""

from math import comb, tau
from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded

from flexjoint_adaptive.motion.curve import Array, blank, chunks
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.slices import Work

FEWEST_SAMPLES = 7  # Fewer points have no sixth difference,
_TELLING = 10  # and fewer than this do not tell noise from motion, unless it breaks a limit.
_JERK = 60.0  # [rad²/s⁵] Of a hand's motion. Noise of 5 mrad at 30 Hz is then cut above 3 Hz.
_EXACT = 1e-4  # [rad] Points with less noise were computed, and stay as they are.
_ROUGHEST = 0.03  # [rad] A larger step is the motion's own, and is left to pursuit.
_ABRUPT = 1.1  # Times the acceleration limit. Planners ride that limit, and round.
_MOVING = 0.004  # [rad] A joint that steps by more before and after a frame has not stood in it.
_UNKNOWN = 1.0  # [rad] of noise, which leaves a point no weight.
_STIFFEST = 1e9  # The most weight of the penalty, which keeps the solution's rounding small.
_QUARTILE = 0.6745  # The median size of normal noise, over its standard deviation.
_OVERLAP = 30  # Points. The smoother reaches no further at 100 Hz.


class Repair(NamedTuple):
    """What was done to a `joint`'s points, by up to `size` [rad]. `code` is its event's."""

    code: str
    joint: str
    size: float
    text: str


def to_nearest_turn(times: Array, angles: Array, near: int, angle: float, speed: float) -> None:
    """Shift a continuous joint's `angles` by whole turns, so that number `near` is by `angle`.

    A leg keeps its length, unless the top `speed` shows that an encoder has wrapped in it.
    """
    legs = np.diff(angles)
    wraps = np.round(legs / tau) * (abs(legs) > speed * np.diff(times))
    angles[1:] -= tau * wraps.cumsum()
    angles += tau * round((angle - angles[near]) / tau)


def smoothed(times: Array, positions: Array, limits: MotionLimits) -> Work[Array]:
    """Whittaker's smoother: each point moves about as far as it is noisy. The last one stays."""
    result, count = blank(*positions.shape), len(times)
    for first, last in chunks(count, positions.shape[1]):
        part = slice(max(first - _OVERLAP, 0), last + _OVERLAP)
        rows, noise = positions[part].copy(), _noise(times[part], positions[part], limits)
        noisy = np.flatnonzero(noise.max(axis=0) > _EXACT)
        if len(noisy):
            penalty, interval = _penalty(times[part]), np.diff(times[part]).mean()
            weights = np.maximum(_JERK * interval**5 / np.maximum(noise, 1e-9) ** 2, 1 / _STIFFEST)
            weights[-1] = _STIFFEST if part.stop >= count else weights[-1]
            for joint in noisy:
                bands, origin = penalty.copy(), rows[-1, joint]
                bands[0] += weights[:, joint]
                pulls = weights[:, joint] * (rows[:, joint] - origin)
                rows[:, joint] = origin + solveh_banded(bands, pulls, lower=True)
                yield
        result[first:last] = rows[first - part.start : last - part.start]
        yield
    result[-1] = positions[-1]
    return result


def _noise(times: Array, positions: Array, limits: MotionLimits) -> Array:
    """Each point's standard deviation: its joint's usual one, or more where it breaks a limit.

    A frame that is repeated in mid-motion says nothing.
    """
    interval, differences = np.diff(times).mean(), [positions]
    for order in range(1, 7):
        spans = (times[order:] - times[:-order])[:, None] / (order * interval)
        differences.append(np.diff(differences[-1], axis=0) / spans)
    # Quick motion still shows in the fourth difference, and a short plan's corners fill the sixth.
    sizes = [_median(differences[n], differences[1]) / comb(2 * n, n) ** 0.5 for n in (4, 6)]
    abrupt = abs(differences[2][1:-1]) > _ABRUPT * limits.acceleration * interval**2
    usual = np.min(sizes, axis=0) / _QUARTILE * (abrupt.any(axis=0) | (len(times) >= _TELLING))
    noise = np.tile(np.minimum(usual, _ROUGHEST), (len(times), 1))
    stray = np.minimum(abs(differences[4]) / comb(4, 2), _ROUGHEST)
    noise = np.maximum(noise, np.pad(abrupt * stray, ((2, 2), (0, 0)), mode="edge"))
    steps = np.pad(np.diff(positions, axis=0), ((1, 1), (0, 0)), mode="reflect")
    repeated = (steps[1:-1] == 0.0) & (np.minimum(abs(steps[:-2]), abs(steps[2:])) > _MOVING)
    noise[1:][repeated & (steps[:-2] * steps[2:] > 0.0)] = _UNKNOWN
    return noise


def _median(values: Array, steps: Array) -> Array:
    """Of their sizes where the joint moves. One that rests on its limit shows no noise."""
    margin = (len(steps) - len(values)) // 2
    moving = steps[margin : margin + len(values)] != 0.0
    sizes = np.sort(abs(values) * moving, axis=0)
    count = np.maximum(moving.sum(axis=0), min(_TELLING, len(values)))
    return sizes[len(values) - 1 - count // 2, np.arange(values.shape[1])]


def _penalty(times: Array) -> Array:
    """DᵀD in lower bands, where D takes third differences of points at these `times`."""
    windows = np.lib.stride_tricks.sliding_window_view(times / np.diff(times).mean(), 4)
    taps = 6.0 / (windows[:, :, None] - windows[:, None] + np.eye(4)).prod(axis=2)
    bands = np.zeros((4, len(times)))
    for column in range(4):
        bands[: 4 - column, column : column + len(taps)] += taps[:, column] * taps[:, column:].T
    return bands
