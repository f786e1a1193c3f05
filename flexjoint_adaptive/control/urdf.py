"""Link dynamics from a URDF, through Pinocchio."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
import pinocchio

from flexjoint_adaptive.control import urdf_model
from flexjoint_adaptive.control.dynamics import Matrix, Vector

_LEAST_MASS = 1e-9  # [kg] Pinocchio divides by it.


class UrdfLinks:
    """The named revolute or continuous joints of a URDF.

    `others` names the joints that carry them or ride on them. `surroundings` holds a row each for
    those joints' positions, velocities and accelerations. The owner fills it.
    """

    def __init__(self, urdf: str, joints: Sequence[str]) -> None:
        self._whole = urdf_model.parse(urdf, joints)
        self.others = urdf_model.related(self._whole, joints)
        self.surroundings = np.zeros((3, len(self.others)))
        self._reduce(joints)
        _check_inertia(self.inertia([0.0] * len(joints)), joints)

    def copy(self) -> UrdfLinks:
        """With surroundings of its own."""
        twin = copy.copy(self)
        twin.surroundings = np.zeros_like(self.surroundings)
        return twin

    def _reduce(self, joints: Sequence[str]) -> None:
        others = urdf_model.related(self._whole, joints)
        model = self._model = urdf_model.reduced(self._whole, [*joints, *others])
        self._rigid = urdf_model.reduced(self._whole, joints)  # With the others locked at zero.
        self._data, self._joints = model.createData(), list(joints)
        self._ids = [model.getJointId(name) for name in joints]
        found = [model.joints[index] for index in self._ids]
        self._order = np.array([joint.idx_v for joint in found])
        self._unorder = np.argsort(self._order)
        self._block = np.ix_(self._order, self._order)
        self._slots = np.array([model.joints[model.getJointId(name)].idx_v for name in others])
        self._columns = np.array([self.others.index(name) for name in others])
        self._neutral = pinocchio.neutral(model)
        self._limits = [_limits(model, joint) for joint in found]
        own = [model.inertias[index].toDynamicParameters() for index in self._ids]
        self._riding = self.bodies() - own

    def limits(self, index: int) -> dict[str, float]:
        """Those of `lower`, `upper` and `velocity` that the URDF gives for a joint."""
        return self._limits[index]

    def torque(self, position: Vector, velocity: Vector, acceleration: Vector) -> list[float]:
        q, v, a = self._state(position, velocity, acceleration)
        return pinocchio.rnea(self._model, self._data, q, v, a)[self._order].tolist()

    def inertia(self, position: Vector) -> Matrix:
        matrix = pinocchio.crba(self._model, self._data, self._configuration(position))
        return np.atleast_2d(matrix)[self._block]

    def coriolis(self, position: Vector, velocity: Vector) -> Matrix:
        q, v = self._configuration(position), self._sorted(velocity, 1)
        matrix = pinocchio.computeCoriolisMatrix(self._model, self._data, q, v)
        return np.atleast_2d(matrix)[self._block]

    def chains(self) -> list[UrdfLinks]:
        """Copies for the shortest runs of joints, equally long, that do not act on each other."""
        roots = [self._rigid.supports[self._rigid.getJointId(name)][1] for name in self._joints]
        for size in range(1, len(roots) + 1):
            runs = [slice(start, start + size) for start in range(0, len(roots), size)]
            if not len(roots) % size and sum(len(set(roots[r])) for r in runs) == len(set(roots)):
                break
        chains = [copy.copy(self) for _ in runs]
        for chain, run in zip(chains, runs, strict=True):
            chain._reduce(self._joints[run])
        return chains

    def torques(self, positions: Matrix, velocities: Matrix, accelerations: Matrix) -> Matrix:
        """`torque` for a row of each at a time."""
        model, data, rows = (
            self._model,
            self._data,
            map(self._state, positions, velocities, accelerations),
        )
        return np.array([pinocchio.rnea(model, data, *row).copy() for row in rows])[:, self._order]

    def bodies(self) -> Matrix:
        """Each joint's link as mass, first moment and inertia about the joint: ten numbers."""
        inertias, index = self._rigid.inertias, self._rigid.getJointId
        return np.array([inertias[index(name)].toDynamicParameters() for name in self._joints])

    def rebuild(self, bodies: Matrix, gravity: Matrix) -> None:
        """Take other `bodies`, and another `gravity` [m/s²] in the base's frame."""
        for index, body in zip(self._ids, bodies - self._riding, strict=True):
            body[0] = body[0] if abs(body[0]) > _LEAST_MASS else _LEAST_MASS
            self._model.inertias[index] = pinocchio.Inertia.FromDynamicParameters(body)
        self._model.gravity.linear = gravity

    def regressor(self, position: Matrix, velocity: Matrix, acceleration: Matrix) -> Matrix:
        """∂`torque`/∂`bodies`, by joint, link and parameter."""
        q, v, a = self._state(position, velocity, acceleration)
        columns = pinocchio.computeJointTorqueRegressor(self._model, self._data, q, v, a)
        return columns.reshape(len(v), len(v), -1)[self._block]

    def gravity_regressor(self, position: Matrix) -> Matrix:
        """∂`torque`/∂gravity, by joint and axis."""
        model, data = self._model, self._data
        jacobian = pinocchio.jacobianCenterOfMass(model, data, self._configuration(position))
        return -data.mass[0] * jacobian.reshape(3, -1).T[self._order]

    def levers(self) -> Matrix:
        """By joint and link: how far out a link that ends a chain can be [m]; else zero."""
        model, levers = self._rigid, np.zeros((len(self._ids), len(self._ids)))
        ids = list(map(model.getJointId, self._joints))
        for end, index in enumerate(ids):
            if index not in list(model.parents):
                length = float(np.linalg.norm(model.inertias[index].lever)) + 1e-9
                for joint in list(model.supports[index])[:0:-1]:
                    levers[ids.index(joint), end] = length
                    length += float(np.linalg.norm(model.jointPlacements[joint].translation))
        return levers

    def _state(self, *rows: Vector | Matrix) -> tuple[Matrix, Matrix, Matrix]:
        return self._configuration(rows[0]), self._sorted(rows[1], 1), self._sorted(rows[2], 2)

    def _sorted(self, values: Vector | Matrix, derivative: int = 0) -> Matrix:
        if not len(self._slots):
            return np.asarray(values, dtype=float)[self._unorder]
        every = np.empty(len(self._order) + len(self._slots))
        every[self._order], every[self._slots] = (
            values,
            self.surroundings[derivative, self._columns],
        )
        return every

    def _configuration(self, position: Vector | Matrix) -> Matrix:
        angles = self._sorted(position)
        if len(angles) == len(self._neutral):
            return angles
        # Pinocchio holds a continuous joint as a cosine and a sine.
        return pinocchio.integrate(self._model, self._neutral, angles)


def _check_inertia(inertia: Matrix, joints: Sequence[str]) -> None:
    values, vectors = np.linalg.eigh(inertia)
    if not values[0] > 1e-12:
        name = joints[int(np.argmax(np.abs(vectors[:, 0])))]
        raise ValueError(f"joint '{name}' moves no inertia: give its link an <inertial>")


def _limits(model: Any, joint: Any) -> dict[str, float]:
    limits: dict[str, float] = {}
    lower, upper = model.lowerPositionLimit[joint.idx_q], model.upperPositionLimit[joint.idx_q]
    if joint.nq == 2:
        limits.update(lower=-1e6, upper=1e6)
    elif lower < upper:
        limits.update(lower=float(lower), upper=float(upper))
    if 0 < model.velocityLimit[joint.idx_v] < 1e6:
        limits["velocity"] = float(model.velocityLimit[joint.idx_v])
    return limits
