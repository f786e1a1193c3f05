"""The links' torque τ as the owner stated it, plus a load that is linear in its parameters."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive._core.law.model.payload import Payload
from flexjoint_adaptive.control.dynamics import Dynamics, Matrix

# How far each of the four loads may bend a spring, one standard deviation [rad, or rad/rad].
_UNSTATED = np.array([0.1, 0.1, 0.05, 0.03])
_PICKED_UP = np.array([0.1, 0.1, 0.0, 0.05])  # A payload brings no cable with it.
LEAST_INERTIA = 0.3  # Of the stated one, in any direction: a fit need not be a possible body.


class Links:
    """Any dynamics, with a weight in any direction, a cable and a constant torque on each joint.

    The joints form `shape[0]` chains of `shape[1]`, in order. No chain acts on another. A `load`
    has a row per joint and a column for each of `names`; those in `torques` scale as torques do.
    """

    names: tuple[str, ...] = ("load_cos", "load_sin", "load_cable", "load_constant")

    def __init__(self, dynamics: Dynamics, joints: int) -> None:
        self._dynamics = dynamics
        self.shape = (1, joints)
        self.torques = np.ones(len(self.names), dtype=bool)
        self.least = np.full((joints, len(self.names)), -np.inf)
        """The lowest `load` that is possible."""
        self.payload = Payload()
        """It counts in every torque, and stays apart from what is learned."""

    def spreads(self, stiffness: Matrix) -> tuple[Matrix, Matrix]:
        """The standard deviations of the load at the start, and of a payload."""
        return np.outer(stiffness, _UNSTATED), np.outer(stiffness, _PICKED_UP)

    def torque(self, load: Matrix, q: Matrix, v: Matrix, a: Matrix) -> Matrix:
        """τ [Nm] for rows of positions, velocities and accelerations."""
        cosine, sine, cable, constant = load.T[: len(Links.names)]
        added = cosine * np.cos(q) + sine * np.sin(q) + cable * q + constant
        return self._rigid(load, q, v, a) + added

    def foreseen(self, times: Matrix, load: Matrix, q: Matrix, v: Matrix, a: Matrix) -> Matrix:
        """`torque`, with the payload as it will be at each row's time."""
        return self.torque(load, q, v, a)

    def holding(self, load: Matrix, q: Matrix) -> Matrix:
        """What it takes to hold the links at `q`, beyond the stated torque [Nm]."""
        still = np.zeros((1, len(q)))
        stated = self._dynamics.torque(q.tolist(), *[still[0].tolist()] * 2)
        return self.torque(load, q[None], still, still)[0] - stated

    def regressor(self, load: Matrix, q: Matrix, v: Matrix, a: Matrix) -> Matrix:
        """∂τ/∂load at one state, by chain, joint that bears it, row of `load` and column."""
        chains, size = self.shape
        own = np.array([np.cos(q), np.sin(q), q, np.ones(len(q))]).T
        return own.reshape(chains, size, 1, -1) * np.eye(size)[:, :, None]

    def inertia_slopes(self) -> Matrix:
        """∂/∂load of each joint's own inertia with all at zero, shaped as `regressor`."""
        chains, size = self.shape
        zero, load = np.zeros(chains * size), np.zeros((chains * size, len(self.names)))
        pushes = [self.regressor(load, zero, zero, np.tile(unit, chains)) for unit in np.eye(size)]
        own = np.stack([push[:, joint] for joint, push in enumerate(pushes)], axis=1)
        return own - self.regressor(load, zero, zero, zero)

    def inertia(self, load: Matrix, q: Matrix) -> Matrix:
        """M [kg m²] of each chain."""
        return self._dynamics.inertia(q.tolist())[None]

    def _rigid(self, load: Matrix, q: Matrix, v: Matrix, a: Matrix) -> Matrix:
        return np.array(list(map(self._dynamics.torque, q.tolist(), v.tolist(), a.tolist())))


class SeparateLinks(Links):
    """Lone links: each is a chain of its own."""

    def __init__(self, dynamics: Dynamics, joints: int) -> None:
        super().__init__(dynamics, joints)
        self.shape = (joints, 1)
        self._inertias = dynamics.inertia([0.0] * joints).diagonal()

    def inertia(self, load: Matrix, q: Matrix) -> Matrix:
        return self._inertias[:, None, None]

    def _rigid(self, load: Matrix, q: Matrix, v: Matrix, a: Matrix) -> Matrix:
        return self._inertias * a
