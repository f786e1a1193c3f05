"""Motions to play, of any length, cut into trajectories that a controller takes one by one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, islice
from math import ceil

import numpy as np

from flexjoint_adaptive.logs.table import Table
from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.interpolant import DENSE
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.points import LEAN, ROUNDING
from flexjoint_adaptive.motion.reference import Reference
from flexjoint_adaptive.motion.request import Refusal, Request
from flexjoint_adaptive.player.paper import PERIOD, paper_motion

Point = tuple[float, Array]
"""A time [s] and the state then."""
WINDOW, OVERLAP = 6.0, 3.0
"""A trajectory is in force for about this long [s], and runs on in case the next is late."""
APPROACH_SPEED = 1.0
"""The top speed on the way to a motion's start [rad/s]."""
CLOSED = 2e-3
"""A file whose last row is this close to its first [rad] loops without a stop."""
OVERRUN = 0.05
"""Waypoints may pass a limit by this much [rad]. A dense recording may lean further."""
_PAPER_STEP = PERIOD / 130
_PAPER_PEAKS = (3.03, 7.6, 24.9)
_SPACING = 0.025  # [s] Full states this close describe a reference to a few µrad.
_FINEST = 0.0099  # Rows closer than this [s] are more than a link behind a spring can follow.


@dataclass
class Score:
    """`points` starts at rest at time 0. Cycle k starts at k · `period`; 0 `cycles` never end."""

    names: list[str]
    points: Callable[[], Iterator[Point]]
    period: float
    cycles: int
    title: str = "the file"
    warnings: Sequence[str] = ()


def approach_time(distance: Array, limits: MotionLimits) -> float:
    """An unhurried time [s] for a move from rest to rest."""
    by_speed = 1.875 * float(abs(distance).max()) / APPROACH_SPEED
    return max(1.0, by_speed, 2.0 * limits.move_time(abs(distance) + 0.05))


def largest_paper_scale(limits: MotionLimits) -> float:
    """The largest scale at which the paper's motion keeps to `limits`."""
    room = (np.minimum(limits.upper, -limits.lower), limits.velocity, limits.acceleration)
    return min(float(bound.min()) / peak for bound, peak in zip(room, _PAPER_PEAKS, strict=True))


def paper_score(
    names: Sequence[str], limits: MotionLimits, scale: float | None, cycles: int
) -> Score:
    """The paper's motion on every joint, faded in and out."""
    largest = largest_paper_scale(limits)
    if largest <= 0.0:
        raise ValueError("the paper's motion swings about 0 rad, which the limits do not enclose")
    size = scale if scale is not None else 1.0 if largest >= 1.0 else float(f"{0.7 * largest:.1g}")
    if size > largest:
        peaks = [size * peak for peak in _PAPER_PEAKS]
        raise ValueError(
            f"parameter 'scale' takes at most {largest - 0.005:.2f} within the limits; "
            f"{size:g} reaches {peaks[0]:.3g} rad, {peaks[1]:.3g} rad/s and {peaks[2]:.3g} rad/s²"
        )
    end = 2.0 * PERIOD * cycles or np.inf

    def points() -> Iterator[Point]:
        for k in range(round(end / _PAPER_STEP) + 1) if cycles else count():
            time = end if k * _PAPER_STEP > end - 1e-6 else k * _PAPER_STEP
            yield time, np.outer(paper_motion(time, size, end=end), np.ones(len(names)))

    return Score(list(names), points, 2.0 * PERIOD, cycles, f"the paper's motion at scale {size:g}")


def _thinned(times: Array, spacing: float) -> list[int]:
    """Indices of `times` at least `spacing` apart, with the first and the last."""
    kept, last = [0], times[0]
    for k, time in enumerate(times.tolist()):
        if time - last >= spacing and times[-1] - time >= spacing:
            kept.append(k)
            last = time
    return [*kept, len(times) - 1]


def _fit(names: list[str], limits: MotionLimits, times: Array, angles: Array) -> Reference:
    """The reference that a controller makes of these rows."""
    reference = Reference(names, limits, limits.clip(angles[0]).tolist())
    reference.follow(Request(names, times.tolist(), angles.tolist(), streamed=False), 0.0)
    return reference


def _laps(
    reference: Reference, spans: Sequence[tuple[float, float]], period: float, laps: int
) -> Iterator[Point]:
    """`spans` of the reference make the first lap, each middle one and the last."""
    for lap in range(laps) if laps else count():
        start, end = spans[2 if lap == laps - 1 else min(lap, 1)]
        times = np.linspace(start, end, ceil((end - start) / _SPACING) + 1).tolist()
        for time in times if end == reference.end_time else times[:-1]:
            yield lap * period + time - start, np.array(reference.sample(time))


