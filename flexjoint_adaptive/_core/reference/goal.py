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
    """How a goal ended. A refused goal never started."""

    REFUSED = "refused"
    SUCCEEDED = "succeeded"
    CANCELED = "canceled"
    INTERRUPTED = "interrupted"
    PATH_VIOLATED = "path tolerance violated"
    GOAL_VIOLATED = "goal tolerance violated"


@dataclass(eq=False)
class Goal:
    """A trajectory from the action or the topic.

    `stamp` (zero for now) and `received` are on the node's clock [s]. `on_change` is called once
    when the motion starts and once when the goal ends. Only an `awaited` goal, one whose client
    wants a result, gives way and is a fault if it misses the goal tolerances. `sequels` are
    ever longer requests that begin as its own does, and are taken in while it runs.
    """

    reading: Reading
    tolerances: Tolerances
    stamp: float = 0.0
    received: float = 0.0
    awaited: bool = False
    on_change: Callable[[Goal], Any] = lambda goal: None
    end_time: float = 0.0
    canceling: bool = False
    outcome: Outcome | None = None
    reason: str = ""
    sequels: Sequence[Request] = ()

    def end(self, outcome: Outcome, reason: str) -> None:
        """Give the goal its one result. Once its client has canceled, that is the result."""
        if self.outcome is None:
            self.outcome = Outcome.CANCELED if self.canceling else outcome
            self.reason = reason
            self.on_change(self)
