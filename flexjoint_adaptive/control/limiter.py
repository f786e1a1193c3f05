"""The last stage: whatever a law asks for, the setpoint is finite, in range and without a jump."""

from __future__ import annotations

import math

from flexjoint_adaptive.control.robot import Limits

_BLEND_TIME = 0.1  # [s] A step in the command is taken up with this time constant.
_SPEED_TIME = 0.01  # [s] The link's speed is smoothed over this long.
_LONGEST_LAG = 0.1  # [s]
_SLACK = 0.06  # [rad] more deflection for each rad/s by which the link is too fast.
_SLACK_FADE = 3.0  # [rad/s]


class Limiter:
    """One joint's setpoint. `in_force` names the limit that last shaped it, if any.

    Where limits disagree, speed outranks position, and position outranks deflection. A setpoint
    that starts out of range may only move inwards.
    """

    def __init__(self, limits: Limits, setpoint: float, link: float, rate: float) -> None:
        self.limits = limits
        self.setpoint = setpoint
        self.in_force = ""
        # A late sample earns no larger step than one at the slowest usual rate.
        self._longest = 1.25 * max(0.01, 1 / rate)
        self._link, self._link_speed = link, 0.0
        self._speed = 0.0
        self._offset = self._slack = 0.0
        self._blending = True

    def blend(self) -> None:
        """Let the next command take over from where the setpoint was heading, without a step."""
        self._blending = True

    def apply(self, command: float, link: float, lag: float, dt: float) -> float:
        """The setpoint for `command`, with the link at `link` and a servo that lags by `lag`.

        The lead for that lag goes by the encoder alone, so that no model can widen the limit.
        """
        limits, last = self.limits, self.setpoint
        self._link_speed += (link - self._link - self._link_speed * dt) / (_SPEED_TIME + dt)
        self._link = link
        lead = self._link_speed * (lag if lag < _LONGEST_LAG else _LONGEST_LAG)
        if not math.isfinite(command):
            self.in_force = "not finite"
            return last
        self.in_force = ""
        # A link past its speed limit is ringing. A motor sent after it would come late and pump it.
        self._slack = max(self._slack - _SLACK_FADE * dt, _SLACK * (abs(self._link_speed) - limits.velocity), 0.0)
        reach = limits.deflection + self._slack
        low = link - reach + (lead if lead < 0.0 else 0.0)
        high = link + reach + (lead if lead > 0.0 else 0.0)
        if self._blending:
            self._blending = False
            self._offset = last + self._speed * dt - min(max(command, low), high)
        elif self._offset:
            self._offset *= math.exp(-dt / _BLEND_TIME) if abs(self._offset) > 1e-9 else 0.0
        if self._offset:
            command = self._within(command, low, high, "deflection") + self._offset
        if not low <= command <= high:
            command = self._within(command, low, high, "deflection")
        if not limits.lower <= command <= limits.upper:
            low, high = min(limits.lower, last), max(limits.upper, last)
            command = self._within(command, low, high, "position")
        step = limits.setpoint_velocity * (dt if dt < self._longest else self._longest)
        if abs(command - last) > step:
            command = self._within(command, last - step, last + step, "speed")
        self._speed = (command - last) / dt if dt else 0.0
        self.setpoint = command
        return command

    def _within(self, value: float, low: float, high: float, name: str) -> float:
        if low <= value <= high:
            return value
        self.in_force = name
        return low if value < low else high
