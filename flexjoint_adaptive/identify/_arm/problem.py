"""Least squares on all joints and links at once.

The misses are those of the equations in `drive`, smoothed. They do not change if all masses and
springs grow alike, so the URDF alone sets that scale.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import lsq_linear

from flexjoint_adaptive.identify._arm.drive import COMPLIANCE, HIGH, SPREAD, TERMS
from flexjoint_adaptive.identify._arm.joint import JointProblem
from flexjoint_adaptive.identify._arm.links import LinkProblem
from flexjoint_adaptive.logs.recording import Values

Mask = NDArray[np.bool_]

_NUDGE = 0.004  # Of a figure's size.
_DAMPINGS = (1e-12, 1e-4, 1e-2, 1.0, 100.0)  # Tried in turn, until a step gains.
_SETTLED = 0.5  # What a last step gains, in squared standard deviations.
_MOST_STEPS = 25
_FAR_OFF = 3.0  # Standard deviations from which a link's error pulls less, and spares the others.
_LONGEST_STEP = 1e3  # Sizes, as a standard deviation, for a figure that nothing else holds.


class Quadratic(NamedTuple):
    """The `cost` near some figures, in squared standard deviations, with half its derivatives."""

    cost: Callable[[Values], float]
    gradient: Values
    information: Values


class ArmProblem:
    """All figures are in one row: each joint's `own`, and then the links' errors, the `shared`."""

    def __init__(
        self, joints: Mapping[int, JointProblem], links: LinkProblem, tick: Callable[[], object]
    ) -> None:
        self.joints, self.links, self._tick = joints, links, tick
        self.own = {k: slice(n * len(TERMS), (n + 1) * len(TERMS)) for n, k in enumerate(joints)}
        self.shared = slice(len(joints) * len(TERMS), None)
        self._sizes = self.row((one.sizes for one in joints.values()), 1.0)
        self.bounds = (
            self.row((one.low for one in joints.values()), links.least()),
            self.alike(HIGH, np.inf),
        )

    def row(self, own: Iterable[ArrayLike], shared: ArrayLike) -> Values:
        return np.concatenate([*own, np.add(shared, np.zeros(self.links.size))], dtype=float)

    def alike(self, own: ArrayLike, shared: ArrayLike) -> Values:
        """A row with the same for each joint."""
        return self.row([own] * len(self.joints), shared)

    def plain(self) -> Values:
        return self.row((one.plain for one in self.joints.values()), 0.0)

    def solve(self, x: Values, free: Mask) -> tuple[Values, Quadratic]:
        """By Levenberg and Marquardt's method, weighing the misses anew at each step."""
        for _ in range(_MOST_STEPS):
            self._tick()
            cost, gradient, information = near = self._linearise(x, free)
            sizes, before = information.diagonal()[free] ** -0.5, cost(x)
            scaled = information[np.ix_(free, free)] * np.outer(sizes, sizes)
            bounds = [(bound - x)[free] / sizes for bound in self.bounds]
            for damping in _DAMPINGS:
                root = np.linalg.cholesky(scaled + damping * np.eye(len(sizes)))
                wanted, tried = np.linalg.solve(root, -gradient[free] * sizes), x.copy()
                tried[free] += sizes * lsq_linear(root.T, wanted, bounds, "bvls").x
                tried = tried.clip(*self.bounds)
                if (gain := before - cost(tried)) > 0.0:
                    x = tried
                    break
            if not gain > _SETTLED:
                break
        return x, near

    def _linearise(self, x: Values, free: Mask) -> Quadratic:
        errors, spreads = x[self.shared], self.alike(SPREAD, 1.0)
        centre = np.where(np.isfinite(spreads), self.plain(), x)
        pull = np.minimum(spreads, _LONGEST_STEP * self._sizes) ** -2.0
        pull[self.shared] /= 1.0 + (errors / _FAR_OFF) ** 2
        information, gradient, weighers = np.diag(pull), pull * (x - centre), {}
        torques, places = self.links.torques(errors), np.arange(len(x))
        for k, joint in self.joints.items():
            part = self.own[k]
            own, nudges = x[part], _NUDGE * joint.sizes[free[part]]
            rows = np.vstack([own, own + np.eye(len(own))[free[part]] * nudges[:, None]])
            misses = joint.misses(rows, torques[k])
            weigh = weighers[k] = joint.weigher(own, misses[0])
            slopes = np.zeros((len(nudges) + len(errors), misses.shape[1]))
            slopes[: len(nudges)] = (misses[1:] - misses[0]) / nudges[:, None]
            per_torque = -joint.link_share(rows[:1]) * own[COMPLIANCE]
            slopes[len(nudges) :, : torques.shape[1]] = per_torque * self.links.slopes(errors, k).T
            slopes = weigh(slopes)
            used = np.append(places[part][free[part]], places[self.shared])
            information[np.ix_(used, used)] += slopes @ slopes.T
            gradient[used] += slopes @ weigh(misses[0])

        def cost(row: Values) -> float:
            loads, joints = self.links.torques(row[self.shared]), self.joints.items()
            gaps = {k: one.misses(row[None, self.own[k]], loads[k])[0] for k, one in joints}
            weighed = np.concatenate([weighers[k](gap) for k, gap in gaps.items()])
            return float(weighed @ weighed + pull @ (row - centre) ** 2)

        return Quadratic(cost, gradient, information)
