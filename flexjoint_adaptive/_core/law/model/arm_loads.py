"""An arm's load: what its links' inertial parameters and its gravity differ by from the URDF's."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive._core.law.model.loads import LEAST_INERTIA, Links
from flexjoint_adaptive.control.dynamics import GRAVITY, Matrix
from flexjoint_adaptive.control.urdf import UrdfLinks

_INERTIAL = ("mass", "mx", "my", "mz", "ixx", "ixy", "iyy", "ixz", "iyz", "izz")
_POWERS = np.array([0, 1, 1, 1, 2, 2, 2, 2, 2, 2])  # Of the length in each one's unit.
_BODY, _GRAVITY, _ROTOR = slice(4, 14), slice(14, 17), slice(17, None)

# Standard deviations before any data.
_MASS_ERROR = 0.15  # Of a link's parameters, as a share of its own.
_PAYLOAD_SAG = 0.1  # [rad] by which a payload bends the weakest spring of the outstretched arm.
_PAYLOAD_SHAPE = 0.3  # Its moments, against those of a mass as far out as the last link's own.
_ROTOR_ERROR = 0.7  # Of the guess.
_TILT = 2.0  # [m/s²] on each axis, which is 12°.
_JOINT_LOADS = 0.1  # The share that a lone link's loads keep: here the bodies explain gravity.

_LEAST_MASS = 0.05  # Of the stated one. Pinocchio divides by it.


class ArmLinks(Links):
    """Each joint's row adds ten parameters of its link. A chain's first row adds its gravity.

    If any rotor was guessed, a last column adds to each rotor's inertia. The payload rides on the
    link of the joint number `carrier`.
    """

    names: tuple[str, ...] = (
        *Links.names,
        *(f"load_{name}" for name in _INERTIAL),
        *(f"load_gravity_{axis}" for axis in "xyz"),
    )

    def __init__(self, dynamics: UrdfLinks, joints: int, carrier: int = -1) -> None:
        self._rotors, self._carrier = dynamics.rotors, carrier % joints
        self.names = (*ArmLinks.names, *["load_rotor"] * bool(self._rotors.any()))
        super().__init__(dynamics, joints)
        self.torques[_GRAVITY] = False
        self._stated, self._learned = dynamics.chains(), dynamics.chains()
        self.shape = (len(self._stated), joints // len(self._stated))
        self._bodies = np.array([chain.bodies() for chain in self._stated])
        self.least[:, _BODY.start] = (_LEAST_MASS - 1.0) * self._bodies[..., 0].ravel()
        self._adopted: Matrix | None = None
        self._carried = self.payload.body

    def spreads(self, stiffness: Matrix) -> tuple[Matrix, Matrix]:
        bodies = self._bodies.reshape(-1, len(_INERTIAL))
        mass = np.maximum(bodies[:, :1], 1e-12)
        radius = np.sqrt(bodies[:, [4, 6, 9]].sum(axis=1, keepdims=True) / (2 * mass))
        shape = radius**_POWERS
        levers = np.array([chain.levers() for chain in self._stated])
        springs = stiffness.reshape(*self.shape, 1)
        bending = (
            GRAVITY * (levers + (levers > 0.0) * radius.reshape(self.shape)[:, None]) / springs
        )
        bending = bending.max(axis=1).reshape(-1, 1)  # [rad/kg]
        heaviest = np.divide(_PAYLOAD_SAG, bending, out=np.zeros_like(mass), where=bending > 0.0)
        payload = heaviest * shape * np.where(_POWERS, _PAYLOAD_SHAPE, 1.0)
        gravity = np.zeros((len(mass), 3))
        gravity[:: self.shape[1]] = _TILT
        share = _JOINT_LOADS if self.shape[1] > 1 else 1.0
        unstated, picked = (share * spread for spread in super().spreads(stiffness))
        rotors = np.outer(_ROTOR_ERROR * self._rotors, np.ones(len(self.names[_ROTOR])))
        return (
            np.hstack([unstated, np.hypot(_MASS_ERROR * mass * shape, payload), gravity, rotors]),
            np.hstack([picked, payload, 0.0 * gravity, 0.0 * rotors]),
        )

    def regressor(self, load: Matrix, q: Matrix, v: Matrix, a: Matrix) -> Matrix:
        chains, size = self.shape
        columns = np.zeros((chains, size, size, len(self.names)))
        columns[..., : _BODY.start] = super().regressor(load, q, v, a)
        states = np.array([q, v, a]).reshape(3, chains, size)
        columns[..., _ROTOR] = (states[2][..., None] * np.eye(size))[..., None]
        for index, chain in enumerate(self._chains(load)):
            columns[index, :, :, _BODY] = chain.regressor(*states[:, index])
            columns[index, :, 0, _GRAVITY] = chain.gravity_regressor(states[0, index])
        return columns

    def foreseen(self, times: Matrix, load: Matrix, q: Matrix, v: Matrix, a: Matrix) -> Matrix:
        torque, (chain, link) = self.torque(load, q, v, a), divmod(self._carrier, self.shape[1])
        if self.payload.pending:
            own = slice(chain * self.shape[1], (chain + 1) * self.shape[1])
            for k, more in enumerate(self.payload.at(times) - self.payload.body):
                slopes = self._stated[chain].regressor(q[k, own], v[k, own], a[k, own])
                torque[k, own] += slopes[:, link] @ more
        return torque

    def inertia(self, load: Matrix, q: Matrix) -> Matrix:
        poses = q.reshape(self.shape).tolist()
        least = LEAST_INERTIA * np.array(list(map(UrdfLinks.inertia, self._stated, poses)))
        learned = np.array(list(map(UrdfLinks.inertia, self._chains(load), poses)))
        values, vectors = np.linalg.eigh(learned - least)
        return least + vectors * np.maximum(values, 0.0)[:, None] @ vectors.swapaxes(1, 2)

    def _rigid(self, load: Matrix, q: Matrix, v: Matrix, a: Matrix) -> Matrix:
        states = np.array([q, v, a]).reshape(3, len(q), *self.shape)
        chains = enumerate(self._chains(load))
        return np.hstack([chain.torques(*states[:, :, index]) for index, chain in chains])

    def _chains(self, load: Matrix) -> list[UrdfLinks]:
        """The chains with `load` and the payload built in."""
        if load is not self._adopted or self.payload.body is not self._carried:
            self._adopted, self._carried = load, self.payload.body
            rows = load.reshape(*self.shape, -1)
            bodies = self._bodies + rows[..., _BODY]
            bodies[divmod(self._carrier, self.shape[1])] += self._carried
            for chain, stated, body, row in zip(
                self._learned, self._stated, bodies, rows, strict=True
            ):
                chain.rotors = stated.rotors + row[:, _ROTOR].sum(axis=1)
                chain.rebuild(body, np.array([0.0, 0.0, -GRAVITY]) + row[0, _GRAVITY])
        return self._learned
