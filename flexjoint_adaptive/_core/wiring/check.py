"""One joint's wiring. It is blamed only for what no hand, load or lost motor could do."""

from __future__ import annotations

from collections import deque

import numpy as np

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.guard import FREE
from flexjoint_adaptive._core.safety.modes import JointModes
from flexjoint_adaptive._core.wiring import causes
from flexjoint_adaptive._core.wiring.bound import SetpointBound
from flexjoint_adaptive._core.wiring.response import CLEAR, TICK, Response, response, unanswered
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.copyable import Copyable

_HISTORY = 300  # Ticks, counted only in and just after motion.
_STANDING = 20  # Ticks for which a disagreement must stand: a push or a slow servo would go on.
_JUDGING = 3  # Ticks between two looks at the link's response.
_SMOOTHING = 25  # Ticks. They hide a link's ringing, where the travel is long enough to afford it.
_STEPS = 3.0  # Times the resolution, by which a reading must change to have moved.
_TELLING = 0.15  # [rad] of travel that shows a gain: friction and backlash take less.
_FOLLOWS = 0.4  # The most misfit of a link that goes with its setpoint: a wrong gain leaves more.
_CONCLUSIVE = 0.01  # [rad s] of a motor's reading that is further off than its link.
_TRIED = (
    100  # Ticks. Before a motion has turned, ended or gone on so long, a gain looks like a lag.
)
_WIDE = 0.8  # [rad] or this far.
_OVERTAKEN = 0.07  # [s] No link follows its setpoint this much sooner than its motor does.


class JointCheck(Copyable):
    """`cause` is empty until the readings disagree. `room` is what the setpoint may take.

    A link is `verified` once it has followed a motion of the reference, and from then on trusted.
    """

    def __init__(self, joint: Joint, setpoint: float, link: float, desired: float) -> None:
        self._joint, self._bound = joint, SetpointBound(setpoint - desired)
        self._history: deque[tuple[float, float, float, float]] = deque(maxlen=_HISTORY)
        self._still, self._motor = (setpoint, link), setpoint
        self._ticks = self._quiet = 0
        self._due = self._evidence = self._resolution = self.error = 0.0
        self.room, self.cause = FREE, ""
        self.verified = self.awaits_verdict = self._plausible = False

    def update(self, joint: JointModes, next_speed: float, acceleration: float, dt: float) -> None:
        """Take in a step. The reference has this `next_speed` and top `acceleration` ahead."""
        now = joint.now
        self.error, self._resolution = abs(now.error), _STEPS * now.resolution
        self._motor = joint.motor.reading
        self._due -= dt
        while self._due <= 0.0:
            self._due += TICK
            self._record(now.sent, now.link, now.link - now.error)
            self._watch_motor(joint)
        if self.verified and abs(now.error) < tuning.PROBE:  # What was sound need not be looked at.
            while len(self._history) > 2 * _STANDING:
                self._history.popleft()
        if self.verified:
            return
        # At rest only a load can have moved the link; in motion a missing gear would look like one.
        if now.firm and not joint.trim.blocked and (self._plausible or not self._swept()):
            self._bound.creep(now, now.sent - now.link + now.error - now.lag * now.wanted_speed)
        if self._joint.identified:
            self._bound.allow(now)
        self.room = self._bound.room(now.wanted_speed, next_speed, acceleration)

    def judge(self) -> None:
        """The slow part, for a joint that `awaits_verdict`."""
        self.awaits_verdict = False
        setpoints, motors, links, wanted = self._columns()
        span = float(np.ptp(setpoints))
        if np.ptp(wanted) < span / 2:  # Feedback has moved it, so the link may have come first.
            return
        seen = response(setpoints, links, _SMOOTHING if span > _TELLING else 1)
        travel, self._plausible = abs(seen.travel), _fits(seen)
        stood = np.ptp(setpoints[-_STANDING:]) < travel / 10
        turned = abs(setpoints[-1] - setpoints[0]) < span / 2
        tried = stood or turned or len(setpoints) > _TRIED or span > _WIDE
        # A soft object explains a link that goes less far, but none that goes back or further.
        explained = -tuning.ANSWER / 2 < seen.gain < 1 / tuning.ANSWER
        if span > 2 * _TELLING and seen.delay_misfit < _FOLLOWS and seen.delay < tuning.SERVO_LAG:
            if tried:
                self._verify(seen, response(setpoints, motors, _SMOOTHING))
        elif stood and travel > _TELLING / 2 and seen.misfit < CLEAR and not explained:
            self.cause = causes.link(self._joint, seen)

    def explain(self) -> str:
        """Why the link may have missed a tolerance; empty if the readings do not tell."""
        setpoints, _, links, _ = self._columns()
        ignored = unanswered(setpoints, links, self._resolution)
        seen = response(setpoints, links, _SMOOTHING)
        ignored *= ignored > _TELLING / 2
        if seen.misfit < CLEAR and abs(seen.travel) > _TELLING and not (ignored or _fits(seen)):
            return causes.link(self._joint, seen)
        return causes.missed(self._joint, seen, ignored, self.verified)

    def _swept(self) -> bool:
        """Whether the reference has moved far enough to show the link's gain."""
        return abs(self._history[-1][3] - self._history[0][3]) > tuning.PROBE

    def _verify(self, link: Response, motor: Response) -> None:
        if causes.is_late(motor) and motor.delay > link.delay + _OVERTAKEN:
            self.cause = causes.late_motor(self._joint, motor, link)
        elif link.delay < motor.delay + 2 * _OVERTAKEN or not motor.answer:
            self.verified, self.room = True, FREE

    def _watch_motor(self, joint: JointModes) -> None:
        """A link that tracks is driven by a motor that follows, whatever that motor reads."""
        now, motor = joint.now, self._motor
        beyond = max(min(now.sent, now.link) - motor, motor - max(now.sent, now.link))
        missed = abs(now.error if joint.motor.has_followed else now.link - now.sent)
        excess = beyond - missed - tuning.SERVO_ERROR if joint.motor.lost else -_TELLING
        self._evidence = max(self._evidence + min(excess, _TELLING) * TICK, 0.0)
        if self._evidence > _CONCLUSIVE:
            setpoints, motors, _, _ = self._columns()
            seen, ignored = (
                response(setpoints, motors),
                unanswered(setpoints, motors, self._resolution),
            )
            self.cause = causes.motor(self._joint, seen, ignored, (now.sent, motor, now.link))

    def _record(self, setpoint: float, link: float, wanted: float) -> None:
        before = self._still
        self._quiet += 1
        if max(abs(setpoint - before[0]), abs(link - before[1])) > self._resolution:
            self._still, self._quiet = (setpoint, link), 0
        if self._quiet <= 2 * _STANDING:
            self._history.append((setpoint, self._motor, link, wanted))
            self._ticks += 1
            self.awaits_verdict |= not (self.verified or self._ticks % _JUDGING)

    def _columns(self) -> Matrix:
        return np.array(self._history).T


def _fits(seen: Response) -> bool:
    """Whether a load could give a sound link this gain."""
    return tuning.ANSWER < seen.gain < 1 / tuning.ANSWER
