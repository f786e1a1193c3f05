"""Link dynamics from a URDF, through Pinocchio."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pinocchio

from flexjoint_adaptive.control.dynamics import Matrix, Vector


class UrdfLinks:
    """The named revolute or continuous joints of a URDF. All others are held at zero."""

    def __init__(self, urdf: str, joints: Sequence[str]) -> None:
        whole = _parse(urdf)
        _check_joints(urdf, joints)
        others = [i for i, name in enumerate(whole.names) if i and name not in joints]
        model = pinocchio.buildReducedModel(whole, others, pinocchio.neutral(whole))
        self._model, self._data = model, model.createData()
        found = [model.joints[model.getJointId(name)] for name in joints]
        self._order = np.array([joint.idx_v for joint in found])
        self._unorder = np.argsort(self._order)
        self._block = np.ix_(self._order, self._order)
        self._neutral = pinocchio.neutral(model)
        self._limits = [_limits(model, joint) for joint in found]
        _check_inertia(self.inertia([0.0] * len(joints)), joints)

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

    def _sorted(self, values: Vector) -> Matrix:
        return np.array(values, dtype=float)[self._unorder]

    def _configuration(self, position: Vector) -> Matrix:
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
    sys.stderr.flush()
    with tempfile.TemporaryFile() as said:
        kept = os.dup(2)
        os.dup2(said.fileno(), 2)
        try:
            return pinocchio.buildModelFromXML(urdf.strip())
        except (ValueError, RuntimeError) as error:
            said.seek(0)
            reason = said.readline().decode(errors="replace").removeprefix("Error:").strip()
            raise ValueError(f"it is not a valid URDF ({reason or error})") from None
        finally:
            os.dup2(kept, 2)
            os.close(kept)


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
