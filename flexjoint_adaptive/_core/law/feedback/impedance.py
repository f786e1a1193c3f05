"""Make a link feel as a spring and a damper to its reference: τ = τ_d − K_c·e − D_c·ė.

The motor is sent to where the real spring gives that torque, for the link as it will be when the
motor gets there. No torque is fed back, so a link that rests on a wall closes no loop.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.feedback.lqg import Linearised
from flexjoint_adaptive._core.law.model.state import LINK, LINK_RATE
from flexjoint_adaptive._core.law.model.table import Model, clip
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.tuning import Feel

_RATIO = 0.8  # The default damping ratio: quick, and the overshoot is lost in friction.
# At a wall the predictor errs, and feeds back about the square of the first and all of the second.
_STIFFENING = 0.7  # [rad] The added stiffness's own frequency, times the delay.
_DAMPING = 0.55  # [rad] The damping over the inertia, times the delay.
_MOST_GAIN = 6.0  # Times the spring's slope. More would run the motor into its top speed.
_MOST_DAMPING = 3.0  # [rad] The damping over the slope, times the mode: the same for it.
_LAG_SHARE = 0.5  # Of the servo's lag, this counts as delay, and the rest is made up for.
_QUICK = 1.7  # [rad] of the mode within the delay, beyond which
_SMOOTHING = 0.1  # each further radian takes this much [s].
_CHANGE = 4.0  # [1/s] The rate at which a new feel takes over.
_FACTORS = 1.3  # Times that rate, for the logarithm of the stiffness.
_HELP = 0.6  # The share of its dry friction that a released link is helped over,
_NEAR = 0.005  # until it is this near its reference [rad].
_RELEASED = 4.0  # Times that friction. A smaller external torque is no hand's.


class Impedance(NamedTuple):
    """By joint: the `share` of its command that is soft, and K_c, D_c and the most K_c.

    The share `own` of the link's stiffness is its spring's, whatever that is. A mode that is too
    quick for the delay is left alone, by `smoothing` the command over so long [s].
    """

    share: Matrix
    own: Matrix
    stiffness: Matrix
    damping: Matrix
    cap: Matrix
    smoothing: Matrix

    @staticmethod
    def firm(joints: int) -> Impedance:
        return Impedance(*np.zeros((len(Impedance._fields), joints)))


def wanted(
    feels: Sequence[Feel], model: Model, point: Linearised, period: float, trust: Matrix
) -> Impedance:
    """The `feels`, as far as the delay allows. Less `trust` leaves more to the spring alone."""
    stiffness, damping, own, _ = np.array(feels, dtype=float).T
    spring, inertia = point.stiffness.ravel(), point.inertia.diagonal(axis1=1, axis2=2).ravel()
    least = 1.0 / np.linalg.inv(point.inertia).diagonal(axis1=1, axis2=2).ravel()
    delay = model.dead_time + period + _LAG_SHARE * model.lag
    cap = spring + trust * np.minimum(least * (_STIFFENING / delay) ** 2, _MOST_GAIN * spring)
    stiffness = np.where(own, spring, np.minimum(stiffness, cap))
    usual = 2.0 * _RATIO * np.sqrt(stiffness * inertia)
    most = np.minimum(least * _DAMPING / delay, _MOST_DAMPING * np.sqrt(spring * least))
    added = np.minimum(np.where(damping, damping, usual) - model.viscous, trust * most)
    smoothing = _SMOOTHING * np.maximum(delay * np.sqrt(spring / least) - _QUICK, 0.0)
    soft = np.array([feel.soft for feel in feels], dtype=float)
    return Impedance(soft, own, stiffness, np.maximum(added, 0.0), cap, smoothing)


def approach(present: Impedance, goal: Impedance, dt: float) -> Impedance:
    """A firm link takes a feel's figures at once, and one that becomes firm keeps its last."""
    step = _CHANGE * dt
    rates = np.where(present.share, step / (1.0 + step), 1.0) * goal.share
    figures = (old + rates * (new - old) for old, new in zip(present[1:], goal[1:], strict=True))
    share = present.share + clip(goal.share - present.share, -step, step)
    nearer = Impedance(share, *figures)
    # A pushed link goes as one over its stiffness, so that changes by factors.
    least, most = (present.stiffness * (1.0 + step) ** power for power in (-_FACTORS, _FACTORS))
    steady = present.share * goal.share > 0.0
    stiffness = np.where(steady, clip(goal.stiffness, least, most), nearer.stiffness)
    return nearer._replace(stiffness=stiffness)


def command(
    impedance: Impedance,
    model: Model,
    presets: Vector,
    planned: Matrix,
    ahead: Matrix,
    external: Matrix,
) -> Matrix:
    """v without the servo's offset. `planned` is the link and its motor, a dead time from now.

    `ahead` holds e, φ, ė and ë then.
    """
    link, bend, lag = planned[0], planned[1] - planned[0], model.lag
    error = ahead[LINK] + lag * ahead[LINK_RATE]
    speed = ahead[LINK_RATE] + _LAG_SHARE * lag * ahead[-1]
    poses, still = np.array([link + error, link]), np.zeros((2, len(link)))
    heavier = np.subtract(*model.layout.links.torque(model.load, poses, still, still))
    carried = model.spring_torque(bend, presets)
    pull = heavier - impedance.stiffness * error
    if impedance.own.any():
        pull += impedance.own * (model.spring_torque(bend - error, presets) - carried - pull)
    free = abs(external) < _RELEASED * model.coulomb
    pull -= impedance.damping * speed + free * _HELP * model.coulomb * np.tanh(error / _NEAR)
    needed = model.deflections((carried + pull)[:, None], presets)[:, 0]
    return error + clip(needed, -model.layout.most, model.layout.most) - bend + model.give * pull
