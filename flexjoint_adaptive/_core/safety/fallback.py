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
        self.ours = self.direct = self._failing = 0.0
        self.needed = False

    def observe(self, now: Situation) -> bool:
        """Whether the model is to start afresh: when it fails, and if it does not recover."""
        ours = now.error - now.feedback if self.needed else now.error
        self.ours = smoothed(self.ours, abs(ours), now.dt, tuning.COMPARISON_TIME)
        direct = abs(now.link - now.sent)
        self.direct = smoothed(self.direct, direct, now.dt, tuning.COMPARISON_TIME)
        worse = self.ours > tuning.CLEARLY * self.direct + tuning.NEGLIGIBLE
        self._failing += now.dt * (worse and now.pace > tuning.MOVING)
        afresh = worse and (not self.needed or self._failing > tuning.RETRY_TIME)
        if afresh:
            self.ours, self._failing = tuning.CLEARLY * self.direct + tuning.NEGLIGIBLE, 0.0
        if self.needed:
            self.needed = tuning.CLEARLY * self.ours > self.direct + tuning.NEGLIGIBLE
        else:
            self.needed = worse
        return afresh
