"""A LeRobot dataset's actions and states, from parquet or flattened to a table."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.logs.cells import Row, numbers_of, row_headed, snake_case
from flexjoint_adaptive.logs.recording import Values

ACTION, STATE, EPISODE, TIME = "action", "observation.state", "episode_index", "timestamp"
_PART = re.compile(r"(action|(?:observation[._])?state)[._/\[]+(.+?)(?:\.pos)?\]?")
_LEVELS = 4  # Of folders, between a dataset's own and a file of its frames.


class Frames(NamedTuple):
    """A row for each frame, and in `actions` and `states` a column for each of `joints`."""

    joints: list[str]
    episodes: Values
    times: Values
    actions: Values
    states: Values


def parquet_files(path: Path) -> list[Path]:
    """The frames of a dataset's folder, or the one file; none if `path` is neither."""
    if path.is_dir():
        return sorted(path.glob("data/*/*.parquet")) or sorted(path.glob("*.parquet"))
    return [path] * (path.suffix.lower() == ".parquet")


def read_parquet(files: Sequence[Path]) -> Frames:
    import pyarrow
    from pyarrow import parquet

    wanted, parts = [EPISODE, TIME, ACTION, STATE], []
    for file in files:
        try:
            if lacking := [x for x in wanted if x not in parquet.read_schema(file).names]:
                raise ValueError(f"it has no column {lacking[0]!r}")
            table = parquet.read_table(file, columns=wanted)
            parts.append([np.array(table[name].to_pylist(), float) for name in wanted])
        except (pyarrow.ArrowException, ValueError, TypeError) as error:
            raise ValueError(f"{file} holds no LeRobot frames: {error}") from None
    episodes, times, actions, states = map(np.concatenate, zip(*parts, strict=True))
    actions, states = (values.reshape(len(times), -1) for values in (actions, states))
    acted, seen = _names(files[0], ACTION, actions), _names(files[0], STATE, states)
    return _paired(episodes.ravel(), times.ravel(), (acted, actions), (seen, states))


def is_flattened(rows: list[Row]) -> bool:
    return row_headed(rows, EPISODE) is not None


def read_flattened(rows: list[Row], time: str, command: str, link: str) -> Frames:
    """A vector has a column for each entry, or stands in one cell in brackets.

    If `command` and `link` are headings, those two columns are the one joint.
    """
    rows = rows[row_headed(rows, EPISODE) :]
    header, data = _spread(list(map(snake_case, rows[0][1])), rows[1:])
    time, command, link = map(snake_case, (time, command, link))
    clocks = [name for name in (time or TIME, "time") if name in header]
    if not (clocks and data):
        raise ValueError(f"line {rows[0][0]}: it needs a column {time or TIME!r}, and some rows")
    sides: tuple[dict[str, int], dict[str, int]] = {}, {}
    if command in header and link in header:
        sides = {link: header.index(command)}, {link: header.index(link)}
    else:
        for k, match in enumerate(map(_PART.fullmatch, header)):
            if match:
                sides[match[1] != ACTION][match[2]] = k
    episodes, times = numbers_of(data, [header.index(EPISODE), header.index(clocks[0])]).T
    acted, seen = ((list(side), numbers_of(data, list(side.values()))) for side in sides)
    return _paired(episodes, times, acted, seen)


def _spread(header: list[str], data: list[Row]) -> tuple[list[str], list[Row]]:
    """With a column of its own for each entry of a vector in brackets."""

    def entries(cell: str) -> list[str]:
        return re.split(r"[\s,]+", cell.strip("[] ")) if cell.startswith("[") else [cell]

    first = dict(enumerate(data[0][1] if data else ()))
    sizes = [len(entries(first.get(k, ""))) for k in range(len(header))]
    if max(sizes) == 1:
        return header, data
    names = [
        [f"{name}.{n}" for n in range(size)] if size > 1 else [name]
        for name, size in zip(header, sizes, strict=True)
    ]
    for line, cells in data:
        if any(len(entries(x)) != size for x, size in zip(cells, sizes, strict=False)):
            raise ValueError(f"line {line}: its vectors are not as long as the first row's")
    return sum(names, []), [(line, sum(map(entries, cells), [])) for line, cells in data]


def _paired(episodes: Values, times: Values, *sides: tuple[list[str], Values]) -> Frames:
    (acted, actions), (seen, states) = sides
    if not (joints := [name for name in acted if name in seen]):
        raise ValueError(
            f"no joint has both an {ACTION} and an {STATE}; in a table, name two columns with "
            "--command and --link"
        )
    actions = actions[:, list(map(acted.index, joints))]
    return Frames(joints, episodes, times, actions, states[:, list(map(seen.index, joints))])


def _names(file: Path, feature: str, values: Values) -> list[str]:
    """From the dataset's meta/info.json, or else the entries' numbers."""
    for folder in list(file.resolve().parents)[:_LEVELS]:
        try:
            info = json.loads((folder / "meta/info.json").read_text(encoding="utf-8"))
            names = info["features"][feature]["names"]
            names = names["motors"] if isinstance(names, dict) else names
            if len(names) == values.shape[1]:
                return [name.removesuffix(".pos") for name in names]
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            continue
    return [str(n) for n in range(values.shape[1])]
