"""Notice a motor that does not follow its setpoint, and say where that setpoint may be."""

from __future__ import annotations

import math

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.situation import Situation, between_zero_and, clip, smoothed
from flexjoint_adaptive.copyable import Copyable


class MotorWatch(Copyable):
    """A motor is `lost` from when it leaves its setpoint's recent range until it follows again.

    `shortfall` is the setpoint less the motor, beyond what its load explains [rad].
    """

    def __init__(self, setpoint: float) -> None:
        self.lost, self.shortfall, self.push = False, 0.0, 0.0
        self.has_followed = self._overshoots = False
        self._lowest = self._highest = self._motor = self._read = self._left = setpoint
        self.reading = setpoint
        """The last one that was no spike."""
        self._astray = self._followed = self.speed = self._bend = 0.0

    def observe(self, now: Situation, arrived: bool) -> None:
        """`arrived` is whether the setpoint is where its mode wants it."""
        sent, dt = now.sent, now.dt
        self._lowest = min(sent, smoothed(self._lowest, sent, dt, tuning.SERVO_LAG))
        self._highest = max(sent, smoothed(self._highest, sent, dt, tuning.SERVO_LAG))
        travel, self._read = abs(now.motor - self._read), now.motor
        if not travel < tuning.SERVO_ERROR + tuning.FASTEST_MOTOR * dt:  # A spike, or no reading.
            self._astray = 0.0
            return
        self.reading = now.motor
        # A servo gives way to its load, so it may be anywhere from there to its setpoint.
        unloaded = now.motor + now.give * (now.motor - now.link)
        low, high = min(now.motor, unloaded), max(now.motor, unloaded)
        beyond = max(self._lowest - high, low - self._highest)
        self.shortfall = sent - clip(sent, low, high)
        self._left = sent if beyond <= 0.0 else self._left
        self._astray = self._astray + dt if beyond > tuning.SERVO_ERROR else 0.0
        self._followed = self._followed + dt if beyond < tuning.NEAR_MOTOR * 0.75 else 0.0
        self.has_followed |= self._followed > tuning.SERVO_LAG
        self.speed = smoothed(self.speed, travel / dt, dt, tuning.LASTING)
        self._bend = smoothed(self._bend, unloaded - now.motor, dt, tuning.MEAN_TIME)  # No swing.
        self._motor = now.motor + between_zero_and(self._bend, sent - now.motor)
        if self._astray > tuning.LASTING and not self.lost:
            self.lost, self.push = True, math.copysign(tuning.NEAR_MOTOR, self.shortfall)
            self._overshoots = (self._left - sent) * math.copysign(1.0, self.push) > now.resolution
        elif self.lost and not arrived:
            self._followed = 0.0
        elif self._followed > now.response_time:
            self.lost = False

    def near(self, now: Situation, target: float, kept: float) -> float:
        """Where the setpoint should be instead of the `target`, which would put the link on track.

        No one reading can lead it away: it leaves the last offset from the target, at `kept`, only
        as far as the link has gone too, and only for a motor that has agreed with it before. Nor
        does it chase a motor that overshoots it: readings of too large a scale would run away.
        """
        reach = tuning.NEAR_MOTOR + now.lag * max(abs(now.wanted_speed), self.speed)
        shifted = target + now.error
        low, high = max(now.link, shifted) + reach, min(now.link, shifted) - reach
        if self._overshoots or not self.has_followed:
            low, high = max(low, now.sent), min(high, now.sent)
        wanted = clip(target + self.push, self._motor - reach, self._motor + reach)
        return clip(wanted, min(low, kept, target + self.push), max(high, kept, target + self.push))
