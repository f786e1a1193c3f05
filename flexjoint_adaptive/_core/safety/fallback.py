"""Compare the model with direct, which sends the reference as it is."""

from __future__ import annotations

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.situation import Situation, smoothed
from flexjoint_adaptive.copyable import Copyable


class Fallback(Copyable):
    """`ours` and `direct` are mean errors [rad]. One is measured, and the other inferred.

    A link misses any setpoint by about as much as it misses the one that was sent.
    """

    def __init__(self) -> None:
        self.ours = self.direct = 0.0
        self.needed = False

    def observe(self, now: Situation) -> bool:
        """Whether the model has just failed, and is to start afresh."""
        ours = now.error - now.feedback if self.needed else now.error
        self.ours = smoothed(self.ours, abs(ours), now.dt, tuning.COMPARISON_TIME)
        direct = abs(now.link - now.sent)
        self.direct = smoothed(self.direct, direct, now.dt, tuning.COMPARISON_TIME)
        if self.needed:
            self.needed = tuning.CLEARLY * self.ours > self.direct + tuning.NEGLIGIBLE
            return False
        self.needed = self.ours > tuning.CLEARLY * self.direct + tuning.NEGLIGIBLE
        return self.needed
