"""One joint's consistency: its motor lies between setpoint and link, and its link goes along."""

from __future__ import annotations

from collections import deque

import numpy as np

from flexjoint_adaptive._core.consistency import causes
from flexjoint_adaptive._core.consistency.leash import Demand, Leash
from flexjoint_adaptive._core.consistency.response import TICK, response, unanswered
from flexjoint_adaptive._core.consistency.trust import (
    MIRRORED,
    TELLING,
    Standing,
    Trust,
    verdict,
)
from flexjoint_adaptive._core.safety.guard import FREE
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.copyable import Copyable

_HISTORY = 300  # Ticks, counted only in and just after motion.
_STANDING = 20  # Ticks for which a setpoint must stand before a verdict: a push would go on.
_JUDGING = 3  # Ticks between two looks at the link's response.
_STEPS = 3.0  # Encoder steps by which a reading must change to have moved,
_FINEST = 0.004  # [rad] but at least this.

_SERVO_LAG = 0.25  # [s] A motor may be wherever the setpoint was, fading over this time,
_SERVO_ERROR = 0.07  # [rad] and this far beyond: a dead band, an offset and noise.
_CATCHING_UP = 0.5  # [rad/s] One that nears the setpoint faster is merely slow.
_LASTING = 0.08  # [s] Spikes do not agree for this long, and the law leaves a motor out for longer.
_OVERTAKEN = 0.07  # [s] No link follows its setpoint this much sooner than its motor does.
_OVERLOAD = 1.15  # Times the deflection limit. No law is made for that: feedback would pump.
_LEAD = 0.15  # [s] by which a setpoint may lead a moving link on top of that.

_LEAD_UP = 25  # Ticks before a proof is lost that count for the next verdict.
_SMOOTHING = 25  # Ticks. They hide a link's ringing, where the travel is long enough to afford it.


class JointCheck(Copyable):
    """`cause` is empty until the readings disagree. `room` is what the setpoint may take."""

    def __init__(self, joint: Joint, setpoint: float, link: float, desired: float) -> None:
        self._joint, self._resolution = joint, max(_STEPS * joint.encoder_step, _FINEST)
        self._leash = Leash(setpoint - desired, link, self._resolution)
        self._history: deque[tuple[float, float, float]] = deque(maxlen=_HISTORY)
        self._still = (setpoint, link)
        self._ticks = self._quiet = 0
        self._lowest = self._highest = self._motor = self._left_at = setpoint
        self._due = self._astray = self.error = 0.0
        self._standing = Standing(link - desired, self._resolution)
        self.room, self.cause = FREE, ""
        self.awaits_verdict = self.soft = False
        """A soft link's setpoint also follows a push, which proves nothing either way."""

    def update(
        self, setpoint: float, link: float, desired: list[float], lag: float, dt: float
    ) -> None:
        """Take in a step, after its `watch_motor`.

        `desired` is the reference's angle, speed and acceleration, and the last two a little ahead.
        """
        angle, speed, acceleration, next_speed, next_acceleration = desired
        self.error = abs(link - angle)
        if self._standing.update(link, link - angle, speed, abs(acceleration), dt):
            self._history, self._ticks = deque(list(self._history)[-_LEAD_UP:], _HISTORY), 0
        trust, hardest = self._standing.trust, max(abs(acceleration), abs(next_acceleration))
        if abs(setpoint - link) > _OVERLOAD * self._joint.limits.deflection + _LEAD * abs(speed):
            trust = Trust.SUSPECT
        demand = Demand(link - angle, speed, next_speed, hardest, self.soft)
        self.room = self._leash.update(trust, setpoint - angle - lag * speed, link, demand, dt)
        if self.soft and self._standing.verdict is not Trust.SUSPECT and not demand.moving:
            self._history, self._ticks = deque([(setpoint, self._motor, link)], _HISTORY), 0
            return
        self._due -= dt
        while self._due <= 0.0:
            self._due += TICK
            self._record(setpoint, self._motor, link)

    def explain(self) -> str:
        """Why the link may have missed a tolerance; empty if the readings do not tell."""
        setpoints, _, links = self._columns()
        ignored = unanswered(setpoints, links, self._resolution)
        seen = response(setpoints, links, _SMOOTHING)
        return causes.missed(self._joint, seen, ignored * (ignored > TELLING / 2))

    def watch_motor(self, setpoint: float, motor: float | None, link: float, dt: float) -> None:
        """`motor` is None if it is not measured, or has just jumped."""
        fading = dt / (dt + _SERVO_LAG)
        self._lowest = min(setpoint, self._lowest + fading * (setpoint - self._lowest))
        self._highest = max(setpoint, self._highest + fading * (setpoint - self._highest))
        if motor is None:
            self._astray = 0.0
            return
        self._motor = motor
        beyond = max(min(self._lowest, link) - motor, motor - max(self._highest, link))
        if beyond < _SERVO_ERROR or not self._astray:
            self._left_at = motor
        self._astray = self._astray + dt if beyond >= _SERVO_ERROR else 0.0
        if self._astray <= _LASTING:
            return
        if abs(setpoint - self._left_at) - abs(setpoint - motor) > _CATCHING_UP * self._astray:
            self._astray = 0.0
            return
        setpoints, motors, _ = self._columns()
        seen, ignored = response(setpoints, motors), unanswered(setpoints, motors, self._resolution)
        self.cause = causes.motor(self._joint, seen, ignored, (setpoint, motor, link))

    def _record(self, setpoint: float, motor: float, link: float) -> None:
        before = self._still
        self._quiet += 1
        if max(abs(setpoint - before[0]), abs(link - before[1])) > self._resolution:
            self._still, self._quiet = (setpoint, link), 0
        if self._quiet > 2 * _STANDING:
            return
        self._history.append((setpoint, motor, link))
        self._ticks += 1
        if self._standing.verdict is not Trust.PROVEN and not self._ticks % _JUDGING:
            self.awaits_verdict = True

    def judge(self) -> None:
        """The slow part, for a joint that `awaits_verdict`."""
        self.awaits_verdict = False
        setpoints, motors, links = self._columns()
        if self._standing.verdict is Trust.PROVEN or np.ptp(setpoints) < MIRRORED:
            return
        seen = response(setpoints, links, _SMOOTHING if np.ptp(setpoints) > TELLING else 1)
        ignored = unanswered(setpoints, links, 2 * self._resolution)
        tried = self._standing.tried(self._ticks * TICK, float(np.ptp(setpoints)))
        self._standing.verdict = verdict(seen, ignored, tried)
        if self._standing.verdict is Trust.PROVEN:
            led = response(setpoints, motors, _SMOOTHING)
            if causes.is_late(led) and led.delay > seen.delay + _OVERTAKEN:
                self.cause = causes.late_motor(self._joint, led, seen)
        stood = (
            len(setpoints) > _STANDING and np.ptp(setpoints[-_STANDING:]) < abs(seen.travel) / 10
        )
        if (
            self._standing.verdict is Trust.SUSPECT
            and stood
            and not (self.soft and self._standing.suspended)
        ):
            self.cause = causes.link(self._joint, seen)

    def _columns(self) -> Matrix:
        return np.array(self._history).T
