"""Feedforward: the inverse of the model along the reference, as cubic B-splines in time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.feedforward.joint_plan import JointPlan
from flexjoint_adaptive._core.law.model.state import Row
from flexjoint_adaptive._core.law.model.table import Model, clip, direction
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.slices import Work

_SPACING = 0.0125  # [s] between knots. A step in friction is spread over about twice this.
_POWERS = np.arange(5.0)
# A segment's factors of 1, x, x², x³ and x⁴ from its four knots; and its calculus.
_BASIS = np.array([[1, -3, 3, -1, 0], [4, 0, -6, 3, 0], [1, 3, 3, -3, 0], [0, 0, 0, 1, 0]]) / 6
_DERIVATIVE = np.diag(_POWERS[1:] / _SPACING, -1)
_INTEGRAL = np.diag(_SPACING / _POWERS[1:], 1)


class Plan(NamedTuple):
    """Where links and motors must be until `end`, and the setpoint that takes them there.

    The setpoint is given for the time at which it acts: send it a dead time earlier. `speed` is the
    reference's highest for each joint and `pace` of all [rad/s]. `last` is its last state.
    """

    joints: list[JointPlan]
    speed: Matrix
    pace: float
    end: float
    last: tuple[float, list[Row]]

    def serves(self, reference: Reference, until: float) -> bool:
        """Whether it lasts long enough, and the reference is still the one that was planned for."""
        time, sample = self.last
        return until <= self.end and list(map(list, reference.sample(time))) == sample


def make_plan(
    model: Model, presets: Vector, reference: Reference, start: float, end: float
) -> Work[Plan]:
    # Knots lie on one fixed grid, so a new plan for the same motion repeats the old one.
    first, last = math.floor(start / _SPACING), math.floor(end / _SPACING) + 1
    times = _SPACING * np.arange(first - 1, last + 2, dtype=float)
    samples = list(map(reference.sample, times.tolist()))
    q, v, a = np.array(samples).swapaxes(0, 1)
    torque = (model.layout.links.foreseen(times, model.load, q, v, a) + model.friction(v)).T
    yield
    link = (q - _SPACING**2 / 6 * a).T  # A B-spline cuts corners by this much.
    most, speed = model.layout.most[:, None], abs(v).max(axis=0)
    motor = link + clip(model.deflections(torque, presets), -most, most)
    polynomials = _polynomials(model, link, motor, torque, v.T).tolist()
    stands = (speed == 0.0) & (not model.layout.links.payload.changing)
    rows = zip(polynomials, presets, stands.tolist(), strict=True)
    joints = [JointPlan(first * _SPACING, _SPACING, *row) for row in rows]
    beyond = (last + 1) * _SPACING, list(map(list, samples[-1]))
    return Plan(joints, speed, max(speed.tolist()), last * _SPACING, beyond)


def _polynomials(
    model: Model, link: Matrix, motor: Matrix, torque: Matrix, speed: Matrix
) -> Matrix:
    """By joint, segment, quantity and power, from knots by joint and time."""
    turning = speed.copy()
    turning[:, 1:-1] = (motor[:, 2:] - motor[:, :-2]) / (2 * _SPACING)
    static = motor + model.dead_band[:, None] * direction(turning) + model.give[:, None] * torque
    windows = np.arange(link.shape[1] - 3)[:, None] + np.arange(4)
    q, theta, tau, held = np.array([link, motor, torque, static])[:, :, windows] @ _BASIS
    rate, integral = theta @ _DERIVATIVE, held @ _INTEGRAL
    integral[:, 1:, 0] = integral[:, :-1].sum(axis=2).cumsum(axis=1)
    integral += model.lag[:, None, None] * theta + model.curvature[:, None, None] * rate
    return np.array([q, theta, q @ _DERIVATIVE, rate, tau, integral]).transpose(1, 2, 0, 3)
