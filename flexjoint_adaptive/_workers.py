"""Spread runs over the cores."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any

Mapper = Callable[..., Iterable]


@contextmanager
def workers() -> Iterator[Mapper]:
    """Gives a `map` that works on every core. Its results must be taken before the block ends."""
    context = get_context("spawn")  # A fork of a process with threads may hang.
    with context.Pool(None, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:

        def mapper(function: Callable[..., Any], *columns: Iterable[Any]) -> Iterator[Any]:
            jobs = [pool.apply_async(function, row) for row in zip(*columns, strict=True)]
            return (job.get() for job in jobs)

        yield mapper
