"""Running means of one joint's error and feedback."""

from __future__ import annotations

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.situation import Situation, smoothed
from flexjoint_adaptive.copyable import Copyable


class Means(Copyable):
    """All are in rad, and over MEAN_TIME unless they say otherwise."""

    def __init__(self, feedback: float, learned: float) -> None:
        self.feedback, self.error = feedback, 0.0
        self.size = self.peak = 0.0
        """The mean of the error's size, and its fading maximum."""
        self.steady = 0.0
        """The error over the link's response time, which takes its ringing out."""
        self.total = feedback + learned
        """The feedback plus all that was learned, over TRIM_TIME."""

    def observe(self, now: Situation) -> None:
        size, dt = abs(now.error), now.dt
        self.feedback = smoothed(self.feedback, now.feedback, dt, tuning.MEAN_TIME)
        self.error = smoothed(self.error, now.error, dt, tuning.MEAN_TIME)
        self.size = smoothed(self.size, size, dt, tuning.MEAN_TIME)
        self.peak = max(size, smoothed(self.peak, 0.0, dt, tuning.MEAN_TIME))
        self.steady = smoothed(self.steady, now.error, dt, now.response_time)
        self.total = smoothed(self.total, now.feedback + now.learned, dt, tuning.TRIM_TIME)
