"""The table that `Tracker` records: its headings, and how it is read."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from flexjoint_adaptive.logs.cells import Row, naming, numbers_of, read_rows, row_headed, snake_case
from flexjoint_adaptive.logs.recording import Recording, Status, Values

FORMAT = "# flexjoint record, format 1"
"""The file's first line. The headings come next."""
TIME = "time"
STATUS = ("law", "fault", "cause_code", "warnings", "warning_codes", "events", "last_refusal")
"""As in the node's diagnostics, and as seldom. In the rows between, these cells are empty."""

_OWNER = "Tracker"
_SERIES = {"reference": "reference", "link": "feedback", "command": "output"}
_SERIES |= {"sliding_error": "sliding_error", "motor_1": "motor_1", "motor_2": "motor_2"}


def column(joint: str, figure: str) -> str:
    return f"{joint}:{figure}"


def is_record(rows: list[Row]) -> bool:
    return bool(rows) and FORMAT.partition(",")[0] in " ".join(rows[0][1])


def read_record(path: Path, rows: list[Row] | None = None) -> Recording:
    """Every figure that is not named in `_SERIES` is a spring's parameter."""
    with naming(path):
        rows = rows or read_rows(path)
        if not is_record(rows):
            raise ValueError(f"line 1: a record begins with {FORMAT!r}")
        return _parse(path, rows)


def _parse(path: Path, rows: list[Row]) -> Recording:
    if not " ".join(rows[0][1]).rstrip('",;').endswith(FORMAT.rpartition(",")[2]):
        raise ValueError(f"line {rows[0][0]}: only format 1 is known; update flexjoint_adaptive")
    if (top := row_headed(rows, TIME)) is None or len(rows) < top + 3:
        raise ValueError(f"line {rows[0][0] + 1}: a record needs its headings and some steps")
    parts = (name.rpartition(":") for name in rows[top][1])
    header = [joint + colon + snake_case(figure) for joint, colon, figure in parts]
    data = rows[top + 1 : -1]  # A crash may have cut the last row short.
    places = [header.index(TIME), *(k for k, name in enumerate(header) if ":" in name)]
    table = numbers_of(data, places)
    times = table[:, 0] - table[0, 0]
    if len(back := np.flatnonzero(~(np.diff(times) >= 0.0))):
        raise ValueError(f"line {data[back[0] + 1][0]}: the time is missing or goes back")
    recording = Recording(path.stem, _OWNER, 0.0, float(times[-1]), {}, [])
    _fill(recording, times, {header[k]: table[:, n] for n, k in enumerate(places) if n})
    if not recording["feedback"].names:
        raise ValueError(f"line {rows[top][0]}: no column is headed <joint>:link")
    for time, (_, cells) in zip(times.tolist(), data, strict=True):
        values = {name: cell for name, cell in zip(header, cells, strict=False) if name in STATUS}
        if values.get("law"):
            recording.statuses.append(Status(time, _OWNER, 0, "", values))
    return recording


def _fill(recording: Recording, times: Values, columns: dict[str, Values]) -> None:
    for heading, values in columns.items():
        joint, _, figure = heading.rpartition(":")
        name = joint if figure in _SERIES else f"{joint}/{figure}"
        recording[_SERIES.get(figure, "parameter_estimates")].extend(times, name, values)
    for index, joint in enumerate(recording.joints):
        wanted, link, sent = (
            columns.get(column(joint, figure), np.nan * times)
            for figure in ("reference", "link", "command")
        )
        recording["error"].extend(times, joint, wanted - link)
        recording["motor_commands"].extend(times, f"[{index}]", sent)
