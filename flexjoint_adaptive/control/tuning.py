"""The gains that may change while the controller runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flexjoint_adaptive.control.dynamics import Matrix


class Feel(NamedTuple):
    """What a hand on a link feels, in Nm/rad and Nm s/rad; zero leaves each to the law.

    A `touch` of more than so many Nm stops the motion; zero turns that off.
    """

    stiffness: float = 0.0
    damping: float = 0.0
    follow_spring: bool = False
    touch: float = 0.0

    @property
    def soft(self) -> bool:
        return bool(self.follow_spring or self.stiffness > 0.0)


class Tuning:
    """A checked set of gains. `kp` and `ks` are each a scalar, a diagonal or a full matrix.

    kp: Kp [1/s] in s = ė + Kp·e. With s at zero, the error decays at this rate.
    ks: Ks [Nm s/rad] in τ_d = M·q̈_r + C·q̇_r + g − Ks·s. It damps s at the rate Ks/M.
    adaptation: the diagonal of A⁻¹, a row per joint. More learns faster; zero freezes an entry.
    adapt: False freezes all learning.
    velocity_filter: the corner [rad/s] at which the paper's law smooths its velocity estimate.
    feels: one for each joint; none holds every link as firmly as the law can.
    tool_stiffness: along and about the root's three axes [N/m, Nm/rad]; zero is firm.
    guiding: the links follow a hand. Each then feels as its own spring does, and no touch counts.
    """

    def __init__(
        self,
        kp: ArrayLike,
        ks: ArrayLike,
        adaptation: Sequence[Sequence[float]],
        adapt: bool = True,
        velocity_filter: float = 100.0,
        feels: Sequence[Feel] = (),
        tool_stiffness: Sequence[float] = (0.0,) * 6,
        guiding: bool = False,
    ) -> None:
        self.feels = list(feels) or [Feel()] * len(adaptation)
        self.tool_stiffness, self.guiding = np.array(tool_stiffness, dtype=float), guiding
        if guiding:
            self.feels = [Feel(follow_spring=True)] * len(adaptation)
            self.tool_stiffness[:] = 0.0
        self.feels_touch = any(feel.touch for feel in self.feels)
        self.adaptation = [[float(value) for value in row] for row in adaptation]
        self.kp = _gain_matrix("kp", kp, len(adaptation))
        self.ks = _gain_matrix("ks", ks, len(adaptation))
        self.adapt = adapt
        self.velocity_filter = velocity_filter
        if not all(0.0 <= value < np.inf for row in self.adaptation for value in row):
            raise ValueError(f"adaptation must be finite and not negative, not {adaptation}")
        if not 0.0 < velocity_filter < np.inf:
            raise ValueError(f"velocity_filter must be positive, not {velocity_filter}")


def _gain_matrix(name: str, gain: ArrayLike, size: int) -> Matrix:
    matrix = np.array(gain, dtype=float)
    if matrix.shape not in ((), (size,), (size, size)):
        raise ValueError(f"{name} must be a scalar, {size} numbers or {size}×{size}, not {gain!r}")
    if matrix.ndim < 2:
        matrix = np.diag(matrix * np.ones(size))
    if not np.isfinite(matrix).all() or np.linalg.eigvalsh(matrix + matrix.T)[0] <= 0.0:
        raise ValueError(f"{name} must be finite and positive definite, not {matrix.tolist()}")
    return matrix
