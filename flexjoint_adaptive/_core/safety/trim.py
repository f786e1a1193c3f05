"""The integrator's anti-windup: it winds only as far as the link answers."""

from __future__ import annotations

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.situation import Situation, clip, smoothed
from flexjoint_adaptive.copyable import Copyable

_COPIES = round(tuning.TAKEN_BACK / tuning.CHECKPOINT) + 1


class Trim(Copyable):
    """`value` is the lasting part of the feedback [rad], and `room` what it may take round that.

    A link is `blocked` from when a probe beyond the trim goes unanswered until it is on track
    again. Meanwhile it is probed anew only once it has moved: a payload does, a table does not.
    """

    def __init__(self, value: float) -> None:
        self.value, self.room, self.blocked = value, tuning.FEEDBACK_ROOM, False
        self._copies, self._copied = [value] * _COPIES, 0.0
        self._side = self._worst = self._best = self._mark = self._waited = 0.0
        self._probing = self._pressing = False
        self._left_at = self._unwinding = 0.0

    def shift(self, change: float) -> None:
        """The feedforward has given this much up to the trim [rad]."""
        self.value += change
        self._copies = [value + change for value in self._copies]

    def take_back(self) -> None:
        """Go back to the trim from before the trouble began."""
        self.value = self._copies[0]
        self._copies = [self.value] * _COPIES

    def give_way(self, now: Situation) -> None:
        """Count a link that is being pressed as blocked, on other evidence."""
        if self._pressing:
            self.block(now)

    def block(self, now: Situation) -> None:
        self.take_back()
        self.blocked, self._probing, self._pressing, self.room = True, False, False, 0.0
        self._left_at, self._unwinding = now.link, abs(now.feedback - self.value)
        self._waited = 0.0

    def follow(self, now: Situation) -> None:
        """For a joint that is not firm: whatever its law asks for is in order."""
        self.value = smoothed(self.value, now.feedback, now.dt, tuning.TRIM_TIME)
        self.blocked = self._pressing = False

    def observe(self, now: Situation, arrived: bool) -> None:
        """`arrived` is whether the setpoint is where its mode wants it."""
        side = 1.0 if now.error < 0.0 else -1.0
        on_track = abs(now.error) <= now.resolution or side != self._side
        self._side = side
        if self.blocked and not self._probing:
            self._wait(now, arrived, on_track)
        elif arrived or not self.blocked:
            self._wind(now, on_track)

    def keep(self, dt: float) -> None:
        """Copy the trim now and then, for `take_back`."""
        self._copied += dt
        if self._copied >= tuning.CHECKPOINT:
            self._copies, self._copied = [*self._copies[1:], self.value], 0.0

    def _wind(self, now: Situation, on_track: bool) -> None:
        side, size = self._side, abs(now.error)
        speed = clip(
            now.speed if now.wanted_speed > 0.0 else -now.speed, 0.0, abs(now.wanted_speed)
        )
        goes_along = speed > max(tuning.ANSWER * abs(now.wanted_speed), tuning.MOVING)
        if on_track or (goes_along and not (now.trained or self.blocked)):
            self.value = smoothed(self.value, now.feedback, now.dt, tuning.TRIM_TIME)
            self._worst = self._waited = 0.0
            self.blocked = False
        if size >= self._worst:
            self._worst = self._best = self._mark = size
        winding = side * (now.feedback - self.value)
        if size < self._best:
            self.value += side * clip((self._best - size) / tuning.ANSWER, 0.0, max(winding, 0.0))
            self._best = size
        allowance = now.play + tuning.LAG_DOUBT * speed
        self.room = (tuning.PROBE if self.blocked else tuning.FEEDBACK_ROOM) + allowance
        self._pressing = winding > tuning.ANSWER * tuning.PROBE + allowance
        if not self._pressing or size < self._mark - tuning.ANSWER * tuning.PROBE / 2:
            self._mark, self._waited = self._best, 0.0
        else:
            self._waited += now.dt / (tuning.MOVING_PATIENCE if goes_along else 1.0)
        if self._waited > now.response_time:
            self.block(now)

    def _wait(self, now: Situation, arrived: bool, on_track: bool) -> None:
        """A load follows as the spring unwinds. After that, any motion is worth a probe."""
        self._waited += now.dt * arrived
        if self._unwinding and self._waited > now.response_time:
            self._left_at, self._unwinding = now.link, 0.0
        if arrived and on_track:
            self.blocked = False
        elif abs(now.link - self._left_at) > tuning.ANSWER * max(self._unwinding, tuning.PROBE):
            self._probing = True
        else:
            return
        self._worst = self._waited = 0.0
