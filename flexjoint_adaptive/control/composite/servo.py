"""A joint's position servo as the law sees it: T₂·θ̈ + T₁·θ̇ + θ = u − b·sign θ̇ + w."""

from __future__ import annotations

import math

import numpy as np

from flexjoint_adaptive.control.composite.fit import UPDATE_PERIOD, Fit, LowPass

OBSERVER = 60.0  # [rad/s]
_FILTER = 30.0  # [rad/s]
_MOST_OFFSET = 0.15  # [rad]
# T₁ [s], T₂ [s²], b [rad] and a constant, in this order:
_START = np.array([0.025, 1.5e-4, 0.0, 0.0])
_PRIOR = np.array([0.02, 2e-4, 0.005, 0.01]) ** 2
_DRIFT = np.array([5e-4, 1e-5, 3e-4, 3e-3]) ** 2  # A second.
_LOW = np.array([0.0005, 0.0, 0.0, -1.0])
_HIGH = np.array([0.15, 0.01, 0.04, 1.0])


class ServoModel:
    """Observes the motor's equilibrium, and learns the servo from u − θ against θ̇ and θ̈.

    `lag` T₁ and `curvature` T₂ take in any delay, but not the hold between samples. `stiction` is
    b, and `offset` is w, whatever else keeps the motor from its setpoint.
    """

    def __init__(self, top_speed: float) -> None:
        self._top_speed = top_speed
        self._filter = LowPass(_FILTER)
        self.reset()
        self.start(0.0)

    def reset(self, lag: float = _START[0], curvature: float = _START[1], stiction: float = 0.0) -> None:
        self._fit = Fit([lag, curvature, stiction, 0.0], np.diag(_PRIOR))
        self._adopt()

    def start(self, position: float) -> None:
        self.position = self._measured = self.setpoint = position
        self.velocity = self.offset = self.direction = 0.0
        self._travel = self._since_update = 0.0
        self._clean = 0.0
        self._filter.clear()

    def observe(self, measured: float, dt: float) -> None:
        """Run the model through the last step, and correct it by the encoder."""
        pull = self.setpoint + self.offset - self.stiction * self.direction - self.position
        lag, curvature = self.lag, self.curvature
        # The mean speed over the step, by the implicit midpoint rule.
        mean = (2 * curvature * self.velocity + dt * pull) / (2 * curvature + dt * (lag + dt / 2))
        error = measured - self.position - mean * dt
        share = -math.expm1(-OBSERVER * dt)
        self.velocity += (mean - self.velocity) * min(2.0, 1.0 + 4 * curvature / (dt * lag))
        self.position += mean * dt + share * (2 - share) * error
        self.velocity += share * share / dt * error * VEL
        offset = self.offset + share * share / dt * lag * error * OFF
        self.offset = min(max(offset, -_MOST_OFFSET), _MOST_OFFSET)
        self._travel, self._measured = measured - self._measured, measured

    def learn(self, setpoint: float, dt: float, adapt: bool) -> None:
        """Take in the last step, then note the setpoint that the next one runs under."""
        behind = self.setpoint - self._measured + self._travel / 2
        self.setpoint = setpoint
        if not dt:
            return
        self._filter.feed([behind, self._travel / dt, math.tanh(self.velocity / 0.1)], dt)
        self._since_update += dt
        # At its top speed a motor falls behind for a reason other than lag.
        self._clean = 0.0 if abs(self.velocity) > 0.92 * self._top_speed else self._clean + dt
        if self._since_update >= UPDATE_PERIOD:
            if adapt and self._filter.settled and self._clean > 0.15:
                self._update(self._since_update)
            self._since_update = 0.0

    def _update(self, dt: float) -> None:
        behind, speed, direction = self._filter.output
        acceleration = _FILTER * (self._filter.first[1] - speed)
        if abs(speed) < 0.15:
            return
        regressor = np.array([speed, acceleration, direction, 1.0])
        error = behind - float(regressor.dot(self._fit.x))
        noise = 0.002**2 + (0.001 * speed) ** 2
        surprise = error**2 / (noise + self._fit.doubt(regressor))
        self._fit.loosen(np.diag(_DRIFT * dt), _PRIOR)
        self._fit.correct(regressor, error, noise * (1 + surprise / 4))
        self._fit.confine(_LOW, _HIGH)
        self._adopt()

    def _adopt(self) -> None:
        lag, curvature, stiction, _ = np.clip(self._fit.x, _LOW, _HIGH).tolist()
        self.lag, self.stiction = lag, stiction
        self.doubt = math.sqrt(max(self._fit.covariance[0, 0], 0.0) / _PRIOR[0])
        self.curvature = min(curvature, 0.7 * lag * lag)

VEL = 0.5
OFF = 0.5
