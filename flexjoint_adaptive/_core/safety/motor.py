"""Notice a motor that does not follow its setpoint, and say where that setpoint may be."""

from __future__ import annotations

import math

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.situation import Situation, clip, smoothed
from flexjoint_adaptive.copyable import Copyable


class MotorWatch(Copyable):
    """A motor is `lost` from when it leaves its setpoint's recent range until it follows again.

    `shortfall` is the setpoint less the motor, beyond what its load explains [rad].
    """

    def __init__(self, setpoint: float) -> None:
        self.lost, self.shortfall, self.push = False, 0.0, 0.0
        self._lowest = self._highest = self._motor = self._read = setpoint
        self._astray = self._followed = self._agreed = self._speed = 0.0

    def observe(self, now: Situation, arrived: bool) -> None:
        """`arrived` is whether the setpoint is where its mode wants it."""
        sent, dt = now.sent, now.dt
        self._lowest = min(sent, smoothed(self._lowest, sent, dt, tuning.SERVO_LAG))
        self._highest = max(sent, smoothed(self._highest, sent, dt, tuning.SERVO_LAG))
        if math.isnan(now.motor):
            return
        # A servo gives way to its load, so it may be anywhere from there to its setpoint.
        unloaded = now.motor + now.give * (now.motor - now.link)
        low, high = min(now.motor, unloaded), max(now.motor, unloaded)
        beyond = max(self._lowest - high, low - self._highest)
        self.shortfall = sent - clip(sent, low, high)
        self._astray = self._astray + dt if beyond > tuning.SERVO_ERROR else 0.0
        self._followed = self._followed + dt if beyond < tuning.NEAR_MOTOR * 0.75 else 0.0
        self._agreed = max(self._agreed, self._followed)
        if self._astray or self._followed or self.lost:
            speed = abs(now.motor - self._read) / dt
            self._speed = smoothed(self._speed, min(speed, 10.0), dt, tuning.LASTING)
        self._motor, self._read = clip(sent, low, high), now.motor
        if self._astray > tuning.LASTING and not self.lost:
            self.lost, self.push = True, math.copysign(tuning.NEAR_MOTOR, self.shortfall)
        elif self.lost and not arrived:
            self._followed = 0.0
        elif self._followed > now.response_time:
            self.lost = False

    def near(self, now: Situation, setpoint: float, target: float) -> float:
        """The `setpoint`, kept near the motor. The mode's `target` would hold the link on track.

        No one reading can lead it away: link and motor must both be elsewhere, and the motor must
        have agreed with its setpoint before.
        """
        shifted = target + now.error
        by_link = clip(target, min(shifted, now.link), max(shifted, now.link))
        reach = tuning.NEAR_MOTOR + now.lag * max(abs(now.wanted_speed), self._speed)
        low, high = min(self._motor, by_link) - reach, max(self._motor, by_link) + reach
        if self._agreed < tuning.SERVO_LAG:
            low, high = min(low, now.sent), max(high, now.sent)
        return clip(setpoint, low, high)
