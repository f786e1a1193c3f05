"""Completes points with the velocities and accelerations that a client left out.

Every segment is the quintic between two complete states, so acceleration is continuous. A missing
acceleration is the mean of those of the two cubics that meet at the point: where they agree, the
quintics are those cubics.
"""

import numpy as np
from scipy.linalg import solve_banded

from flexjoint_adaptive.motion.curve import Array, blank, chunks
from flexjoint_adaptive.slices import Work

DWELL = 0.3
"""A joint that is given the same position twice, at least this far apart [s], stands still."""
_OVERLAP = 16  # A point's pull on a cubic spline falls about fourfold with each knot.


def spline_velocities(
    times: Array, positions: Array, first: Array | None = None, last: Array | None = None
) -> Array:
    """Knot velocities of the cubic spline with end velocities `first` and `last` (None: free)."""
    h = np.diff(times)
    slopes = np.diff(positions, axis=0) / h[:, None]
    if len(h) == 1 and first is None and last is None:
        return np.repeat(slopes, 2, axis=0)
    bands, sums = np.ones((3, len(times))), np.empty_like(positions)
    bands[0, 2:], bands[1, 1:-1], bands[2, :-2] = h[:-1], 2.0 * (h[:-1] + h[1:]), h[1:]
    sums[1:-1] = 3.0 * (h[1:, None] * slopes[:-1] + h[:-1, None] * slopes[1:])
    # A free end makes its segment a parabola.
    bands[0, 1], sums[0] = (1.0, 2.0 * slopes[0]) if first is None else (0.0, first)
    bands[2, -2], sums[-1] = (1.0, 2.0 * slopes[-1]) if last is None else (0.0, last)
    return solve_banded((1, 1), bands, sums, check_finite=False)


def cubic_accelerations(h: Array, left: Array, right: Array) -> tuple[Array, Array]:
    """The first and last acceleration of the cubics that join states `h` apart."""
    slope, v0, v1 = (right[:, 0] - left[:, 0]) / h, left[:, 1], right[:, 1]
    return (6.0 * slope - 4.0 * v0 - 2.0 * v1) / h, (4.0 * v1 + 2.0 * v0 - 6.0 * slope) / h


def beside(segments: Array) -> Array:
    """Marks the knots at both ends of the marked segments."""
    knots = np.zeros((len(segments) + 1, *segments.shape[1:]), dtype=bool)
    knots[:-1] = segments
    knots[1:] |= segments
    return knots


def _fill(times: Array, given: Array, first: Array | None, last: Array | None) -> Array:
    states = given.copy()
    p, v, a = states[:, 0], states[:, 1], states[:, 2]
    h = np.diff(times)[:, None]
    no_velocity = np.isnan(v)
    full = ~(no_velocity | np.isnan(a))
    no_acceleration = ~beside(full[:-1] & full[1:])  # At one end only it is ignored.
    still = beside((p[:-1] == p[1:]) & (h >= DWELL))
    if no_velocity.any():
        ends = (None if end is None else end[1] for end in (first, last))
        np.copyto(v, np.where(still, 0.0, spline_velocities(times, p, *ends)), where=no_velocity)
    if no_acceleration.any():
        leaving, arriving = cubic_accelerations(h, states[:-1], states[1:])
        # The longer segment has the larger say: a wrong acceleration bends it further.
        mean = (h[:-1] * arriving[:-1] + h[1:] * leaving[1:]) / (h[:-1] + h[1:])
        start = leaving[0] if first is None else first[2]
        end = arriving[-1] if last is None else last[2]
        guess = np.where(still & (v == 0.0), 0.0, np.vstack([start, mean, end]))
        np.copyto(a, guess, where=no_acceleration)
    return states


def complete(
    times: Array, given: Array, first: Array | None = None, last: Array | None = None
) -> Work[Array]:
    """`given`, of shape (points, 3, joints), with every NaN replaced.

    `first` and `last` are states that supply what the end points lack; None leaves an end free.
    """
    states, count = blank(*given.shape), len(times)
    for start, end in chunks(count, given.shape[2]):
        low, high = max(start - _OVERLAP, 0), min(end + _OVERLAP, count)
        ends = (first if low == 0 else None, last if high == count else None)
        states[start:end] = _fill(times[low:high], given[low:high], *ends)[start - low : end - low]
        yield
    return states


def calmed(times: Array, given: Array, states: Array, knots: Array) -> Array:
    """`states` with guesses at the marked `knots` that keep each segment between its points."""
    slopes = np.diff(states[:, 0], axis=0) / np.diff(times)[:, None]
    gentler = np.where(abs(slopes[:-1]) < abs(slopes[1:]), slopes[:-1], slopes[1:])
    calm = np.zeros_like(states)
    calm[1:-1, 1] = np.where(slopes[:-1] * slopes[1:] > 0.0, gentler, 0.0)
    return np.where(knots[:, None] & np.isnan(given), calm, states)
