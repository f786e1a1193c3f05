"""One joint's consistency: its motor lies between setpoint and link, and its link goes along."""

from __future__ import annotations

from collections import deque

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.guard import FREE
from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.execution.consistency import causes
from flexjoint_adaptive.execution.consistency.leash import ON_TRACK, Demand, Leash, Trust
from flexjoint_adaptive.execution.consistency.response import TICK, Response, response, unanswered
from flexjoint_adaptive.execution.consistency.swings import Swings

_HISTORY = 300  # Ticks, counted only in and just after motion.
_STANDING = 20  # Ticks for which a setpoint must stand before a verdict: a push would go on.
_JUDGING = 3  # Ticks between two looks at the link's response.
_STEPS = 3.0  # Encoder steps by which a reading must change to have moved,
_FINEST = 0.004  # [rad] but at least this.

_SERVO_LAG = 0.25  # [s] A motor may be wherever the setpoint was, fading over this time,
_SERVO_ERROR = 0.07  # [rad] and this far beyond: a dead band, an offset and noise.
_CATCHING_UP = 0.5  # [rad/s] One that nears the setpoint faster is merely slow.
_LASTING = 0.08  # [s] Spikes do not agree for this long, and the law leaves a motor out for longer.

_SPRING_GAINS = (0.6, 1 / 0.6)  # Beyond these, a load would be two thirds as stiff as the spring.
_FOLLOWS = 0.4  # The most misfit of a link that goes with its setpoint: those gains leave more.
_PROBATION = 100  # Ticks before that counts.
_SMOOTHING = 25  # Ticks. They hide a link's ringing, where the travel is long enough to afford it.
_SURPRISE = 0.05  # [rad] An error this large suspends a proof,
_UNUSUAL = 2.0  # beyond this many times the mean error
_USUAL = 2.0  # [s] over this time.
_LEAD_UP = 25  # Ticks before a surprise that belong to it.
_RECOVERY = 0.3  # [s] on track that restore the proof.
_CALMING = 1.0  # [s] for which an unproven link is suspect after a swing that grew at all.
_MIRRORED = 0.035  # [rad] of travel that shows a gain of minus one,
_TELLING = 0.15  # [rad] and any other: friction and backlash take less.


class JointCheck:
    """`cause` is empty until the readings disagree. `room` is what the setpoint may take."""

    def __init__(self, joint: Joint, setpoint: float, link: float, desired: float) -> None:
        self._joint, self._resolution = joint, max(_STEPS * joint.encoder_step, _FINEST)
        self._leash = Leash(setpoint - desired, link, self._resolution)
        self._history: deque[tuple[float, float, float]] = deque(maxlen=_HISTORY)
        self._still = (setpoint, link)
        self._ticks = self._quiet = 0
        self._lowest = self._highest = self._motor = self._left_at = setpoint
        self._due = self._astray = self.error = 0.0
        self._swings, self._calming = Swings(link - desired, self._resolution), 0.0
        self._usual, self._on_track, self._suspended = 0.0, 0.0, False
        self.trust, self.room, self.cause = Trust.UNKNOWN, FREE, ""

    def update(
        self,
        setpoint: float,
        motor: float | None,
        link: float,
        desired: tuple[tuple[float, ...], ...],
        lag: float,
        dt: float,
    ) -> None:
        """Take in a step. `motor` is None if it is not measured, or has just jumped.

        `desired` is the reference's angle, speed and acceleration, now and a little ahead.
        """
        (angle, speed, acceleration), (_, next_speed, next_acceleration) = desired
        self.error = abs(link - angle)
        self._watch_error(link - angle, dt)
        hardest = max(abs(acceleration), abs(next_acceleration))
        trust = Trust.SUSPECT if self._calming > 0.0 else self.trust
        demand = Demand(self.error, self._usual, (speed, next_speed), hardest)
        self.room = self._leash.update(trust, setpoint - angle - lag * speed, link, demand, dt)
        self._watch_motor(setpoint, motor, link, dt)
        self._due -= dt
        while self._due <= 0.0:
            self._due += TICK
            self._record(setpoint, self._motor, link)

    def explain(self) -> str:
        """Why the link may have missed a tolerance; empty if the readings do not tell."""
        setpoints, _, links = self._columns()
        ignored = unanswered(setpoints, links, self._resolution)
        seen = response(setpoints, links, _SMOOTHING)
        return causes.missed(self._joint, seen, ignored * (ignored > _TELLING / 2))

    def _watch_error(self, error: float, dt: float) -> None:
        """A load's swings die, and its error goes. Until then a surprise suspends the proof."""
        self._calming -= dt
        if self._swings.grows(error, dt) and self.trust is not Trust.PROVEN:
            self._calming = _CALMING
        self._usual += (self.error - self._usual) * dt / (dt + _USUAL)
        self._on_track = (self._on_track + dt) * (self.error < ON_TRACK)
        if self.trust is Trust.PROVEN and self.error > _SURPRISE + _UNUSUAL * self._usual:
            self.trust, self._ticks, self._suspended = Trust.UNKNOWN, 0, True
            self._history = deque(list(self._history)[-_LEAD_UP:], _HISTORY)
        elif self._suspended and self._on_track > _RECOVERY:
            self.trust, self._suspended = Trust.PROVEN, False

    def _watch_motor(self, setpoint: float, motor: float | None, link: float, dt: float) -> None:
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
        self._astray = (self._astray + dt) * (beyond >= _SERVO_ERROR)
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
        if self.trust is not Trust.PROVEN and not self._ticks % _JUDGING:
            self._judge()

    def _judge(self) -> None:
        setpoints, _, links = self._columns()
        if np.ptp(setpoints) < _MIRRORED:
            return
        seen = response(setpoints, links, _SMOOTHING if np.ptp(setpoints) > _TELLING else 1)
        ignored = unanswered(setpoints, links, 2 * self._resolution)
        self.trust = verdict(seen, ignored, self._ticks > _PROBATION)
        stood = (
            len(setpoints) > _STANDING and np.ptp(setpoints[-_STANDING:]) < abs(seen.travel) / 10
        )
        if self.trust is Trust.SUSPECT and stood:
            self.cause = causes.link(self._joint, seen)

    def _columns(self) -> Matrix:
        return np.array(self._history).T


def verdict(seen: Response, ignored: float, tried: bool) -> Trust:
    """A reading that no gain explains was moved by something else, or has been stopped by it."""
    travel, (low, high) = abs(seen.travel), _SPRING_GAINS
    if tried and seen.delay_misfit < _FOLLOWS:
        return Trust.PROVEN
    if low < seen.gain < high:
        return Trust.LIKELY
    enough = travel > (_MIRRORED if low < -seen.gain < high else _TELLING)
    clear = seen.misfit < causes.CLEAR and ignored < travel / 4
    return Trust.SUSPECT if enough and clear else Trust.UNKNOWN
