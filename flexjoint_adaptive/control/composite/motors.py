"""Read the encoders, and leave out the readings of a motor that cannot be true."""

from __future__ import annotations

import math

import numpy as np

from flexjoint_adaptive.control.composite.model import TYPICAL_PRESET, Layout, clip
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.law import Measurement, split_motors

SEEN = 2  # A sample's rows are the links, the motors, whether those were seen, and the presets.

_NOISE = 0.04  # [rad] By this much a sound reading may miss its prediction,
_SURPRISE = 2.0  # [rad/s] and by this much a second more: a third of a servo's top speed.
_STEADY = 0.1  # [s] Readings that agree with each other for this long are right after all.
_MEMORY = 1.0  # [s] over which bad readings are counted, and a link's noise is measured.
_FREQUENT = 2.5  # Bad readings in that time that earn a warning.
_NOISY_STEP = 1.7  # Standard deviations of noise that count as a step of the encoder.
_ROUGHEST = 0.01  # [rad] A larger change is a glitch or a knock.
_STEEPEST = 9.0  # A spring's exponent times its preset. More is false, and would overflow.
_PRESET_TIME = 0.02  # [s] Smooths the encoders' steps out of the preset and its rate.
_PRESET_LEAD = 0.6  # The share of a preset's ramp that is foreseen: it may end at any time.


class MotorSensor:
    """One joint's motor angles. An alpha-beta filter follows their `preset`."""

    def __init__(self, motors: Vector, exponent: float) -> None:
        self._most = _STEEPEST / exponent
        self.seen = bool(len(motors)) and math.isfinite(sum(motors))
        self.preset = self._split(motors)[1] if self.seen else TYPICAL_PRESET
        self.preset_rate = self._miss = self._drift = self._steady = self._bad = 0.0

    @property
    def spiky(self) -> bool:
        return self._bad > _FREQUENT

    def screen(self, motors: Vector, expected: float, dt: float) -> tuple[float, bool, float]:
        """The equilibrium, True and the preset; or, if they are absent or bad, what is expected."""
        self._bad /= 1.0 + dt / _MEMORY
        if not len(motors):
            return expected, False, self.preset
        equilibrium, preset = self._split(motors)
        miss, gate = equilibrium - expected, _NOISE + _SURPRISE * dt
        drift = preset - self.preset - self.preset_rate * dt
        agrees = max(abs(miss - self._miss), abs(drift - self._drift)) < gate
        self._steady, self._miss, self._drift = (self._steady + dt) * agrees, miss, drift
        if not (abs(miss) < gate > abs(drift) or self._steady > _STEADY):
            self._bad += 1.0
            return expected, False, self.preset
        share = dt / (dt + _PRESET_TIME)
        self.preset += self.preset_rate * dt + share * (2.0 - share) * drift
        self.preset_rate += share * share * drift / dt
        return equilibrium, True, preset

    def _split(self, motors: Vector) -> tuple[float, float]:
        equilibrium, preset = split_motors(motors)
        return equilibrium, min(max(preset, -self._most), self._most)


class Sensors:
    """All joints' encoders. The latest `sample` has a column per joint."""

    def __init__(self, layout: Layout, measurement: Measurement, setpoint: Matrix) -> None:
        """A motor that is not measured is taken to be at its `setpoint`."""
        self._absent: list[Vector] = [()] * len(setpoint)
        readings = measurement.motors or self._absent
        self.motors = list(map(MotorSensor, readings, (j.spring.exponent for j in layout.joints)))
        self.presets, seen = [m.preset for m in self.motors], [m.seen for m in self.motors]
        rows = zip(readings, seen, setpoint, strict=True)
        motors = [split_motors(reading)[0] if known else held for reading, known, held in rows]
        links = np.array(measurement.position, dtype=float)
        bend = clip(motors - links, -layout.furthest, layout.furthest)
        self.sample = np.array([links, links + bend, seen, self.presets])
        self._steps = np.array([joint.encoder_step for joint in layout.joints])
        # The roughness is the mean change, from sample to sample, of what the prediction missed.
        self._miss, self._roughness, self._age = np.zeros(len(links)), np.zeros(len(links)), 0.0

    @property
    def noise(self) -> Matrix:
        """The standard deviation of the links' angles [rad], rounding and all."""
        return self._roughness * math.sqrt(math.pi) / 2

    @property
    def resolution(self) -> Matrix:
        """The links' encoder steps, or what their noise amounts to [rad]."""
        return np.maximum(self._steps, _NOISY_STEP * self.noise)

    def read(self, measurement: Measurement, expected: Matrix, dt: float) -> Matrix:
        """The next sample, given the `expected` angles of the links and of the motors."""
        miss, self._age = measurement.position - expected[0], min(self._age + dt, _MEMORY)
        rough = np.minimum(abs(miss - self._miss), _ROUGHEST)
        self._miss, self._roughness = (
            miss,
            self._roughness + (rough - self._roughness) * (dt / self._age),
        )
        readings = measurement.motors or self._absent
        rows = zip(self.motors, readings, expected[1].tolist(), strict=True)
        screened = [motor.screen(reading, angle, dt) for motor, reading, angle in rows]
        self.presets = [motor.preset for motor in self.motors]
        self.sample = np.array([measurement.position, *zip(*screened, strict=True)], dtype=float)
        return self.sample

    def presets_after(self, times: Matrix) -> list[float]:
        pairs = zip(self.motors, times.tolist(), strict=True)
        return [motor.preset + _PRESET_LEAD * motor.preset_rate * time for motor, time in pairs]
