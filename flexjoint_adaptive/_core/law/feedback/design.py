"""Feedback on the error from the plan: a Kalman filter, a predictor and a regulator.

`design` folds each into a matrix per chain, so that a sample costs three products.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.feedback import lqg
from flexjoint_adaptive._core.law.feedback.lqg import Linearised, Policy, Rates
from flexjoint_adaptive._core.law.feedback.product import Product
from flexjoint_adaptive._core.law.model.state import (
    BLOCKS,
    LINK,
    LINK_RATE,
    MOTOR,
    OFFSET,
    PARTS,
    TORQUE,
    Row,
)
from flexjoint_adaptive._core.law.model.table import Model
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.slices import Work

_HORIZON = 0.08  # [s] by which each design carries the Riccati equations on.
_FIRST_ROUNDS = 6  # Of that horizon, at a start.
TOLERANCE = 0.04  # The share by which a figure may leave its design. The model is no better known.
_LEAP = 0.15  # After a larger change,
_SETTLING = 4  # so many more designs bring the Riccati equations to rest.
_NEVER = 1e-8  # The least share of the samples in which a motor counts as seen.


class Design(NamedTuple):
    """The feedback at one operating point. Its products turn one row per joint into another.

    transition: the error, a known torque beside d, and v, into the error a `period` later.
    block: the same across one block of the dead time.
    gain: the innovations of e and φ, into the error's correction.
    regulator: the error, that torque, the blocks of v that are on their way, the wanted e and the
        φ − e that holds the link there, into the effort.

    It was made for these `figures`, and takes so many `unsettled` designs more to converge on them.
    """

    period: float
    transition: Product
    block: Product
    gain: Product
    regulator: Product
    figures: Matrix
    unsettled: int
    filter: Policy
    control: Policy


def design(
    model: Model,
    point: Linearised,
    rates: Rates,
    seen: Matrix,
    period: float,
    before: Design | None,
) -> Work[Design]:
    """Improve on the design `before`. `seen` is the share of samples with each motor in them."""
    figures, unsettled = _figures(model, point, rates, seen, period), _SETTLING
    if before and (move := abs(figures - before.figures).max()) < _LEAP:
        if move < TOLERANCE and not before.unsettled:
            return before
        unsettled = max(before.unsettled - 1, 0)
    shape, size = point.stiffness.shape, point.stiffness.shape[1]
    stacked = Rates(*(rate.reshape(shape) for rate in rates))
    a, moving, seen = lqg.system_matrix(model, point), TORQUE * size, seen.reshape(shape)
    span = model.dead_time.reshape(shape).mean(axis=1) / BLOCKS
    step = lqg.exponential(a * period)
    yield
    block = lqg.exponential(a * span[:, None, None])
    measured = np.eye(a.shape[1], (MOTOR + 1) * size)[None]
    variances = np.concatenate([np.ones(shape), 1.0 / np.maximum(seen, _NEVER)], axis=1)
    noises = lqg.process_noise(point, stacked, seen, period), lqg.diagonal(variances)
    estimation = lqg.Problem(step.swapaxes(1, 2), measured, *noises)
    system = step[:, :moving, :moving], step[:, :moving, OFFSET * size :]
    regulation = lqg.Problem(*system, *lqg.costs(point, stacked))
    observing, steering = before[-2:] if before else (lqg.idle(estimation), lqg.idle(regulation))
    for _ in range(1 if before else _FIRST_ROUNDS):
        yield
        observing = lqg.improve(estimation, observing, _HORIZON / period)
        yield
        steering = lqg.improve(regulation, steering, _HORIZON / period)
    matrices = (
        _transition(step, moving),
        _transition(block, moving),
        observing.gain.swapaxes(1, 2),
        _regulator(steering.gain @ regulation.a, block),
    )
    transition, across, gain, regulator = (Product(matrix, size) for matrix in matrices)
    return Design(
        period, transition, across, gain, regulator, figures, unsettled, observing, steering
    )


def ahead(design: Design, states: list[Row]) -> Matrix:
    """A row each for e, φ, ė and ë after the dead time. `states` are as for the regulator."""

    def advance(product: Product, errors: list[Row], block: int) -> list[Row]:
        pairs = zip(errors, states, strict=True)
        return product.apply([[*x, row[PARTS], row[PARTS + 1 + block]] for x, row in pairs])

    errors = [row[:PARTS] for row in states]
    for block in range(BLOCKS):
        errors = advance(design.block, errors, block)
    then, later = np.array([errors, advance(design.transition, errors, BLOCKS - 1)]).swapaxes(1, 2)
    return np.array([*then[: LINK_RATE + 1], (later - then)[LINK_RATE] / design.period])


def _figures(model: Model, point: Linearised, rates: Rates, seen: Matrix, period: float) -> Matrix:
    """All that a design depends on, as logarithms or as shares."""
    spring, own = point.stiffness.ravel(), point.inertia.diagonal(axis1=1, axis2=2)
    timing = model.dead_time + period, model.lag, model.curvature, [period]
    sizes = np.concatenate([spring, own.ravel(), *rates[:3], *timing])
    coupling = point.inertia / np.sqrt(own[:, None] * own[:, :, None])
    damping = model.viscous / np.sqrt(spring * own.ravel())
    return np.concatenate([np.log(sizes), coupling.ravel(), damping, model.give * spring, seen])


def _transition(step: Matrix, moving: int) -> Matrix:
    """With inputs for a known torque and for v, which act as d and w do."""
    transition = np.concatenate([step, step[:, :, moving:]], axis=2)
    transition[:, moving:, step.shape[2] :] = 0.0
    return transition


def _regulator(gain: Matrix, block: Matrix) -> Matrix:
    """−L·(x(t + D) − x*), as one matrix."""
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
