"""What the modes are told about one joint at each sample."""

from __future__ import annotations

import math

from flexjoint_adaptive.control.law import Traits
from flexjoint_adaptive.copyable import Copyable


class Situation(Copyable):
    """Angles are in rad on the link's side, and were true when the sample was taken.

    `motor` is NaN if it is not measured, and so is its `surplus` over the planned angle. The
    setpoint that was `sent` last had this `feedforward` in it. `age` [s] is how late the sample is.
    """

    def __init__(self, traits: Traits, deflection: float) -> None:
        self.deflection = deflection
        """The most that the spring may be bent."""
        self.dt = self.age = 0.0
        self.link = self.speed = self.error = self.wanted_speed = 0.0
        self.yielded = 0.0
        """How far a soft tool has rightly let the link go. That is no part of its `error`."""
        self.pace = 0.0
        """The reference's highest speed lately [rad/s]."""
        self.motor = self.surplus = math.nan
        self.sent = self.feedforward = 0.0
        self.gain = 1.0
        """The share of the feedback that the budget let into that setpoint."""
        self.strained = False
        """Whether the deflection limit or the guard has stopped that setpoint."""
        self.firm = False
        """Whether the law has a model, and is to hold the link on its reference."""
        self.take(traits, 0.0)

    def take(self, traits: Traits, lag: float) -> None:
        self.frequency: float = traits.frequency
        self.play: float = traits.play
        self.give: float = traits.give
        self.resolution: float = traits.resolution
        self.trained: bool = traits.trained
        self.learned: float = traits.learned
        self.drag: float = traits.drag
        self.lag: float = lag

    @property
    def feedback(self) -> float:
        """All of the last setpoint that was not feedforward [rad]."""
        return self.sent - self.feedforward

    @property
    def offset(self) -> float:
        """The last setpoint less the reference [rad]."""
        return self.sent - (self.link - self.error)

    @property
    def response_time(self) -> float:
        """By when a free link has clearly answered a step of its setpoint [s]."""
        return 2.0 * self.lag + 2.0 / self.frequency


def clip(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def between_zero_and(bound: float, value: float) -> float:
    """The nearest to `value` from zero to `bound`, whichever its sign."""
    return clip(value, min(bound, 0.0), max(bound, 0.0))


def smoothed(mean: float, value: float, dt: float, time_constant: float) -> float:
    """One step of a first-order low-pass filter."""
    return mean + (value - mean) * dt / (dt + time_constant)
