"""The clock of a program's loop: refuse one that makes no sense, and notice when it has stood."""

from __future__ import annotations

import math

_EPOCH = 1000.0  # [s] The first stamp. One of zero would mean that there is none.
_MOST_REPEATS = 20  # Steps at one time. A coarse clock repeats a few,
_LONGEST_QUEUE = 1000  # and one that has run may date a whole queue of readings alike.
_LONG_STEP = 0.9  # [s] No loop that controls anything is this slow,
_MOST_LONG_STEPS = 5  # so many times in a row.
_ADVICE = "give `step` a steady clock in seconds, such as time.monotonic()"


class LoopClock:
    """`now` is the stamp of the last step, and `elapsed` the time since the one before [s].

    A stamp plus `offset` is the program's time.
    """

    def __init__(self) -> None:
        self.now, self.elapsed, self.offset = _EPOCH, 0.0, 0.0
        self._last: float | None = None
        self._repeats = self._long_steps = 0

    def advance(self, time: float) -> None:
        """After a ValueError for a clock that was set back, the steps go on from there."""
        if not math.isfinite(time):
            raise ValueError(f"the time must be a finite number of seconds, not {time}")
        last, self._last = time if self._last is None else self._last, time
        elapsed = time - last
        self._repeats = 0 if elapsed else self._repeats + 1
        self._long_steps = self._long_steps + 1 if elapsed > _LONG_STEP else 0
        if elapsed < 0.0:
            raise ValueError(
                f"the time went back from {last:g} to {time:g}; {_ADVICE}, and not the time step"
            )
        if self._repeats > (_LONGEST_QUEUE if self.now > _EPOCH else _MOST_REPEATS):
            raise ValueError(f"the time stands at {time:g}; {_ADVICE}, and not the time step")
        if self._long_steps >= _MOST_LONG_STEPS:
            raise ValueError(
                f"the time goes on by {elapsed:g} at each step, as milliseconds or a count would; "
                f"{_ADVICE}"
            )
        self.now, self.elapsed = self.now + elapsed, elapsed
        self.offset = time - self.now
