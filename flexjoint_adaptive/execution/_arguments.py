"""Check and copy what a program hands to `Tracker`. Each mistake is a ValueError that names it."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.request import Request, Rows


def number(name: str, value: Any) -> float:
    try:
        if not isinstance(value, str | bytes) and not getattr(value, "ndim", 0):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name} must be a number, not {_shown(value)}")


def named(name: str, given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise ValueError(f"`{name}` must be a dictionary with names as keys, not {_shown(given)}")
    return dict(given)


def angles(name: str, given: Any) -> dict[str, float]:
    return {
        key: value if type(value) is float else number(f"'{key}' in `{name}`", value)
        for key, value in named(name, given).items()
    }


def array(name: str, given: Any) -> Array:
    if (numbers := _numbers(given)) is None:
        raise ValueError(f"`{name}` must be a list of numbers, not {_shown(given)}")
    return numbers


def times(given: Any) -> Array:
    array = _numbers(given)
    if array is None or array.ndim != 1:
        raise ValueError(f"`times` must be a list of numbers, not {_shown(given)}")
    return array


def rows(name: str, given: Any, count: int, joints: Sequence[str], optional: bool = False) -> Any:
    """A row for each of `count` times. `optional` ones may be left out, all or some."""
    array = _numbers(given)
    if optional and (given is None or (array is not None and not array.size)):
        return None
    if array is not None and (array.shape == (count, len(joints)) or not count + array.size):
        return array
    if optional and array is None and isinstance(given, Sequence) and len(given) == count:
        copies = list(map(_numbers, given))
        if all(row is not None and row.shape in ((0,), (len(joints),)) for row in copies):
            return copies
    found = _shown(given) if array is None else f"the shape {array.shape}"
    raise ValueError(
        f"`{name}` must have a row for each of the {count} times, with a number for each of "
        f"{list(joints)}: the shape ({count}, {len(joints)}), not {found}"
    )


def with_column(request: Request, name: str, given: Any) -> Request:
    """With one more joint, which has a position at each time."""
    values = array(name, given)
    if values.shape != (len(request.times),):
        raise ValueError(f"{name} needs a number for each of the {len(request.times)} times")

    def wider(rows: Rows | None, column: Array) -> Any:
        pairs = zip(() if rows is None else rows, column.tolist(), strict=False)
        return [[*row, value] if len(row) else [] for row, value in pairs] or None

    return replace(
        request,
        joint_names=[*request.joint_names, name],
        positions=wider(request.positions, values) or [],
        velocities=wider(request.velocities, 0.0 * values),
        accelerations=wider(request.accelerations, 0.0 * values),
    )


def _numbers(given: Any) -> Array | None:
    try:
        array = np.array(given)
    except (TypeError, ValueError):
        return None
    return array.astype(float, copy=False) if array.dtype.kind in "fiu" else None


def _shown(value: Any) -> str:
    return f"{reprlib.repr(value)} ({type(value).__name__})"
