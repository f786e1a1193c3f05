"""An extended Kalman filter on the model's table that tells noise, glitches and changes apart."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.learning import kalman
from flexjoint_adaptive._core.law.learning.kalman import covariance_of, variances
from flexjoint_adaptive._core.law.learning.prior import Prior, Spread
from flexjoint_adaptive._core.law.model.loads import LEAST_INERTIA
from flexjoint_adaptive._core.law.model.table import Model, clip
from flexjoint_adaptive._core.law.signals.history import UPDATE
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.slices import Work

_FIRST_SCATTER = 0.004  # [rad] Of a residual: slight motions are mostly backlash and stiction.
_LEAST_SCATTER = 3e-4  # [rad] What the filter leaves of an encoder's steps.
_MOST_SCATTER = 0.015  # [rad] More is never taken for noise: it is the model's to explain.
_SCATTER_TIME = 1.0  # [s] over which it is measured.
_COLOUR = 0.1 / UPDATE  # Filtered residuals bring news once in this many updates.
# [rad/s] Of the noise that the filter passes. Its middle is near 55, but too stiff a fit is safer.
_NOISE_FREQUENCY = 35.0
_OUTLIER = 3.0  # Standard deviations.
_DISCOUNT = 10.0  # An outlier counts as noise of this many times its square,
_DISTRUST = 0.16  # [s] and so does what follows a run of them, for at most this long.
_LASTING = 0.09  # [s] A run at the link that is longer than this is a change, not a glitch.
_AMPLE = 4.0  # The variance that a change adds, over what would just explain it.


class Estimate(NamedTuple):
    """`scatter` is each residual's usual square [rad²]; `outliers` how long it has been one [s]."""

    model: Model
    covariance: Matrix
    scatter: Matrix
    outliers: Matrix

    @staticmethod
    def untaught(model: Model, prior: Prior) -> Estimate:
        chains, size = model.layout.links.shape
        scatter = np.full((chains, 2 * size), _FIRST_SCATTER**2)
        softer = prior.softness(model).reshape(chains, 1, -1)
        covariance = covariance_of(*prior.spread(model), chains) + softer.swapaxes(1, 2) * softer
        covariance *= prior.doubt[:, None, None] ** 2
        return Estimate(model, covariance, scatter, 0.0 * scatter)


class Batch(NamedTuple):
    """Each chain's servos' and links' `residuals`, their `slopes`, and one where they are `used`.

    `tangents` is ∂²ψ/∂k∂δ where the springs have lately been, and `noise` that of the filtered
    acceleration [rad/s²]. Where a link is `sticking`, its dry friction may act either way.
    """

    residuals: Matrix
    slopes: Matrix
    used: Matrix
    tangents: Matrix
    noise: Matrix
    sticking: Matrix


