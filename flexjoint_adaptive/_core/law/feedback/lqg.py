"""Linear-quadratic-Gaussian control of the error from the plan, as functions on stacks of chains.

The state has an entry per joint for each of the parts in `state`.

    M·ë + B·ė = K·(φ − e) + d
    T₂·φ̈ + T₁·φ̇ + φ = v + w − c·K·(φ − e)
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.model.state import (
    LINK,
    LINK_RATE,
    MOTOR,
    MOTOR_RATE,
    OFFSET,
    PARTS,
    TORQUE,
)
from flexjoint_adaptive._core.law.model.table import Model
from flexjoint_adaptive.control.dynamics import Matrix

_OBSERVER = 2.6  # The observer's poles over the bandwidth. More would pass on the encoders' steps.
_INTEGRATOR = 1.5  # [1/s] The least rate at which it finds a steady torque on a stiff joint.
_MOTOR = 2.0  # The rate at which it follows a motor's encoder, over the regulator's bandwidth.
_HIGHEST_GAIN = 10.0  # [rad/rad] What the regulator may spend on a slack spring.
_SQUARINGS = 4  # Good to 1e-4 for a mode of 200 rad/s at 50 Hz, and stable for any.


class Rates(NamedTuple):
    """Kp, Ks/M, the observer's bandwidth, and the rate at which d is made up for [1/s]."""

    kp: Matrix
    ks: Matrix
    observer: Matrix
    compensation: Matrix


class Linearised(NamedTuple):
    """M as a matrix per chain, and K by chain and joint."""

    inertia: Matrix
    stiffness: Matrix


class Problem(NamedTuple):
    """Least Σ xᵀ·q·x + vᵀ·r·v, where x becomes a·x + b·v. A Kalman filter is its dual."""

    a: Matrix
    b: Matrix
    q: Matrix
    r: Matrix


class Policy(NamedTuple):
    """v = −gain·a·x, and its cost xᵀ·cost·x. For the filter: covariance and gainᵀ."""

    cost: Matrix
    gain: Matrix


def system_matrix(model: Model, point: Linearised) -> Matrix:
    """A in ẋ = A·x. The input v acts as w does."""
    chains, size = point.stiffness.shape
    a = np.zeros((chains, PARTS, size, PARTS, size))
    unit, inverse = np.eye(size), np.linalg.inv(point.inertia)
    mode = inverse * point.stiffness[:, None]
    servo = unit / model.curvature.reshape(chains, size, 1)
    give = servo * (model.give.reshape(chains, size) * point.stiffness)[:, None]
    a[:, LINK, :, LINK_RATE] = a[:, MOTOR, :, MOTOR_RATE] = unit
    a[:, LINK_RATE, :, LINK], a[:, LINK_RATE, :, MOTOR] = -mode, mode
    a[:, LINK_RATE, :, LINK_RATE] = -inverse * np.maximum(model.viscous, 0.0).reshape(
        chains, 1, size
    )
    a[:, LINK_RATE, :, TORQUE] = inverse
    a[:, MOTOR_RATE, :, LINK], a[:, MOTOR_RATE, :, MOTOR] = give, -servo - give
    a[:, MOTOR_RATE, :, MOTOR_RATE] = -servo * model.lag.reshape(chains, size, 1)
    a[:, MOTOR_RATE, :, OFFSET] = servo
    return a.reshape(chains, PARTS * size, PARTS * size)


def exponential(a: Matrix) -> Matrix:
    """exp(a) of a stack, by a Padé approximant and squaring. SciPy's keeps other cores busy."""
    half = a / 2 ** (_SQUARINGS + 1)
    even = np.eye(a.shape[-1]) + half @ half / 3
    result = np.linalg.solve(even - half, even + half)
    for _ in range(_SQUARINGS):
        result = result @ result
    return result


def process_noise(point: Linearised, rates: Rates, seen: Matrix, period: float) -> Matrix:
    """Q for a step of `period`, with unit noise on the encoders, that gives the filter its rates.

    Where a motor is never `seen`, its errors cannot be told from d, which then takes them all.
    """
    chains, size = point.stiffness.shape
    q = np.zeros((chains, PARTS, size, PARTS, size))
    jerk = point.inertia * ((_OBSERVER * rates.observer) ** 3)[:, None]
    steady = diagonal((_INTEGRATOR * point.stiffness) ** 2)
    q[:, TORQUE, :, TORQUE] = jerk @ jerk.swapaxes(1, 2) + steady
    q[:, LINK, :, LINK] = diagonal(rates.observer**2)
    q[:, OFFSET, :, OFFSET] = servo = diagonal(rates.kp * rates.ks * seen)
    q[:, MOTOR, :, MOTOR] = _MOTOR**2 * servo
    return period**2 * q.reshape(chains, PARTS * size, PARTS * size)


def costs(point: Linearised, rates: Rates) -> tuple[Matrix, Matrix]:
    """The weights of |ks·(ė + kp·e)|² and |M⁻¹·K·v|², both in the metric of M."""
    (inertia, spring), product = point, rates.kp * rates.ks
    chains, size = spring.shape
    sliding = np.zeros((chains, size, TORQUE, size))
    sliding[:, :, LINK], sliding[:, :, LINK_RATE] = diagonal(product), diagonal(rates.ks)
    rows, least = sliding.reshape(chains, size, -1), product / _HIGHEST_GAIN
    effort = spring[:, :, None] * np.linalg.inv(inertia) * spring[:, None]
    return rows.swapaxes(1, 2) @ inertia @ rows, effort + least[:, :, None] * inertia * least[
        :, None
    ]


def idle(problem: Problem) -> Policy:
    """No feedback, and no cost yet: where `improve` starts."""
    return Policy(0.0 * problem.q, 0.0 * problem.b.swapaxes(1, 2))


def improve(problem: Problem, policy: Policy, steps: float) -> Policy:
    """Modified policy iteration: follow the gain for about `steps` more, then choose it anew.

    Repeated, it solves the discrete Riccati equation. The steps are summed by doubling.
    """
    a, b, q, r = problem
    gain = policy.gain @ a
    closed, cost = a - b @ gain, q + gain.swapaxes(1, 2) @ r @ gain
    for _ in range(round(math.log2(steps))):
        cost, closed = cost + closed.swapaxes(1, 2) @ cost @ closed, closed @ closed
    cost = cost + closed.swapaxes(1, 2) @ policy.cost @ closed
    pull = b.swapaxes(1, 2) @ cost
    return Policy((cost + cost.swapaxes(1, 2)) / 2, np.asarray(np.linalg.solve(r + pull @ b, pull)))


def diagonal(rows: Matrix) -> Matrix:
    return rows[:, None] * np.eye(rows.shape[1])
