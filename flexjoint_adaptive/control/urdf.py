"""Link dynamics from a URDF, through Pinocchio."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pinocchio

from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.stderr import captured_stderr


class UrdfLinks:
    """The named revolute or continuous joints of a URDF. All others are held at zero."""

    def __init__(self, urdf: str, joints: Sequence[str]) -> None:
        whole = _parse(urdf)
        _check_joints(urdf, joints)
        self._reduce(whole, joints)
        _check_inertia(self.inertia([0.0] * len(joints)), joints)

    def _reduce(self, whole: Any, joints: Sequence[str]) -> None:
        others = [i for i, name in enumerate(whole.names) if i and name not in joints]
        model = pinocchio.buildReducedModel(whole, others, pinocchio.neutral(whole))
        self._model, self._data, self._joints = model, model.createData(), list(joints)
        self._ids = [model.getJointId(name) for name in joints]
        found = [model.joints[index] for index in self._ids]
        self._order = np.array([joint.idx_v for joint in found])
        self._unorder = np.argsort(self._order)
        self._block = np.ix_(self._order, self._order)
        self._neutral = pinocchio.neutral(model)
        self._limits = [_limits(model, joint) for joint in found]

    def limits(self, index: int) -> dict[str, float]:
        """Those of `lower`, `upper` and `velocity` that the URDF gives for a joint."""
        return self._limits[index]

    def torque(self, position: Vector, velocity: Vector, acceleration: Vector) -> list[float]:
        q, v, a = self._configuration(position), self._sorted(velocity), self._sorted(acceleration)
        return pinocchio.rnea(self._model, self._data, q, v, a)[self._order].tolist()

    def inertia(self, position: Vector) -> Matrix:
        matrix = pinocchio.crba(self._model, self._data, self._configuration(position))
        return np.atleast_2d(matrix)[self._block]

    def coriolis(self, position: Vector, velocity: Vector) -> Matrix:
        q, v = self._configuration(position), self._sorted(velocity)
        matrix = pinocchio.computeCoriolisMatrix(self._model, self._data, q, v)
        return np.atleast_2d(matrix)[self._block]

    def chains(self) -> list[UrdfLinks]:
        """Copies for the shortest runs of joints, equally long, that do not act on each other."""
        roots = [self._model.supports[index][1] for index in self._ids]
        for size in range(1, len(roots) + 1):
            runs = [slice(start, start + size) for start in range(0, len(roots), size)]
            if not len(roots) % size and sum(len(set(roots[r])) for r in runs) == len(set(roots)):
                break
        chains = [copy.copy(self) for _ in runs]
        for chain, run in zip(chains, runs, strict=True):
            chain._reduce(self._model, self._joints[run])
        return chains

    def torques(self, positions: Matrix, velocities: Matrix, accelerations: Matrix) -> Matrix:
        """`torque` for a row of each at a time."""
        model, data, order = self._model, self._data, self._unorder
        poses = map(self._configuration, positions)
        rows = zip(poses, velocities[:, order].copy(), accelerations[:, order].copy(), strict=True)
        return np.array([pinocchio.rnea(model, data, *row).copy() for row in rows])[:, self._order]

    def bodies(self) -> Matrix:
        """Each joint's link as mass, first moment and inertia about the joint: ten numbers."""
        return np.array([self._model.inertias[i].toDynamicParameters() for i in self._ids])

    def rebuild(self, bodies: Matrix, gravity: Matrix) -> None:
        """Take other `bodies`, and another `gravity` [m/s²] in the base's frame."""
        for index, body in zip(self._ids, bodies, strict=True):
            self._model.inertias[index] = pinocchio.Inertia.FromDynamicParameters(body)
        self._model.gravity.linear = gravity

    def regressor(self, position: Matrix, velocity: Matrix, acceleration: Matrix) -> Matrix:
        """∂`torque`/∂`bodies`, by joint, link and parameter."""
        q, v, a = self._configuration(position), self._sorted(velocity), self._sorted(acceleration)
        columns = pinocchio.computeJointTorqueRegressor(self._model, self._data, q, v, a)
        return columns.reshape(len(v), len(v), -1)[self._block]

    def gravity_regressor(self, position: Matrix) -> Matrix:
        """∂`torque`/∂gravity, by joint and axis."""
        model, data = self._model, self._data
        jacobian = pinocchio.jacobianCenterOfMass(model, data, self._configuration(position))
        return -data.mass[0] * jacobian.reshape(3, -1).T[self._order]

    def levers(self) -> Matrix:
        """By joint and link: how far out a link that ends a chain can be [m]; else zero."""
        model, levers = self._model, np.zeros((len(self._ids), len(self._ids)))
        for end, index in enumerate(self._ids):
            if index not in list(model.parents):
                length = float(np.linalg.norm(model.inertias[index].lever)) + 1e-9
                for joint in list(model.supports[index])[:0:-1]:
                    levers[self._ids.index(joint), end] = length
                    length += float(np.linalg.norm(model.jointPlacements[joint].translation))
        return levers

    def _sorted(self, values: Vector | Matrix) -> Matrix:
        return np.array(values, dtype=float)[self._unorder]

    def _configuration(self, position: Vector | Matrix) -> Matrix:
        angles = self._sorted(position)
        if len(angles) == len(self._neutral):
            return angles
        # Pinocchio holds a continuous joint as a cosine and a sine.
        return pinocchio.integrate(self._model, self._neutral, angles)


def _parse(urdf: str) -> Any:
    """The whole model. The parser says why it fails only on the C library's standard error."""
    try:
        ElementTree.fromstring(urdf.strip())
    except ElementTree.ParseError as error:
        raise ValueError(f"it is not XML ({error})") from None
    with captured_stderr() as said:
        try:
            return pinocchio.buildModelFromXML(urdf.strip())
        except (ValueError, RuntimeError) as error:
            reason = said().partition("\n")[0].removeprefix("Error:").strip()
            raise ValueError(f"it is not a valid URDF ({reason or error})") from None


def _check_joints(urdf: str, joints: Sequence[str]) -> None:
    turning = [
        joint.get("name", "")
        for joint in ElementTree.fromstring(urdf.strip()).findall("joint")
        if joint.get("type") in ("revolute", "continuous")
    ]
    for name in joints:
        if name not in turning:
            has = ", ".join(turning) or "none"
            raise ValueError(f"it has no revolute or continuous joint '{name}' (it has {has})")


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
