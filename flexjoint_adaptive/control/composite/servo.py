"""A joint's position servo as the law sees it: T₂·θ̈ + T₁·θ̇ + θ = u − b·sign θ̇ + w."""

from __future__ import annotations

import math

import numpy as np

from flexjoint_adaptive.control.composite.fit import Fit, LowPass, Turns

_OBSERVER = 60.0  # [rad/s]
_FILTER = 30.0  # [rad/s]
_MOST_OFFSET = 0.15  # [rad]
_CREEP = 0.1  # [rad/s] Stiction changes its sign over about this speed.
_NEAR_TOP = 0.92  # Above this share of its top speed, a motor is late for another cause than lag.
_FLUSH = 0.15  # [s] until that has left the filter.
# Each row has T₁ [s], T₂ [s²], b [rad] and a constant [rad].
_START = (0.032, 4e-4, 0.0)
_PRIOR = [spread**2 for spread in (0.02, 3e-4, 0.005, 0.01)]
_DRIFT = np.diag([5e-4, 1e-5, 3e-4, 3e-3]) ** 2  # In a second of motion.
_LOW = np.array([0.0005, 1e-7, 0.0, -1.0])
_HIGH = np.array([0.15, 0.01, 0.04, 1.0])


class ServoModel:
    """Observes the motors' equilibrium, and learns the servo from u − θ against θ̇ and θ̈.

    `lag` T₁ and `curvature` T₂ take in any delay, but not the hold between samples. `stiction` is
    b, `offset` is w (whatever else keeps the motor from its setpoint), and `doubt` falls from 1 as
    the lag is learned.
    """

    def __init__(self, top_speed: float, turns: Turns) -> None:
        self._top_speed, self._turns = top_speed, turns
        self._filter = LowPass(_FILTER)
        self.reset()
        self.start(0.0)

    def reset(self, figures: tuple[float, float, float] = _START) -> None:
        self._fit = Fit(np.clip([*figures, 0.0], _LOW, _HIGH), np.diag(_PRIOR))
        self._adopt()

    def start(self, position: float) -> None:
        self.position = self._measured = self._before = self.setpoint = position
        self.velocity = self.offset = self._friction = 0.0
        self._asked = self._usable = 0.0
        self._filter.clear()

    def observe(self, measured: float, dt: float) -> None:
        """Run the model through the last step, then correct it by the encoder."""
        lag = self.lag
        steps = dt * lag / self.curvature
        keep = math.exp(-steps)
        mean_keep = (1.0 - keep) / steps
        # The speed tends to pull/T₁, with the pull as it is in the middle of the step.
        pull = self.setpoint + self.offset - self._friction - self.position
        final = (pull - mean_keep * self.velocity * dt / 2) / (lag + (1.0 - mean_keep) * dt / 2)
        predicted = self.position + (final + (self.velocity - final) * mean_keep) * dt
        # A double pole, whose correction of the rate goes half to the speed and half to w.
        lose, error = -math.expm1(-_OBSERVER * dt), measured - predicted
        rate = lose * lose * error / (2 * dt)
        self.position = predicted + lose * (2.0 - lose) * error
        self.velocity = final + (self.velocity - final) * keep + rate
        offset = self.offset + rate * lag
        self.offset = offset if abs(offset) < _MOST_OFFSET else math.copysign(_MOST_OFFSET, offset)
        self._measured = measured
        self._asked += self.setpoint * dt

    def friction(self, velocity: float, acceleration: float) -> float:
        """b·sign θ̇ for a planned motion, as it will be once the setpoint acts."""
        ahead = velocity + self.curvature / self.lag * acceleration
        self._friction = self.stiction * math.tanh(ahead / _CREEP)
        return self._friction

    def learn(self, dt: float, adapt: bool) -> None:
        """Take in the `dt` seconds since the last call."""
        if not dt:
            return
        behind = self._asked / dt - (self._measured + self._before) / 2
        speed = (self._measured - self._before) / dt
        self._asked, self._before = 0.0, self._measured
        self._filter.feed([behind, speed, math.tanh(self.velocity / _CREEP)], dt)
        usable = adapt and abs(self.velocity) < _NEAR_TOP * self._top_speed
        self._usable = self._usable + dt if usable else 0.0
        if (dt := self._turns.take(dt)) and self._filter.settled and self._usable > _FLUSH:
            self._update(dt)

    def _update(self, dt: float) -> None:
        behind, speed, direction = self._filter.output
        if abs(speed) < 1.5 * _CREEP:
            return
        regressor = np.array([speed, _FILTER * (self._filter.first[1] - speed), direction, 1.0])
        self._fit.loosen(_DRIFT * dt, _PRIOR)
        error, variance = self._fit.predict(regressor, behind)
        noise = 0.002**2 + (0.001 * speed) ** 2  # The encoder's, and a millisecond of jitter.
        self._fit.correct(regressor, error, noise * (1 + error**2 / (noise + variance) / 4))
        self._fit.confine(_LOW, _HIGH)
        self._adopt()

    def _adopt(self) -> None:
        self.lag, curvature, self.stiction, _ = self._fit.x.tolist()
        self.curvature = min(curvature, 0.7 * self.lag**2)  # A damping ratio of 0.6 at the least.
        self.doubt = math.sqrt(max(self._fit.covariance[0, 0], 0.0) / _PRIOR[0])