def update(estimate: Estimate, prior: Prior, batch: Batch) -> Work[Estimate]:
    model, covariance, scatter, outliers = estimate
    size, weights = model.layout.links.shape[1], _in_radians(model, batch.used)
    residual, rows = batch.residuals * weights, batch.slopes * weights[..., None]

    usual, scales = np.minimum(scatter, _MOST_SCATTER**2), _scales(model, batch.tangents)
    missed = np.maximum(usual[:, size:], (residual[:, size:] / _OUTLIER) ** 2)
    blamed = _blame(model, scales, batch.noise, missed)
    rows[:, size:] -= residual[:, size:, None] * blamed
    usual[:, size:] += (batch.sticking * model.coulomb / model.secant).reshape(-1, size) ** 2
    expected = usual + variances(rows, covariance)
    yield

    # Outliers count for little. If they last at a link, something has changed there.
    excess = np.maximum(residual**2 - _OUTLIER**2 * expected, 0.0)
    outliers = clip(outliers + np.where(excess, UPDATE, -UPDATE), 0.0, _DISTRUST)
    changed = outliers[:, size:] > _LASTING
    outliers[:, size:] *= ~changed.any(axis=1, keepdims=True)
    first, teaching = prior.spread(model), batch.used.max(axis=1)[:, None, None]
    covariance = covariance + UPDATE * teaching * _growth(covariance, prior.drift(model), first)
    if changed.any():
        growth = _growth(covariance, prior.surprise(model), first)
        needed = _AMPLE * excess[:, size:] * changed / (variances(rows[:, size:], growth) + 1e-30)
        covariance += growth * np.minimum(needed.max(axis=1), 1.0)[:, None, None]
    spoilt = (outliers > UPDATE / 2) * _DISCOUNT * (excess + _OUTLIER**2 * expected)
    noise = _COLOUR * (usual + spoilt)
    yield

    # For the part that can be explained, one gauge for the whole chain keeps the step linear.
    gauge = blamed.mean(axis=1, keepdims=True)
    explained = residual * (1.0 - noise / (noise + variances(rows, covariance)))
    rows[:, size:] += explained[:, size:, None] * (blamed - gauge)

    yield
    step, covariance = kalman.correct(covariance, rows, residual, noise)
    yield
    step = kalman.temper(step, covariance, scales.mean(axis=1, keepdims=True))
    step, covariance = kalman.shorten(step, covariance, scales, gauge)
    torques = np.tile(prior.torques, size)
    factors = kalman.stretch(step, gauge, torques)
    values = model.values + (step * factors).reshape(model.values.shape)
    step += kalman.project(*_leeway(model, prior, values, factors), covariance)
    yield
    step, covariance = kalman.retract(
        *kalman.shorten(step, covariance, scales, gauge), gauge, torques
    )
    yield
    values = model.values + step.reshape(model.values.shape)
    if not np.isfinite(values.sum() + covariance.sum()):
        return Estimate.untaught(model, prior)
    squares = np.minimum(residual**2 / expected, _OUTLIER**2) * np.minimum(scatter, usual)
    model = Model(model.layout, clip(values, *prior.bounds(values, model)))
    return Estimate(model, covariance, _smoothed(scatter, squares, batch.used), outliers)


def loaded(estimate: Estimate, prior: Prior, slopes: Matrix, torque: Matrix) -> Estimate:
    """With a payload that explains an external `torque`. `slopes` is the load's regressor."""
    model, (chains, size) = estimate.model, estimate.model.layout.links.shape
    load, rows = model.layout.load, np.zeros((chains, size, size, model.layout.shape[1]))
    rows[..., load] = slopes
    each = np.zeros(model.values.shape)
    each[:, load] = prior.surprise(model).each[:, load]
    payload, noise = covariance_of(each, 0.0 * each, chains), (_LEAST_SCATTER * model.secant) ** 2
    step, left = kalman.correct(
        payload, rows.reshape(chains, size, -1), *(x.reshape(chains, size) for x in (torque, noise))
    )
    values = model.values + step.reshape(model.values.shape)
    model = Model(model.layout, clip(values, *prior.bounds(values)))
    return estimate._replace(model=model, covariance=estimate.covariance + left)


def judge(estimate: Estimate, batch: Batch) -> Estimate:
    """Take an update into the scatter alone."""
    squares = (batch.residuals * _in_radians(estimate.model, batch.used)) ** 2
    return estimate._replace(scatter=_smoothed(estimate.scatter, squares, batch.used))


def merge(chosen: Matrix, first: Estimate, second: Estimate) -> Estimate:
    """The `first` for the chains that are `chosen`, and the `second` for the others."""
    layout, mask = first.model.layout, chosen[:, None]
    tables = (both.model.values.reshape(len(mask), -1) for both in (first, second))
    return Estimate(
        Model(layout, np.where(mask, *tables).reshape(layout.shape)),
        np.where(mask[:, None], first.covariance, second.covariance),
        np.where(mask, first.scatter, second.scatter),
        second.outliers,
    )


