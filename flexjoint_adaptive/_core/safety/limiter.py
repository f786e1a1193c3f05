"""The last stage: whatever a law asks for, the setpoint is finite, in range and without a jump."""

from __future__ import annotations

import math

from flexjoint_adaptive._core.safety.guard import FREE, Room
from flexjoint_adaptive.control.robot import Limits
from flexjoint_adaptive.copyable import Copyable
from flexjoint_adaptive.native import mypyc_attr

_BLEND_TIME = 0.1  # [s] A step in the command is taken up with this time constant.
_SPEED_TIME = 0.01  # [s] The link's speed is smoothed over this long.
_LONGEST_LAG = 0.1  # [s]


@mypyc_attr(allow_interpreted_subclasses=True)
class Limiter(Copyable):
    """One joint's setpoint. `in_force` names the limit that last shaped it, if any.

    A range only stops the setpoint: one that is outside it stays, or moves inwards. So the ranges
    never disagree, and no reading can drag it along.
    """

    def __init__(self, limits: Limits, setpoint: float, link: float, rate: float) -> None:
        self.limits = limits
        self.setpoint = setpoint
        self.in_force = ""
        # A late sample earns no larger step than one at the slowest usual rate.
        self._longest = 1.25 * max(0.01, 1 / rate)
        self._link = link
        self._link_speed = self._speed = self._offset = 0.0
        self._blending = True

    def blend(self) -> None:
        """Let the next command take over from where the setpoint was heading, without a step."""
        self._blending = True

    def apply(
        self, command: float, link: float, lag: float, dt: float, guard: Room | None = None
    ) -> float:
        """The setpoint for `command`, with the link at `link` and a servo that lags by `lag`.

        The lead for that lag goes by the encoder alone, so that no model can widen the limit.
        """
        limits, last, guard = self.limits, self.setpoint, guard or FREE
        travel = link - self._link
        self._link_speed += (travel - self._link_speed * dt) / (_SPEED_TIME + dt)
        self._link = link
        self.in_force = "" if math.isfinite(command) else "not finite"
        if self.in_force:
            return last
        lead = self._link_speed * (lag if lag < _LONGEST_LAG else _LONGEST_LAG)
        low = link - limits.deflection + (lead if lead < 0.0 else 0.0)
        high = link + limits.deflection + (lead if lead > 0.0 else 0.0)
        if self._blending or self._offset:
            command = self._blended(self._within(command, low, high, "deflection"), dt)
        command = self._within(command, low, high, "deflection")
        command = self._within(command, guard.low, guard.high, "guard")
        if dt:
            low, high = last + guard.slowest * dt, last + guard.fastest * dt
            command = self._within(command, low, high, "guard")
        command = self._within(command, limits.lower, limits.upper, "position")
        step = limits.setpoint_velocity * (dt if dt < self._longest else self._longest)
        command = self._within(command, last - step, last + step, "speed")
        self._speed = (command - last) / dt if dt else 0.0
        self.setpoint = command
        return command

    def _blended(self, command: float, dt: float) -> float:
        if self._blending:
            self._blending = False
            self._offset = self.setpoint + self._speed * dt - command
        else:
            self._offset *= math.exp(-dt / _BLEND_TIME) if abs(self._offset) > 1e-9 else 0.0
        return command + self._offset

    def _within(self, value: float, low: float, high: float, name: str) -> float:
        if low <= value <= high:
            return value
        allowed = min(max(value, min(low, self.setpoint)), max(high, self.setpoint))
        if allowed != value:
            self.in_force = name
        return allowed
