"""Link dynamics from a URDF, through Pinocchio."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
import pinocchio

from flexjoint_adaptive.control import urdf_model
from flexjoint_adaptive.control._urdf_tags import JointTags, Mimic
from flexjoint_adaptive.control.dynamics import Matrix, Vector

_LEAST_MASS = 1e-9  # [kg] Pinocchio divides by it.


class UrdfLinks:
    """The named revolute or continuous joints of a URDF.

    `others` names the joints that carry them or ride on them. `surroundings` holds a row each for
    those joints' positions, velocities and accelerations. The owner fills it.
    A mimic joint follows its leader, which carries its load. `rotors` [kg m²] adds to each joint's
    own inertia.

    Pinocchio's `model` has all of these joints, and its `rigid` one only ours. `order` holds our
    joints' places among the model's coordinates, and `coordinates` how each of ours moves those.
    """

    def __init__(self, urdf: str, joints: Sequence[str]) -> None:
        self._whole = urdf_model.parse(urdf, joints)
        tags, whole = JointTags(urdf), self._whole
        movable = {name for name, one in zip(whole.names, whole.joints, strict=True) if one.nv == 1}
        self.root = next(f.name[5:] for f in whole.frames if f.type == pinocchio.FrameType.BODY)
        self._mimics, self._soft = tags.mimics(joints, movable - {"universe"}), tags.soft_limits
        self.others, followers = self._moving_with(joints)
        urdf_model.check_size(joints, [*self.others, *followers])
        self.surroundings = np.zeros((3, len(self.others)))
        self.rotors = np.zeros(len(joints))
        self._reduce(joints)
        if self._chain_size() > urdf_model.LONGEST_CHAIN:
            raise ValueError(
                f"more than {urdf_model.LONGEST_CHAIN} of the controlled joints act on each other, "
                "or form arms of unequal length; run a controller for each arm"
            )
        _check_inertia(self.inertia([0.0] * len(joints)), joints)

    def copy(self) -> UrdfLinks:
        """With surroundings of its own."""
        twin = copy.copy(self)
        twin.surroundings = np.zeros_like(self.surroundings)
        return twin

    def _moving_with(self, joints: Sequence[str]) -> tuple[list[str], dict[str, Mimic]]:
        """The joints that others control, and the mimics, that bear on these."""
        led = [name for name, mimic in self._mimics.items() if mimic.leader in joints]
        near = [*led, *urdf_model.related(self._whole, [*joints, *led])]
        mimics = {name: self._mimics[name] for name in near if name in self._mimics}
        free = dict.fromkeys([*near, *(mimic.leader for mimic in mimics.values())])
        return [name for name in free if name not in mimics and name not in joints], mimics

    def _reduce(self, joints: Sequence[str]) -> None:
        others, mimics = self._moving_with(joints)
        model = self.model = urdf_model.reduced(self._whole, [*joints, *others, *mimics])
        self.rigid = urdf_model.reduced(self._whole, joints)  # With the others locked at zero.
        self._data, self.joints = model.createData(), list(joints)
        self._ids = [model.getJointId(name) for name in joints]
        found = [model.joints[index] for index in self._ids]
        self.order = np.array([joint.idx_v for joint in found])
        self._columns = np.array([self.others.index(name) for name in others], dtype=int)
        # The model's coordinates are `_spread` times ours and the others', plus `_offsets`.
        free = [*joints, *others]
        self._spread, self._offsets = np.zeros((model.nv, len(free))), np.zeros(model.nv)
        for name in (*free, *mimics):
            leader, multiplier, offset = mimics.get(name, (name, 1.0, 0.0))
            row = model.joints[model.getJointId(name)].idx_v
            self._spread[row, free.index(leader)], self._offsets[row] = multiplier, offset
        self.coordinates = self._spread[:, : len(joints)].copy()
        self._neutral = pinocchio.neutral(model)
        self._limits = [
            _limits(model, joint, self._soft.get(name))
            for name, joint in zip(joints, found, strict=True)
        ]
        own = [model.inertias[index].toDynamicParameters() for index in self._ids]
        self._riding = self.bodies() - own

    def limits(self, index: int) -> dict[str, float]:
        """Those of `lower`, `upper` and `velocity` that the URDF gives for a joint."""
        return self._limits[index]

    def torque(self, position: Vector, velocity: Vector, acceleration: Vector) -> list[float]:
        q, v, a = self._state(position, velocity, acceleration)
        links = pinocchio.rnea(self.model, self._data, q, v, a).dot(self.coordinates)
        return (links + self.rotors * acceleration).tolist()

    def inertia(self, position: Vector) -> Matrix:
        matrix = pinocchio.crba(self.model, self._data, self.configuration(position))
        return self.coordinates.T @ np.atleast_2d(matrix) @ self.coordinates + np.diag(self.rotors)

    def coriolis(self, position: Vector, velocity: Vector) -> Matrix:
        q, v = self.configuration(position), self._sorted(velocity, 1)
        matrix = pinocchio.computeCoriolisMatrix(self.model, self._data, q, v)
        return self.coordinates.T @ np.atleast_2d(matrix) @ self.coordinates

    def chains(self) -> list[UrdfLinks]:
        """Copies for the shortest runs of joints, equally long, that do not act on each other."""
        size = self._chain_size()
        runs = [slice(start, start + size) for start in range(0, len(self.joints), size)]
        chains = [copy.copy(self) for _ in runs]
        for chain, run in zip(chains, runs, strict=True):
            chain._reduce(self.joints[run])
            chain.rotors = self.rotors[run]
        return chains

    def _chain_size(self) -> int:
        """A mimic may join two branches, so with one of ours all joints count as one chain."""
        roots = [self.rigid.supports[self.rigid.getJointId(name)][1] for name in self.joints]
        joined = any(mimic.leader in self.joints for mimic in self._mimics.values())
        for size in range(1, len(roots) * (not joined)):
            runs = [roots[start : start + size] for start in range(0, len(roots), size)]
            if not len(roots) % size and sum(len(set(run)) for run in runs) == len(set(roots)):
                return size
        return len(roots)

    def torques(self, positions: Matrix, velocities: Matrix, accelerations: Matrix) -> Matrix:
        """`torque` for a row of each at a time."""
        model, data, rows = (
            self.model,
            self._data,
            map(self._state, positions, velocities, accelerations),
        )
        links = (
            np.array([pinocchio.rnea(model, data, *row).copy() for row in rows]) @ self.coordinates
        )
        return links + self.rotors * accelerations

    def bodies(self) -> Matrix:
        """Each joint's link as mass, first moment and inertia about the joint: ten numbers."""
        inertias, index = self.rigid.inertias, self.rigid.getJointId
        return np.array([inertias[index(name)].toDynamicParameters() for name in self.joints])

    def rebuild(self, bodies: Matrix, gravity: Matrix) -> None:
        """Take other `bodies`, and another `gravity` [m/s²] in the base's frame."""
        for index, body in zip(self._ids, bodies - self._riding, strict=True):
            body[0] = body[0] if abs(body[0]) > _LEAST_MASS else _LEAST_MASS
            self.model.inertias[index] = pinocchio.Inertia.FromDynamicParameters(body)
        self.model.gravity.linear = gravity

    def regressor(self, position: Matrix, velocity: Matrix, acceleration: Matrix) -> Matrix:
        """∂`torque`/∂`bodies`, by joint, link and parameter."""
        q, v, a = self._state(position, velocity, acceleration)
        columns = pinocchio.computeJointTorqueRegressor(self.model, self._data, q, v, a)
        own = columns.reshape(len(v), len(v), -1)[:, self.order]
        return (self.coordinates.T @ own.reshape(len(v), -1)).reshape(
            len(self.order), *own.shape[1:]
        )

    def gravity_regressor(self, position: Matrix) -> Matrix:
        """∂`torque`/∂gravity, by joint and axis."""
        model, data = self.model, self._data
        jacobian = pinocchio.jacobianCenterOfMass(model, data, self.configuration(position))
        return -data.mass[0] * (jacobian.reshape(3, -1) @ self.coordinates).T

    def levers(self) -> Matrix:
        """By joint and link: how far out a link that ends a chain can be [m]; else zero."""
        model, levers = self.rigid, np.zeros((len(self._ids), len(self._ids)))
        ids = list(map(model.getJointId, self.joints))
        for end, index in enumerate(ids):
            if index not in list(model.parents):
                length = float(np.linalg.norm(model.inertias[index].lever)) + 1e-9
                for joint in list(model.supports[index])[:0:-1]:
                    levers[ids.index(joint), end] = length
                    length += float(np.linalg.norm(model.jointPlacements[joint].translation))
        return levers

    def _state(self, *rows: Vector | Matrix) -> tuple[Matrix, Matrix, Matrix]:
        return self.configuration(rows[0]), self._sorted(rows[1], 1), self._sorted(rows[2], 2)

    def _sorted(self, values: Vector | Matrix, derivative: int = 0) -> Matrix:
        if len(self._columns):
            values = np.concatenate([values, self.surroundings[derivative, self._columns]])
        return self._spread.dot(values)

    def configuration(self, position: Vector | Matrix) -> Matrix:
        """The `model`'s, with the other joints where they now are."""
        angles = self._sorted(position) + self._offsets
        if len(angles) == len(self._neutral):
            return angles
        # Pinocchio holds a continuous joint as a cosine and a sine.
        return pinocchio.integrate(self.model, self._neutral, angles)


def _check_inertia(inertia: Matrix, joints: Sequence[str]) -> None:
    values, vectors = np.linalg.eigh(inertia)
    if not values[0] > 1e-12:
        name = joints[int(np.argmax(np.abs(vectors[:, 0])))]
        raise ValueError(f"joint '{name}' moves no inertia: give its link an <inertial>")


def _limits(model: Any, joint: Any, soft: tuple[float, float] | None) -> dict[str, float]:
    limits: dict[str, float] = {}
    lower, upper = model.lowerPositionLimit[joint.idx_q], model.upperPositionLimit[joint.idx_q]
    if joint.nq == 2:
        limits.update(lower=-1e6, upper=1e6)
    elif lower < upper:
        if soft and max(lower, soft[0]) < min(upper, soft[1]):  # As MoveIt, keep to the narrower.
            lower, upper = max(lower, soft[0]), min(upper, soft[1])
        limits.update(lower=float(lower), upper=float(upper))
    if 0 < model.velocityLimit[joint.idx_v] < 1e6:
        limits["velocity"] = float(model.velocityLimit[joint.idx_v])
    return limits
