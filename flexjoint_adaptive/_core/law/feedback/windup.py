"""Keep the integral action from winding up while a servo cannot follow.

A motor at its top speed, or one whose setpoints are late, falls behind at once. The observer takes
that for disturbances, and making up for them would come so late that it pumps the link's swing.
"""

from __future__ import annotations

from flexjoint_adaptive._core.law.model.joint_model import within
from flexjoint_adaptive.copyable import Copyable

_MOST_OFFSET = 0.1  # [rad] A motor that stays further behind is stalled; more only winds up.
_PLAY = 0.005  # [rad] By this much an offset may always leave its mean: a dead band's worth,
_OUTLYING = 2.0  # and by this many mean deviations. A lag that is not learned yet makes those wide.
_MEMORY = 1.0  # [s] of both means. A motor catches up well within it.
_CAUTIOUS = 3.3  # [1/s] Below a link's mode, so that a late answer pumps nothing.


class AntiWindup(Copyable):
    """Tells a servo's usual offsets [rad] from a sudden one. `found` is the observer's w."""

    def __init__(self, found: float) -> None:
        self._mean, self._deviation = within(found, _MOST_OFFSET), _MOST_OFFSET / _OUTLYING
        self._sudden = False

    def offset(self, found: float, stands: bool, dt: float) -> float:
        """The part of it to make up for. While the plan `stands`, no lag shows."""
        apart = within(found, _MOST_OFFSET) - self._mean
        usual = within(apart, _PLAY + _OUTLYING * self._deviation)
        offset, weight = self._mean + usual, dt / (dt + _MEMORY)
        self._sudden = usual != apart
        self._mean += weight * usual
        if abs(usual) > self._deviation or not stands:
            self._deviation += weight * (abs(usual) - self._deviation)
        return offset

    def compensation(self, rate: float) -> float:
        """How much of the design's `rate` [1/s] of making up for a torque is safe now."""
        return min(rate, _CAUTIOUS) if self._sudden else rate
