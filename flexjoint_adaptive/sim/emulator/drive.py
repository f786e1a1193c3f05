"""One motor's power stage: its duty cycle, the torque that it can give, and its current sensor."""

from __future__ import annotations

import math

from flexjoint_adaptive.sim.emulator.memory import Memory
from flexjoint_adaptive.sim.plant import Plant

_CYCLE = 0.001  # [s] of the firmware's loop.
_GAIN_UNIT = math.tau / 65536  # [rad]
_CURRENT_FILTER = 0.34  # [s] The time constant of the firmware's low-pass.
_STALL_CURRENT = 3000.0  # [mA] at the full duty cycle: a plausible figure, no more.
_SENSOR_OFFSET = 12.0  # [mA] Four steps of the converter, whose zero the firmware only assumes.


class Drive:
    """`duty` is from -1 to 1, and `current` [mA] is what the device reports."""

    def __init__(self, motor: int) -> None:
        self._motor = motor
        self.duty = self.current = 0.0

    def advance(self, reference: float, plant: Plant, memory: Memory, dt: float) -> float:
        """The angle [rad] for the plant's servo to head for, during the next `dt` seconds."""
        angle = plant.motors[self._motor]
        error = reference - angle
        most = (
            min(memory.current_limit, _STALL_CURRENT) if memory.has_current_loop else _STALL_CURRENT
        )
        output = memory.gains[0] * error / _GAIN_UNIT
        asked = _clip(output, most) / _STALL_CURRENT if memory.has_current_loop else output / 100
        saturated = abs(asked) >= 1
        self.duty = self._ramped(_clip(asked, 1.0), memory, dt) if saturated else asked
        drawn = _STALL_CURRENT * self.duty if plant.powered else 0.0
        sensed = drawn + math.copysign(_SENSOR_OFFSET, self.duty)
        self.current += -math.expm1(-dt / _CURRENT_FILTER) * (sensed - self.current)
        if not plant.powered:
            return angle  # The plant delays its commands, so no old one may wait for the power.
        target = angle + abs(self.duty) * error if saturated else reference
        return plant.position + _clip(target - plant.position, self._furthest(plant, most))

    def _ramped(self, asked: float, memory: Memory, dt: float) -> float:
        """The rate limit acts only while the loop asks for the full duty cycle."""
        if not memory.firmware.limits_pwm_rate:
            return asked
        return self.duty + _clip(asked - self.duty, memory.pwm_rate / 100 * dt / _CYCLE)

    def _furthest(self, plant: Plant, current: float) -> float:
        """The deflection [rad] at which the spring stalls a motor that draws `current` [mA]."""
        figures = plant.figures
        torque = figures.servo.torque * current / _STALL_CURRENT
        spring, exponent = figures.springs[self._motor], figures.exponents[self._motor]
        return math.asinh(torque / spring) / exponent if spring * exponent else math.inf


def _clip(value: float, most: float) -> float:
    return min(max(value, -most), most)
