"""The time that a thread spends waiting for a core, which a real device never does."""

from __future__ import annotations

import os
from contextlib import suppress


class QueueClock:
    """For the thread that makes it. It stands still where the system keeps no such count."""

    def __init__(self) -> None:
        self._file: int | None = None
        self._total = 0.0
        with suppress(OSError):
            self._file = os.open("/proc/thread-self/schedstat", os.O_RDONLY)

    def lap(self) -> float:
        """The wait [s] since the last call."""
        before = self._total
        if self._file is not None:
            self._total = int(os.pread(self._file, 100, 0).split()[1]) / 1e9
        return self._total - before

    def close(self) -> None:
        if self._file is not None:
            os.close(self._file)
