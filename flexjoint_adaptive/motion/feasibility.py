"""Find points that no motion within the limits can pass on time."""

from collections.abc import Sequence

import numpy as np

from flexjoint_adaptive.motion.curve import Array, chunks
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import STEP
from flexjoint_adaptive.motion.points import GAP, ROUNDING, Points
from flexjoint_adaptive.motion.request import Refusal
from flexjoint_adaptive.motion.route import Route
from flexjoint_adaptive.motion.spline import DWELL
from flexjoint_adaptive.slices import Work

LATENCY = 0.1  # [s] A moving reference may have run on for this long since a client looked at it.
BLENDED = 0.15  # [rad] Samples may start this far off: a policy plans from an old observation.
_SPEED_SLACK, _PUSH_SLACK = 1.02, 1.1  # Planners round, and some iterate only to near their limits.
_BRIEF = 0.15  # [s] The filter spreads any move over this long, so a quicker one is never refused.
_NOISE = 3 * ROUNDING  # [rad] in a measured position.
_COARSE = 0.08  # [s] Points this far apart show an excess that noise hides between closer ones.


def least_time(distance: Array, limits: MotionLimits) -> Array:
    """Each joint's shortest time [s] from rest to rest."""
    peak = np.minimum(np.sqrt(abs(distance) * limits.acceleration), limits.velocity)
    return abs(distance) / np.maximum(peak, 1e-12) + peak / limits.acceleration


def check_points(points: Points, limits: MotionLimits, names: Sequence[str]) -> Work[None]:
    """Raises a Refusal with the point and the limit."""
    if len(points.times) == 2:
        ways = np.diff(points.states[:, 0], axis=0)
        _check_moves(points.times, ways, np.nan_to_num(points.states[:, 1]), limits, names)
    yield from _check_legs(points, limits, names)
    _check_stop(points, limits, names)


def check_gap(
    route: Route,
    named: Array,
    age: float,
    state: Array,
    links: Array | None,
    names: Sequence[str],
    most: float = GAP,
) -> Array:
    """A route that is `age` [s] old must begin, or be by now, near the `state` or the `links`.

    Returns each joint's gap [rad], of which the `most` is allowed at rest.
    """
    times = np.array([route.lead, max(age, route.lead)])
    starts, lead = route.at(times), min(max(route.lead - age, 0.0), LATENCY)
    speed = abs(route.at(times[:1] + STEP) - starts[:1])[0] / STEP
    ours = np.array([state[0], state[0] if links is None else links])
    gaps = abs(starts[:, None] - ours).min(axis=(0, 1)) * named
    pace = np.maximum(abs(state[1]), speed * (most > GAP))  # Samples ran on while they were made.
    slack = most + (LATENCY + lead) * pace + lead * speed
    for joint in np.flatnonzero(gaps > slack)[:1]:
        raise gap_refusal(names[joint], starts[0, joint], state[0, joint], most)
    return gaps


def gap_refusal(name: str, first: float, position: float, most: float = GAP) -> Refusal:
    """The refusal of a first point that leaves no time to get there."""
    return Refusal(
        f"{name} is at {position:.4g} rad but the trajectory starts at {first:.4g} rad, a gap of "
        f"{abs(first - position):.4g} rad, too far for its velocity limit; at most {most} rad is "
        "blended, so give the first point a later time",
        joint=name,
        time=0.0,
    )


def _check_legs(points: Points, limits: MotionLimits, names: Sequence[str]) -> Work[None]:
    """A leg's mean speed, and its change to the next leg, are what some moment must reach."""
    times, positions = points.times, points.states[:, 0]
    for first, last in chunks(len(times) - 1, len(names) // 4 + 1):
        every = np.arange(max(first - 1, 0), last + 1)
        coarse = every[np.unique(times[every] // _COARSE, return_index=True)[1]]
        for chosen in (every, coarse):
            h = np.diff(times[chosen])[:, None]
            speeds = np.diff(positions[chosen], axis=0) / h
            pushes = 2 * np.diff(speeds, axis=0) / (h[:-1] + h[1:])
            most = _SPEED_SLACK * limits.velocity + _NOISE / h
            _check(speeds, most, times[chosen], names, ("velocity", "rad/s", limits.velocity))
            most = _PUSH_SLACK * limits.acceleration + 2 * _NOISE / (h[:-1] * h[1:])
            limit = "acceleration", "rad/s²", limits.acceleration
            _check(pushes, most, times[chosen], names, limit)
        ways = np.diff(positions[every], axis=0)
        pauses = (ways == 0.0) & (np.diff(times[every]) >= DWELL)[:, None]
        between = ways[1:-1] * pauses[:-2] * pauses[2:]
        _check_moves(times[every][1:-1], between, np.zeros((2, len(names))), limits, names)
        yield


def _check_moves(
    times: Array, ways: Array, speeds: Array, limits: MotionLimits, names: Sequence[str]
) -> None:
    """Legs with these first and last `speeds` need time to speed up and to slow down."""
    ramps = speeds[:, None] * np.sign(ways) / limits.acceleration
    between_rests = abs(ways) + (ramps**2).sum(axis=0) * limits.acceleration / 2
    needed, given = least_time(between_rests, limits) - ramps.sum(axis=0), np.diff(times)
    allowed = np.maximum(_PUSH_SLACK * given, _BRIEF)[:, None]
    for leg, joint in np.argwhere((abs(ways) > GAP) & (needed > allowed))[:1]:
        raise Refusal(
            f"{names[joint]} cannot move by {ways[leg, joint]:.4g} rad in {given[leg]:.3f} s: its "
            f"velocity limit is {limits.velocity[joint]:g} rad/s and its acceleration limit is "
            f"{limits.acceleration[joint]:g} rad/s², so this move needs {needed[leg, joint]:.2f} s",
            joint=names[joint],
            time=float(times[leg + 1]),
        )


def _check_stop(points: Points, limits: MotionLimits, names: Sequence[str]) -> None:
    """A final velocity needs room to brake in."""
    position, speed = points.states[-1, 0], np.nan_to_num(points.states[-1, 1])
    stop = position + speed * abs(speed) / (2 * limits.acceleration)
    joint = int((beyond := abs(stop - limits.clip(stop)) * points.named).argmax())
    if beyond[joint] > ROUNDING:
        raise Refusal(
            f"{names[joint]} ends at {position[joint]:.4g} rad and {speed[joint]:.4g} rad/s, "
            "too fast to stop within its limits; let the trajectory end at rest",
            joint=names[joint],
            time=float(points.times[-1]),
        )


def _check(
    values: Array, most: Array, times: Array, names: Sequence[str], limit: tuple[str, str, Array]
) -> None:
    for row, joint in np.argwhere(abs(values) > most)[:1]:
        (word, unit, bounds), end = limit, float(times[row + len(times) - len(values)])
        raise Refusal(
            f"{names[joint]} would reach {abs(values[row, joint]):.4g} {unit} between "
            f"{times[row]:.3f} s and {end:.3f} s; its {word} limit is {bounds[joint]:g} {unit}",
            joint=names[joint],
            time=end,
        )
