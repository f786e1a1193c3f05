"""Keep what has lately happened as events, and write them to the log."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable

from flexjoint_adaptive._core.throttle import ThrottledLog
from flexjoint_adaptive.control._event import Event, coded

_KEPT = 200  # Events: minutes of trouble, and no burden to copy.


class Journal(ThrottledLog):
    """The next events are stamped with `time` plus `offset` [s]."""

    def __init__(self, write: Callable[[str, str], None]) -> None:
        super().__init__(write)
        self.time = self.offset = 0.0
        self.events: deque[Event] = deque(maxlen=_KEPT)
        self.count = self._read = 0
        """How many there have been in all."""
        self._standing: set[tuple[str, str]] = set()

    def __call__(self, level: str, kind: str, text: str) -> None:
        """`kind` is the code of a text that is no event yet."""
        event = self._keep(coded(text, kind))
        super().__call__(level, event.code, f"{event} [{event.code}]")

    def news(self) -> list[Event]:
        """The events since the last call."""
        read, self._read = self._read, self.count
        return self.since(read)

    def since(self, count: int) -> list[Event]:
        """Those that have come since the `count` was this."""
        return list(self.events)[count - self.count :] if count < self.count else []

    def review(self, warnings: Iterable[Event]) -> None:
        """A warning that has not been standing is an event. Diagnostics show it, so no log does."""
        standing = {(warning.code, warning.joint): warning for warning in warnings}
        for key, warning in standing.items():
            if key not in self._standing:
                self._keep(warning)
        self._standing = set(standing)

    def _keep(self, event: Event) -> Event:
        event.time = self.time + self.offset
        self._standing.add((event.code, event.joint))
        self.events.append(event)
        self.count += 1
        return event
