"""Spread a benchmark's runs over the cores."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from tqdm import tqdm

from flexjoint_adaptive._workers import Mapper, workers

__all__ = ["Mapper", "parallel_map"]


def parallel_map(function: Callable[..., Any], *columns: Iterable[Any]) -> list[Any]:
    """Like `map`, on every core, with a progress bar."""
    lists = list(map(list, columns))
    with workers() as mapper:
        results = mapper(function, *lists)
        return list(tqdm(results, total=len(lists[0]), leave=False, disable=None, unit="run"))