def stiffened(estimate: Estimate, prior: Prior, factors: Matrix) -> tuple[Estimate, Matrix]:
    """With each spring stiffer by its factor; and the factors on each chain's values."""
    model, chains = estimate.model, len(estimate.covariance)
    table = np.ones(model.values.shape)
    table[:, model.layout.spring] = factors[:, None] ** np.sign(prior.pace)
    values, flat = model.values * table, table.reshape(chains, 1, -1)
    model = Model(model.layout, clip(values, *prior.bounds(values)))
    covariance = estimate.covariance * flat * flat.swapaxes(1, 2)
    covariance += covariance_of(*prior.reshaping(model, factors), chains)
    return estimate._replace(model=model, covariance=covariance), flat


def mode_doubt(estimate: Estimate, tangents: Matrix) -> Matrix:
    """The standard deviation of each joint's stiffness over its inertia, as a share of that."""
    slopes = _scales(estimate.model, tangents) - estimate.model.inertia_slopes
    return np.sqrt(variances(slopes, estimate.covariance)).ravel()


def _leeway(
    model: Model, prior: Prior, values: Matrix, factors: Matrix
) -> tuple[Matrix, Matrix, Matrix]:
    """How far a step that led to `values` may go on, either way, as `kalman.project` takes it.

    Each joint's inertia is bounded too. Else a load could cancel a stiff joint's stated torque, and
    leave its spring free to take any value.
    """
    layout, flat = model.layout, values.reshape(factors.shape)
    least, most = ((x.reshape(flat.shape) - flat) / factors for x in prior.bounds(values, model))
    stated = layout.inertia.reshape(len(flat), 1, -1)
    lighter = (LEAST_INERTIA - 1.0) * stated - flat @ layout.inertia_slopes.swapaxes(1, 2)
    return (
        np.concatenate([least, lighter], axis=2)[:, 0],
        np.concatenate([most, np.inf * stated], axis=2)[:, 0],
        layout.inertia_slopes * factors,
    )


def _scales(model: Model, tangents: Matrix) -> Matrix:
    """∂ log(stiffness)/∂values, by chain and joint."""
    layout, own = model.layout, np.zeros(model.values.shape)
    stiffness = (tangents * model.values[:, layout.spring]).sum(axis=1, keepdims=True)
    own[:, layout.spring] = tangents / np.maximum(stiffness, 1e-100)
    return kalman.by_joint(own, layout.links.shape[0])


def _blame(model: Model, scales: Matrix, noise: Matrix, missed: Matrix) -> Matrix:
    """∂ log(the links' noise as a torque)/∂values, which total least squares takes off the slopes.

    Else all torques would shrink, to make that noise small. Of the squares that are `missed`, the
    acceleration's `noise` goes with the inertia, and the rest with the spring. The same noise is in
    the deflection, and above the link's mode the two cancel in part.
    """
    slowness = model.inertia / model.secant
    shaking = (noise**2 * slowness * (slowness - _NOISE_FREQUENCY**-2)).reshape(missed.shape)
    share = clip(shaking / missed, -1.0, 1.0)[..., None]
    return share * model.inertia_slopes + (1.0 - share) * scales


def _in_radians(model: Model, used: Matrix) -> Matrix:
    """The factors that turn the residuals into angles, or into zero."""
    secant = model.secant.reshape(len(used), -1)
    return used / np.concatenate([np.ones(secant.shape), secant], axis=1)


def _smoothed(scatter: Matrix, squares: Matrix, used: Matrix) -> Matrix:
    gap = np.maximum(squares, _LEAST_SCATTER**2) - scatter
    return scatter + gap * used * (UPDATE / _SCATTER_TIME)


def _growth(covariance: Matrix, spread: Spread, first: Spread) -> Matrix:
    """Of what is surer than at `first`: so nothing winds up that the motion does not show."""
    now = covariance.diagonal(axis1=1, axis2=2).reshape(first.each.shape)
    room = now < first.each**2 + first.whole**2 + spread.each**2
    return covariance_of(spread.each * room, spread.whole * room, len(covariance))
