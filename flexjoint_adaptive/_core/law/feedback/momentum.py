"""De Luca's momentum observer: the torque on the links that the model does not explain."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.model.table import Model
from flexjoint_adaptive.control.dynamics import Matrix, Vector

_GAIN = 35.0  # [1/s] Faster would show more of the encoders' steps than of a hand.
SPACING = 0.009  # [s] between two of its steps, at least: a third of its time constant.


class Motion(NamedTuple):
    """At one time: a row each for the links' angles, their speeds and the deflections."""

    time: float
    rows: Matrix


def residual(before: Matrix, model: Model, presets: Vector, old: Motion, new: Motion) -> Matrix:
    """The estimate after `before`, given the motion then and now [Nm].

    It lags τ(q, q̇, q̈) + friction − ψ. So what counts of q̈ is only its sum, the change of momentum.
    """
    dt = new.time - old.time
    links, speed, deflection = (old.rows + new.rows) / 2
    rows = np.array([links, speed, (new.rows[1] - old.rows[1]) / dt])[:, None]
    needed = model.layout.links.torque(model.load, *rows)[0] + model.friction(speed)
    unexplained = needed - model.spring_torque(deflection, presets)
    return before - math.expm1(-_GAIN * dt) * (unexplained - before)
