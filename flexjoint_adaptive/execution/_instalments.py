"""Cut a long plan so that its beginning can start at once, while the rest is taken in."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import STEP
from flexjoint_adaptive.motion.points import GAP, ROUNDING
from flexjoint_adaptive.motion.request import MAX_POINTS, Request
from flexjoint_adaptive.motion.route import MOST_CELLS

_AT_ONCE = 4000  # Points or rows, times joints: some 20 ms of work.
_FIRST = 3.0  # [s] The shortest beginning. Its end must be far beyond the next few steps.
_FEWEST = 30  # Points. A spline's end bends only its last few legs.
_FIELDS = ("times", "positions", "velocities", "accelerations")
_GROWTH = 4  # Each instalment over the one before. The work on it takes far less time than that.


def instalments(request: Request, limits: MotionLimits) -> list[Request]:
    """Ever longer beginnings of a `request` of arrays, and last the whole.

    A plan that may be refused stays whole, so that the link does not set out on it.
    """
    times, joints = np.asarray(request.times), len(request.joint_names)
    if len(times) < 2 or max(len(times), times[-1] / STEP) * joints < 2 * _AT_ONCE:
        return [request]
    if not _is_sound(request, limits):
        return [request]
    count = min(_AT_ONCE // joints, int(times.searchsorted(times[0] + STEP * _AT_ONCE / joints)))
    count, parts = max(count, int(times.searchsorted(times[0] + _FIRST)) + 1, _FEWEST), []
    while 2 * count < len(times):
        fields = {name: getattr(request, name) for name in _FIELDS}
        cut = {name: rows[:count] for name, rows in fields.items() if rows is not None}
        parts.append(replace(request, **cut))
        count *= _GROWTH
    return [*parts, request]


def _is_sound(request: Request, limits: MotionLimits) -> bool:
    times, positions = np.asarray(request.times), np.asarray(request.positions)
    others = [rows for rows in (request.velocities, request.accelerations) if rows is not None]
    if len(times) > MAX_POINTS or times[-1] / STEP * positions.shape[1] > MOST_CELLS:
        return False
    if positions.shape[1] != len(limits.lower):  # It has virtual joints.
        return False
    if not all(isinstance(rows, np.ndarray) and np.isfinite(rows).all() for rows in others):
        return False
    intervals = np.diff(times)[:, None]
    return bool(
        (intervals > 0.0).all()
        and (abs(positions - limits.clip(positions)) <= ROUNDING).all()
        and (abs(np.diff(positions, axis=0)) <= limits.velocity * intervals + GAP).all()
    )
