"""Checks a request's rows and rids them of the residue that planners leave."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flexjoint_adaptive.motion._repairs import Repair, to_nearest_turn
from flexjoint_adaptive.motion.curve import Array, blank, chunks
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.request import Refusal, Request, Rows, check_size
from flexjoint_adaptive.slices import Work

GAP = 0.05
"""A first point may lie this far from the link or its reference [rad]."""
ROUNDING = 1e-3
"""Positions this close count as the same, also against a limit [rad]."""
SAME_TIME = 5e-4
"""Points this close in time count as one [s]."""
RESIDUE = 0.02
"""A final speed below this counts as rest [rad/s]."""
LONGEST = 1e7
"""The latest time of a point [s]."""
LEAN = 0.35
"""Samples of a motion may lie this far beyond a limit, and are clipped [rad]."""
_SAMPLED = ((4, 0.099), (10, 0.25))  # So many points, closer than this [s], are samples.
_PADDING, _SOON = 100, 0.1  # The most copies of a jog's point, and the latest that it is due [s].
_FIELD_SLACK = np.array([[0.25], [0.5]])  # Of its limit, a waypoint's speed and acceleration.
_FIELDS = (("position", "rad"), ("velocity", "rad/s"), ("acceleration", "rad/s²"))


@dataclass
class Points:
    """Checked points. `states` has a column for every joint: 0 for those left out."""

    times: Array
    states: Array
    """Shape (points, 3, joints); NaN where a velocity or acceleration was not given."""
    named: Array
    """Whether the request names each joint."""
    repairs: tuple[Repair, ...] = ()

    @property
    def are_samples(self) -> bool:
        """Whether they trace a motion, as a recording does, and are no single waypoints."""
        count, span = len(self.times), self.times[-1] - self.times[0]
        return any(count >= fewest and span < gap * (count - 1) for fewest, gap in _SAMPLED)

    @property
    def ends_moving(self) -> bool:
        """Whether the last point asks for a velocity."""
        return bool((abs(self.states[-1, 1]) > 0.0).any())

    def without_copies(self) -> "Points":
        """Only the first point, if the others repeat it soon after. Servo pads for Gazebo so."""
        padded = len(self.times) <= _PADDING and 0.0 < self.times[0] < _SOON
        if padded and (self.states[:, 0] == self.states[0, 0]).all():
            return Points(self.times[:1], self.states[:1], self.named, self.repairs)
        return self

    def after(self, time: float, state: Array) -> "Points":
        """These points behind one more."""
        states = np.concatenate([state[None], self.states])
        return Points(np.append(time, self.times), states, self.named, self.repairs)


def columns_of(names: Sequence[str], joints: Sequence[str]) -> list[int]:
    """The index in `joints` of each of `names`."""
    known = f"the joints are {', '.join(joints)}"
    if not len(names):
        raise Refusal(f"the trajectory names no joint; {known}", "joints")
    index = {name: k for k, name in enumerate(joints)}
    for k, name in enumerate(names):
        if name not in index:
            raise Refusal(f"unknown joint {name!r}; {known}", "joints")
        if name in names[:k]:
            raise Refusal(f"joint {name!r} is named twice", "joints")
    return [index[name] for name in names]


def _block(rows: Rows | None, first: int, last: int, field: int, names: Sequence[str]) -> Array:
    """Rows `first` to `last` of one field, NaN where a point leaves it out."""
    block = np.full((last - first, len(names)), np.nan)
    part = [] if rows is None else rows[first:last]
    lengths = [len(row) for row in part] + [0] * (last - first - len(part))
    word = _FIELDS[field][0]
    for k, length in enumerate(lengths):
        if length != len(names) and (length or field == 0):
            raise Refusal(f"point {first + k} has {length} {word} values for {len(names)} joints")
    given = [k for k, length in enumerate(lengths) if length]
    if given:
        values = np.array([part[k] for k in given], dtype=float)
        if not (abs(values) < 1e12).all():
            k, joint = np.argwhere(~(abs(values) < 1e12))[0]
            raise Refusal(
                f"point {first + given[k]} gives {names[joint]} the {word} {values[k, joint]}"
            )
        block[given] = values
    return block


class _Bounds:
    """Clips points to the limits. A joint that stands outside its range may only move inwards."""

    def __init__(self, limits: MotionLimits, position: Array, points: Points, lean: float) -> None:
        self._lower = np.array([limits.lower, -limits.velocity, -limits.acceleration])
        self._upper = np.array([limits.upper, limits.velocity, limits.acceleration])
        self._lower[0, ~points.named], self._upper[0, ~points.named] = -np.inf, np.inf
        self._slack = np.full(self._upper.shape, np.inf)
        if not points.are_samples:
            self._slack[1:] = _FIELD_SLACK * self._upper[1:]
        # A planner gives velocities, and means its positions. A recording is as it came.
        recorded = points.are_samples and not (abs(points.states[1:4, 1]) > 0.0).any()
        self._slack[0] = max(lean, LEAN if recorded else ROUNDING)
        self.clipped = np.zeros(len(position))
        """By how much each joint's positions were, at most [rad]."""
        self._lowest = self._highest = position

    def clip(self, states: Array, times: Array, names: Sequence[str]) -> Array:
        """`states` within the limits; refused if they are far beyond them."""
        lower, upper = self._lower, self._upper
        clipped = np.minimum(np.maximum(states, lower), upper)
        if ((self._lowest < lower[0]) | (self._highest > upper[0])).any():
            lowest = np.maximum.accumulate(np.vstack([self._lowest, states[:, 0]]))[1:]
            highest = np.minimum.accumulate(np.vstack([self._highest, states[:, 0]]))[1:]
            range_ = np.minimum(lowest, lower[0]), np.maximum(highest, upper[0])
            clipped[:, 0] = np.clip(states[:, 0], *range_)
            self._lowest, self._highest = lowest[-1], highest[-1]
        beyond = abs(states - clipped) > self._slack
        if times[0] < SAME_TIME:  # Planners start from the measured link.
            beyond[0, 0] = beyond[0, 0] & (abs(states[0, 0] - clipped[0, 0]) > GAP)
        if beyond.any():
            k, field, joint = np.argwhere(beyond)[0]
            word, unit = _FIELDS[field]
            raise Refusal(
                f"the {word} of {names[joint]} is {states[k, field, joint]:.6g} {unit} at "
                f"{times[k]:.3f} s; its limits are {lower[field, joint]:g} to "
                f"{upper[field, joint]:g} {unit}",
                joint=names[joint],
                time=float(times[k]),
            )
        self.clipped = np.maximum(self.clipped, abs(states - clipped)[:, 0].max(axis=0))
        return clipped


