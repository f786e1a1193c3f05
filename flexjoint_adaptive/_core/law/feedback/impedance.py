"""Make a link feel as a spring and a damper to its reference: τ = τ_d − K_c·e − D_c·ė.

The motor is sent to where the real spring gives that torque, for the link as it will be when the
motor gets there. No torque is fed back, so a link that rests on a wall closes no loop.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.feedback.bandwidth import Gains
from flexjoint_adaptive._core.law.feedback.lqg import Linearised
from flexjoint_adaptive._core.law.model.state import LINK, LINK_RATE
from flexjoint_adaptive._core.law.model.table import Model, clip
from flexjoint_adaptive.control.dynamics import Matrix, Vector

RATIO = 0.8  # The default damping ratio: quick, and the overshoot is lost in friction.
_GUIDED_SHARE = 0.4  # Of its spring, a guided link feels this. The servo's lag drags through it.
_GUIDED_RATIO = 0.4  # A hand that leads would feel more as a drag, and it damps the arm itself.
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
HELP = 0.6  # The share of its dry friction that a released link is helped over,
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


class Outlook:
    """The links as they will be when a setpoint of now has acted, and what their springs then give.

    `planned` is the link and its motor a dead time from now, and `ahead` holds e, φ, ė and ë then.
    A pull is a torque beyond the planned one [Nm].
    """

    def __init__(self, model: Model, presets: Vector, planned: Matrix, ahead: Matrix) -> None:
        self.model, self._presets = model, presets
        self.link, self._bend = planned[0], planned[1] - planned[0]
        self.error = ahead[LINK] + model.lag * ahead[LINK_RATE]
        self.speed = ahead[LINK_RATE] + _LAG_SHARE * model.lag * ahead[-1]
        self._carried = model.spring_torque(self._bend, presets)

    def heavier(self, error: Matrix) -> Matrix:
        """The pull that carries the links when they are off by this `error`."""
        poses, still = np.array([self.link + error, self.link]), np.zeros((2, len(error)))
        return np.subtract(*self.model.layout.links.torque(self.model.load, poses, still, still))

    def input(self, error: Matrix, pull: Matrix) -> Matrix:
        """The v that gives this `pull` on links that are off by this `error`."""
        model, most = self.model, self.model.layout.most
        needed = model.deflections((self._carried + pull)[:, None], self._presets)[:, 0]
        return error + clip(needed, -most, most) - self._bend + model.give * pull

    def pull(self, v: Matrix) -> Matrix:
        """What this `v` gives."""
        return self.spring_pull((v - self.error) / (1.0 + self.model.give * self.model.secant))

    def spring_pull(self, bend: Matrix) -> Matrix:
        """What the springs give when they are bent by this much more than planned."""
        return self.model.spring_torque(self._bend + bend, self._presets) - self._carried


def bounds(model: Model, point: Linearised, period: float, trust: Matrix) -> tuple[Matrix, Matrix]:
    """Each joint's most stiffness and added damping. Less `trust` leaves more to the spring."""
    spring, least, delay = point.stiffness.ravel(), _least_inertia(point), _delay(model, period)
    added = np.minimum(least * (_STIFFENING / delay) ** 2, _MOST_GAIN * spring)
    damping = np.minimum(least * _DAMPING / delay, _MOST_DAMPING * np.sqrt(spring * least))
    return spring + trust * added, trust * damping


def wanted(gains: Gains, model: Model, point: Linearised, period: float) -> Impedance:
    """The feels, as far as the delay allows."""
    stiffness, damping, own, _ = np.array(gains.feels, dtype=float).T
    spring, inertia = point.stiffness.ravel(), point.inertia.diagonal(axis1=1, axis2=2).ravel()
    cap, most = bounds(model, point, period, gains.allowed)
    stiffness = np.where(own, spring, np.minimum(stiffness, cap))
    if gains.guided:
        own, stiffness = _GUIDED_SHARE * own, _GUIDED_SHARE**2 * spring
    usual = 2.0 * (_GUIDED_RATIO if gains.guided else RATIO) * np.sqrt(stiffness * inertia)
    added = np.minimum(np.where(damping, damping, usual) - model.viscous, most)
    phase = _delay(model, period) * np.sqrt(spring / _least_inertia(point))
    smoothing = _SMOOTHING * np.maximum(phase - _QUICK, 0.0)
    soft = np.array([feel.soft for feel in gains.feels], dtype=float)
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


def command(impedance: Impedance, outlook: Outlook, external: Matrix) -> Matrix:
    """v without the servo's offset."""
    error, friction = outlook.error, outlook.model.coulomb
    pull = outlook.heavier(error) - impedance.stiffness * error
    if impedance.own.any():
        pull += impedance.own * (outlook.spring_pull(-error) - pull)
    free = abs(external) < _RELEASED * friction
    pull -= impedance.damping * outlook.speed + free * HELP * friction * np.tanh(error / _NEAR)
    return outlook.input(error, pull)


def _least_inertia(point: Linearised) -> Matrix:
    """Each joint's, when the others are free."""
    return 1.0 / np.linalg.inv(point.inertia).diagonal(axis1=1, axis2=2).ravel()


def _delay(model: Model, period: float) -> Matrix:
    return model.dead_time + period + _LAG_SHARE * model.lag
