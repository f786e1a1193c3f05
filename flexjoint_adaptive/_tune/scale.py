"""Turn the search's pure numbers into gains for a robot's size, springs and servos."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flexjoint_adaptive._tune.copies import Gains
from flexjoint_adaptive._tune.links import Linearised
from flexjoint_adaptive._tune.task import Task
from flexjoint_adaptive.control.dynamics import Matrix

# A slower estimate would still be on its way when the run ends, and might later sink until the link
# swings. So it is frozen, and the search sees how every other one ends.
_SLOWEST_RATE = 0.1  # [1/s]
_FASTEST_RATE = 1.0  # [1/s] A faster estimate follows each stroke, and no longer the spring.
_VISIBLE = (0.04, 0.3)  # [1/s] With `adapt_all`, each one moves over a cycle, as in the paper.
_MOST_KP = 500.0  # [1/s] The parameter takes no more.
_THINNED = 10  # One sample in so many gives the scale of a gain.


class Scale:
    """A joint's numbers are Kp over its frequency, Ks·Kp over its stiffness, and its rates."""

    def __init__(self, task: Task, stated: Linearised) -> None:
        twin, self._adapt_all, self._squares = task.twin, task.adapt_all, []
        self._stiffness = np.array([[slope] for _, slope in twin.guesses()])
        inertia = stated.inertia.diagonal(axis1=1, axis2=2).mean(axis=0)[:, None]
        self._frequency = np.sqrt(self._stiffness / inertia)
        torques, speeds = stated.torque[::_THINNED].T[0], stated.motion[::_THINNED, 1].T[0]
        for joint, lag, *rows in zip(twin.robot.joints, twin.lags, torques, speeds, strict=True):
            spring, k, most = joint.spring, joint.floored(joint.initial), joint.limits.deflection
            asked = [spring.deflection(k, x, twin.preset) + lag * v for x, v in np.transpose(rows)]
            basis = np.array([spring.basis(x, twin.preset) for x in np.clip(asked, -most, most)])
            self._squares.append(np.mean(basis**2, axis=0)[:, None])

    def gains(self, rows: Sequence[Matrix]) -> Gains:
        """An estimate converges at about A⁻¹ times its basis function's mean square, over Ks."""
        kp = np.minimum(np.array([row[0] for row in rows]) * self._frequency, _MOST_KP)
        ks = np.array([row[1] for row in rows]) * self._stiffness / kp
        adaptation = []
        for row, own, squares in zip(rows, ks, self._squares, strict=True):
            rates = np.minimum(row[2 : 2 + len(squares)], _FASTEST_RATE)
            rates = rates.clip(*_VISIBLE) if self._adapt_all else rates * (rates >= _SLOWEST_RATE)
            adaptation.append(rates * own / squares)
        return Gains(
            _rounded(kp), _rounded(ks), [*map(_rounded, adaptation)], _rounded(rows[0][-1])
        )


@np.vectorize
def _rounded(value: float) -> float:
    """As it will stand in the file, so that those very gains are tried."""
    return float(f"{value:.3g}")
