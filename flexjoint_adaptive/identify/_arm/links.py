"""The torques that an arm's links take in a logged motion, and how far its URDF may be off."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.logs.recording import Values

if TYPE_CHECKING:
    from flexjoint_adaptive.control.urdf import UrdfLinks

GRAVITY = np.array([0.0, 0.0, -9.81])  # [m/s²]
# Standard deviations of what a URDF gets wrong.
_MASS = 0.1  # The share of a link's mass, and with it of its inertia.
_CENTRE = 0.05  # Its centre of mass, as a share of its size.
_SHAPE = 0.08  # The share of its inertia about that centre.
_ROTOR = 1.0  # The share of a guessed rotor.
_TILT = 0.3  # [rad] Of the base.
_MISSTATED = 5.0  # So many of those are no chance, even among the sixty errors of six links.
_TRIANGLE = np.tril_indices(3)  # Pinocchio's order of an inertia's entries.
PER_LINK = 11  # Of the `errors`: the ten of its body, and its rotor's.
# The last of the `errors`: a mass at the last link's far end, and the base's turns about y and x.
PAYLOAD, PITCH, ROLL = EXTRAS = -3, -2, -1


class Bodies(NamedTuple):
    """Each link's ten numbers as in `UrdfLinks.bodies`, its rotor, and `gravity` in the base."""

    links: Values
    rotors: Values
    gravity: Values

    def build_into(self, chain: UrdfLinks) -> None:
        chain.rotors = self.rotors
        chain.rebuild(self.links, self.gravity)


class LinkProblem:
    """`errors` are in standard deviations: those of each link, and then the EXTRAS.

    They count from the `guessed` bodies: the URDF's, with what an earlier calibration added.
    """

    def __init__(self, chain: UrdfLinks, joints: Sequence[Joint], motion: Values) -> None:
        self.stated = stated = Bodies(chain.bodies(), chain.rotors, GRAVITY)
        added = np.zeros((len(joints), 14))
        for row, old in zip(added, (joint.identified for joint in joints), strict=True):
            row[:] = [*old.body, old.rotor, *old.gravity] if old else 0.0
        self.guessed = Bodies(
            stated.links + added[:, :10], stated.rotors + added[:, 10], GRAVITY + added[0, 11:]
        )
        self.size = PER_LINK * len(joints) + len(EXTRAS)
        self._ways = np.array(list(map(_ways, stated.links)))
        tip = 2 * about_centre(stated.links[-1])[1]
        point = [1.0, *tip, *(tip @ tip * np.eye(3) - np.outer(tip, tip))[_TRIANGLE]]
        self._payload = stated.links[:, 0].mean() * np.array(point)
        q, v, a = motion
        self._accelerations, still = a.T, 0.0 * q
        regressors = []
        for gravity in np.vstack([np.zeros(3), np.eye(3)]):
            chain.rebuild(stated.links, gravity)
            states = (q, still, still) if gravity.any() else (q, v, a)
            regressors.append(np.array(list(map(chain.regressor, *states))).swapaxes(0, 1))
        self._regressors = np.array(regressors)  # By part, joint, point, link and number.

    def bodies(self, errors: Values) -> Bodies:
        own, (pitch, roll) = errors[:PAYLOAD].reshape(-1, PER_LINK), _TILT * errors[PITCH:]
        x, y, z = self.guessed.gravity
        x, z = x * np.cos(pitch) - z * np.sin(pitch), z * np.cos(pitch) + x * np.sin(pitch)
        y, z = y * np.cos(roll) + z * np.sin(roll), z * np.cos(roll) - y * np.sin(roll)
        links = self.guessed.links + np.einsum("lnw,lw->ln", self._ways, own[:, :10])
        links[-1] += errors[PAYLOAD] * self._payload
        rotors = self.guessed.rotors + _ROTOR * self.stated.rotors * own[:, 10]
        return Bodies(links, rotors, np.array([x, y, z]))

    def least(self) -> Values:
        """The lowest `errors` that leave a link and its rotor a tenth of their mass."""
        own = np.full((len(self._ways), PER_LINK), -np.inf)
        own[:, 0], own[:, 10] = -0.9 / _MASS, -0.9 / _ROTOR
        return np.append(own, [0.0, -np.inf, -np.inf])

    def torques(self, errors: Values) -> Values:
        """By joint and point [Nm]."""
        links, rotors, gravity = self.bodies(errors)
        parts = self._regressors.reshape(*self._regressors.shape[:3], -1) @ links.ravel()
        return np.tensordot([1.0, *gravity], parts, 1) + rotors[:, None] * self._accelerations

    def slopes(self, errors: Values, joint: int) -> Values:
        """∂`torques`/∂`errors` of one joint, by point."""
        links, _, gravity = self.bodies(errors)
        regressors = self._regressors[:, joint]
        whole = np.tensordot([1.0, *gravity], regressors, 1)
        own = np.zeros((*whole.shape[:2], PER_LINK))
        own[..., :10] = (whole.swapaxes(0, 1) @ self._ways).swapaxes(0, 1)
        own[:, joint, 10] = _ROTOR * self.stated.rotors[joint] * self._accelerations[joint]
        nudges = 1e-6 * np.eye(self.size)[PITCH:]
        turns = np.array([self.bodies(errors + nudge).gravity - gravity for nudge in nudges]) / 1e-6
        tilts = turns @ np.tensordot(regressors[1:], links, 2)
        return np.column_stack([own.reshape(len(own), -1), whole[:, -1] @ self._payload, *tilts])

    def surprises(self, errors: Values) -> list[bool]:
        """By link, whether its body is not the one that was guessed."""
        own = abs(errors[:PAYLOAD].reshape(-1, PER_LINK)[:, :10]).max(axis=1) > _MISSTATED
        own[-1] |= errors[PAYLOAD] > 0.0
        return own.tolist()


def about_centre(body: Values) -> tuple[float, Values, Values]:
    """A body's mass, its centre of mass, and its inertia about that."""
    mass, inertia = max(float(body[0]), 1e-12), np.zeros((3, 3))
    inertia[_TRIANGLE] = inertia.T[_TRIANGLE] = body[4:]
    centre = body[1:4] / mass
    return mass, centre, inertia - mass * (centre @ centre * np.eye(3) - np.outer(centre, centre))


def _ways(body: Values) -> Values:
    """A column for each way in which a body may differ: in mass, centre and shape."""
    mass, centre, inertia = about_centre(body)
    size = np.sqrt(max(centre @ centre + np.trace(inertia) / mass, 0.0))
    ways, moments = np.zeros((10, 10)), np.sqrt(abs(inertia.diagonal()))
    ways[:, 0] = _MASS * body
    for axis, shift in enumerate(_CENTRE * size * mass * np.eye(3)):
        moved = 2 * (shift @ centre) * np.eye(3) - np.outer(shift, centre) - np.outer(centre, shift)
        ways[1:, 1 + axis] = *shift, *moved[_TRIANGLE]
    ways[4:, 4:] = np.diag(_SHAPE * np.outer(moments, moments)[_TRIANGLE])
    return ways