def _distinct(
    times: list[float], positions: Array, first: int, kept: tuple[float, Array], speed: Array
) -> list[int]:
    """The points that do not merely repeat the one `kept` before them."""
    keep = []
    last_time, last_position = kept
    for k, time in enumerate(times):
        if not 0.0 <= time <= LONGEST:
            raise Refusal(f"point {first + k} is at {time:g} s; times run from 0 to {LONGEST:g} s")
        if time - last_time >= SAME_TIME:
            keep.append(k)
            last_time = time
            continue
        moved = abs(positions[k] - (positions[keep[-1]] if keep else last_position))
        if time < last_time - 1e-6 or (moved > ROUNDING + speed * (time - last_time)).any():
            raise Refusal(
                f"point {first + k} at {time:.6g} s follows one at {last_time:.6g} s, "
                f"{moved.max():.4g} rad away; times must increase enough for the velocity limit",
                time=time,
            )
    return keep


def read_points(
    request: Request,
    joints: Sequence[str],
    limits: MotionLimits,
    position: Array,
    age: float = 0.0,
    lean: float = 0.0,
) -> Work[Points]:
    """The points of a request that has some, for `joints` at `position` when it is `age` [s] old.

    Positions may `lean` this far beyond their range [rad].
    """
    points = yield from _read(request, joints, limits)
    times, states = points.times, points.states
    near = min(int(times.searchsorted(age)), len(times) - 1)
    for k in np.flatnonzero(limits.continuous & points.named).tolist():
        to_nearest_turn(times, states[:, 0, k], near, position[k], limits.velocity[k])
        yield
    bounds = _Bounds(limits, position, points, lean)
    for first, last in chunks(len(times), len(joints) // 4 + 1):
        states[first:last] = bounds.clip(states[first:last], times[first:last], joints)
        if last < len(times):
            yield
    for k in np.flatnonzero(bounds.clipped > ROUNDING).tolist():
        text = f"it is asked {bounds.clipped[k]:.3f} rad beyond its range, and stops at the limit"
        points.repairs += (Repair("clipped", joints[k], float(bounds.clipped[k]), text),)
    final = states[-1, 1]
    final[abs(final) < RESIDUE] = 0.0
    return points


def _read(request: Request, joints: Sequence[str], limits: MotionLimits) -> Work[Points]:
    count, names = len(request.times), list(request.joint_names)
    check_size(count)
    columns = columns_of(names, joints)
    if len(request.positions) != count:
        raise Refusal(f"the trajectory has {count} times but {len(request.positions)} points")
    named = np.zeros(len(joints), dtype=bool)
    named[columns] = True
    times, states, size = blank(count), blank(count, 3, len(joints)), 0
    kept = (-np.inf, np.zeros(len(joints)))
    for first, last in chunks(count, len(joints) + 3):
        block = np.zeros((last - first, 3, len(joints)))
        for field, rows in enumerate(
            (request.positions, request.velocities, request.accelerations)
        ):
            block[:, field, columns] = _block(rows, first, last, field, names)
        when = np.array(request.times[first:last], dtype=float)
        keep = _distinct(when.tolist(), block[:, 0], first, kept, limits.velocity)
        kept = (when[keep[-1]], block[keep[-1], 0]) if keep else kept
        times[size : size + len(keep)], states[size : size + len(keep)] = when[keep], block[keep]
        size += len(keep)
        if last < count:
            yield
    times[size - 1], states[size - 1] = max(when[-1], times[size - 1]), block[-1]
    return Points(times[:size], states[:size], named)
