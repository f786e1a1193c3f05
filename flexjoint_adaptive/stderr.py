"""Catch what a C library writes to standard error."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def captured_stderr() -> Iterator[Callable[[], str]]:
    """Yields a function that gives, within the block, all that has been written so far."""
    sys.stderr.flush()
    with tempfile.TemporaryFile() as held:

        def text() -> str:
            held.seek(0)
            return held.read().decode(errors="replace")

        kept = os.dup(2)
        os.dup2(held.fileno(), 2)
        try:
            yield text
        finally:
            os.dup2(kept, 2)
            os.close(kept)
