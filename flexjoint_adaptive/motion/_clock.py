"""A plan's own clock, and its outline as that clock plays it. Times here are numbers of rows."""

from dataclasses import dataclass
from math import ceil, inf, sqrt
from typing import Any

import numpy as np

from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import SPREAD, STEP, Outline

_RAMP = 0.5  # [s] from full speed to a pause, at least. A shorter stop makes the motor back up.
_BRAKING = 0.5  # The share of the acceleration limit that a change of rate may take.


@dataclass(frozen=True)
class Clock:
    """At the reference's row `first` it shows the plan's `row`, and runs at `rate`.

    From there its rate goes evenly to the `wanted` one, over `ramp` rows.
    """

    first: float
    row: float
    rate: float
    wanted: float
    ramp: float = 1.0

    @classmethod
    def start(cls, first: int, rate: float) -> "Clock":
        """For a plan that begins after the row `first`. In a pause nothing of it is read."""
        return cls(first, first - SPREAD * (not rate), rate, rate)

    @property
    def is_plain(self) -> bool:
        """Whether it has always kept time, and goes on to."""
        return self.first == self.row and self.rate == self.wanted == 1.0

    def rates(self, rows: Any) -> Any:
        share = np.clip((rows - self.first) / self.ramp, 0.0, 1.0)
        return self.rate + (self.wanted - self.rate) * share

    def shows(self, rows: Any) -> Any:
        ramped = np.minimum(rows - self.first, self.ramp)
        rest = rows - self.first - ramped
        return self.row + ramped * (self.rate + self.rates(rows)) / 2 + rest * self.wanted

    def when(self, row: float) -> float:
        """The reference's row at which it shows `row`; infinite if it pauses before."""
        way, ramped = row - self.row, self.ramp * (self.rate + self.wanted) / 2
        if way <= 0.0:
            return self.first + (way / self.rate if self.rate else 0.0)
        if way > ramped:
            return self.first + self.ramp + ((way - ramped) / self.wanted if self.wanted else inf)
        then = sqrt(max(self.rate**2 + 2 * way * (self.wanted - self.rate) / self.ramp, 0.0))
        return self.first + 2 * way / (self.rate + then)

    def changed(self, first: int, wanted: float, plan: Outline, limits: MotionLimits) -> "Clock":
        """The clock that takes over at the row `first`, as gently as the `plan`'s speed needs."""
        row, rate = float(self.shows(first)), float(self.rates(first))
        soon = plan.take(np.arange(int(_RAMP / STEP)) + int(row))
        speed = abs(np.diff(soon, axis=0)) / STEP
        whole = max(_RAMP, float((speed / (_BRAKING * limits.acceleration)).max()))
        return Clock(first, row, rate, wanted, max(abs(wanted - rate) * whole / STEP, 1.0))


class Played:
    """Stands in for an array of rows. They are made when read, as a slow clock needs millions.

    Each is a mean of the `plan`'s rows, and the clock is never fast, so it keeps the limits.
    """

    def __init__(self, plan: Outline, clock: Clock, first: int) -> None:
        self._plan, self._clock, self._first = plan, clock, first
        end = clock.when(plan.last + SPREAD)
        self._count = max(ceil(end if end < inf else clock.first + clock.ramp) - first, 0) + 1

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int | slice) -> Any:
        chosen = range(self._count)[index]
        if isinstance(chosen, int):
            return self.take([chosen])[0]
        if chosen.stop == self._count:
            return Played(self._plan, self._clock, self._first + chosen.start)
        return self.take(chosen)

    def __add__(self, offset: Array | float) -> Array:
        return self.take(range(self._count)) + offset

    def take(self, indices: Any, axis: int = 0, mode: str = "clip") -> Array:
        """As an array's, along its rows and clipped to them."""
        rows = self._first + np.clip(indices, 0, self._count - 1)
        if self._clock.is_plain:
            return self._plan.take(rows)
        # The plan is sharpened for the filter at full speed. A slower clock takes that back.
        blur = SPREAD * np.sqrt(np.maximum(1.0 - self._clock.rates(rows) ** 2, 0.0))
        row, share = np.divmod(self._clock.shows(rows) + np.array([-blur, blur]), 1.0)
        numbers = np.array([row, row + 1], dtype=int)
        before, after = self._plan.take(numbers.ravel()).reshape(*numbers.shape, -1)
        return (before + share[..., None] * (after - before)).mean(axis=0)
