"""What ties the joints together: the inertia matrix, and its modes with the springs."""

from __future__ import annotations

from operator import mul, truediv

import numpy as np

from flexjoint_adaptive.control.dynamics import Dynamics, Vector

_FASTEST = 70.0  # [rad/s] ω_c. A lagging servo could only excite a mode above it.


class Coupling:
    """Products with M and M⁻¹, which change too slowly to need computing at every sample."""

    def __init__(self, dynamics: Dynamics) -> None:
        self._dynamics = dynamics

    def move(self, position: Vector) -> list[float]:
        """Go to a pose. Returns each joint's inertia there, with the others free to turn."""
        self._inertia = self._dynamics.inertia(position)
        self._mobility = np.linalg.inv(self._inertia)
        return (1 / self._mobility.diagonal()).tolist()

    def tune(self, stiffness: Vector) -> None:
        """The eigenvalues of M⁻¹·K are the modes' ω², so `fade` can weigh each by itself."""
        ratios = self._mobility * (np.array(stiffness) / _FASTEST**2)
        self._fade = np.linalg.inv(np.eye(len(stiffness)) + ratios @ ratios)

    def weigh(self, motion: Vector) -> list[float]:
        """M·x."""
        return self._inertia.dot(motion).tolist()

    def accelerations(self, torques: Vector) -> list[float]:
        """M⁻¹·x."""
        return self._mobility.dot(torques).tolist()

    def fade(self, angles: Vector) -> list[float]:
        """Each mode of x times 1/(1 + (ω/ω_c)⁴)."""
        return self._fade.dot(angles).tolist()


class Uncoupled:
    """The same for lone links, where calling numpy would take longer than all the arithmetic."""

    def __init__(self, inertias: Vector) -> None:
        self._inertias = list(inertias)

    def move(self, position: Vector) -> list[float]:
        return self._inertias

    def tune(self, stiffness: Vector) -> None:
        squares = map(truediv, stiffness, self._inertias)
        self._fade = [1 / (1 + (square / _FASTEST**2) ** 2) for square in squares]

    def weigh(self, motion: Vector) -> list[float]:
        return list(map(mul, motion, self._inertias))

    def accelerations(self, torques: Vector) -> list[float]:
        return list(map(truediv, torques, self._inertias))

    def fade(self, angles: Vector) -> list[float]:
        return list(map(mul, angles, self._fade))
