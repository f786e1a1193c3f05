"""Spread a benchmark's runs over the cores."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterable
from multiprocessing import get_context
from typing import Any

from tqdm import tqdm

Mapper = Callable[..., Iterable]


def parallel_map(function: Callable[..., Any], *columns: Iterable[Any]) -> list[Any]:
    """Like `map`, on every core, with a progress bar."""
    context = get_context("spawn")  # A fork of a process with threads may hang.
    with context.Pool(None, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        jobs = [pool.apply_async(function, row) for row in zip(*columns, strict=True)]
        return [job.get() for job in tqdm(jobs, leave=False, disable=None, unit="run")]
