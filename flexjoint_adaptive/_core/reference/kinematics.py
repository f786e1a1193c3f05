"""Inverse kinematics, through pink: the joint angles that take the tool along a straight line."""

from __future__ import annotations

import daqp  # noqa: F401  pink would miss its solver only at the first target.
import numpy as np
import pink
import pinocchio
from pink.limits import Limit

from flexjoint_adaptive.control._event import Event
from flexjoint_adaptive.control._tool import Pose, Tool
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.request import Refusal
from flexjoint_adaptive.slices import Work

_STRIDE = 0.12  # [rad] between waypoints. A spline through them is straight to a fraction of a mm.
_EXACT = 5e-5  # [m] The solver stops this near,
_NEAR = 1e-3  # [m] and a pose that it cannot bring nearer than this is out of reach.
_SETTLED = 1e-3  # [rad] A smaller step shows that it has come as near as it can.
_ITERATIONS = 8  # It converges within three, unless the pose is singular.
_HELD, _WISHED = 0.1, 1e-4  # [m/rad] The cost of an orientation that must be met, or only may.
_DAMPING = 1e-10  # [m²/rad²] Far below the squares of both: it only keeps spare joints still.
_BEND = 0.04  # [rad] A stretched arm that is bent this much can tell which way is inwards.
_FINEST = 1e-5  # Of the line. A joint that takes a whole stride for less would have to jump.


class Kinematics:
    """Solves from the angles before, so the arm never changes to another way of reaching a pose."""

    def __init__(self, tool: Tool, limits: MotionLimits) -> None:
        self._tool, self._limits = tool, limits
        self._model = tool.links.model.copy()  # pink keeps things of its own in it.
        for ends, end in (("lower", -np.inf), ("upper", np.inf)):  # `_Range` has the true ones.
            setattr(self._model, f"{ends}PositionLimit", np.full(self._model.nq, end))
        self._data = self._model.createData()

    def line(self, angles: Matrix, way: Matrix, turns: bool) -> Work[tuple[Matrix, Matrix]]:
        """Shares of the tool's `way` from these `angles`, and the angles at each; or a Refusal.

        Unless it `turns`, the orientation is left free, and the joints move as little as they can.
        With fewer than six joints it turns only as well as the spare ones allow.
        """
        start, shares, rows, step = self._tool.pose(angles), [0.0], [angles], 1.0
        limits = self._limits.including(angles)
        cost = turns * (_HELD if self._tool.moved_by.sum() >= 6 else _WISHED)
        short = _NEAR / (np.linalg.norm([*way[:3], *(cost * way[3:])]) + 1e-12)
        while shares[-1] < 1.0:
            share = 1.0 if shares[-1] + 1.2 * step > 1.0 else shares[-1] + step
            found, miss = yield from self._reach(rows[-1], start.plus(share * way), limits, cost)
            stride, step = float(abs(found - rows[-1]).max()), share - shares[-1]
            if stride <= _STRIDE and miss <= _NEAR:
                shares.append(share)
                rows.append(found)
                step *= min(0.8 * _STRIDE / (stride + 1e-9), 2.0)
            elif stride > _STRIDE and step > _FINEST:
                step /= 2.0
            elif step > 2.0 * short:  # From a singular pose, only a short step finds the way.
                step = short
            else:
                raise self._refusal(start.plus(way), found, limits)
        return np.array(shares), np.array(rows)

    def _reach(
        self, angles: Matrix, pose: Pose, limits: MotionLimits, cost: float
    ) -> Work[tuple[Matrix, float]]:
        """The angles, and their miss [m]. From a singular pose the arm bends upwards."""
        best = yield from self._descend(angles, angles, pose, limits, cost)
        if best[1] <= _EXACT or _is_far(best[0], angles):
            return best
        bend, found = _BEND * (-1.0) ** np.arange(len(angles)) * self._tool.moved_by, []
        for seed in (angles + bend, angles - bend):
            found.append((yield from self._descend(angles, limits.clip(seed), pose, limits, cost)))
        better = [one for one in found if one[1] < best[1] - _EXACT or _is_far(one[0], angles)]
        return max(better, key=lambda one: self._height(one[0]), default=best)

    def _descend(
        self, origin: Matrix, angles: Matrix, pose: Pose, limits: MotionLimits, cost: float
    ) -> Work[tuple[Matrix, float]]:
        """Gauss-Newton steps from `angles`, until they are more than a stride from the `origin`."""
        tool, links = self._tool, self._tool.links
        placing, turning = (
            pink.FrameTask(tool.frame, *costs, lm_damping=1.0)
            for costs in ((1.0, 0.0), (0.0, cost))
        )
        turning.set_target(pinocchio.SE3(pose.rotation, pose.position))
        for _ in range(_ITERATIONS):
            # With the rotation that the tool has, the error of its position is a plain difference.
            placing.set_target(pinocchio.SE3(tool.pose(angles).rotation, pose.position))
            now = pink.Configuration(self._model, self._data, links.configuration(angles), False)
            bounds = _Range(tool, limits.lower - angles, limits.upper - angles)
            step = pink.solve_ik(now, [placing, turning], 1.0, "daqp", _DAMPING, [bounds])
            angles = limits.clip(angles + step[links.order])
            if abs(step).max() < _SETTLED or abs(angles - origin).max() > 1.5 * _STRIDE:
                break
            yield
        left = pose.minus(tool.pose(angles))
        return angles, float(np.linalg.norm([*left[:3], *(left[3:] * _HELD * (cost == _HELD))]))

    def _height(self, angles: Matrix) -> float:
        place = self._tool.links.configuration(angles)
        return float(pinocchio.centerOfMass(self._model, self._data, place)[2])

    def _refusal(self, target: Pose, last: Matrix, limits: MotionLimits) -> Refusal:
        left, names = target.minus(self._tool.pose(last)), self._tool.links.joints
        distance, angle = float(np.linalg.norm(left[:3])), float(np.linalg.norm(left[3:]))
        stopped = np.flatnonzero(np.minimum(last - limits.lower, limits.upper - last) < _SETTLED)
        joint = names[stopped[0]] if len(stopped) else ""
        cause = f"{joint} meets its limit" if joint else "the arm is stretched or singular"
        short = f"{distance:.3g} m" if distance > _NEAR else f"{angle:.3g} rad"
        text = f"the tool's target is out of reach: on the straight line, {cause} {short} before it"
        return Refusal(Event("unreachable", text, joint, distance=distance))


def _is_far(angles: Matrix, origin: Matrix) -> bool:
    """Then the step along the line was too long to tell."""
    return bool(abs(angles - origin).max() > _STRIDE)


class _Range(Limit):
    """Keeps a step within the joints' limits, other joints still, and mimics with their leaders."""

    def __init__(self, tool: Tool, least: Matrix, most: Matrix) -> None:
        spread = tool.links.coordinates
        own = np.eye(len(spread))[tool.links.order]
        ties = np.delete(np.eye(len(spread)) - spread @ own, tool.links.order, axis=0)
        slack = np.full(len(ties), 1e-9)
        self._rows = np.vstack([own, -own, ties, -ties])
        room = (np.minimum(side, 2.0 * _STRIDE) for side in (most, -least))
        self._bounds = np.concatenate([*room, slack, slack])

    def compute_qp_inequalities(self, *_: object, **__: object) -> tuple[Matrix, Matrix]:
        return self._rows, self._bounds
