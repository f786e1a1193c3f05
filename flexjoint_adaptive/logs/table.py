"""Angles over time from a CSV file: a column of time, and a column for each of some names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from math import nan, pi
from pathlib import Path

import numpy as np

from flexjoint_adaptive.logs._dates import dates_to_seconds
from flexjoint_adaptive.logs.cells import GAPS, Numbers, Row, is_number, naming, read_rows
from flexjoint_adaptive.logs.recording import Values as Array

TIME = ""
"""Stands for the time column among joint names."""
_TITLE_ROWS = 3
_ALIKE = 0.8  # A heading that shares this much with a name is a slip of the pen.
_TIME_NAMES = ("time", "t", "times", "timestamp", "time from start", "seconds", "sec")
_ANGLE_NAMES = ("angle", "position", "pos", "q", "theta")
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "min": 60.0}
_SECONDS |= {"ms": 1e-3, "milliseconds": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9}
_RADIANS = {"rad": 1.0, "radians": 1.0, "deg": pi / 180, "degrees": pi / 180, "°": pi / 180}
_KNOWN = {"", "-", *_SECONDS, *_RADIANS}
_UNIT = re.compile(r"(.*?) ?(?:[(\[](.*)[)\]]|(?:/| in | ) ?(\S+)|(°))")


@dataclass
class Table:
    """Angles [rad] by row and joint at `times` [s from the first row], and where each stood."""

    names: list[str]
    times: Array
    angles: Array
    lines: list[int]
    columns: list[int]
    warnings: Sequence[str] = ()
    with_units: Sequence[str] = ()
    """The names whose heading gave a unit."""
    origin: float = 0.0
    """The first row's time."""

    def place(self, joint: str | None, time: float | None) -> str:
        """The line and column of `joint` at or just after `time`."""
        row = min(int(self.times.searchsorted((time or 0.0) - 1e-6)), len(self.lines) - 1)
        column = self.columns[self.names.index(joint) if joint in self.names else 0]
        return f"line {self.lines[row]}, column {column}"


def _plain(name: str) -> str:
    return " ".join(re.split(r"[\s_-]+", name.lstrip("#% ").casefold())).strip()


def _meaning(name: str, joints: Sequence[str]) -> list[str]:
    """The joints, or the time, that a heading may stand for."""
    if name in joints:
        return [name]
    named = [joint for joint in joints if _plain(joint) == _plain(name)]
    if not named and _plain(name) in _TIME_NAMES:
        return [TIME]
    return named or (list(joints) if _plain(name) in _ANGLE_NAMES else [])


def _heading(cell: str, unit: str, joints: Sequence[str]) -> tuple[str, float]:
    """What a column holds, and the factor that makes it seconds or radians; 0 without a unit."""
    meanings = _meaning(cell, joints)
    if not meanings:
        # The unit is the last word, however the words are parted.
        head, _, word = _plain(cell).rpartition(" ")
        match = _UNIT.fullmatch(_plain(cell))
        splits = [(head, word)] if word in _KNOWN else []
        splits += [(match[1], match[2] or match[3] or match[4] or "")] if match else []
        found = (([*_meaning(name, joints)], given) for name, given in splits)
        meanings, unit = next((pair for pair in found if pair[0]), ([], ""))
    if len(meanings) != 1:
        problem = "could be several joints" if meanings else "is neither the time nor a joint"
        raise ValueError(f"{cell[:60]!r} {problem}; headings are time, {', '.join(joints)}")
    units, unit = _RADIANS if meanings[0] else _SECONDS, unit.strip("()[] -").casefold()
    if unit and unit not in units:
        raise ValueError(f"{cell[:60]!r} is in {unit!r}; the units known are {', '.join(units)}")
    return meanings[0], units.get(unit, 0.0)


def _is_units(cells: list[str]) -> bool:
    return all(cell.strip("()[] ").casefold() in _KNOWN for cell in cells)


def _is_comment(cells: list[str]) -> bool:
    """Unlike a comment, a spreadsheet's #DIV/0! or #### stands for a number."""
    marked = cells[0].startswith(("#", "%")) and not re.match(r"#([A-Z/]{3}|###)", cells[0])
    return marked and not any(map(is_number, cells))


def _header(above: list[Row], first: Row, joints: Sequence[str]) -> dict[int, tuple[str, float]]:
    """The meaning of each column, by its index, from the rows `above` the `first` row of data."""
    units = above.pop()[1] if len(above) > 1 and _is_units(above[-1][1]) else []
    headers = [row for row in above if sum(map(bool, row[1])) > 1]
    if not headers:
        used = [k for k, cell in enumerate(first[1]) if cell]
        if len(used) != len(joints) + 1:
            raise ValueError(
                f"line {first[0]}, column {min(len(used), len(joints) + 1) + 1}: without a header "
                f"there must be a column each for time, {', '.join(joints)}, not {len(used)}"
            )
        return {k: (name, 0.0) for k, name in zip(used, [TIME, *joints], strict=True)}
    line, cells = headers[-1]
    columns: dict[int, tuple[str, float]] = {}
    for k, cell in ((k, cell) for k, cell in enumerate(cells) if cell):
        try:
            name, factor = _heading(cell, units[k] if k < len(units) else "", joints)
            if any(name == other for other, _ in columns.values()):
                raise ValueError(f"{name or 'the time'} has two columns")
        except ValueError as error:
            raise ValueError(f"line {line}, column {k + 1}: {error}") from None
        columns[k] = name, factor
    if all(name for name, _ in columns.values()):
        raise ValueError(f"line {line}, column 1: no column is headed 'time'")
    return columns


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and is_number(filled[0])


