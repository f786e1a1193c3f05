"""With no motor angle, tell from the link alone that a servo has gone limp."""

from __future__ import annotations

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.situation import Situation, clip
from flexjoint_adaptive.copyable import Copyable


class Displacement(Copyable):
    """A link that was taken beyond its deflection limit has an overload or a limp servo.

    Once it stands, the servo counts as `lost`, and the setpoint goes to the link. A load sinks
    with that, which ends the attempt. Else the setpoint leads the link back when the servo can.
    """

    def __init__(self) -> None:
        self.lost = self._displaced = False
        self._nearest = self._tried = self._stood = self._place = 0.0

    def observe(self, now: Situation) -> None:
        size = abs(now.error)
        lead = now.lag * now.pace + tuning.SERVO_ERROR
        self._displaced |= abs(now.link - now.sent) > now.deflection + lead
        self._stood += now.dt
        if abs(now.link - self._place) > tuning.MOVING * tuning.SERVO_LAG / 2:
            self._place, self._stood = now.link, 0.0
        if size < tuning.FEEDBACK_ROOM:
            self.lost, self._displaced, self._tried = False, False, 0.0
        elif self.lost:
            self._nearest = min(self._nearest + now.pace * now.dt, size)
            self.lost = size < self._nearest + tuning.PROBE
        elif self._displaced and self._stood > tuning.SERVO_LAG:
            self.lost = abs(size - self._tried) > tuning.FEEDBACK_ROOM
            self._nearest, self._tried = size, size if self.lost else self._tried

    def near(self, now: Situation, target: float) -> float:
        """The setpoint to send instead of the `target`, which would put the link on track."""
        reach = 2.0 * tuning.NEAR_MOTOR + now.play
        return clip(target, target + now.error - reach, target + now.error + reach)
