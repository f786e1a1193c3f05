"""The integrator's anti-windup: it winds only as far as the link answers."""

from __future__ import annotations

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.means import Means
from flexjoint_adaptive._core.safety.situation import Situation, between_zero_and, clip, smoothed
from flexjoint_adaptive.copyable import Copyable

_COPIES = round(tuning.TAKEN_BACK / tuning.CHECKPOINT) + 1


class Trim(Copyable):
    """`value` is the lasting part of the feedback [rad], and `room` what it may take round that.

    The learner integrates too. What it has added since the link was last on track is `learned`
    [rad], and counts as winding. A joint that has wound far since then is `in_doubt`.

    A link is `blocked` from when a probe beyond the trim goes unanswered until it is on track
    again. Meanwhile it is `probing` only once it has moved: a payload does, a table does not.
    `ease` [rad] is by how much the setpoint backs off for now.
    """

    def __init__(self, value: float, now: Situation) -> None:
        self.value, self.room, self.learned = value, tuning.REST_ROOM, 0.0
        self.blocked = self.probing = self.in_doubt = False
        self._accepted, self._play = now.learned, now.play
        self._means = Means(value, now.learned)
        self._copies, self._copied = [(value, now.learned)] * _COPIES, 0.0
        self._side = self._waited = self.ease = self._pressed = 0.0
        # The error's size: its peak off track, its least since, and that when the wait began.
        self._worst = self._best = self._mark = 0.0
        self._link = self._offset = 0.0  # Where link and setpoint were when they last settled.

    def shift(self, change: float) -> None:
        """The feedforward has given this much up to the trim [rad]."""
        self.value += change
        self._means.feedback += change
        self._means.total += change
        self._copies = [(value + change, learned) for value, learned in self._copies]

    def take_back(self) -> None:
        """Go back with the model to before the trouble began, if that unwinds the spring."""
        value, learned = self._copies[0]
        self.value = between_zero_and(self._means.total - learned, value)
        self._means.feedback, self._copies = self.value, [(self.value, learned)] * _COPIES
        self.learned, self._worst, self.in_doubt = 0.0, 0.0, False

    def centre(self) -> None:
        """Keep only the feedback's mean, less what of it holds the link off its reference."""
        feedback = self._means.feedback
        self.value = between_zero_and(feedback, feedback - self._means.error)
        self.learned = self._worst = 0.0

    def block(self, now: Situation) -> None:
        if not self.blocked:
            self.take_back()
            self._pressed = clip(self._side * now.offset, 0.0, tuning.ANSWER * abs(now.error))
        self.blocked, self.probing, self.room = True, False, 0.0
        self._waited = self._worst = 0.0
        self._link, self._offset = now.link, now.offset

    def follow(self, now: Situation, time_constant: float) -> None:
        """For a joint that is not firm: whatever its law asks for is in order."""
        self.value = smoothed(self.value, now.feedback, now.dt, time_constant)
        self._means.feedback, self._means.total = self.value, self.value + now.learned
        self.blocked, self.in_doubt, self.learned, self._accepted = False, False, 0.0, now.learned

    def keep(self, dt: float) -> None:
        """Copy the trim now and then, for `take_back`."""
        self._copied += dt
        if self._copied >= tuning.CHECKPOINT and not self.in_doubt:
            self._copies, self._copied = [*self._copies[1:], (self.value, self._accepted)], 0.0

    def observe(self, now: Situation, arrived: bool) -> None:
        """`arrived` is whether the setpoint is where its mode wants it."""
        side, size = 1.0 if now.error < 0.0 else -1.0, abs(now.error)
        self._means.observe(now)
        near = max(now.resolution, 0.0 if self.blocked else tuning.BACK_ON_TRACK * self._means.peak)
        on_track = size <= near or side != self._side
        self._side = side if arrived or not self.blocked else self._side
        if self.blocked and not self.probing:
            self._wait(now, arrived, on_track)
        elif arrived or not self.blocked:
            self._wind(now, on_track)

    def _wind(self, now: Situation, on_track: bool) -> None:
        size, wanted = abs(self._means.steady if self.blocked else now.error), abs(now.wanted_speed)
        speed = clip(now.speed if now.wanted_speed > 0.0 else -now.speed, 0.0, wanted)
        goes_along = speed > max(tuning.ANSWER * wanted, tuning.MOVING)
        if not self._worst or self.blocked:
            self._accepted = now.learned
        self.learned = now.learned - self._accepted
        if on_track or (goes_along and not (now.trained or self.blocked)):
            left = between_zero_and(self.value, self.value - self.learned)  # The rest is learned.
            self.value = smoothed(left, now.feedback, now.dt, tuning.TRIM_TIME)
            self._accepted, self.learned, self._play = now.learned, 0.0, now.play
            self._worst, self.blocked, self.in_doubt = 0.0, False, False
        winding = self._side * (now.feedback + self.learned - self.value)
        if speed < tuning.ANSWER * wanted:  # A reference that comes back is no answer.
            retreat = max(-self._side * now.wanted_speed, 0.0) * now.dt
            self._best, self._mark = self._best - retreat, self._mark - retreat
        # Feedback that the budget has weakened must not get round it by way of the trim.
        self._credit(size, winding * (1.0 if now.gain == 1.0 else now.dt / tuning.TRIM_TIME))
        allowance = self._play + now.drag + tuning.LAG_DOUBT * speed
        self.room = self._room(now, allowance)
        least = tuning.ANSWER * tuning.PROBE
        wound = winding >= least + allowance or (now.strained and not goes_along)
        if not wound or size < self._mark - least / 2:
            self._mark, self._waited = self._best, 0.0
            return
        patient = self.blocked or (goes_along and size < tuning.FEEDBACK_ROOM)
        self._waited += now.dt / (tuning.MOVING_PATIENCE if patient else 1.0)
        self.in_doubt = not self.blocked
        if self._waited > now.response_time:
            self.block(now)

    def _room(self, now: Situation, allowance: float) -> float:
        """The `allowance` is what friction and a wrong lag can take; a learned lag, less."""
        if self.blocked:
            return tuning.PROBE + allowance
        moving = tuning.FEEDBACK_ROOM * (now.pace / tuning.BRISK) ** 2
        room = min(tuning.REST_ROOM + self._means.size + moving, tuning.FEEDBACK_ROOM)
        return room + ((self._play + allowance) / 2 if now.trained else allowance)

    def _credit(self, size: float, winding: float) -> None:
        """Accept as much of the `winding` as the error's fall from its peak has answered."""
        if size >= self._worst:
            self._waited *= bool(self._worst)
            self._worst = self._best = self._mark = size
        elif size < self._best:
            answered = self._side * clip(winding, 0.0, (self._best - size) / tuning.ANSWER)
            to_model = between_zero_and(self.learned, answered)
            self._accepted += to_model
            self.value, self._best = self.value + answered - to_model, size

    def _wait(self, now: Situation, arrived: bool, on_track: bool) -> None:
        """A load follows as the spring unwinds. After that, any motion is worth a probe.

        A gear's friction keeps the highest force, so what did not follow is once eased off.
        """
        unwinding = self._waited <= now.response_time
        self._waited += now.dt * (arrived or (now.strained and self.ease > 0.0))
        if unwinding and self._waited > now.response_time:
            self._link, self._offset = now.link, now.offset
            self._waited *= not (self._pressed or self.ease)
            self.ease, self._pressed = self._pressed, 0.0
        unwound = abs(now.offset - self._offset) * unwinding
        if arrived and on_track:
            self.blocked, self.ease = False, 0.0
        elif arrived and abs(now.link - self._link) > tuning.ANSWER * max(unwound, tuning.PROBE):
            self.probing, self.value, self.ease = True, now.feedback, 0.0
