"""A plan that is being followed, on a clock of its own that can slow down and pause."""

from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from flexjoint_adaptive.motion._clock import Clock, Played
from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.outline import DELAY, SETTLING, STEP, Outline, Piece
from flexjoint_adaptive.motion.route import Route
from flexjoint_adaptive.motion.seam import Seam


@dataclass
class Course:
    """Its `outline`, `origin` and `arrival` [s] are on its `clock`, as if that ran at full speed.

    Its `route` moves the joints that are `named`, from the state `start`.
    """

    outline: Outline
    clock: Clock
    route: Route
    named: Array
    start: Array
    origin: float = 0.0
    arrival: float = 0.0

    def lay(self, basis: Outline, seam: Seam, origin: float, now: float, age: float) -> list[Piece]:
        """Go over to the route at a `seam` of the outline `basis`, which is left as it is."""
        route = self.route
        pieces, late = seam.onto(route, self.named, origin, age)
        self.outline, self.origin = copy(basis), origin + late
        self.outline.replace(now, pieces)
        end = self.outline.end - SETTLING * (not route.ends_moving)
        self.arrival = max(self.origin + route.duration, end)
        return pieces

    def behind(self, time: float) -> float:
        """By how much its clock is behind at this `time` [s]."""
        row = (time - DELAY) / STEP
        return float(row - self.clock.shows(row)) * STEP

    @property
    def due(self) -> float:
        """When it will arrive [s]; never, if it pauses before."""
        row = min((self.arrival - DELAY) / STEP, self.outline.last)
        return self.arrival + (self.clock.when(row) - row) * STEP

    def is_over(self, first: int) -> bool:
        """Whether nothing of it is left for the rows from number `first` on."""
        return bool(self.clock.shows(first - 1) >= self.outline.last)

    def play(self, seam: Seam, rate: float) -> list[Piece]:
        """The pieces that follow it from the `seam` on, as its clock goes over to this `rate`."""
        self.clock = self.clock.changed(seam.first - 1, rate, self.outline, seam.limits)
        rows: Any = Played(self.outline, self.clock, seam.first - 2)
        played = Route(rows, seam.first - 2, 0.0, 0.0, 0.0, from_rest=False)
        return seam.onto(played, np.ones_like(self.named), 0.0, 0.0)[0]
