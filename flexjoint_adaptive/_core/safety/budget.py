"""A passivity observer (Hannaford and Ryu, 2002): meter the work that feedback does on a swing."""

from __future__ import annotations

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.situation import Situation, smoothed
from flexjoint_adaptive.copyable import Copyable


class Budget(Copyable):
    """Energies are over the spring's stiffness [rad²], so a swing of amplitude A has A²/2.

    Feedback may add the energy of a `swing` [rad]. `gain` scales the feedback that reaches the
    motor, and `bandwidth` the regulator's design. Feedback that nobody `redesigns` will do again
    what it did, so on its way back it earns no credit for what friction has taken.
    """

    def __init__(self, redesigns: bool = True) -> None:
        self._redesigns = redesigns
        self.swing = tuning.SWING_BUDGET
        self.gain = self.bandwidth = 1.0
        self.work = self._energy = self._error = self._peak = self._centre = 0.0
        self._usual_age = self._spent_for = self._late_for = self._driven = self._charged_for = 0.0
        self._grew = False

    @property
    def spent(self) -> bool:
        return self._spent_for > 0.0

    @property
    def late(self) -> bool:
        return self._late_for > 0.0

    def observe(self, now: Situation, acting: bool, free: bool) -> None:
        """Feedback pays only while it is `acting`. A `free` link swings round its reference."""
        self._centre = 0.0 if free else smoothed(self._centre, now.error, now.dt, now.response_time)
        self._meter(now, acting and self.gain > 0.0 and now.feedback != 0.0)
        self._usual_age = smoothed(self._usual_age, now.age, now.dt, tuning.USUAL_AGE_TIME)
        if self._charged_for <= 0.0:  # A swing that lasts shows that the cause does.
            self.bandwidth = smoothed(self.bandwidth, 1.0, now.dt, tuning.BANDWIDTH_RECOVERY)

    def is_late(self, now: Situation, age: float) -> bool:
        """Whether the newest state, `age` [s] overdue, says too little about the present."""
        sparse = now.dt > max(tuning.SPARSE, tuning.SPARSE_PHASE / now.frequency)
        return sparse or age > self._usual_age + tuning.LATE

    def elapse(self, dt: float, late: bool) -> None:
        """Go on to the next setpoint."""
        self._spent_for, self._charged_for = self._spent_for - dt, self._charged_for - dt
        self._late_for = tuning.LATE if late else self._late_for - dt
        rising = min(self.gain + dt * self.bandwidth / tuning.FEEDBACK_RAMP, 1.0)
        self.gain = 0.0 if self.spent or self.late else rising

    def _meter(self, now: Situation, acting: bool) -> None:
        error, before = now.error - self._centre, self._error
        self._error, self.work = error, self.work / (1.0 + tuning.BUDGET_LEAK * now.dt)
        self._driven += now.surplus * (error - before)
        if (error > 0.0) != (before > 0.0):
            self._settle(now, acting)
        self._peak, most = max(self._peak, abs(error)), self.swing + now.resolution
        if self.work > most**2 / 2 and self._peak > most:
            self._spent_for, self.gain, self.work = tuning.FEEDBACK_PAUSE, 0.0, 0.0
            self.bandwidth = max(tuning.BACK_OFF * self.bandwidth, tuning.LEAST_BANDWIDTH)

    def _settle(self, now: Situation, acting: bool) -> None:
        """The link swings through its rest position, so all its energy is motion.

        Feedback is charged with what the swing has gained, unless the motor was seen to brake it.
        That excuse holds for a knock, but not twice in a row: the link's reading may be late.
        """
        energy = ((now.speed - now.wanted_speed) / now.frequency) ** 2 / 2
        # A speed is noisy, so the last swing counts only as far as it then went.
        went = min(self._energy, self._peak**2 / 2)
        strength = self.gain * (self.bandwidth if now.firm else 1.0)
        gained = energy - self._energy + tuning.LEAST_DECAY * strength * went
        excused = self._driven < 0.0 and not self._grew
        self.work += min(gained, 0.0) if excused else gained
        self.work = min(self.work, energy) if acting else 0.0
        if not self._redesigns and self.gain < 1.0:
            self.work = max(self.work, 0.0)
        self._grew = gained > 0.0 and energy > self.swing**2 / 4
        if self._grew and not self._driven < 0.0:
            self._charged_for = 2.0 * now.response_time
        self._energy, self._peak, self._driven = energy, 0.0, 0.0
