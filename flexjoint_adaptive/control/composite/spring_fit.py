"""Learn a joint's spring and friction from the torque that its link's motion must have taken."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from flexjoint_adaptive.control.composite.fit import UPDATE_PERIOD, Fit, LowPass
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.robot import Joint, default_adaptation, typical_basis

FILTER = 20.0  # [rad/s]
DRIFT = 0.02  # How far a parameter may drift in a second of motion, as a share of its size.
NOISE = 0.3
REL = 0.03
SURP = 1.0
_MEMORY = 4  # Snapshots kept, for undoing what the start of a contact taught.
_SNAPSHOT_PERIOD = 0.25  # [s]


class SpringFit:
    """Fits M·q̈ + C·q̇ + g = Y(θ − q)·k − viscous·q̇ − coulomb·sign q̇ + bias, all low-passed.

    `misfit` is the share of the torque that the model has lately failed to explain, and `doubt`
    the spring's relative uncertainty.
    """

    def __init__(self, joint: Joint, inertia: float) -> None:
        self._joint, self._inertia = joint, inertia
        self._size = size = len(joint.initial)
        start = joint.floored(joint.initial)
        self._swings = np.array(typical_basis(joint.spring, start, inertia, joint.limits.deflection))
        self._usual_gains = np.array(default_adaptation(joint, inertia))
        self._low = np.array([*joint.floor, 0.0, 0.0, -np.inf])
        self._high = np.full(size + 3, np.inf)
        self._high[:size] = 100 * self._swings.dot(start) / self._swings
        self._filter = LowPass(FILTER)
        self._pace = np.ones(size)
        self.reset(start)

    def reset(self, k: Vector, viscous: float = 0.0, coulomb: float = 0.0) -> None:
        self._fit = Fit([*k, viscous, coulomb, 0.0], np.eye(1))
        self._fit.covariance = self._shape(1.0, 0.3, 1.0, 1.0)
        self._snapshots: deque[tuple[Matrix, Matrix]] = deque(maxlen=_MEMORY)
        self.misfit, self.doubt = 0.0, 1.0
        self._error_power = self._power = 0.0
        self._adopt()
        self.start()

    def start(self) -> None:
        self._filter.clear()
        self._since_update = self._since_snapshot = 0.0
        self._preset: float | None = None
        self._mean: float | None = None
        self._swing = 0.0
        self._strange = 0.0

    def retune(self, adaptation: Vector) -> None:
        self._pace = np.sqrt(np.minimum(np.array(adaptation) / self._usual_gains, 100.0))
        free = np.append(self._pace > 0.0, [True] * 3)
        self._fit.covariance = self._fit.covariance * free * free[:, None]

    def undo(self) -> None:
        """Go back to what was known before a contact began, and let its trace leave the filter."""
        if self._snapshots:
            self._fit.x, self._fit.covariance = self._snapshots[0]
            self._snapshots.clear()
            self._adopt()
        self._filter.clear()

    def learn(self, signals: list[float], preset: float, stiffness: float, dt: float, adapt: bool) -> None:
        """`signals` is Y, −q̇, −sign q̇, the torque that the link took and the planned one."""
        self._filter.feed(signals, dt)
        self._since_update += dt
        if self._since_update < UPDATE_PERIOD:
            return
        dt, self._since_update = self._since_update, 0.0
        self._follow_preset(preset)
        floor = (NOISE * self._inertia) ** 2 + (0.3 * stiffness * self._joint.encoder_step) ** 2
        excitation = self._excitation(floor, dt)
        self._since_snapshot += dt
        if self._since_snapshot > _SNAPSHOT_PERIOD:
            self._since_snapshot = 0.0
            self._snapshots.append((self._fit.x, self._fit.covariance))
        if adapt and self._filter.settled and excitation > 0.05:
            self._update(floor, excitation, dt)
        else:
            self.misfit *= 1.0 - dt / 2.0

    def _excitation(self, floor: float, dt: float) -> float:
        """0 to 1: whether the planned torque varies enough to tell the spring from noise."""
        planned = self._filter.output[-1]
        self._mean = planned if self._mean is None else self._mean + (planned - self._mean) * dt
        self._swing += ((planned - self._mean) ** 2 - self._swing) * min(dt / 0.3, 1.0)
        moving = abs(self._filter.output[self._size]) > 0.03
        return self._swing / (self._swing + 9 * floor + self.coulomb**2) if moving else 0.0

    def _follow_preset(self, preset: float) -> None:
        if self._preset is None:
            self._preset = preset
        change = abs(preset - self._preset)
        if change > 0.01:
            self._preset = preset
            growth = change * (0.5 if self._joint.spring.uses_preset else 10.0)
            self._loosen(growth, 0.1 * growth, 0.0, 0.0)
            self._snapshots.clear()

    def _update(self, floor: float, excitation: float, dt: float) -> None:
        *regressors, torque, _ = self._filter.output
        regressor = np.array([*regressors, 1.0])
        error = torque - float(regressor.dot(self._fit.x))
        noise = floor + REL**2 * self._swing + (0.2 * self.coulomb) ** 2
        surprise = error**2 / (noise + self._fit.doubt(regressor))
        self._strange += (min(surprise, 30.0) - self._strange) * min(dt / 0.1, 1.0)
        drift = DRIFT**2 * dt * excitation
        jump = SURP * max(self._strange - 6.0, 0.0) * dt * excitation
        self._loosen(drift + 0.01 * jump, drift, 4 * drift, 4 * drift + jump)
        self._fit.correct(regressor, error, noise * (1 + surprise / 9) / excitation**2)
        self._fit.confine(self._low, self._high)
        self._adopt()
        self._error_power += (error**2 - self._error_power) * dt
        self._power += (self._swing + 25 * noise - self._power) * dt
        self.misfit = math.sqrt(self._error_power / self._power)

    def _loosen(self, scale: float, shape: float, friction: float, bias: float) -> None:
        most = self._shape(1.0, 0.3, 1.0, 25.0).diagonal()
        self._fit.loosen(self._shape(scale, shape, friction, bias), most)

    def _shape(self, scale: float, shape: float, friction: float, bias: float) -> Matrix:
        """A covariance, from relative variances of the whole spring and of each parameter."""
        k = self._fit.x[: self._size]
        sizes = np.maximum(k, 0.2 * self._swings.dot(k) / self._swings) * self._pace
        others = [friction * self._inertia**2] * 2 + [bias * self._inertia**2]
        covariance = np.diag(np.append(shape * sizes**2, others))
        whole = k * self._pace
        covariance[: self._size, : self._size] += scale * whole * whole[:, None]
        return covariance

    def _adopt(self) -> None:
        *self.k, self.viscous, self.coulomb, _ = self._fit.x.tolist()
        size, swings = self._size, self._swings
        variance = self._fit.covariance[:size, :size].dot(swings).dot(swings)
        self.doubt = math.sqrt(max(variance, 0.0)) / swings.dot(self.k)
