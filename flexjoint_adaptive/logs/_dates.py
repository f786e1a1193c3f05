"""Turn a table's dates, such as 2026-03-01T12:00:00.25, into seconds."""

from __future__ import annotations

import re
from datetime import datetime, timedelta

from flexjoint_adaptive.logs.cells import Row

_DATE = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d(?:[.,]\d+)?) ?(?:Z|([-+])(\d\d):?(\d\d)?)?",
    re.ASCII,
)


def dates_to_seconds(rows: list[Row]) -> None:
    """In place, and counted from the first. They get no decimal mark, to go with either."""
    origin = None
    for line, cells in rows:
        for k, cell in enumerate(cells):
            if match := cell[4:5] == "-" and _DATE.fullmatch(cell):
                try:
                    moment = _moment(match)
                except ValueError as error:
                    raise ValueError(f"line {line}, column {k + 1}: {error}") from None
                origin = origin or moment
                cells[k] = f"{(moment - origin) // timedelta(microseconds=1)}e-6"


def _moment(match: re.Match[str]) -> datetime:
    year, month, day, hour, minute = map(int, match.groups()[:5])
    zone = timedelta(hours=int(match[8] or 0), minutes=int(match[9] or 0))
    moment = datetime(year, month, day, hour, minute) + (zone if match[7] == "-" else -zone)
    return moment + timedelta(seconds=float(match[6].replace(",", ".")))
