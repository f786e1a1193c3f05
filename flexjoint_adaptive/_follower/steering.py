"""A `Tracker` that speaks in a Feetech servo's ticks, and keeps what it learns."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flexjoint_adaptive.tracker import Goal, Outcome, Tracker

RATE = 50.0  # [Hz]
Ticks = Mapping[str, int]

_TICK = math.tau / 4096  # [rad]
_TOP_SPEED = 4.5  # [rad/s] An STS3215 manages 4.7.
_MOST_SAG = 0.25  # [rad] A goal further from its link is not one that the servo holds.
_LOG = logging.getLogger(__name__)


class Steering:
    """`ranges` has each joint's lowest and highest tick. Its angle is zero in their middle.

    What was learned is read from `memory`, and written there by `save`. `parameters` win over ours.
    """

    def __init__(
        self, ranges: Mapping[str, tuple[int, int]], memory: Path, parameters: Mapping[str, Any]
    ) -> None:
        self._ranges, self._memory = ranges, memory
        self._goal: Goal | None = None
        usual: dict[str, Any] = {"joints": list(ranges), "rate": RATE}
        usual["constraints.stopped_velocity_tolerance"] = 0.0  # A target has no goal to miss.
        for joint, (low, high) in ranges.items():
            usual |= {f"springs.{joint}.model": "rigid", f"constraints.{joint}.goal": 0.0}
            reach = (high - low) / 2 * _TICK
            limits = {"lower": -reach, "upper": reach, "velocity": _TOP_SPEED}
            usual |= {f"limits.{joint}.{name}": value for name, value in limits.items()}
        self.tracker = Tracker(parameters={**usual, **parameters})
        if memory.exists():
            try:
                self.tracker.load_estimates(memory)
            except ValueError as error:
                _LOG.warning("%s; learning afresh", error)

    @property
    def interrupted(self) -> bool:
        """Whether the last target will not be reached, unless it is given again."""
        return bool(self._goal and self._goal.outcome not in (None, Outcome.SUCCEEDED))

    def take_over(self, goals: Ticks, positions: Ticks) -> None:
        """Start from the `goals` that the servos hold."""
        goal, link = self._within(goals), self._within(positions)
        held = {j: goal[j] if abs(goal[j] - link[j]) < _MOST_SAG else link[j] for j in link}
        self.tracker.take_over(held)

    def aim(self, targets: Ticks) -> None:
        self._goal = self.tracker.move_to(self._within(targets))

    def step(self, now: float, positions: Ticks) -> dict[str, int]:
        """The goals to write, if any."""
        setpoints = self.tracker.step(now, self._angles(positions))
        return {j: round(x / _TICK + sum(self._ranges[j]) / 2) for j, x in setpoints.items()}

    def save(self) -> None:
        """A file that could not be read is left as it is."""
        try:
            self.tracker.set({"estimates_file": str(self._memory)})
            self.tracker.save_estimates()
        except (ValueError, OSError) as error:
            _LOG.warning("what was learned is not kept: %s", error)

    def _angles(self, ticks: Ticks) -> dict[str, float]:
        return {j: (tick - sum(self._ranges[j]) / 2) * _TICK for j, tick in ticks.items()}

    def _within(self, ticks: Ticks) -> dict[str, float]:
        """As the servo does with a goal, but to the tracker's limits, which may be narrower."""
        limits = {joint.name: joint.limits for joint in self.tracker.controller.joints}
        angles = self._angles(ticks).items()
        return {j: min(max(angle, limits[j].lower), limits[j].upper) for j, angle in angles}
