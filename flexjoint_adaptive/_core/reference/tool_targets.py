"""From a target for the tool to a trajectory of the joints, along a straight line."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from flexjoint_adaptive._core.reference.goal import Reading
from flexjoint_adaptive._core.reference.goals import Goals
from flexjoint_adaptive._core.reference.kinematics import Kinematics
from flexjoint_adaptive._core.throttle import ThrottledLog
from flexjoint_adaptive.control._event import Event
from flexjoint_adaptive.control._tool import Pose, Tool
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.points import LONGEST
from flexjoint_adaptive.motion.request import Request

_FARTHEST = 1e6  # [m] Anything further would only overflow.
_ROUNDED = 0.05  # By this much a typed quaternion's length, or a matrix's entries, may be off.
_STREAM_STEP = 0.3  # [rad] Up to this, a step of the joints is nearly straight for the tool too.
_ASKEW = 0.05  # [rad] A tool that ends further off its orientation is worth an event.
_HEADROOM = 0.8  # Of the limits. The reference needs the rest to smooth a line without cutting it.
_UNHURRIED = 3.0  # Times the joints' shortest time, for a target without a duration.
_SHORTEST = 0.2  # [s] The reference's filter spreads any move over nearly this long.
_TOLD = 0.01  # [s] A line that ends less late is on time.
_SPACING, _MOST_POINTS = 0.025, 200  # [s] between the trajectory's points, unless it is long.
_PROGRESS = np.polynomial.Polynomial([0, 0, 0, 10, -15, 6])  # Least jerk, from rest to rest.


class Target(NamedTuple):
    """A `duration` [s] of zero is for a stream, or a natural pace."""

    position: Matrix
    rotation: Matrix | None
    duration: float


class ToolTargets:
    """Reads targets for the `goals`."""

    def __init__(self, tool: Tool, goals: Goals, log: ThrottledLog) -> None:
        self._tool, self._goals, self._log = tool, goals, log
        self._kinematics = Kinematics(tool, goals.reference.limits)

    @staticmethod
    def checked(
        position: Vector | Matrix, orientation: Vector | Matrix | None, duration: float
    ) -> Target:
        """`orientation` is a quaternion (x, y, z, w) or a rotation matrix."""
        place = np.array(position, dtype=float)
        if place.shape != (3,) or not (abs(place) < _FARTHEST).all():
            raise ValueError(
                f"the tool's position takes three finite numbers, not {place.tolist()}"
            )
        if not 0.0 <= duration < LONGEST:
            raise ValueError(f"the duration takes 0 to {LONGEST:g} s, not {duration}")
        return Target(place, None if orientation is None else _rotation(orientation), duration)

    def read(self, target: Target) -> Reading:
        """For a `Goal`. A line starts from where the reference is when this is run."""
        reference, names = self._goals.reference, self._goals.reference.joint_names
        last = np.array(reference.sample(reference.end_time)[0])
        if not target.duration and reference.streams_at(self._goals.time):
            _, rows = yield from self._kinematics.line(last, *self._way(last, target))
            if abs(rows - last).max() <= _STREAM_STEP:
                return Request(names, [0.0], [rows[-1].tolist()], unhurried=True)
        here = np.array(reference.sample(self._goals.time)[0])
        shares, rows = yield from self._kinematics.line(here, *self._way(here, target))
        yield
        request = _timed(names, shares, rows, target.duration, reference.limits)
        self._tell(target, rows[-1], request.times[-1])
        return replace(request, unhurried=not target.duration)

    def _way(self, angles: Matrix, target: Target) -> tuple[Matrix, bool]:
        """The tool's, and whether it is to turn."""
        start = self._tool.pose(angles)
        end = Pose(target.position, start.rotation if target.rotation is None else target.rotation)
        return end.minus(start), target.rotation is not None

    def _tell(self, target: Target, end: Matrix, duration: float) -> None:
        if target.duration and (delay := duration - target.duration) > _TOLD:
            text = f"to keep the joints' limits, the tool arrives {delay:.3f} s late"
            self._log("warning", "slowed", Event("slowed", text, delay=delay))
        if (angle := float(np.linalg.norm(self._way(end, target)[0][3:]))) > _ASKEW:
            text = (
                f"the arm has too few joints for that orientation, and misses it by {angle:.2f} rad"
            )
            self._log("warning", "askew", Event("orientation_missed", text, angle=angle))


def _timed(
    names: list[str], shares: Matrix, rows: Matrix, asked: float, limits: MotionLimits
) -> Request:
    """The line in the `asked` time [s] or more. It is slowest where a joint has far to go."""
    travel = abs(np.diff(rows, axis=0))
    duration = max(asked or _UNHURRIED * limits.move_time(travel.sum(axis=0)), _SHORTEST)
    by_joints = _PROGRESS.deriv()(0.5) * (travel / limits.velocity).max(axis=1) / _HEADROOM
    legs = np.linalg.norm([duration * np.diff(shares), by_joints], ord=4, axis=0)
    path = CubicSpline(np.append(0.0, legs.cumsum()) / legs.sum(), rows)
    _, speed, acceleration = _sampled(path, np.linspace(0.0, 1.0, _MOST_POINTS))
    duration = max(
        duration,
        (abs(speed) / limits.velocity).max() / _HEADROOM,
        math.sqrt((abs(acceleration) / limits.acceleration).max() / _HEADROOM),
    )
    times = np.linspace(0.0, 1.0, min(round(duration / _SPACING), _MOST_POINTS) + 1)
    position, speed, acceleration = _sampled(path, times)
    fields = limits.including(rows[0]).clip(position), speed / duration, acceleration / duration**2
    return Request(names, (duration * times).tolist(), *(field.tolist() for field in fields))


def _sampled(path: CubicSpline, times: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """Position, velocity and acceleration, if the `path` took one second."""
    along, rate, push = (_PROGRESS.deriv(order)(times) for order in range(3))
    slope, rate, push = path(along, 1), rate[:, None], push[:, None]
    return path(along), slope * rate, slope * push + path(along, 2) * rate**2


def _rotation(orientation: Vector | Matrix) -> Matrix:
    given = np.array(orientation, dtype=float)
    if given.shape == (4,) and abs(np.linalg.norm(given) - 1.0) < _ROUNDED:
        return Rotation.from_quat(given).as_matrix()
    square = given.shape == (3, 3) and abs(given @ given.T - np.eye(3)).max() < _ROUNDED
    if square and np.linalg.det(given) > 0.0:
        return Rotation.from_matrix(given).as_matrix()
    raise ValueError(
        "the tool's orientation takes a quaternion (x, y, z, w) of length 1 or a rotation matrix, "
        f"not {given.tolist()}"
    )
