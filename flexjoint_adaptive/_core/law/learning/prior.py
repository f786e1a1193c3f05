"""What is believed before any data: the table's start, spread, drift and bounds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.model import table as columns
from flexjoint_adaptive._core.law.model.loads import Links
from flexjoint_adaptive._core.law.model.table import Layout, Model, clip
from flexjoint_adaptive._core.law.signals.history import UPDATE
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.robot import TYPICAL_ACCELERATION, Joint, default_adaptation

# fmt: off
# The servo, from a qbmove's to a slow bus servo's. Drift is in a second of motion.
#                        D [s]   T₁ [s]  T₂ [s²]  b [rad]  c·K    w [rad]
_SERVO_START  = np.array([0.015,  0.028,  1.5e-4,  0.0,     0.0,   0.0])
_SERVO_SPREAD = np.array([0.025,  0.02,   3e-4,    0.005,   0.1,   0.01])
_SERVO_DRIFT  = np.array([2e-4,   2e-4,   3e-6,    2e-4,    0.002, 1e-3])
_SERVO_LEAST  = np.array([2e-4,   0.003,  0.0,     0.0,     0.0,   -0.2])
_SERVO_MOST   = np.array([0.2,    0.2,    1.0,     0.04,    3.0,   0.2])
# fmt: on
# A rigid joint's servo is its spring, so it has little lag besides, but its bus may be slow.
_RIGID_START, _RIGID_SPREAD = (0.03, 0.01, 1e-5), (0.06, 0.01, 5e-5)  # D, T₁ and T₂
_RIGID_VISCOUS = (0.05, 0.02)  # [s] Start and spread: its motor's back-EMF damps it.
_RIGID_SPRING = 0.3  # Of a spring's spreads: all servos hold their rotors about as firmly.
_RIGID_DRIFT = 3e-3  # [s] Of D and that friction. Each can pass for the other at first.
_LEAST_CURVATURE = 0.02  # T₂/T₁²: all but first order.
# T₂/(D + T₁)²: a damping ratio of 0.35. Over T₁ alone, the bound would shrink as it pushes T₁ down.
_MOST_CURVATURE = 2.0

# Friction, as the deflection that it takes: viscous [s] and dry [rad].
_FRICTION_SPREAD = np.array([0.01, 0.04])
_FRICTION_SURPRISE = np.array([0.0, 0.01])  # A load presses on the bearings too.
_FRICTION_DRIFT = np.array([3e-4, 5e-4])
# [s] A motor's reading that is older than the link's looks like viscous friction below zero.
_OLDEST_MOTOR = 0.07
_AGEING = 0.015  # [s/s] at which that is believed. A stall or a knock looks like it only briefly.
_LOAD_DRIFT = 0.005  # Of its spread, in a second of motion.
_LOPSIDED = 0.05  # What is left of a constant load's spread where unequal springs explain it too.

# The spring, as shares of itself: all parameters together, and each by itself.
_SPRING_SPREAD = (1.0, 0.6)
_SPRING_DRIFT = (0.015, 0.008)
_SPRING_SURPRISE = (0.15, 0.04)  # Beside a whole payload: a load is the likelier to have changed.
_SOFTNESS = 0.05  # [rad] by which a brisk motion may bend a spring, whatever was stated.
_RESHAPING = 0.3  # Of each parameter, when a preset stiffens the whole by a factor of e.
_UNEQUAL = (
    0.3  # What is left of each's for two opposed springs: a load looks like their difference.
)
_LEAST_SIZE = 0.2  # A parameter near zero is measured against this share of the spring's torque.
_CALIBRATED = 0.2  # Of the spreads, for figures that were measured.
_FASTEST = 10.0  # The most that an adaptation gain counts for, over its default.
_LARGEST_EXPONENT = 20.0  # Keeps a wild preset's stiffening finite.
_STIFFEST = 1000.0  # Times the starting spring.


class Spread(NamedTuple):
    """Standard deviations in the table's shape: of `each` entry, and of a row as a `whole`."""

    each: Matrix
    whole: Matrix


