"""A passivity observer (Hannaford and Ryu, 2002): meter the work that feedback does on a swing."""

from __future__ import annotations

import math

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.situation import Situation, smoothed
from flexjoint_adaptive.copyable import Copyable


class Budget(Copyable):
    """Energies are over the spring's stiffness [rad²], so a swing of amplitude A has A²/2.

    `gain` scales the feedback that reaches the motor, and `bandwidth` the regulator's design.
    """

    def __init__(self) -> None:
        self.gain = self.bandwidth = 1.0
        self.work = self._energy = self._error = self._surplus = self._centre = 0.0
        self._usual_age = self._spent_for = self._late_for = 0.0

    @property
    def spent(self) -> bool:
        return self._spent_for > 0.0

    @property
    def late(self) -> bool:
        return self._late_for > 0.0

    def observe(self, now: Situation) -> None:
        self._meter(now)
        self._usual_age = smoothed(self._usual_age, now.age, now.dt, tuning.USUAL_AGE_TIME)
        self.bandwidth = smoothed(self.bandwidth, 1.0, now.dt, tuning.BANDWIDTH_RECOVERY)

    def elapse(self, dt: float, age: float) -> None:
        """Go on to the next setpoint, for which the newest state is `age` [s] overdue."""
        self._spent_for -= dt
        late = age > self._usual_age + tuning.LATE
        self._late_for = tuning.FEEDBACK_PAUSE if late else self._late_for - dt
        rising = min(self.gain + dt * self.bandwidth / tuning.FEEDBACK_RAMP, 1.0)
        self.gain = 0.0 if self.spent or self.late else rising

    def _meter(self, now: Situation) -> None:
        """Settle the account each time that the link swings through its rest position.

        Whatever only shifts that position, or stiffens the spring, has then done no net work.
        """
        centre = smoothed(self._centre, now.error, now.dt, now.response_time)
        self._centre = 0.0 if now.firm else centre
        error, before = now.error - self._centre, self._error
        surplus = now.motor - now.planned_motor
        measured = now.verified and not math.isnan(surplus)
        self._error, self.work = error, self.work / (1.0 + tuning.BUDGET_LEAK * now.dt)
        if measured:
            self.work += (surplus + self._surplus) / 2 * (error - before)
            self._surplus = surplus
        if (error > 0.0) == (before > 0.0):
            return
        energy = ((now.speed - now.wanted_speed) / now.frequency) ** 2 / 2
        if not measured:  # Nothing shows who did the work, so feedback takes the blame.
            self.work += energy - tuning.EXPECTED_DECAY * self._energy
        self._energy, self.work = energy, min(self.work, energy) * bool(self.gain)
        if self.work > (tuning.SWING_BUDGET + now.resolution) ** 2 / 2:
            self._spent_for, self.gain, self.work = tuning.FEEDBACK_PAUSE, 0.0, 0.0
            self.bandwidth = max(tuning.BACK_OFF * self.bandwidth, tuning.LEAST_BANDWIDTH)
