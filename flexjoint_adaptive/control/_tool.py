"""Where an arm's tool is, and how the joints move it. All is in the axes of the URDF's root."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pinocchio
from numpy.typing import NDArray

from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.urdf import UrdfLinks

AXES = ("along x", "along y", "along z", "about x", "about y", "about z")
_SINGULAR = (
    0.02  # Of the tool's best travel for a radian. The joints cannot give it less than this.
)
_MOVING, _TURNING = np.arange(6) < 3, np.arange(6) >= 3


class Pose(NamedTuple):
    """A `position` [m] and a `rotation` matrix."""

    position: Matrix
    rotation: Matrix

    def minus(self, other: Pose) -> Matrix:
        """The six numbers that take `other` here [m, rad]."""
        turn = pinocchio.log3(self.rotation @ other.rotation.T)
        return np.concatenate([self.position - other.position, turn])

    def quaternion(self) -> list[float]:
        """x, y, z and w."""
        return pinocchio.Quaternion(self.rotation).coeffs().tolist()

    def plus(self, way: Matrix) -> Pose:
        return Pose(self.position + way[:3], pinocchio.exp3(way[3:]) @ self.rotation)


class Tool:
    """The origin of the URDF's link `name`, which the controlled joint number `carrier` bears."""

    def __init__(self, links: UrdfLinks, name: str) -> None:
        self.links, self.name, self.frame = links, name, f"link {name}"
        model, rigid = links.model, links.rigid
        names = [f.name[5:] for f in model.frames if f.type == pinocchio.FrameType.BODY]
        if name not in names:
            raise ValueError(f"the URDF has no link '{name}' (it has {', '.join(names[:40])})")
        self._id, self._data = model.getFrameId(self.frame), model.createData()
        mount = rigid.frames[rigid.getFrameId(self.frame)]
        joint = mount.parentJoint if hasattr(mount, "parentJoint") else mount.parent
        if not joint:
            raise ValueError(f"none of the controlled joints moves the link '{name}'")
        self.carrier, self._mount = links.joints.index(rigid.names[joint]), mount.placement
        self.moved_by = abs(self.jacobian([0.0] * len(links.joints))).max(axis=0) > 0.0

    def pose(self, angles: Vector | Matrix) -> Pose:
        model, data = self.links.model, self._data
        pinocchio.forwardKinematics(model, data, self.links.configuration(angles))
        placement = pinocchio.updateFramePlacement(model, data, self._id)
        return Pose(placement.translation.copy(), placement.rotation.copy())

    def jacobian(self, angles: Vector | Matrix) -> Matrix:
        """The tool's speed and rate of turn, for each joint's speed."""
        place = self.links.configuration(angles), self._id, pinocchio.LOCAL_WORLD_ALIGNED
        whole = pinocchio.computeFrameJacobian(self.links.model, self._data, *place)
        return whole.reshape(6, -1) @ self.links.coordinates

    def wrench(self, angles: Vector, torques: Vector) -> list[float]:
        """The force [N] and torque [Nm] on the tool that put these `torques` on the joints.

        A force alone is preferred. What the joints cannot feel counts as zero.
        """
        return (np.array(torques) @ inverse(self.jacobian(angles))).tolist()

    def levers(self, angles: Vector | Matrix) -> Matrix:
        """The longest lever [m] that a weight at the tool gets as each joint alone turns."""
        jacobian = self.jacobian(angles)
        return np.linalg.norm(jacobian[:3], axis=0) * np.linalg.norm(jacobian[3:5], axis=0)

    def body(self, mass: float, centre: Vector) -> Matrix:
        """Ten inertial parameters in the `carrier`'s frame, for a mass at the tool's `centre`."""
        lever = self._mount.act(np.array(centre, dtype=float))
        return mass * pinocchio.Inertia(1.0, lever, np.zeros((3, 3))).toDynamicParameters()


def inverse(jacobian: Matrix, first: NDArray[np.bool_] = _MOVING | _TURNING) -> Matrix:
    """The joints' motion for each of the tool's six, by priority where they cannot give all.

    Position comes before orientation, and within each the axes that are marked as `first`.
    """
    result, free = np.zeros(jacobian.T.shape), np.eye(jacobian.shape[1])
    for part in (_MOVING, _TURNING):
        least = _SINGULAR * np.linalg.norm(jacobian[part], axis=0).max()
        for rows in (part & first, part & ~first):
            if rows.any() and free.size:
                left, gains, right = np.linalg.svd(jacobian[rows] @ free)
                rank = int((gains > least).sum())
                own = free @ right[:rank].T / gains[:rank] @ left[:, :rank].T
                result += own @ (np.eye(6)[rows] - jacobian[rows] @ result)
                free = free @ right[rank:].T
    return result