def _table_score(table: Table, limits: MotionLimits, angles: Array, cycles: int) -> Score:
    rows = _thinned(table.times, _FINEST)
    names, times, angles = table.names, table.times[rows], angles[rows]
    reference = _fit(names, limits, times, angles)
    repairs = [f"{one.joint}: {one.text}" for one in reference.repairs]
    period, spans = reference.end_time, [(0.0, reference.end_time)] * 3
    if cycles != 1 and abs(angles[-1] - angles[0]).max() > CLOSED:
        period += approach_time(angles[-1] - angles[0], limits)
    elif cycles != 1:  # Of three laps, the second neither starts nor stops.
        tiled = np.concatenate([times[:1], *(times[1:] + lap * times[-1] for lap in range(3))])
        reference = _fit(names, limits, tiled, np.vstack([angles[:1], *[angles[1:]] * 3]))
        period = float(times[-1])
        gap = np.subtract(reference.sample(period)[0], reference.sample(2.0 * period)[0])
        if abs(gap).max() > CLOSED:
            period += reference.delay / 3  # It never catches up, so all of it was slowed.
        spans = [(0.0, period), (period, 2.0 * period), (2.0 * period, reference.end_time)]
    laps = partial(_laps, reference, spans, period, cycles)
    return Score(names, laps, period, cycles, warnings=repairs)


def table_score(table: Table, limits: MotionLimits, scale: float, cycles: int) -> Score:
    """A file's motion, rehearsed against `limits`. A ValueError gives the line and column."""
    angles = scale * table.angles
    excess, warnings = abs(angles - limits.clip(angles)), list(table.warnings)
    recorded = table.times[-1] < DENSE * (len(table.times) - 1)
    for row, k in np.argwhere(excess > (LEAN if recorded else OVERRUN))[:1]:
        hint = "; if it is in degrees, add (deg) to the heading" if abs(angles).max() > 7.0 else ""
        raise ValueError(_beyond(table, limits, angles, row, k) + hint)
    for k in np.flatnonzero(excess.max(axis=0) > ROUNDING).tolist():
        worst = _beyond(table, limits, angles, int(excess[:, k].argmax()), k)
        warnings.append(f"{worst}; the {np.count_nonzero(excess[:, k])} rows beyond are clipped")
    start = 0.0
    try:
        score = _table_score(table, limits, limits.clip(angles), cycles)
        reference = Reference(table.names, limits, limits.clip(angles[0]).tolist())
        for start, request in islice(windows(score, 0.0), int(2.0 * score.period / WINDOW) + 2):
            reference.follow(request, start)
    except Refusal as refusal:
        time = start + (refusal.time or 0.0)
        time -= table.times[-1] * max(np.ceil(time / table.times[-1] - 1e-9) - 1.0, 0.0)
        raise ValueError(f"{table.place(refusal.joint, time)}: {refusal}") from None
    return replace(score, warnings=[*warnings, *score.warnings])


def _beyond(table: Table, limits: MotionLimits, angles: Array, row: int, k: int) -> str:
    return (
        f"{table.place(table.names[k], table.times[row])}: {angles[row, k]:.6g} rad is beyond "
        f"the limits of {table.names[k]}, {limits.lower[k]:g} to {limits.upper[k]:g} rad"
    )


def _extend(points: list[Point], source: Iterator[Point], until: float) -> bool:
    """Add to `points` until they reach the time `until`; False if the source ends first."""
    while points[-1][0] < until:
        point = next(source, None)
        if point is None:
            return False
        points.append(point)
    return True


def windows(score: Score, origin: float, lead: float = 0.0) -> Iterator[tuple[float, Request]]:
    """Overlapping trajectories with their starts, for a score that begins at the time `origin`.

    The first starts `lead` earlier, to give the way to the first point that much time.
    """
    source, start = score.points(), -lead
    ahead = [next(source)]
    while True:
        _extend(ahead, source, ahead[0][0] + WINDOW)
        handover = len(ahead) - 1
        finished = not _extend(ahead, source, ahead[handover][0] + OVERLAP)
        rows = np.array([state for _, state in ahead]).transpose(1, 0, 2).tolist()
        times = [time - start for time, _ in ahead]
        yield (
            origin + start,
            Request(score.names, times, rows[0], rows[1], rows[2], origin + start, False),
        )
        if finished:
            return
        ahead = ahead[handover:]
        start = ahead[0][0]
