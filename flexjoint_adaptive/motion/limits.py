"""Limits on the desired link motion, and the check of a whole curve against them."""

from collections.abc import Sequence
from copy import copy
from math import comb

import numpy as np

from flexjoint_adaptive.motion.curve import POWERS, Array, Curve, shifts
from flexjoint_adaptive.motion.request import Refusal

JERK_TIME = 0.15
"""Blends and brakes aim for the jerk that reaches the acceleration limit in this time [s]."""
ENDLESS = 1e6
"""A joint whose range reaches this far either way is continuous [rad]."""
_PIECES = 8
_ROUNDING = 1e-9


def _hull(order: int) -> Array:
    """Maps a quintic on [0, 1] to Bézier control points, which enclose its `order`th derivative."""
    degree = 5 - order
    derive = np.linalg.matrix_power(np.diag(np.arange(1.0, 6.0), 1), order)
    bezier = np.array(
        [
            [comb(i, k) / comb(degree, k) / _PIECES**k if k <= i else 0.0 for k in range(6)]
            for i in range(degree + 1)
        ]
    )
    pieces = bezier @ shifts(np.arange(_PIECES) / _PIECES) @ derive
    return np.vstack([pieces[0, :1], *pieces[:, 1:]])


_HULLS = [_hull(order) for order in range(3)]


def extremes(curve: Curve) -> tuple[Array, Array, Array, Array]:
    """Lowest and highest position, top speed and top acceleration, by segment and joint.

    These are bounds, never too small, and tight to a percent or two.
    """
    h = (curve.times[1:] - curve.times[:-1])[:, None]
    shape = (len(h), curve.coefficients.shape[2])
    unit = (curve.coefficients * (h**POWERS)[:, :, None]).transpose(1, 0, 2).reshape(6, -1)
    position = _HULLS[0] @ unit
    return (
        position.min(axis=0).reshape(shape),
        position.max(axis=0).reshape(shape),
        abs(_HULLS[1] @ unit).max(axis=0).reshape(shape) / h,
        abs(_HULLS[2] @ unit).max(axis=0).reshape(shape) / (h * h),
    )


class MotionLimits:
    """Per joint: position range [rad], top speed [rad/s] and top acceleration [rad/s²]."""

    def __init__(
        self,
        lower: Sequence[float],
        upper: Sequence[float],
        velocity: Sequence[float],
        acceleration: Sequence[float],
    ) -> None:
        table = np.array([lower, upper, velocity, acceleration], dtype=float)
        if not ((table[0] <= table[1]).all() and (table[2:] > 0.0).all()):
            raise ValueError(
                f"limits need lower <= upper and a velocity and an acceleration above 0, "
                f"not {table.tolist()}"
            )
        self.lower, self.upper = table[:2]
        self.velocity, self.acceleration = np.minimum(table[2:], 1e6)
        self.continuous = (self.lower <= -ENDLESS) & (self.upper >= ENDLESS)
        self.jerk = self.acceleration / JERK_TIME

    def including(self, position: Array) -> "MotionLimits":
        """These limits, widened so that a link that stands outside them can move back in."""
        wider = copy(self)
        wider.lower = np.minimum(self.lower, position)
        wider.upper = np.maximum(self.upper, position)
        return wider

    def clip(self, position: Array) -> Array:
        """The nearest position within the range."""
        return np.minimum(np.maximum(position, self.lower), self.upper)

    def _kept(self, curve: Curve) -> tuple[Array, Array, Array, Array]:
        low, high, speed, acceleration = extremes(curve)
        return (
            low >= self.lower - _ROUNDING,
            high <= self.upper + _ROUNDING,
            speed <= self.velocity * (1.0 + _ROUNDING),
            acceleration <= self.acceleration * (1.0 + _ROUNDING),
        )

    def kept_by(self, curve: Curve) -> Array:
        """Whether `curve` keeps to all limits, by segment and joint."""
        low, high, speed, acceleration = self._kept(curve)
        return low & high & speed & acceleration

    def allow(self, curve: Curve) -> bool:
        """Whether all of `curve` keeps to all limits."""
        return bool(self.kept_by(curve).all())

    def refusal(self, curve: Curve, names: Sequence[str]) -> Refusal:
        """Says where `curve`, which is not allowed, breaks a limit."""
        bounds = (self.lower, self.upper, self.velocity, self.acceleration)
        words = ("lower", "upper", "velocity", "acceleration")
        kept = self._kept(curve)
        which = next((k for k in (2, 3, 0) if not kept[k].all()), 1)
        segment, joint = np.argwhere(~kept[which])[0]
        unit = ("rad", "rad", "rad/s", "rad/s²")[which]
        start, end = curve.times[segment : segment + 2]
        return Refusal(
            f"{names[joint]} would reach {extremes(curve)[which][segment, joint]:.4g} {unit} "
            f"between {start:.3f} s and {end:.3f} s; its {words[which]} limit is "
            f"{bounds[which][joint]:g} {unit}",
            joint=names[joint],
            time=float(end),
        )

    def move_time(self, distance: Array) -> float:
        """The shortest time [s] for a quintic from rest to rest."""
        distance = abs(distance)
        by_speed = 1.875 * distance / self.velocity
        return float(np.maximum(by_speed, np.sqrt(5.774 * distance / self.acceleration)).max())

    def blend_time(self, mismatch: Array) -> float:
        """The time [s] in which a quintic removes a mismatch of states with a gentle jerk."""
        p, v, a = (abs(mismatch) / self.jerk).max(axis=1).tolist()
        return max((60.0 * p) ** (1.0 / 3.0), (36.0 * v) ** 0.5, 9.0 * a)
