"""Read the encoders, and leave out the readings of a motor that cannot be true."""

from __future__ import annotations

import math

from flexjoint_adaptive._core.law.model.joint_model import FURTHEST, within
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import split_motors
from flexjoint_adaptive.control.robot import TYPICAL_PRESET, Joint
from flexjoint_adaptive.copyable import Copyable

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


class Sample(Copyable):
    """`seen` is one if the motor was measured, and zero if it is where it was expected."""

    def __init__(self, link: float, motor: float, seen: float, preset: float) -> None:
        self.link, self.motor, self.seen, self.preset = link, motor, seen, preset


class Sensors(Copyable):
    """One joint's encoders and their latest `sample`. An alpha-beta filter gives the `preset`."""

    def __init__(self, joint: Joint, link: float, motors: Vector, setpoint: float) -> None:
        """A motor that is not measured is taken to be at its `setpoint`."""
        self._most, self.step = _STEEPEST / joint.spring.exponent, joint.encoder_step
        seen = len(motors) > 0 and math.isfinite(sum(motors))
        motor, self.preset = self._split(motors) if seen else (setpoint, TYPICAL_PRESET)
        bend = within(motor - link, FURTHEST * joint.limits.deflection)
        self.sample = Sample(link, link + bend, float(seen), self.preset)
        self._preset_rate = self._miss = self._drift = self._steady = self._bad = 0.0
        # The roughness is the mean change, from sample to sample, of what the prediction missed.
        self._link_miss = self._roughness = self._age = 0.0

    def spiky(self) -> bool:
        return self._bad > _FREQUENT

    def noise(self) -> float:
        """The standard deviation of the link's angle [rad], rounding and all."""
        return self._roughness * math.sqrt(math.pi) / 2

    def resolution(self) -> float:
        """The link's encoder step, or what its noise amounts to [rad]."""
        return max(self.step, _NOISY_STEP * self.noise())

    def preset_after(self, time: float) -> float:
        return self.preset + _PRESET_LEAD * self._preset_rate * time

    def read(
        self, link: float, motors: Vector, at_link: float, at_motor: float, dt: float
    ) -> Sample:
        """The next sample, where the link is expected `at_link` and the motor `at_motor`."""
        miss, self._age = link - at_link, min(self._age + dt, _MEMORY)
        rough, self._link_miss = min(abs(miss - self._link_miss), _ROUGHEST), miss
        self._roughness += (rough - self._roughness) * (dt / self._age)
        self._bad /= 1.0 + dt / _MEMORY
        if len(motors):
            motor, preset = self._split(motors)
            if self._believes(motor - at_motor, preset, dt):
                self.sample = Sample(link, motor, 1.0, preset)
                return self.sample
            self._bad += 1.0
        self.sample = Sample(link, at_motor, 0.0, self.preset)
        return self.sample

    def _believes(self, miss: float, preset: float, dt: float) -> bool:
        """A reading that is believed also moves the preset's filter on."""
        gate, drift = _NOISE + _SURPRISE * dt, preset - self.preset - self._preset_rate * dt
        agrees = max(abs(miss - self._miss), abs(drift - self._drift)) < gate
        self._steady, self._miss, self._drift = self._steady + dt if agrees else 0.0, miss, drift
        if not (abs(miss) < gate > abs(drift) or self._steady > _STEADY):
            return False
        share = dt / (dt + _PRESET_TIME)
        self.preset += self._preset_rate * dt + share * (2.0 - share) * drift
        self._preset_rate += share * share * drift / dt
        return True

    def _split(self, motors: Vector) -> tuple[float, float]:
        motor, preset = split_motors(motors)
        return motor, within(preset, self._most)
