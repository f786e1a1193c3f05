"""What ties the joints together: the inertia matrix, and the modes that it makes with the springs."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive.control.dynamics import Dynamics, Vector

_FASTEST = 70.0  # [rad/s] ω_c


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
        """The eigenvalues of M⁻¹·K are the modes' ω², so this weighs each by 1/(1 + (ω/ω_c)⁴)."""
        ratios = self._mobility * (np.array(stiffness) / _FASTEST**2)
        self._fade = np.linalg.inv(np.eye(len(stiffness)) + ratios @ ratios)

    def weigh(self, *vectors: Vector) -> list[list[float]]:
        """M·x for each x."""
        return np.dot(vectors, self._inertia).tolist()

    def accelerations(self, torques: Vector) -> list[float]:
        return self._mobility.dot(torques).tolist()

    def fade(self, angles: Vector) -> list[float]:
        """Keep the modes below ω_c. A lagging servo could only excite the others."""
        return self._fade.dot(angles).tolist()
