"""Fit everything, and put back to its guess each figure that the logs do not show."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.identify._arm.drive import EVIDENCE, INDEX, TERMS
from flexjoint_adaptive.identify._arm.links import PAYLOAD, PER_LINK
from flexjoint_adaptive.identify._arm.problem import ArmProblem, Mask, Quadratic
from flexjoint_adaptive.logs.recording import Values

_EXTRA_EVIDENCE = 3.5  # Standard deviations, for a payload or a tilted base.
_RIDGE = 1e-12  # Keeps figures that stand in for each other exactly from making a matrix singular.


class ArmFit(NamedTuple):
    """By joint, its figures `x` and their standard deviations: NaN for those that keep their guess.

    Those take the links as they were fitted, with these `errors`.
    """

    x: dict[int, Values]
    doubts: dict[int, Values]
    errors: Values


def fit(problem: ArmProblem) -> ArmFit:
    joints = problem.joints.values()
    # The controller is told of a link only at a calibrated joint.
    told = [link in problem.joints for link in range(problem.links.size // PER_LINK)]
    own = (np.isin(range(len(TERMS)), one.free) for one in joints)
    kept = problem.row(own, [*np.repeat(told, PER_LINK), told[-1], all(told), all(told)]) > 0.0
    x, free = problem.row((one.start for one in joints), 0.0), np.zeros_like(kept)
    if (late := problem.row((np.isin(range(len(TERMS)), one.late) for one in joints), 0.0)).any():
        x, _ = problem.solve(x, kept & (late == 0.0))
    while (kept != free).any():
        free = kept
        x, near = problem.solve(x, free)
        x, kept = _pruned(problem, x, free, near)
    doubts = np.where(free, np.sqrt(_own_variances(problem, x, near, free)), np.nan)
    figures, known = ({k: row[part] for k, part in problem.own.items()} for row in (x, doubts))
    return ArmFit(figures, known, x[problem.shared])


def _pruned(problem: ArmProblem, x: Values, free: Mask, near: Quadratic) -> tuple[Values, Mask]:
    """One by one, the most suspect first, while the others make up for each."""
    joints = [(one, x[problem.own[k]]) for k, one in problem.joints.items()]
    for joint, figures in joints:
        joint.rebase(figures)
    x, free, plain = x.copy(), free.copy(), problem.plain()
    needed = problem.alike(EVIDENCE, 0.0)
    needed[PAYLOAD:] = _EXTRA_EVIDENCE
    tolerances = problem.row((joint.tolerances(figures) for joint, figures in joints), 0.0)
    # A top speed that barely binds has a steep slope, yet costs nothing to take away.
    for place in (part.start + INDEX["slowness"] for part in problem.own.values()):
        unbounded = np.where(np.arange(len(x)) == place, plain, x)
        if free[place] and near.cost(unbounded) - near.cost(x) < needed[place] ** 2:
            x, free[place] = unbounded, False
    while True:
        covariance = _covariance(near, free)
        held = _own_variances(problem, x, near, free)
        variances = np.where(tolerances, held, covariance.diagonal())
        shown = abs(x - plain) / np.sqrt(np.where(free, variances, np.inf))
        weak = free & (shown < needed) & (variances > tolerances**2)
        if not weak.any():
            return x.clip(*problem.bounds), free
        place = int(np.lexsort((-shown, needed, weak))[-1])
        x -= covariance[place] * (x - plain)[place] / covariance[place, place]
        x[place], free[place] = plain[place], False


def _own_variances(problem: ArmProblem, x: Values, near: Quadratic, free: Mask) -> Values:
    """With the links held, as a spring counts in their scale."""
    torques, own = problem.links.torques(x[problem.shared]), free.copy()
    biases = problem.row((one.biases(torques[k]) for k, one in problem.joints.items()), 0.0)
    own[problem.shared] = False
    return _covariance(near, own).diagonal() + biases**2


def _covariance(near: Quadratic, free: Mask) -> Values:
    part, covariance = np.ix_(free, free), np.zeros(near.information.shape)
    scales = np.outer(*[near.information.diagonal()[free] ** -0.5] * 2)
    scaled = near.information[part] * scales + _RIDGE * np.eye(free.sum())
    covariance[part] = np.linalg.inv(scaled) * scales
    return covariance
