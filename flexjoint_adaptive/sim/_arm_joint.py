"""What turns one link of an arm: one or two servos behind a dead time, and their springs."""

from __future__ import annotations

import math
from collections import deque

from flexjoint_adaptive.sim.plant import PlantFigures, carrying_deflection
from flexjoint_adaptive.sim.servo import Servo
from flexjoint_adaptive.sim.signals import quantise


class ArmJoint:
    """Starts at rest with its link at `position` [rad], and its springs wound to carry `load` [Nm].

    Of `figures` it takes the springs, the servo and the encoder. With a `linear` stiffness [Nm/rad]
    it has one motor and that spring instead. The arm keeps `position` and `time` [s] up to date.
    Without `powered` the motors stay where they are.
    """

    def __init__(
        self, figures: PlantFigures, position: float, load: float, preset: float, linear: float
    ) -> None:
        self.figures, self.position, self.linear = figures, position, linear
        self.powered, self.time = True, 0.0
        offsets = (0.0,) if linear or figures.curve else (preset, -preset)
        if linear:
            sag, loads = load / linear, (load, 0.0)
        else:
            sag = carrying_deflection(figures.spring_torques, load, offsets[0])
            loads = figures.spring_torques(sag + offsets[0], sag + offsets[-1])
        self._servos = [Servo(figures.servo, position + sag + offset) for offset in offsets]
        self._targets = tuple(map(figures.servo.holding, self.motors, loads))
        self._pending: deque[tuple[float, tuple[float, float]]] = deque()

    @property
    def motors(self) -> tuple[float, ...]:
        return tuple(servo.position for servo in self._servos)

    def command(self, equilibrium: float, preset: float) -> None:
        preset = preset if len(self._servos) == 2 else 0.0
        self.command_motors(equilibrium + preset, equilibrium - preset)

    def command_motors(self, first: float, second: float) -> None:
        self._pending.append((self.time + self.figures.servo.delay, (first, second)))

    def receive(self, time: float) -> float:
        """Take up the commands that are due by `time` [s]. Returns when the next one is."""
        while self._pending and self._pending[0][0] <= time:
            self._targets = self._pending.popleft()[1]
        return self._pending[0][0] if self._pending else math.inf

    def drive(self, position: float, load: float, dt: float) -> float:
        """Move the motors for `dt`, with the link at `position` and `load` [Nm] on a linear spring.

        Returns a linear spring's motor angle [rad], or else the torque on the link [Nm].
        """
        first, last = self._servos[0], self._servos[-1]
        bends = first.position - position, last.position - position
        loads = (load, 0.0) if self.linear else self.figures.spring_torques(*bends)
        for servo, target, torque in zip(self._servos, self._targets, loads, strict=False):
            if self.powered:
                servo.advance(target, torque, dt)
            else:
                servo.velocity = 0.0
        return first.position - first.velocity * dt if self.linear else sum(loads)

    def read(self) -> tuple[float, ...]:
        """The link and each motor, as the encoders give them."""
        return tuple(quantise(x, self.figures.encoder_step) for x in (self.position, *self.motors))
