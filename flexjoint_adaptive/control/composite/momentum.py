"""De Luca's momentum observer: the torque on the links that the model does not explain."""

from __future__ import annotations

import math

import numpy as np

from flexjoint_adaptive.control.composite.lqg import LINK_RATE
from flexjoint_adaptive.control.composite.model import Model
from flexjoint_adaptive.control.composite.observer import Belief
from flexjoint_adaptive.control.dynamics import Matrix, Vector

_GAIN = 35.0  # [1/s] Faster would show more of the encoders' steps than of a hand.


def residual(before: Matrix, model: Model, presets: Vector, old: Belief, new: Belief) -> Matrix:
    """The estimate after `before`, given the state one sample ago and now [Nm].

    It lags τ(q, q̇, q̈) + friction − ψ. So what counts of q̈ is only its sum, the change of momentum.
    """
    dt = new.time - old.time
    first, second = (one.planned[LINK_RATE] + one.error[LINK_RATE] for one in (old, new))
    (links, motors), speed = (old.angles + new.angles) / 2, (first + second) / 2
    rows = np.array([links, speed, (second - first) / dt])[:, None]
    needed = model.layout.links.torque(model.load, *rows)[0] + model.friction(speed)
    unexplained = needed - model.spring_torque(motors - links, presets)
    return before - math.expm1(-_GAIN * dt) * (unexplained - before)
