"""From checked points to a route: repair what breaks a limit, and refuse what is far beyond."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from flexjoint_adaptive.motion._repairs import FEWEST_SAMPLES, Repair, smoothed
from flexjoint_adaptive.motion.curve import Array, blank, chunks
from flexjoint_adaptive.motion.feasibility import BLENDED, check_gap, check_points
from flexjoint_adaptive.motion.interpolant import DENSE, ignore_zero_velocities
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import Outline
from flexjoint_adaptive.motion.points import GAP, Points
from flexjoint_adaptive.motion.request import Refusal
from flexjoint_adaptive.motion.route import Route, before_landing, misses, plan_route
from flexjoint_adaptive.slices import Work

_FAR = 0.4  # [rad] A plan that the limits hold this far from one point is another motion,
_FAR_THROUGHOUT = 0.15  # and so is one that they hold this far off in the RMS [rad].
_TOLD = 0.005  # [rad] Less smoothing is not worth an event: it takes out an encoder's steps.
_FEW, _UNEVEN = 20, 1.5  # Fewer points, with intervals of this ratio, are a planner's.
_CONTINUED = 0.3  # [rad] A chunk may start this far off: the last may have run out before it came.
_APPROACH = 3.0  # Times the shortest time to a first point, if its stamp leaves room for that.


def route_starts(
    points: Points, outline: Outline, origin: float, now: float, limits: MotionLimits
) -> list[tuple[float, Array]]:
    """The way to a first point starts with the stamp, or sooner if it needs the time."""
    first, at = origin + float(points.times[0]), max(now, origin)
    way = (points.states[0, 0] - outline.sample(at)[0]) * points.named
    unhurried = max(now, first - max(_APPROACH * limits.move_time(way), DENSE))
    if first - at >= DENSE:
        starts = [at, unhurried][: 1 + (unhurried < at)]
    else:
        starts = [unhurried if abs(way).max() > GAP and first - now >= DENSE else first]
    return [
        (start - origin if start < first else inf, points.named * outline.sample(max(start, now)))
        for start in starts
    ]


def repaired_route(
    points: Points,
    starts: Sequence[tuple[float, Array]],
    origin: float,
    limits: MotionLimits,
    names: Sequence[str],
) -> Work[tuple[Route, Array]]:
    """The route, and the state that it starts from. It notes its repairs in the `points`.

    `starts` holds the times [s] from which the reference may make for the first point, each with
    its state then. The first that keeps the limits is taken.
    """
    smooth = yield from _smoothed(points, limits, names)
    excess: Refusal | None = None
    for start, state in starts:
        led = smooth.after(start, state) if start < points.times[0] else smooth
        try:
            yield from check_points(led, limits, names)
        except Refusal as refusal:
            excess = refusal
        else:
            excess = None
            break
    route = yield from plan_route(led, state, origin, limits.including(state[0]), not excess)
    if not excess and smooth is points:
        return route, state
    count = max(before_landing(smooth, limits), 2) if points.are_samples else None
    missed = yield from misses(route, points.times[:count], points.states[:count, 0])
    if missed.max() > _FAR or np.sqrt(np.mean(missed**2)) > _FAR_THROUGHOUT:
        yield from check_points(points, limits, names)  # It tells where, in the client's figures.
        if excess:
            raise excess
    if excess:
        text = f"it is followed within the limits, up to {missed.max():.3f} rad off: {excess}"
        points.repairs += (Repair("smoothed", excess.joint or "", float(missed.max()), text),)
    return route, state


def blend_gap(
    points: Points,
    route: Route,
    age: float,
    state: Array,
    links: Array | None,
    names: Sequence[str],
) -> None:
    """As `check_gap`, with more room for samples. It notes a wide gap in the `points`."""
    most = _CONTINUED if route.continues else BLENDED if points.are_samples else GAP
    gaps = check_gap(route, points.named, age, state, links, names, most)
    for k in np.flatnonzero(gaps > GAP).tolist():
        text = f"the trajectory starts {gaps[k]:.3f} rad from it, and is blended in"
        points.repairs += (Repair("blended", names[k], float(gaps[k]), text),)


def _smoothed(points: Points, limits: MotionLimits, names: Sequence[str]) -> Work[Points]:
    """Only dense samples of positions. Whoever gives velocities has computed the motion."""
    yield from ignore_zero_velocities(points)
    times, states = points.times, points.states
    if not (len(times) >= FEWEST_SAMPLES and times[-1] - times[0] < DENSE * (len(times) - 1)):
        return points
    intervals = np.diff(times)
    planned = len(times) < _FEW and intervals.max() > _UNEVEN * intervals.min()
    if planned or not np.isnan(states[:, 1, points.named.argmax()]).all():
        return points
    positions = yield from smoothed(times, states[:, 0], limits)
    smooth = replace(points, states=blank(*states.shape))
    changes = np.zeros(len(names))
    for first, last in chunks(len(times), len(names) // 8 + 1):
        smooth.states[first:last] = states[first:last]
        smooth.states[first:last, 0] = positions[first:last]
        changes = np.maximum(changes, abs(positions[first:last] - states[first:last, 0]).max(0))
        yield
    for k in np.flatnonzero(changes > _TOLD).tolist():
        text = f"its points are noisy or uneven, and are smoothed by up to {changes[k]:.3f} rad"
        points.repairs += (Repair("smoothed", names[k], float(changes[k]), text),)
    return smooth
