"""A simulated position servo."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ServoFigures:
    """The true figures of a servo.

    `lag` [s] is the time by which it trails a ramp, whatever its kind; `delay` [s] comes on top.
    A `first_order` or `second_order` servo (with `damping_ratio`) ignores its load. A `torque`
    one is a PD loop of `gain` [Nm/rad] on a rotor of `inertia` [kg m²], which the spring pushes
    back on. `stiction` [rad] is the error that it takes to move at all.
    """

    kind: Literal["first_order", "second_order", "torque"] = "first_order"
    lag: float = 0.025
    delay: float = 0.004
    speed: float = 6.0
    stiction: float = 0.0
    damping_ratio: float = 0.8
    gain: float = 125.0
    inertia: float = 0.0233
    torque: float = 6.0


class Servo:
    """One motor's angle, following a target that has already been delayed."""

    def __init__(self, figures: ServoFigures, position: float) -> None:
        self.figures = figures
        self.position = position
        self.velocity = 0.0

    def advance(self, target: float, load: float, dt: float) -> None:
        """Move for `dt` against the spring's `load` [Nm]. Damping is taken implicitly."""
        f = self.figures
        error = target - self.position
        if f.kind == "first_order":
            speed = _beyond(error, f.stiction) * -math.expm1(-dt / f.lag) / dt
        elif f.kind == "second_order":
            rate = dt * (2 * f.damping_ratio / f.lag) ** 2
            speed = _beyond(self.velocity + rate * error, rate * f.stiction) / (1 + rate * f.lag)
        else:
            drive = min(max(f.gain * (error - f.lag * self.velocity), -f.torque), f.torque)
            damping = f.gain * f.lag
            momentum = f.inertia * self.velocity + dt * (drive + damping * self.velocity - load)
            speed = _beyond(momentum, dt * f.gain * f.stiction) / (f.inertia + dt * damping)
        self.velocity = min(max(speed, -f.speed), f.speed)
        self.position += self.velocity * dt


def _beyond(value: float, threshold: float) -> float:
    """What is left of a value after dry friction has taken up to `threshold` of it."""
    return value - min(max(value, -threshold), threshold)
