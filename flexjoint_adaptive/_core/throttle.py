"""Keep a repeated complaint from flooding the log."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

PERIOD = 5.0  # s
BURST = 3  # different lines of one kind in a period


class ThrottledLog:
    """Passes a few different lines of each kind in a period, and counts the rest.

    Periods count on `now` [s], which the owner advances.
    """

    def __init__(self, write: Callable[[str, str], None]) -> None:
        self.now = 0.0
        self._write = write
        self._recent: dict[str, tuple[float, set[str]]] = {}
        self._skipped: dict[str, int] = {}

    def __call__(self, level: str, kind: str, text: str) -> None:
        """Log `text` at "info", "warning" or "error", unless its kind has had its share."""
        start, lines = self._recent.get(kind, (-inf, set()))
        if self.now - start >= PERIOD:
            start, lines = self._recent[kind] = (self.now, set())
        if text in lines or len(lines) >= BURST:
            self._skipped[kind] = self._skipped.get(kind, 0) + 1
            return
        lines.add(text)
        skipped = self._skipped.pop(kind, 0)
        self._write(level, f"{text} ({skipped} like it not shown)" if skipped else text)
