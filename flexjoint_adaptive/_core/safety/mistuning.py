"""Tell when a law whose gains are the user's does worse than direct would."""

from __future__ import annotations

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.situation import Situation, smoothed
from flexjoint_adaptive.copyable import Copyable


class Mistuning(Copyable):
    """`ours` and `direct` are mean errors [rad]. Direct's is inferred, as for the fallback.

    The link's distance from its setpoint is smoothed first, since direct would not ring with it.
    """

    def __init__(self) -> None:
        self.ours = self.direct = self._distance = self._worse_for = 0.0
        self.shown = False

    def observe(self, now: Situation) -> None:
        self._distance = smoothed(self._distance, now.link - now.sent, now.dt, tuning.TRIM_TIME)
        self.direct = smoothed(self.direct, abs(self._distance), now.dt, tuning.COMPARISON_TIME)
        self.ours = smoothed(self.ours, abs(now.error), now.dt, tuning.COMPARISON_TIME)
        worse = self.ours > tuning.CLEARLY * self.direct + tuning.NEGLIGIBLE
        count = self._worse_for + (now.dt if worse else -now.dt)
        self._worse_for = min(max(count, 0.0), tuning.MISTUNED_TIME)
        self.shown = self._worse_for == tuning.MISTUNED_TIME or (self.shown and count > 0.0)
