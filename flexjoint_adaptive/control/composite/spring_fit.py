"""Learn a joint's spring and friction from the torque that its link's motion must have taken."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from flexjoint_adaptive.control.composite.fit import Fit, LowPass, Turns
from flexjoint_adaptive.control.composite.spring_prior import SpringPrior
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.robot import Joint

_FILTER = 20.0  # [rad/s]
_DRIFT = 0.02  # How far a parameter may drift in a second of motion, as a share of its size.
_NOISE = 0.3  # [rad/s²] What is left of the encoder's steps in the filtered acceleration.
_ROUGHNESS = 0.03  # The share of the torque that no model of ours is expected to explain.
_OUTLIER = 0.6  # An error of this share of the usual torque is taken for a push.
_PATIENCE = 1.5  # [s] If it lasts this long and is no constant torque, the spring has changed.
_FASTEST_FALL = 6.0  # [1/s] A soft estimate is a high gain, so it may only come gradually.
TAUGHT = 0.2  # With more doubt than this, a push cannot be told from a wrong spring.
_SNAPSHOTS = 3  # An undo goes back to the oldest.
_SNAPSHOT_PERIOD = 0.25  # [s]


class SpringFit:
    """Fits M·q̈ + C·q̇ + g = Y(θ − q)·k − viscous·q̇ − coulomb·sign q̇ + bias, all low-passed.

    `misfit` is the share of the torque that the model has lately failed to explain, and `doubt`
    the spring's relative uncertainty. `k` is a new list after each change.
    """

    def __init__(self, joint: Joint, inertia: float, turns: Turns) -> None:
        self._joint, self._inertia, self._turns = joint, inertia, turns
        self._prior = SpringPrior(joint, inertia)
        self._filter = LowPass(_FILTER)
        self.reset(joint.floored(joint.initial))

    def reset(self, k: Vector, viscous: float = 0.0, coulomb: float = 0.0) -> None:
        x = np.maximum([*k, viscous, coulomb, 0.0], self._prior.low)
        self._prior.adopt(x[: len(k)].tolist())
        self._fit = Fit(x, self._prior.covariance(1.0, 0.3, 1.0, self._prior.first_bias))
        self._snapshots: deque[tuple[Matrix, Matrix, float]] = deque(maxlen=_SNAPSHOTS)
        self._preset: float | None = None
        self.misfit = self._power = self._taught = 0.0
        self._adopt()
        self.start()

    def start(self) -> None:
        self._filter.clear()
        self._mean: float | None = None
        self._since_snapshot = 0.0
        self._swing = self._strange = self._pushed = self._suspicion = 0.0

    def retune(self, adaptation: Vector) -> None:
        self._prior.retune(adaptation)
        free = self._prior.free()
        self._fit.covariance = self._fit.covariance * free * free[:, None]
        self._snapshots.clear()

    def interrupt(self, undo: bool) -> None:
        """A contact: let its trace leave the filter, and undo what its beginning taught."""
        self._filter.clear()
        if undo:
            self._undo()

    def follow_preset(self, preset: float) -> bool:
        """Doubt the spring anew when the preset has moved. True if that also rescaled `k`."""
        before = self._preset = preset if self._preset is None else self._preset
        change = abs(preset - before)
        if change < 0.005:
            return False
        self._preset = preset
        self._snapshots.clear()
        if self._joint.spring.uses_preset:
            self._loosen(0.5 * change, 0.0, 0.0, 0.0)
            return False
        factors = self._prior.stiffening(before, preset)
        self._fit.x = np.clip(self._fit.x * factors, self._prior.low, self._prior.high)
        self._fit.covariance = self._fit.covariance * factors * factors[:, None]
        self._filter.scale((1 / factors[: self._prior.size]).tolist())
        self._adopt()
        self._loosen(2.0 * change, 2.0 * change, 0.0, 0.0)
        return True

    def learn(self, signals: list[float], stiffness: float, dt: float, adapt: bool) -> None:
        """`signals` is Y, −q̇, −sign q̇, 1, the torque that the link took, and the planned one."""
        self._filter.feed(signals, dt)
        if not (dt := self._turns.take(dt)):
            return
        self._since_snapshot += dt
        if self._since_snapshot > _SNAPSHOT_PERIOD:
            self._since_snapshot = 0.0
            self._snapshots.append((self._fit.x, self._fit.covariance, self.misfit))
        floor = (_NOISE * self._inertia) ** 2 + (0.3 * stiffness * self._joint.encoder_step) ** 2
        excitation = self._excitation(floor, dt) if self._filter.settled else 0.0
        if excitation > 0.05:
            self._update(floor, excitation, dt, adapt)
        else:
            self.misfit *= 1.0 - dt / 2.0
            self._suspicion = max(self._suspicion - dt, 0.0)

    def _excitation(self, floor: float, dt: float) -> float:
        """0 to 1: whether the planned torque varies enough to tell the spring from noise."""
        planned = self._filter.output[-1] / self._filter.output[-3]
        self._mean = planned if self._mean is None else self._mean + (planned - self._mean) * dt
        self._swing += ((planned - self._mean) ** 2 - self._swing) * dt / 0.3
        moving = abs(self._filter.output[self._prior.size]) > 0.03
        return self._swing / (self._swing + 9 * floor + self.coulomb**2) if moving else 0.0

    def _update(self, floor: float, excitation: float, dt: float, adapt: bool) -> None:
        *regressors, torque, _ = self._filter.output
        regressor = np.array(regressors)
        error, variance = self._fit.predict(regressor, torque)
        noise = floor + _ROUGHNESS**2 * self._swing + (0.2 * self.coulomb) ** 2
        surprise = error**2 / (noise + variance)
        self._power += (self._swing + 25 * noise - self._power) * (dt if self._power else 1.0)
        share = error**2 / max(self._power, self._swing)
        self._taught += dt if self.doubt < TAUGHT else 0.0
        outlier = (
            self._taught > _SNAPSHOTS * _SNAPSHOT_PERIOD and surprise > 25.0 and share > _OUTLIER**2
        )
        if adapt and self._is_push(outlier, dt):
            self._fit.x = np.append(self._fit.x[:-1], self._fit.x[-1] + 0.3 * error)
            return
        self.misfit = math.sqrt(self.misfit**2 + (min(share, 1.0) - self.misfit**2) * dt)
        if not adapt:  # With nothing to learn, the fit itself tells how far to trust the model.
            self.doubt += (min(2 * self.misfit, 1.0) - self.doubt) * dt
            return
        # Errors that keep surprising mean that something has changed, such as the payload.
        self._strange += (min(surprise, 30.0) - self._strange) * dt / 0.1
        drift = _DRIFT**2 * dt * excitation
        jump = max(self._strange - 6.0, 0.0) * dt * excitation
        self._loosen(drift + 0.01 * jump, drift, 4 * drift, 4 * drift + jump)
        falls = [size * _FASTEST_FALL * dt for size in self._prior.sizes]
        self._fit.correct(regressor, error, noise * (1 + surprise / 9) / excitation**2, falls)
        self._fit.confine(self._prior.low, self._prior.high)
        self._adopt()

    def _is_push(self, outlier: bool, dt: float) -> bool:
        if outlier and self._suspicion < _PATIENCE:
            self._undo()
        self._pushed = 0.3 if outlier else self._pushed - dt
        if self._pushed <= 0.0:
            self._suspicion = max(self._suspicion - dt, 0.0)
            return False
        self._suspicion = min(self._suspicion + dt, 2 * _PATIENCE)
        return self._suspicion < _PATIENCE

    def _undo(self) -> None:
        if self._snapshots:
            self._fit.x, self._fit.covariance, self.misfit = self._snapshots[0]
            self._snapshots.clear()
            self._strange = 0.0
            self._adopt()

    def _loosen(self, whole: float, each: float, friction: float, bias: float) -> None:
        self._fit.loosen(self._prior.covariance(whole, each, friction, bias), self._prior.ceiling())

    def _adopt(self) -> None:
        *self.k, self.viscous, self.coulomb, _ = self._fit.x.tolist()
        self._prior.adopt(self.k)
        self.doubt = self._prior.doubt(self._fit.covariance)
