"""One trajectory on its way from a client to its result."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from flexjoint_adaptive._core.reference.tolerances import Tolerances
from flexjoint_adaptive.motion.request import Request

Reading = Generator[None, None, Request]  # reads a message in slices


class Outcome(Enum):
    """How a goal ended."""

    REFUSED = "refused"
    """It was not accepted, because it was invalid or the controller was not ready."""
    SUCCEEDED = "succeeded"
    """The links arrived within the goal tolerances."""
    CANCELED = "canceled"
    """Its action client cancelled it."""
    INTERRUPTED = "interrupted"
    """A newer goal, a stop, a reset or a fault ended it."""
    PATH_VIOLATED = "path tolerance violated"
    """A link strayed too far on the way, or was touched."""
    GOAL_VIOLATED = "goal tolerance violated"
    """A link had not arrived `constraints.goal_time` after the last point."""


@dataclass(eq=False)
class Goal:
    """One requested motion, and its result.

    `Tracker` returns one for each motion: read its `outcome` and `reason`. The other fields matter
    only if you submit goals to a `Supervisor` yourself.
    """

    reading: Reading
    """A generator that reads the trajectory in short slices, and returns it."""
    tolerances: Tolerances
    """How far the links may be off, on the way and at the end."""
    stamp: float = 0.0
    """When the motion is to start, on the node's clock [s]. Zero means now."""
    received: float = 0.0
    """When the goal arrived, on the node's clock [s]."""
    awaited: bool = False
    """Whether a client waits for the result. Only then is a missed goal tolerance a fault."""
    on_change: Callable[[Goal], Any] = lambda goal: None
    """Called once when the motion starts, and once when the goal ends."""
    end_time: float = 0.0
    """When the reference reaches the last point, on the controller's clock [s]."""
    canceling: bool = False
    """Whether its client has asked to cancel it."""
    outcome: Outcome | None = None
    """How the goal ended. It is None until then."""
    reason: str = ""
    """Why it ended, in one sentence."""
    sequels: Sequence[Request] = ()
    """Ever longer versions of a long trajectory, which are read while its beginning runs."""

    def end(self, outcome: Outcome, reason: str) -> None:
        """Set the result, unless there is one. A goal that is being cancelled ends as CANCELED."""
        if self.outcome is None:
            self.outcome = Outcome.CANCELED if self.canceling else outcome
            self.reason = reason
            self.on_change(self)
