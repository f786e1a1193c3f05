"""One joint's servo and spring, for many sets of figures at once.

    servo:  T₂·θ̈ + T₁·θ̇ + θ = u(t − D) − give·φ, within a dead band and a top speed
    link:   compliance·τ(q, q̇, q̈) + viscous·q̇ + coulomb·sign q̇ + cable·q = φ(θ − q)

φ is the spring's torque over its mean stiffness at work, so all terms are angles. The compliance,
one over that stiffness, alone carries the scale of the masses.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.identify._arm.samples import LEAD_IN, STEP
from flexjoint_adaptive.identify.twin import FURTHEST, REACH, clip
from flexjoint_adaptive.logs.recording import Values

Named = Mapping[str, Values]  # Each figure as a column, or as a number.

STRAIGHT = 1e-4  # [1/rad] With this exponent, sinh(a·δ)/a is δ.
NONE = np.inf  # The spread of a guess that may be off by any amount.
_STRETCH = 500  # Steps. A log is simulated as stretches side by side, each with a lead-in.
_CHORD = 1e-3  # [rad]


class Term(NamedTuple):
    """A figure's bounds, its usual `size`, and the `spread` of its guess, as a standard deviation.

    It keeps its guess unless the logs put it `evidence` standard deviations away from that, or
    tell it to within `tolerance`. Those that would stand in for any misfit need more evidence.
    The compliance's and the gain's size and tolerance are shares of themselves.
    """

    name: str
    low: float
    high: float
    size: float
    spread: float
    evidence: float = 3.0
    tolerance: float = 0.0
    feature: str = ""


# fmt: off
TERMS = (
    Term("delay",      0.0,     0.3,    0.01,  0.1,  tolerance=0.01),  # [s]
    Term("lag",        1e-3,    0.2,    0.01,  0.1,  tolerance=0.01),  # [s]
    Term("compliance", 0.0,     np.inf, 0.1,   NONE, tolerance=0.05),  # [rad/Nm]
    Term("viscous",    0.0,     1.0,    0.005, 0.1,  2.0, feature="viscous friction"),  # [s]
    Term("coulomb",    0.0,     1.0,    0.005, 0.1,  2.0, feature="dry friction"),  # [rad]
    Term("curvature",  0.0,     2.0,    0.3,   1.0,  feature="a second-order servo"),  # T₂/T₁²
    Term("slowness",   0.0,     20.0,   0.05,  NONE, 5.0, feature="a top speed"),  # [s/rad]
    Term("dead_band",  0.0,     0.2,    0.005, 0.05, feature="a dead band"),  # [rad]
    Term("give",       0.0,     5.0,    0.1,   1.0,  feature="the servo's give"),
    Term("cubic",      0.0,     300.0,  0.3,   30.0, 4.0, feature="other hardening"),  # At REACH.
    Term("quintic",    0.0,     300.0,  0.3,   30.0, 6.0, feature="another fifth power"),
    Term("imbalance", -0.9,     0.9,    0.1,   0.3,  2.0, feature="unequal springs"),
    Term("exponent",   STRAIGHT, 100.0, 1.0,   5.0,  4.0, feature="another exponent"),  # [1/rad]
    Term("cable",      0.0,     3.0,    0.03,  0.3,  8.0, feature="a cable"),
    Term("gain",      -np.inf,  np.inf, 0.03,  NONE, 5.0, feature="another gear"),
    Term("zero",      -np.inf,  np.inf, 0.03,  NONE, 5.0, feature="another zero"),  # [rad]
)
# fmt: on
INDEX = {term.name: index for index, term in enumerate(TERMS)}
LOW, HIGH, SIZE, SPREAD, EVIDENCE, TOLERANCE = np.array([term[1:7] for term in TERMS]).T
COMPLIANCE, GAIN = INDEX["compliance"], INDEX["gain"]


def named(rows: Values) -> dict[str, Values]:
    return dict(zip(INDEX, rows.T[..., None], strict=True))


def curve(x: Named, bend: Values, preset: Values | float, usual: Values | float) -> Values:
    """The spring's torque over its stiffness at no `bend`, at the `usual` preset [rad].

    One formula serves all: a lone spring has no preset, and a polynomial one is STRAIGHT.
    """
    a, bend = x["exponent"], clip(bend, FURTHEST)
    rising, square = np.exp(a * bend), (bend / REACH) ** 2
    even, odd = x["imbalance"] * np.sinh(a * preset), np.cosh(a * preset)
    opposed = (rising * (even + odd) + (even - odd) / rising) / (2 * a * np.cosh(a * usual))
    return opposed + bend * square * (x["cubic"] + square * x["quintic"])


def tangent(x: Named, bend: Values, preset: Values | float, usual: Values | float) -> Values:
    """The slope of `curve`. Beyond FURTHEST it is the last one."""
    bend = clip(bend, FURTHEST - _CHORD)
    above, below = (curve(x, bend + side * _CHORD, preset, usual) for side in (1, -1))
    return (above - below) / (2 * _CHORD)


def targets(x: Named, commands: Values) -> Values:
    """The commands as they reach the servo, on the link's side: a row for each set of figures."""
    steps = np.arange(len(commands))
    late = [np.interp(steps - delay / STEP, steps, commands) for delay in x["delay"].ravel()]
    return x["gain"] * late + x["zero"]


class Servos:
    """Motors at rest at their `angle`."""

    def __init__(self, x: Named, angle: Values) -> None:
        self.angle, self.speed = angle, 0.0 * angle
        self._inertia, self._band = x["curvature"] * x["lag"] ** 2 / STEP, x["dead_band"]
        self._mobility = 1.0 / (self._inertia + x["lag"] + STEP / 2)
        self._top = 1.0 / (x["slowness"] + 1e-9)

    def advance(self, target: Values) -> Values:
        drive = self._inertia * self.speed + target - self.angle
        self.speed = clip((drive - clip(drive, self._band)) * self._mobility, self._top)
        self.angle = self.angle + STEP * self.speed
        return self.angle


def motors(x: Named, wanted: Values) -> Values:
    """The answers to rows of `targets`."""
    count, lead = wanted.shape[1], round(LEAD_IN / STEP)
    steps = np.arange(-lead, _STRETCH)[:, None] + np.arange(0, count, _STRETCH)
    stretches = np.ascontiguousarray(wanted[:, steps.clip(0, count - 1)].swapaxes(0, 1))
    servos = Servos(x, stretches[0])
    angles = np.array([servos.advance(target) for target in stretches])
    return angles[lead:].transpose(1, 2, 0).reshape(len(wanted), -1)[:, :count]
