"""A trajectory as a client sends it, and the reason why one is refused."""

from collections.abc import Sequence
from dataclasses import dataclass

MAX_POINTS = 200_000
"""The largest trajectory that is taken."""

Rows = Sequence[Sequence[float]]


class Refusal(ValueError):
    """A request that cannot be followed. `kind` is "goal", "joints" or "stamp".

    Where a limit is the cause, `joint` and `time` [s from the start] say where.
    """

    def __init__(
        self, reason: str, kind: str = "goal", joint: str | None = None, time: float | None = None
    ) -> None:
        super().__init__(reason)
        self.kind, self.joint, self.time = kind, joint, time


@dataclass(frozen=True)
class Request:
    """Points to pass through, unchecked: one row per point, which may be ragged or empty."""

    joint_names: Sequence[str]
    times: Sequence[float]
    """Seconds from `start`."""
    positions: Rows
    velocities: Rows | None = None
    accelerations: Rows | None = None
    start: float | None = None
    """Absolute time on the caller's clock; None means now."""
    streamed: bool = True
    """Whether a single point may belong to a stream. False for a goal that awaits a result."""
    unhurried: bool = False
    """Whether a far target that continues no stream is given the time that it needs.

    Several points are the way to such a target.
    """


def check_size(count: int) -> None:
    """Refuse a trajectory of `count` points if that is too many."""
    if count > MAX_POINTS:
        raise Refusal(f"the trajectory has {count} points; at most {MAX_POINTS} are taken")
