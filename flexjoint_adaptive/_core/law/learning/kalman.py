"""The steps of a Kalman filter on parameters, for a stack of chains. A step is a row vector."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive._core.law.model.table import clip
from flexjoint_adaptive.control.dynamics import Matrix

_LARGEST_STEP = 0.35  # Of a spring's stiffness, at once: the slopes hold only so far.
_SOFTENING = 4.0  # Along the gauge a chain may soften this much further: there they are exact.
_SIGNIFICANT = 3.0  # Standard deviations.
_JITTER = 1e-9  # Of each variance. It keeps two bounds on one direction solvable.


def variances(rows: Matrix, covariance: Matrix) -> Matrix:
    """Of each row times the parameters."""
    return np.maximum((rows @ covariance * rows).sum(axis=2), 0.0)


def correct(
    covariance: Matrix, rows: Matrix, residual: Matrix, noise: Matrix
) -> tuple[Matrix, Matrix]:
    """The step, and the covariance after it."""
    seen = rows @ covariance
    total = seen @ rows.swapaxes(1, 2) + noise[:, None] * np.eye(noise.shape[1])
    gain = np.linalg.solve(total, seen)
    after = covariance - gain.swapaxes(1, 2) @ seen
    after = after + after.swapaxes(1, 2)
    after *= 0.5
    return -residual[:, None] @ gain, after


def shorten(
    step: Matrix, covariance: Matrix, scales: Matrix, gauge: Matrix
) -> tuple[Matrix, Matrix]:
    """Go only as far as the slopes hold, and stay in doubt by the rest of the way.

    `scales` is ∂ log(stiffness)/∂parameters, by joint, and `gauge` is as for `retract`.
    """
    changes, common = scales @ step.swapaxes(1, 2), gauge @ step.swapaxes(1, 2)
    own = abs(changes - common).max(axis=1, keepdims=True)
    change = np.maximum(own + np.maximum(common, 0.0), -common / _SOFTENING)
    if change.max() <= _LARGEST_STEP:
        return step, covariance
    rest = step * (1.0 - _LARGEST_STEP / np.maximum(change, _LARGEST_STEP))
    return step - rest, covariance + rest.swapaxes(1, 2) * rest


def temper(step: Matrix, covariance: Matrix, slope: Matrix) -> Matrix:
    """Change a chain's stiffness only as far as is known, and fit the rest to that.

    `slope` is ∂ log(stiffness)/∂parameters. While the doubt is large, an estimate of it is noise,
    unless it shows the springs to be softer for sure.
    """
    pull, change = slope @ covariance, slope @ step.swapaxes(1, 2)
    variance = np.maximum(pull @ slope.swapaxes(1, 2), 1e-100)
    sure = np.minimum(change + _SIGNIFICANT * np.sqrt(variance), 0.0)
    allowed = sure + np.clip(change - sure, -_LARGEST_STEP, _LARGEST_STEP) / (1.0 + variance**2)
    return step - pull * (change - allowed) / variance


def stretch(step: Matrix, gauge: Matrix, torques: Matrix) -> Matrix:
    """The factors by which `retract` lengthens a step."""
    return (1.0 - gauge @ step.swapaxes(1, 2)) ** -torques


def retract(
    step: Matrix, covariance: Matrix, gauge: Matrix, torques: Matrix
) -> tuple[Matrix, Matrix]:
    """Carry a step and its covariance over from ratios of torques to torques.

    Motion shows only ratios of torques. In those the link's residual is linear, so the filter works
    there, however far off the spring is. `gauge` is the slope of the logarithm of what the ratios
    are taken to, and `torques` is one for the parameters that scale with that.
    """
    factors = stretch(step, gauge, torques)
    lean = step * torques * factors
    pull = gauge @ covariance
    pair = np.concatenate([lean, pull + lean * (pull @ gauge.swapaxes(1, 2)) / 2], axis=1)
    leaned = pair.swapaxes(1, 2) @ pair[:, ::-1].copy()  # Their outer product, and its transpose.
    leaned += covariance
    leaned *= factors
    leaned *= factors.swapaxes(1, 2)
    return step * factors, leaned


def project(least: Matrix, most: Matrix, sums: Matrix, covariance: Matrix) -> Matrix:
    """The likeliest step from `least` to `most`, by an active set that only grows.

    The bounds are on the parameters, and after them on their weighted `sums`. Taking one back to
    its bound moves those that can stand in for it, maybe over theirs. To cut them off there would
    spoil the fit, so they are held too, and the step is found again.
    """
    steps = np.zeros(least.shape)
    for step, low, high, weights, spread in zip(steps, least, most, sums, covariance, strict=True):
        pulls = np.concatenate([spread, weights @ spread])
        held, goal = np.zeros(len(step), dtype=bool), np.zeros(len(step))
        while (crossed := ((step < low) | (step > high)) & ~held).any():
            goal[crossed] = clip(step, low, high)[crossed]
            held |= crossed
            rows = pulls[held]
            rows = np.concatenate([rows, rows @ weights.T], axis=1)
            block = rows[:, held]
            block += np.diag(block.diagonal() * _JITTER + 1e-100)
            step[:] = np.linalg.solve(block, goal[held]) @ rows
    return steps[:, None, : covariance.shape[1]]


def by_joint(table: Matrix, chains: int) -> Matrix:
    """Each row of a table as a vector over its whole chain."""
    size = len(table) // chains
    return (table.reshape(chains, size, 1, -1) * np.eye(size)[:, :, None]).reshape(chains, size, -1)


def covariance_of(each: Matrix, whole: Matrix, chains: int) -> Matrix:
    """From tables of standard deviations: of `each` entry, and of a row as a `whole`."""
    rows = by_joint(whole, chains)
    covariance = rows.swapaxes(1, 2) @ rows
    covariance.reshape(chains, -1)[:, :: rows.shape[2] + 1] += each.reshape(chains, -1) ** 2
    return covariance