class Prior:
    """The spreads go with the spring as it is now believed to be, and with its adaptation gains."""

    def __init__(self, layout: Layout) -> None:
        self._layout, joints = layout, layout.joints
        self.start = np.zeros(layout.shape)
        self.start[:, columns.SERVO] = _SERVO_START
        self.start[:, layout.spring] = layout.padded([j.floored(j.initial) for j in joints])
        self._secant = secant = layout.secant(self.start)
        self._usual = layout.padded(list(map(default_adaptation, joints, layout.inertia.tolist())))
        self.pace = np.sign(self._usual)
        self.torques = np.zeros(layout.shape[1])
        """One for the columns that scale as torques do."""
        self.torques[columns.FRICTION.start :] = 1.0
        self.torques[layout.load] = layout.links.torques
        self._spread, self._drift, self._surprise = tables = np.zeros((3, *layout.shape))
        tables[:2, :, columns.SERVO] = [[_SERVO_SPREAD], [_SERVO_DRIFT]]
        friction = np.array([_FRICTION_SPREAD, _FRICTION_DRIFT, _FRICTION_SURPRISE])
        tables[:, :, columns.FRICTION] = friction[:, None] * secant[:, None]
        rigid = layout.rigid
        self.start[rigid, : columns.DEAD_BAND] = _RIGID_START
        self.start[rigid, columns.VISCOUS] = _RIGID_VISCOUS[0] * secant[rigid]
        self._spread[rigid, : columns.DEAD_BAND] = _RIGID_SPREAD
        self._spread[rigid, columns.VISCOUS] = _RIGID_VISCOUS[1] * secant[rigid]
        self._drift[rigid, columns.DEAD_TIME] = _RIGID_DRIFT
        self._drift[rigid, columns.VISCOUS] = _RIGID_DRIFT * secant[rigid]
        self._unknown = np.where(rigid, _RIGID_SPRING, 1.0)[:, None]
        unstated, payload = layout.links.spreads(secant)
        opposed = np.array([joint.spring.uses_preset for joint in joints])
        unstated[opposed, Links.names.index("load_constant")] *= _LOPSIDED
        self._own = np.where(opposed, _UNEQUAL, 1.0)[:, None]
        tables[:, :, layout.load] = unstated, _LOAD_DRIFT * unstated, payload
        # From the link alone, a servo that gives way looks like a softer spring.
        blind = [not joint.has_motor_angle for joint in joints]
        tables[:, blind, columns.GIVE : columns.OFFSET + 1] = 0.0
        self._least, self._most = np.full(layout.shape, -np.inf), np.full(layout.shape, np.inf)
        self._least[:, columns.SERVO], self._most[:, columns.SERVO] = _SERVO_LEAST, _SERVO_MOST
        self._least[:, columns.COULOMB] = 0.0
        self._oldest = np.where(blind, 0.0, _OLDEST_MOTOR)
        self._least[:, layout.spring] = layout.padded([joint.floor for joint in joints])
        self._least[:, layout.load] = layout.links.least
        self._most[:, layout.spring] = _STIFFEST / _LEAST_SIZE * self._sizes(self.start, secant)
        for row, joint, stiffness in zip(self.start, joints, secant, strict=True):
            if found := joint.identified:
                servo = found.dead_time, found.lag, found.curvature, found.dead_band
                row[: columns.OFFSET] = *servo, found.give * stiffness
                row[columns.FRICTION] = found.viscous_friction, found.coulomb_friction
                # In the order of `ArmLinks.names`, of which other links have only the first.
                load = [*found.load, 0.0, *found.body, *found.gravity, found.rotor]
                row[layout.load] = load[: len(layout.links.names)]
        self.start = clip(self.start, *self.bounds(self.start))
        known = np.reshape([bool(joint.identified) for joint in joints], layout.links.shape)
        self.doubt = np.where(known.all(axis=1), _CALIBRATED, 1.0)
        """The share of its spreads that each chain starts with."""

    def retune(self, adaptation: Sequence[Vector]) -> None:
        """A parameter's variance, and with it its drift, goes with its adaptation gain."""
        ratio = self._layout.padded(adaptation) / np.maximum(self._usual, 1e-300)
        self.pace = np.sqrt(np.minimum(ratio, _FASTEST))

    def spread(self, model: Model) -> Spread:
        each, whole = self._scaled(model, self._spread, _SPRING_SPREAD)
        each[:, self._layout.spring] *= self._unknown
        return Spread(each, whole * self._unknown)

    def softness(self, model: Model) -> Matrix:
        """The spread of a chain's springs all together: a guess can be far too stiff."""
        bend = self._layout.inertia * TYPICAL_ACCELERATION / model.secant
        spread = _SOFTNESS / bend.reshape(self._layout.links.shape).max(axis=1)
        whole = self._scaled(model, self._spread, (1.0, 0.0)).whole
        return whole * spread.repeat(self._layout.links.shape[1])[:, None] * self._unknown

    def drift(self, model: Model) -> Spread:
        return self._scaled(model, self._drift, _SPRING_DRIFT)

    def surprise(self, model: Model) -> Spread:
        """What may have changed when the link suddenly takes another torque."""
        whole, each = (part / self._layout.links.shape[1] for part in _SPRING_SURPRISE)
        return self._scaled(model, self._surprise, (whole, each))

    def reshaping(self, model: Model, factors: Matrix) -> Spread:
        """What may change besides when each spring is stiffened by its factor."""
        each, whole = self._scaled(model, np.zeros(model.values.shape), (0.0, _RESHAPING))
        return Spread(each * np.sqrt(abs(np.log(factors)))[:, None], whole)

    def bounds(self, values: Matrix, before: Model | None = None) -> tuple[Matrix, Matrix]:
        """For `values` that are given, or that an update has made of those `before`."""
        least, most = self._least.copy(), self._most.copy()
        within = clip(values, least, most)
        delay, lag = within[:, columns.DEAD_TIME], within[:, columns.LAG]
        least[:, columns.CURVATURE] = _LEAST_CURVATURE * lag**2
        most[:, columns.CURVATURE] = _MOST_CURVATURE * (delay + lag) ** 2
        oldest = self._oldest
        if before:
            oldest = np.minimum(oldest, before.skew + _AGEING * UPDATE)
        least[:, columns.VISCOUS] = -oldest * self._layout.secant(within)
        return least, most

    def _scaled(self, model: Model, table: Matrix, spring: tuple[float, float]) -> Spread:
        stiffer, part = (model.secant / self._secant)[:, None], self._layout.spring
        each, whole = table * stiffer**self.torques, np.zeros(table.shape)
        whole[:, part] = spring[0] * self.pace * model.values[:, part]
        each[:, part] = spring[1] * self._own * self.pace * self._sizes(model.values, model.secant)
        return Spread(each, whole)

    def _sizes(self, values: Matrix, secant: Matrix) -> Matrix:
        layout = self._layout
        least = (
            _LEAST_SIZE
            * (secant * layout.reach)[:, None]
            / np.where(layout.swings, layout.swings, np.inf)
        )
        return np.maximum(values[:, layout.spring], least)


def stiffening(joint: Joint, before: float, after: float) -> float:
    """The factor on a spring model without a preset, as two opposed sinh springs would have it."""
    if joint.spring.uses_preset or len(joint.motors) < 2:
        return 1.0
    exponents = (min(abs(joint.spring.exponent * p), _LARGEST_EXPONENT) for p in (before, after))
    old, new = map(math.cosh, exponents)
    return new / old
