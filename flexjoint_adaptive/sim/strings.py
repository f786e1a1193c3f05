"""A joint that a motor pulls through twisted strings, against its load."""

from __future__ import annotations

import math
from dataclasses import dataclass

from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.servo import Servo
from flexjoint_adaptive.sim.signals import DelayLine, quantise


@dataclass(frozen=True)
class StringFigures:
    """The strings' untwisted `length` and helix `radius`, and the `pulley`'s radius [m]."""

    length: float
    radius: float
    pulley: float


class _Twister(Servo):
    """The servo acts on the twist. `position` is the strings' end, as an angle of the pulley."""

    def __init__(self, servo: Servo, string: StringFigures) -> None:
        super().__init__(servo.figures, servo.position)
        self._string = string
        share = 1.0 - servo.position * string.pulley / string.length
        if not 0.0 < share <= 1.0:
            raise ValueError(f"strings cannot pull their pulley to {servo.position:g} rad")
        self.motor = Servo(
            servo.figures, string.length * math.sin(math.acos(share)) / string.radius
        )

    def advance(self, target: float, load: float, dt: float) -> None:
        string, before = self._string, self.position
        self.motor.advance(target, 0.0, dt)
        helix = math.asin(min(abs(self.motor.position) * string.radius / string.length, 1.0))
        self.position = string.length * (1.0 - math.cos(helix)) / string.pulley
        self.velocity = (self.position - before) / dt


class StringPlant(Plant):
    """Commands and the motor's reading are the twist [rad]. Slack strings do not push."""

    def __init__(self, figures: PlantFigures, string: StringFigures, position: float) -> None:
        super().__init__(figures, position)
        self._twister = _Twister(self._servos[0], string)
        self._servos = [self._twister]
        self._commands = DelayLine(figures.servo.delay, (self._twister.motor.position,) * 2)

    def read(self) -> tuple[float, ...]:
        angles = self.position, self._twister.motor.position
        return tuple(quantise(angle, self.figures.encoder_step) for angle in angles)

    def spring_torques(self, first: float, second: float) -> tuple[float, float]:
        return super().spring_torques(max(first, 0.0), second)