def _is_header(cells: list[str], joints: Sequence[str]) -> bool:
    words = (re.split(r"[ (\[/]", _plain(cell))[0] for cell in cells)
    return sum(map(bool, cells)) > 1 and any(_meaning(word, joints) == [TIME] for word in words)


def _split(rows: list[Row], joints: Sequence[str]) -> tuple[list[Row], list[Row]]:
    """The rows above the data, and the data. After a header, a row that is no data is an error."""
    start = next((k for k, (_, cells) in enumerate(rows) if _is_data(cells)), len(rows))
    top = range(min(start + _TITLE_ROWS, len(rows)))  # A title may look like data.
    headers = [k for k in top if _is_header(rows[k][1], joints)]
    header = max((k for k in headers if k < start), default=headers[0] if headers else None)
    if header is not None:
        start = header + 1
        start += start < len(rows) and _is_units(rows[start][1])
    return rows[:start], [row for row in rows[start:] if not _is_comment(row[1])]


def _blank_others(
    header: Row, data: list[Row], joints: Sequence[str], spare: Sequence[str]
) -> list[str]:
    """Blank the columns that hold something else, and name those of them that have numbers.

    One that may be meant for a joint without a column stays, and is then refused.
    """
    others, missing = [], {TIME, *joints}
    for k, heading in enumerate(header[1]):
        try:
            missing.discard(_heading(heading, "", joints)[0])
        except ValueError:
            others += [k] * bool(heading)
    ignored, needed = [], missing - set(spare)
    for k in others:
        heading, column = header[1][k], [cells for _, cells in data if k < len(cells)]
        if any(is_number(cells[k]) for cells in column):
            if missing.issuperset(joints) or _resembles(heading, missing, needed, joints):
                continue
            ignored.append(heading[:60])
        for cells in (header[1], *column):
            cells[k] = ""
    return ignored


def _resembles(heading: str, missing: set[str], needed: set[str], joints: Sequence[str]) -> bool:
    name = re.split(r"[(\[/°]| in ", _plain(heading))[0].strip()
    misspelt = get_close_matches(name, list(map(_plain, missing)), cutoff=_ALIKE)
    return bool(misspelt or needed.intersection(_meaning(name, joints)))


def _parse(rows: list[Row], joints: Sequence[str], gaps: bool, spare: Sequence[str]) -> Table:
    above, data = _split(rows, joints)
    if len(data) < 2:
        line = rows[-1][0] if rows else 1
        raise ValueError(
            f"line {line}, column 1: a motion needs two or more rows of time and angles"
        )
    header = next((row for row in above[:-3:-1] if _is_header(row[1], joints)), None)
    ignored = _blank_others(header, data, joints, spare) if header else []
    warnings = [f"ignoring {', '.join(map(repr, ignored))}: neither the time nor a joint"]
    columns = _header(above, data[0], joints)
    order = sorted(columns, key=lambda k: [TIME, *joints].index(columns[k][0]))
    number, values = Numbers(), np.empty((len(data), len(order)))
    for row, (line, cells) in enumerate(data):
        stray = next((k for k, cell in enumerate(cells) if cell and k not in columns), None)
        if stray is not None:
            raise ValueError(
                f"line {line}, column {stray + 1}: {cells[stray][:40]!r} has no heading"
            )
        read = ((k, cells[k] if k < len(cells) else "") for k in order)
        values[row] = [
            nan if gaps and k != order[0] and cell.casefold() in GAPS else number(cell, line, k + 1)
            for k, cell in read
        ]
    back = np.flatnonzero(np.diff(values[:, 0]) <= 0.0)
    repeated = (np.diff(values[:, : 1 if gaps else None], axis=0)[back] == 0.0).all(axis=1)
    if not repeated.all():
        row = back[~repeated][0] + 1
        raise ValueError(
            f"line {data[row][0]}, column {order[0] + 1}: the time {values[row, 0]:.12g} does not "
            f"come after {values[row - 1, 0]:.12g}"
        )
    origin = float(values[0, 0]) * (columns[order[0]][1] or 1.0)
    values[:, 0] -= values[0, 0]
    values *= [columns[k][1] or 1.0 for k in order]
    names, lines = [columns[k][0] for k in order[1:]], [line for line, _ in data]
    places = [k + 1 for k in order[1:]]
    units = [name for name, factor in columns.values() if factor]
    notes = warnings * bool(ignored)
    return Table(names, values[:, 0], values[:, 1:], lines, places, notes, units, origin)


def _call_it_time(rows: list[Row], heading: str) -> None:
    for _, cells in rows[:100]:
        for k, cell in enumerate(cells):
            if cell.startswith(heading) and not cell[len(heading) :].strip()[:1].isalnum():
                cells[:] = [f"other {c}" if _meaning(c, ()) else c for c in cells]
                cells[k] = "time" + cell[len(heading) :]
                return
    raise ValueError(f"line 1, column 1: no column is headed {heading!r}")


def read_table(
    path: Path, joints: Sequence[str], time: str = "", gaps: bool = False, spare: Sequence[str] = ()
) -> Table:
    """The angles in a file, for some or all of `joints`. A ValueError says where it is unfit.

    `time` is another heading for the time. With `gaps`, an angle may be missing and a time repeat.
    A heading such as "position" is not taken for one of the `spare` joints.
    """
    with naming(path):
        rows = read_rows(path)
        dates_to_seconds(rows)
        if time:
            _call_it_time(rows, time)
        return _parse(rows, joints, gaps, spare)
