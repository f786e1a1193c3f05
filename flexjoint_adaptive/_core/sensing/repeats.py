"""Tell links that stand from encoders that are read less often than their states are sent."""

from __future__ import annotations

from math import inf

from flexjoint_adaptive._core.sensing.jumps import furthest
from flexjoint_adaptive.copyable import Copyable

_LEAP = 3.5  # Encoder steps. No link that has really stood goes this far in one sample.
_LONGEST = 0.13  # [s] A reading that stands for longer was at rest, or frozen.
_HABIT = 4  # Leaps in a row that must each end a run of repeats. A glitch makes one.
_BEAT = 1.5  # Samples by which such runs differ, where the two rates are no multiples.


class Repeats(Copyable):
    """Learns for how long readings repeat while the links move. Most never do.

    `step` [rad] is the coarsest encoder's as stated. One that never moves by so little is coarser.
    """

    def __init__(self, step: float) -> None:
        self._step, self._least = step, inf
        self._links: list[float] = []
        self._runs = [0.0] * _HABIT
        self._stood = self._skipped = self._usual = 0.0

    def are_old(self, links: list[float], dt: float) -> bool:
        """Whether these angles, which come `dt` [s] after the last, are only sent again."""
        if change := furthest(links, self._links):
            self._least = min(self._least, change)
            if self._stood < _LONGEST and change > _LEAP * max(self._step, self._least):
                self._runs = [*self._runs[1:], self._stood]
                self._usual = max(self._runs) + _BEAT * dt if all(self._runs) else 0.0
        self._links, self._stood = links, 0.0 if change else self._stood + dt
        self._skipped += dt
        if change or self._skipped >= self._usual:
            self._skipped = 0.0
        return self._skipped > 0.0
