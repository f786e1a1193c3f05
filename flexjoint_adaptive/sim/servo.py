"""A simulated position servo."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from flexjoint_adaptive.sim.maths import SCALAR, Maths


@dataclass(frozen=True)
class ServoFigures:
    """The true figures of a servo.

    `lag` [s] is the time by which it trails a ramp, whatever its kind; `delay` [s] comes on top.
    A `first_order` or `second_order` servo (with `damping_ratio`) yields to its load by `give`
    [rad/Nm]. A `torque` one is a PD loop of `gain` [Nm/rad] on a rotor of `inertia` [kg m²], which
    the spring pushes back on. `stiction` [rad] is the dead band: the error that it takes to move.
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
    give: float = 0.0

    def holding(self, position: float, load: float) -> float:
        """The target that keeps the motor at `position` against `load` [Nm]."""
        return position + load * (self.give + (1 / self.gain if self.kind == "torque" else 0.0))


class Servo:
    """One motor's angle, following a target that has already been delayed."""

    def __init__(self, figures: ServoFigures, position: float, maths: Maths = SCALAR) -> None:
        self.figures = figures
        self._clip = maths.clip
        self.position = position
        self.velocity = 0.0

    def advance(self, target: float, load: float, dt: float) -> None:
        """Move for `dt` against the spring's `load` [Nm]. Damping is taken implicitly."""
        f, clip = self.figures, self._clip
        error = target - self.position - f.give * load
        if f.kind == "first_order":
            speed = (error - clip(error, f.stiction)) * (-math.expm1(-dt / f.lag) / dt)
        elif f.kind == "second_order":
            rate = dt * (2 * f.damping_ratio / f.lag) ** 2
            free = self.velocity + rate * error
            speed = (free - clip(free, rate * f.stiction)) / (1 + rate * f.lag)
        else:
            drive = clip(f.gain * (error - f.lag * self.velocity), f.torque)
            damping = f.gain * f.lag
            free = (f.inertia + dt * damping) * self.velocity + dt * (drive - load)
            speed = (free - clip(free, dt * f.gain * f.stiction)) / (f.inertia + dt * damping)
        self.velocity = clip(speed, f.speed)
        self.position += self.velocity * dt
