"""Say what a trajectory was changed in: once, though a client may send the like many times."""

from __future__ import annotations

from math import inf

from flexjoint_adaptive._core.throttle import ThrottledLog
from flexjoint_adaptive.control._event import Event, about
from flexjoint_adaptive.motion.reference import Reference

DELAY_TOLD = 0.01  # [s] A smaller delay is the rounding of a plan's times.
_AGAIN = 10.0  # [s] without a change of one kind, after which the next is news again.


class Notices:
    def __init__(self, log: ThrottledLog) -> None:
        self._log = log
        self._last: dict[tuple[str, str], float] = {}

    def give(self, reference: Reference, time: float, timed: bool) -> None:
        """For the request that the `reference` has just taken. A `timed` one can end late."""
        events = [about(one.joint, one.code, one.text, size=one.size) for one in reference.repairs]
        if timed and reference.delay > DELAY_TOLD:
            text = f"to keep the limits, the trajectory ends {reference.delay:.3f} s late"
            events.append(Event("slowed", text, delay=reference.delay))
        for event in events:
            if time - self._last.get((event.code, event.joint), -inf) > _AGAIN:
                self._log("warning", event.code, event)
            self._last[event.code, event.joint] = time
