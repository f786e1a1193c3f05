"""A passivity observer (Hannaford and Ryu, 2002): meter the work that feedback does on a swing."""

from __future__ import annotations

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.situation import Situation, smoothed
from flexjoint_adaptive.copyable import Copyable


class Budget(Copyable):
    """Energies are over the spring's stiffness [rad²], so a swing of amplitude A has A²/2.

    `gain` scales the feedback that reaches the motor, and `bandwidth` the regulator's design.
    """

    def __init__(self) -> None:
        self.gain = self.bandwidth = 1.0
        self.work = self._energy = self._error = self._peak = self._centre = 0.0
        self._usual_age = self._spent_for = self._late_for = 0.0

    @property
    def spent(self) -> bool:
        return self._spent_for > 0.0

    @property
    def late(self) -> bool:
        return self._late_for > 0.0

    def observe(self, now: Situation, acting: bool) -> None:
        """Feedback that is not `acting` is charged with nothing."""
        self._meter(now, acting and self.gain > 0.0)
        self._usual_age = smoothed(self._usual_age, now.age, now.dt, tuning.USUAL_AGE_TIME)
        self.bandwidth = smoothed(self.bandwidth, 1.0, now.dt, tuning.BANDWIDTH_RECOVERY)

    def elapse(self, dt: float, age: float) -> None:
        """Go on to the next setpoint, for which the newest state is `age` [s] overdue."""
        self._spent_for -= dt
        late = age > self._usual_age + tuning.LATE
        self._late_for = tuning.FEEDBACK_PAUSE if late else self._late_for - dt
        rising = min(self.gain + dt * self.bandwidth / tuning.FEEDBACK_RAMP, 1.0)
        self.gain = 0.0 if self.spent or self.late else rising

    def _meter(self, now: Situation, acting: bool) -> None:
        """Settle the account each time that the link swings through its rest position.

        All its energy is motion then, whatever has shifted that position or stiffened the spring.
        Feedback is charged with every gain, as no reading shows for sure who did the work: a motor
        may have no encoder, and a link's may be late.
        """
        centre = smoothed(self._centre, now.error, now.dt, now.response_time)
        self._centre = 0.0 if now.firm else centre
        error, before = now.error - self._centre, self._error
        self._error, self.work = error, self.work / (1.0 + tuning.BUDGET_LEAK * now.dt)
        if (error > 0.0) != (before > 0.0):
            energy = ((now.speed - now.wanted_speed) / now.frequency) ** 2 / 2
            # A speed is noisy, so the last swing counts only as far as it then went.
            went, self._peak = min(self._energy, self._peak**2 / 2), 0.0
            self.work -= self._energy - went
            gained = energy - (1.0 - tuning.LEAST_DECAY * self.gain) * went
            self._energy, self.work = energy, min(self.work + gained, energy) if acting else 0.0
        self._peak, most = max(self._peak, abs(error)), tuning.SWING_BUDGET + now.resolution
        if self.work > most**2 / 2 and self._peak > most:
            self._spent_for, self.gain, self.work = tuning.FEEDBACK_PAUSE, 0.0, 0.0
            self.bandwidth = max(tuning.BACK_OFF * self.bandwidth, tuning.LEAST_BANDWIDTH)
