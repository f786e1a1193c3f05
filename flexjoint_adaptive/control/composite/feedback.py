"""Feedback on the error from the plan: a Kalman filter, a predictor and a regulator.

`design` folds each into a matrix per chain, so that a sample costs three products. Their inputs
and outputs have a row per quantity and a column per joint.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.control.composite import lqg
from flexjoint_adaptive.control.composite.lqg import (
    LINK,
    LINK_RATE,
    MOTOR,
    OFFSET,
    TORQUE,
    Linearised,
    Policy,
    Rates,
)
from flexjoint_adaptive.control.composite.model import Model, clip
from flexjoint_adaptive.control.dynamics import Matrix

BLOCKS = 4  # The setpoints on their way count as this many steps across the dead time.
_MOST_OFFSET = 0.1  # [rad] A motor further behind is at its top speed; more only winds up.
_MOST_EFFORT = 0.1  # [rad] More would run the motor into its top speed, and so come late.
_HORIZON = 0.08  # [s] by which each design carries the Riccati equations on.
_FIRST_ROUNDS = 6  # Of that horizon, at a start.
_NEVER = 1e-8  # The least share of the samples in which a motor counts as seen.


class Design(NamedTuple):
    """The feedback at one operating point, with K, 1 + c·K and the compensation's rate by joint."""

    stiffness: Matrix
    yielding: Matrix
    compensation: Matrix
    period: float
    transition: Matrix
    block: Matrix
    regulator: Matrix
    filter: Policy
    control: Policy


def design(
    model: Model,
    point: Linearised,
    rates: Rates,
    seen: Matrix,
    period: float,
    before: Design | None,
) -> Design:
    """Improve on the design `before`. `seen` is the share of samples with each motor in them."""
    shape, size = point.stiffness.shape, point.stiffness.shape[1]
    stacked = Rates(*(rate.reshape(shape) for rate in rates))
    a, moving, seen = lqg.system_matrix(model, point), TORQUE * size, seen.reshape(shape)
    spans = np.array(
        [np.full(shape[0], period), model.dead_time.reshape(shape).mean(axis=1) / BLOCKS]
    )
    step, block = lqg.exponential(a * spans[:, :, None, None])
    measured = np.eye(a.shape[1], (MOTOR + 1) * size)[None]
    variances = np.concatenate([np.ones(shape), 1.0 / np.maximum(seen, _NEVER)], axis=1)
    noises = lqg.process_noise(point, stacked, seen, period), lqg.diagonal(variances)
    estimation = lqg.Problem(step.swapaxes(1, 2), measured, *noises)
    system = step[:, :moving, :moving], step[:, :moving, OFFSET * size :]
    regulation = lqg.Problem(*system, *lqg.costs(point, stacked))
    policies = before[-2:] if before else (lqg.idle(estimation), lqg.idle(regulation))
    for _ in range(1 if before else _FIRST_ROUNDS):
        steps = _HORIZON / period
        policies = (
            lqg.improve(estimation, policies[0], steps),
            lqg.improve(regulation, policies[1], steps),
        )
    regulator = _regulator(policies[1].gain @ regulation.a, block)
    stiffness = point.stiffness.ravel()
    return Design(
        stiffness,
        1.0 + model.give * stiffness,
        rates.compensation,
        period,
        _transition(step, moving),
        _transition(block, moving),
        regulator,
        *policies,
    )


def advance(design: Design, error: Matrix, torque: Matrix, offset: Matrix) -> Matrix:
    """The state a period later, under a known `torque` beside d and the input `offset` v."""
    return _apply(design.transition, np.concatenate([error, torque[None], offset[None]]))


def ahead(design: Design, error: Matrix, torque: Matrix, inputs: Matrix) -> Matrix:
    """e, φ, ė and ë after the dead time, across `inputs`, the blocks of v that are on their way."""
    for offset in inputs:
        error = _apply(design.block, np.concatenate([error, torque[None], offset[None]]))
    later = advance(design, error, torque, inputs[-1])
    return np.array([*error[: LINK_RATE + 1], (later - error)[LINK_RATE] / design.period])


def offset_of(error: Matrix) -> Matrix:
    """The servo's offset w, as far as it is worth making up for."""
    return clip(error[OFFSET], -_MOST_OFFSET, _MOST_OFFSET)


def correct(design: Design, error: Matrix, innovation: Matrix) -> Matrix:
    """The state after a sample. `innovation` has a row for e and one for φ."""
    return error + _apply(design.filter.gain.swapaxes(1, 2), innovation)


def regulate(design: Design, error: Matrix, torque: Matrix, inputs: Matrix, goal: Matrix) -> Matrix:
    """v, from the state predicted across `inputs`, the blocks of v that are on their way.

    `goal` has a row for the wanted e, and one for the φ − e that holds the link there.
    """
    rows = np.concatenate([error, torque[None], inputs, goal])
    steady = goal[0] + design.yielding * goal[1] - offset_of(error)
    return steady + clip(_apply(design.regulator, rows)[0], -_MOST_EFFORT, _MOST_EFFORT)


def _transition(step: Matrix, moving: int) -> Matrix:
    """With inputs for a known torque and for v, which act as d and w do."""
    transition = np.concatenate([step, step[:, :, moving:]], axis=2)
    transition[:, moving:, step.shape[2] :] = 0.0
    return transition


def _regulator(gain: Matrix, block: Matrix) -> Matrix:
    """−L·(x(t + D) − x*), as one matrix on the rows that `regulate` stacks."""
    size = gain.shape[1]
    moving = TORQUE * size
    on_link, on_motor = (gain[:, :, part * size : (part + 1) * size] for part in (LINK, MOTOR))
    on_inputs, ahead, on_constants = [], -gain, np.zeros((len(gain), size, 2 * size))
    for _ in range(BLOCKS):  # From the last block back to the first.
        through = ahead @ block[:, :moving]
        ahead, on_constants = through[:, :, :moving], on_constants + through[:, :, moving:]
        on_inputs.append(through[:, :, OFFSET * size :])
    on_goal = on_link + on_motor, on_motor
    on_torque = on_constants[:, :, :size]
    return np.concatenate([ahead, on_constants, on_torque, *on_inputs[::-1], *on_goal], axis=2)


def _apply(matrices: Matrix, rows: Matrix) -> Matrix:
    chains, joints = len(matrices), rows.shape[1]
    stacked = rows.reshape(len(rows), chains, -1).swapaxes(0, 1).reshape(chains, -1, 1)
    return (
        (matrices @ stacked)
        .reshape(chains, -1, joints // chains)
        .swapaxes(0, 1)
        .reshape(-1, joints)
    )
