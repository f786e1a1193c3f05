"""The steps of a Kalman filter on parameters, for a stack of chains. A step is a row vector."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix

_LARGEST_STEP = 0.35  # Of a spring's stiffness, at once: the slopes hold only so far.
_SOFTENING = 4.0  # A whole chain may soften by this many times more, for which they are exact.
_JITTER = 1e-9  # Of each variance. It keeps two bounds on one direction solvable.


def variances(rows: Matrix, covariance: Matrix) -> Matrix:
    """Of each row times the parameters."""
    return np.maximum((rows @ covariance * rows).sum(axis=2), 0.0)


def correct(
    covariance: Matrix, rows: Matrix, residual: Matrix, noise: Matrix, scales: Matrix
) -> tuple[Matrix, Matrix]:
    """The step and the covariance after it, shortened where it would move the `scales` too far."""
    seen = rows @ covariance
    total = seen @ rows.swapaxes(1, 2) + noise[:, None] * np.eye(noise.shape[1])
    gain = np.linalg.solve(total, seen)
    step = -residual[:, None] @ gain
    changes = scales @ step.swapaxes(1, 2)
    common = changes.mean(axis=1, keepdims=True)
    own = abs(changes - common).max(axis=1, keepdims=True)
    change = np.maximum(own + np.maximum(common, 0.0), -common / _SOFTENING)
    share = _LARGEST_STEP / np.maximum(change, _LARGEST_STEP)
    after = covariance - (share * gain).swapaxes(1, 2) @ seen
    return share * step, (after + after.swapaxes(1, 2)) / 2


def retract(
    step: Matrix, covariance: Matrix, gauge: Matrix, torques: Matrix
) -> tuple[Matrix, Matrix]:
    """Carry a step and its covariance over from torque per stiffness to torque.

    Motion shows only ratios of torques. In those the link's residual is linear, so the filter works
    there, however far off the spring is. `gauge` is ∂ log(stiffness)/∂parameters, and `torques` is
    one for the parameters that scale with it.
    """
    growth = 1.0 / (1.0 - gauge @ step.swapaxes(1, 2))
    factors, lean = growth**torques, step * torques * growth
    pull = gauge @ covariance
    cross = lean.swapaxes(1, 2) @ (pull + lean * (pull @ gauge.swapaxes(1, 2)) / 2)
    leaned = covariance + cross + cross.swapaxes(1, 2)
    return step * factors, leaned * (factors.swapaxes(1, 2) * factors)


def project(excess: Matrix, covariance: Matrix) -> Matrix:
    """The likeliest step that takes away the parameters' `excess` over their bounds."""
    step = np.zeros(excess.shape)
    for chain in np.flatnonzero(excess.any(axis=1)):
        out = np.flatnonzero(excess[chain])
        rows = covariance[chain, out]
        block = rows[:, out]
        block += np.diag(block.diagonal() * _JITTER + 1e-100)
        step[chain] = -np.linalg.solve(block, excess[chain, out]) @ rows
    return step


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
