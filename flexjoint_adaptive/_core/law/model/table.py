"""What the law believes of a robot: a table with a row per joint, and the torques that it gives.

Servo:  T₂·θ̈ + T₁·θ̇ + θ = u(t − D) − b·sign θ̇ − c·ψ + w
Link:   τ(q, q̇, q̈) + B·q̇ + F·sign q̇ = ψ(θ − q)
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from flexjoint_adaptive._core.law.model.joint_model import FURTHEST, JointModel
from flexjoint_adaptive._core.law.model.loads import LEAST_INERTIA, Links
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.robot import TYPICAL_ACCELERATION, TYPICAL_PRESET, Joint, Robot
from flexjoint_adaptive.control.springs import Rigid

# The columns: D [s], T₁ [s], T₂ [s²], b [rad], c times the spring's stiffness, w [rad],
# B [Nm s/rad] and F [Nm]. The spring's parameters and the load's follow.
DEAD_TIME, LAG, CURVATURE, DEAD_BAND, GIVE, OFFSET, VISCOUS, COULOMB = range(8)
SERVO, FRICTION = slice(0, 6), slice(6, 8)

_TYPICAL_SAG = 0.1  # [rad] Loads bend a spring this far even where accelerations do not.
_CHORD = 0.02  # [rad]
_CREEP = 0.05  # [rad/s] Dry friction changes its sign over about this speed.


class Layout:
    """The columns of the table, and each spring's typical `reach` [rad].

    `swings` holds the spring's basis functions at that reach, padded to the longest spring.
    """

    def __init__(self, robot: Robot, links: Links) -> None:
        self.joints, self.links, self.tool = robot.joints, links, robot.tool
        longest = max(len(joint.initial) for joint in robot.joints)
        self.spring = slice(FRICTION.stop, FRICTION.stop + longest)
        self.load = slice(self.spring.stop, self.spring.stop + len(links.names))
        self.shape = (len(robot.joints), self.load.stop)
        self.rigid = np.array([isinstance(joint.spring, Rigid) for joint in robot.joints])
        self.inertia = np.array(robot.home_inertia())
        slopes = np.zeros((*links.shape, links.shape[1], self.shape[1]))
        slopes[..., self.load] = links.inertia_slopes()
        self.inertia_slopes = slopes.reshape(*links.shape, -1)
        """∂inertia/∂values, by chain and joint."""
        self.most = np.array([joint.limits.deflection for joint in robot.joints])
        self.furthest = FURTHEST * self.most
        self.reach = np.array(list(map(_reach, robot.joints, self.inertia.tolist())))
        self.swings = self.padded(list(map(_swings, robot.joints, self.reach.tolist())))

    def secant(self, values: Matrix) -> Matrix:
        """Each spring's mean stiffness over its typical reach [Nm/rad]."""
        return (values[:, self.spring] * self.swings).sum(axis=1) / self.reach

    def padded(self, rows: Sequence[Vector]) -> Matrix:
        """Rows with an entry per spring parameter, as columns of the table."""
        width = self.spring.stop - self.spring.start
        return np.array([[*row, *[0.0] * (width - len(row))] for row in rows])


class Model:
    """One table of `values`. It is never changed; learning makes a new one."""

    def __init__(self, layout: Layout, values: Matrix) -> None:
        self.layout, self.values = layout, values
        self.dead_time, self.lag, self.curvature, self.dead_band = values.T[:GIVE]
        self.viscous, self.coulomb = values.T[FRICTION]
        self.load = values[:, layout.load]
        rows = zip(layout.joints, values[:, layout.spring].tolist(), strict=True)
        self.springs = [row[: len(joint.initial)] for joint, row in rows]
        self.secant = layout.secant(values)
        self.give = values[:, GIVE] / self.secant
        """c [rad/Nm]."""
        self.longest_delay = max(self.dead_time.tolist())

    @cached_property
    def joints(self) -> list[JointModel]:
        springs = [joint.spring for joint in self.layout.joints]
        columns = self.layout.most, self.dead_time, self.lag, self.give, self.secant
        rows = (x.tolist() for x in (*columns, self.coulomb * self.layout.rigid))
        return list(map(JointModel, springs, self.springs, *rows))

    @cached_property
    def inertia(self) -> Matrix:
        """Each joint's own with all at zero, the load's included [kg m²]."""
        slopes, stated = self.layout.inertia_slopes, self.layout.inertia
        added = slopes @ self.values.reshape(len(slopes), -1, 1)
        return np.maximum(stated + added.ravel(), LEAST_INERTIA * stated)

    @cached_property
    def skew(self) -> Matrix:
        """By how much each motor's reading is older than its link's, at least [s]."""
        return np.maximum(-self.viscous / self.secant, 0.0)

    @property
    def inertia_slopes(self) -> Matrix:
        """∂ log(inertia)/∂values, by chain and joint."""
        return self.layout.inertia_slopes / self.inertia.reshape(*self.layout.links.shape, 1)

    def spring_torque(self, deflection: Matrix, presets: Vector) -> Matrix:
        """ψ [Nm]."""
        return np.array(list(map(JointModel.torque, self.joints, deflection.tolist(), presets)))

    def stiffness(self, deflection: Matrix, presets: Vector) -> Matrix:
        """∂ψ/∂δ [Nm/rad]."""
        return np.array(list(map(JointModel.stiffness, self.joints, deflection.tolist(), presets)))

    def basis(self, deflection: Matrix, presets: Vector) -> Matrix:
        """∂ψ/∂k."""
        bends = clip(deflection, -self.layout.furthest, self.layout.furthest).tolist()
        rows = zip(self.layout.joints, bends, presets, strict=True)
        return self.layout.padded([joint.spring.basis(bend, p) for joint, bend, p in rows])

    def tangents(self, deflection: Matrix, presets: Vector) -> Matrix:
        """∂²ψ/∂k∂δ, as a chord: no spring is flat along one."""
        middle, half = clip(deflection, -self.layout.most, self.layout.most), _CHORD / 2
        return (self.basis(middle + half, presets) - self.basis(middle - half, presets)) / _CHORD

    def deflections(self, torques: Matrix, presets: Vector) -> Matrix:
        """ψ⁻¹ of a row of torques per joint [rad]."""
        rows = zip(self.joints, torques.tolist(), presets, strict=True)
        return np.array([[joint.deflection(tau, p) for tau in row] for joint, row, p in rows])

    def friction(self, velocity: Matrix) -> Matrix:
        """B·q̇ + F·sign q̇ [Nm], with the joints along the last axis."""
        return self.viscous * velocity + self.coulomb * direction(velocity)


def clip(values: Matrix, least: Matrix | float, most: Matrix | float) -> Matrix:
    """As numpy's, in a third of its time."""
    return np.minimum(np.maximum(values, least), most)


def direction(velocity: Matrix) -> Matrix:
    """The sign, made smooth."""
    return np.tanh(velocity / _CREEP)


def _reach(joint: Joint, inertia: float) -> float:
    k, torque = joint.floored(joint.initial), inertia * TYPICAL_ACCELERATION
    ends = [joint.spring.deflection(k, sign * torque, TYPICAL_PRESET) for sign in (1, -1)]
    return min(max((ends[0] - ends[1]) / 2, _TYPICAL_SAG), joint.limits.deflection)


def _swings(joint: Joint, reach: float) -> list[float]:
    above, below = (joint.spring.basis(sign * reach, TYPICAL_PRESET) for sign in (1, -1))
    return [max((high - low) / 2, 1e-30) for high, low in zip(above, below, strict=True)]
