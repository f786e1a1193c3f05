"""A jitter buffer: states that overtake each other on their way leave it in order, and evenly.

The intake can only drop a state that comes after its successor. Each such gap is a setpoint too
few, and in motion those gaps shake the link.
"""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from math import inf

from flexjoint_adaptive._core.sensing.timebase import OVERTAKING, is_overtaken
from flexjoint_adaptive.copyable import Copyable

State = tuple[list[str], Sequence[float], Sequence[float], float]  # names, angles, speeds, stamp

_MEMORY = 200  # States over which a route is judged: a second, at the usual rate.
_FREQUENT = 0.08  # The share of them that must be overtaken. Fewer do less harm than the wait.
_LONGEST_WAIT = 0.05  # [s] Whatever the stamps say.
_ROUTES_KEPT = 64


class _Route(Copyable):
    """What one publisher's states show of their way. A transit includes the clocks' offset."""

    def __init__(self) -> None:
        self._newest, self._count = -inf, 0
        self._overtaken = self._transit = self._deviation = 0.0

    def wait(self, stamp: float, arrival: float) -> float:
        """For how long to hold this state [s].

        Until the mean transit and one mean deviation are over. Any longer would cost more as dead
        time than the last stragglers are worth.
        """
        overtaken = is_overtaken(stamp - self._newest)
        self._newest = self._newest if overtaken else stamp
        self._overtaken += (float(overtaken) - self._overtaken) / _MEMORY
        transit = arrival - stamp
        # After a stall, an outage or a jump of either clock, the mean begins anew.
        usual = abs(transit - self._transit) < OVERTAKING
        self._count = min(self._count + 1, _MEMORY) if usual else 1
        self._transit += (transit - self._transit) / self._count
        self._deviation += (abs(transit - self._transit) - self._deviation) / self._count
        wait = min(self._transit + self._deviation - transit, _LONGEST_WAIT)
        return wait if self._overtaken > _FREQUENT else 0.0


class JitterBuffer(Copyable):
    """It holds nothing back while the states come in order. Times are on a steady clock [s]."""

    def __init__(self) -> None:
        self._routes: dict[tuple[str, ...], _Route] = {}
        self._held: list[tuple[float, int, State]] = []
        self._count = 0

    @property
    def next_due(self) -> float:
        return self._held[0][0] if self._held else inf

    def exchange(self, states: list[State], now: float) -> list[State]:
        """Take in the `states` that have just come, and give out all that are due."""
        for state in states:
            self._count += 1
            due = now + self._route(state[0]).wait(state[3], now)
            heappush(self._held, (due, self._count, state))
        released: list[State] = []
        while self.next_due <= now:
            released.append(heappop(self._held)[2])
        return released

    def _route(self, names: list[str]) -> _Route:
        key = tuple(names)
        if key not in self._routes:
            if len(self._routes) >= _ROUTES_KEPT:
                self._routes.clear()
            self._routes[key] = _Route()
        return self._routes[key]
