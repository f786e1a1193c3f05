"""The link side: M(q)·q̈ + C(q, q̇)·q̇ + g(q), for the controlled joints in their given order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Vector = Sequence[float]
Matrix = NDArray[np.float64]
GRAVITY = 9.81  # [m/s²]


class Dynamics(Protocol):
    """What a law needs to know of the links."""

    def torque(self, position: Vector, velocity: Vector, acceleration: Vector) -> list[float]:
        """M·q̈ + C·q̇ + g [Nm]."""

    def inertia(self, position: Vector) -> Matrix:
        """M [kg m²]."""

    def coriolis(self, position: Vector, velocity: Vector) -> Matrix:
        """The C for which Ṁ − 2C is skew-symmetric."""


class LoneLinks:
    """Links that turn in a horizontal plane, each by itself."""

    def __init__(self, inertias: Vector) -> None:
        self._inertias = list(inertias)
        self._matrix = np.diag(np.array(inertias, dtype=float))

    def torque(self, position: Vector, velocity: Vector, acceleration: Vector) -> list[float]:
        return [m * a for m, a in zip(self._inertias, acceleration, strict=True)]

    def inertia(self, position: Vector) -> Matrix:
        return self._matrix

    def coriolis(self, position: Vector, velocity: Vector) -> Matrix:
        return np.zeros_like(self._matrix)
