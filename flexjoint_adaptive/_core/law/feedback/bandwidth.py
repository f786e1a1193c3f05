"""Where to linearise the model, and how much of its gains the feedback may use there."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.feedback.lqg import Linearised, Rates, diagonal
from flexjoint_adaptive._core.law.model.table import Model
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.tuning import Feel

_SLOWEST_MODE = 2.0  # [rad/s] A slack spring counts as at least this stiff.
_FASTEST_MODE = 1000.0  # [rad/s] Rigid at any rate. A false preset would overflow the design.
_PER_DELAY = 1.0  # [rad] The bandwidth times the dead time and a period: the phase to predict.
_PER_MODE = 2.5  # The bandwidth over the mode. The gain on noise goes with its square.
_QUIET = 6e-4  # [rad] The link angle's noise that this suits: a good encoder's. More lowers it.
_DOUBTFUL = 0.6  # This relative doubt in K/M halves the bandwidth,
_MISFITTING = 0.1  # and so does a residual of this share of the spring's reach.
_UNTAUGHT = 0.2  # The share that is left in any doubt: it still damps with a spring 3 times off.
SLOW_COMPENSATION = 3.3  # [1/s] Times √share: the least for a disturbance. It is below any mode.
_PROMPT = 20.0  # Times the bandwidth and share⁴: what comes on top, and at full trust is at once.


class Gains(NamedTuple):
    """Kp and Ks/M [1/s], and the `share` of both that the model has earned, by joint.

    `allowed` is the part of that share which the budget leaves. A link that is `guided` is
    light to lead. `tool` is the tool's stiffness.
    """

    kp: Matrix
    ks: Matrix
    share: Matrix
    allowed: Matrix
    feels: Sequence[Feel]
    tool: Matrix = np.zeros(6)
    guided: bool = False


def trust(doubt: Matrix, misfit: Matrix) -> Matrix:
    """The share that a model earns."""
    return np.maximum(
        1.0 / (1.0 + (doubt / _DOUBTFUL) ** 2 + (misfit / _MISFITTING) ** 2), _UNTAUGHT
    )


def operating_point(model: Model, presets: Vector, pose: Matrix, deflection: Matrix) -> Linearised:
    inertia = model.layout.links.inertia(model.load, pose)
    own = inertia.diagonal(axis1=1, axis2=2)
    stiffness = model.stiffness(deflection, presets).reshape(own.shape)
    stiffness = np.maximum(stiffness, _SLOWEST_MODE**2 * own)
    return Linearised(inertia + diagonal(stiffness) / _FASTEST_MODE**2, stiffness)


def rates(model: Model, point: Linearised, gains: Gains, period: float, noise: Matrix) -> Rates:
    """As fast as gains, dead time, spring and the links' `noise` [rad] allow.

    Doubt leaves the observer fast, so that damping rests on the encoders and not on the model. It
    slows the compensation most: a wrong spring looks like a disturbance that rings.
    """
    mode = np.sqrt(point.stiffness / point.inertia.diagonal(axis1=1, axis2=2)).ravel()
    quiet = np.sqrt(_QUIET / np.maximum(noise, _QUIET))
    allowed = np.minimum(_PER_DELAY / (model.dead_time + period), _PER_MODE * quiet * mode)
    wanted, share = np.sqrt(gains.kp * gains.ks), gains.share
    bandwidth = np.minimum(wanted, allowed)
    factor = share * bandwidth / wanted
    compensation = SLOW_COMPENSATION * np.sqrt(share) + _PROMPT * bandwidth * share**4
    return Rates(gains.kp * factor, gains.ks * factor, bandwidth, compensation)
