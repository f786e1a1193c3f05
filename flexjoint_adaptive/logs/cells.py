"""Reads the cells of a text table, however a spreadsheet, MATLAB or a script saved it."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from flexjoint_adaptive.text import read_text

LARGEST = 200_000_000
"""The largest file [bytes]."""
Row = tuple[int, list[str]]
"""A line's number, from 1, and its cells."""

GAPS = ("", "nan", "na", "n/a", "#n/a", "null", "none")
"""The cells that stand for a missing number."""

_MOST_TITLES = 10
_WRAPPED = re.compile(r'"\[[-+\d\s.e]{1,2000}\]"')  # numpy breaks a long vector into lines.
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)


def _delimiter(lines: list[str]) -> str | None:
    """The delimiter of the last lines, which are data whatever stands above them."""
    sample = [line.strip() for line in lines[-200:] if re.search(r"\d", line)][-9:]
    for delimiter in ";\t|,":
        if 2 * sum(delimiter in line for line in sample) > len(sample):
            return delimiter
    return None


def read_rows(path: Path) -> list[Row]:
    """The lines that hold anything, with their cells trimmed."""
    text = read_text(path, LARGEST, "save the table as CSV").replace("º", "°")
    text = unicodedata.normalize("NFKC", text).replace("\u200b", "").replace("\u2212", "-")
    text = _WRAPPED.sub(lambda vector: " ".join(vector[0].split()), text)
    lines = re.split(r"\r\n|\r|\n", text)
    delimiter = _delimiter(lines)
    rows = []
    for number, line in enumerate(lines, start=1):
        if delimiter is None:
            cells = re.split(r"\s+(?![(\[])", re.sub(r"^([#%])\s+", r"\1", line.strip()))
        elif '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        else:
            cells = line.split(delimiter)
        cells = [cell.strip().strip("'") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((number, cells))
    return rows


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def row_headed(rows: list[Row], heading: str) -> int | None:
    """The index of the header with this `heading`, in any case. Titles may come first."""
    tops = enumerate(rows[:_MOST_TITLES])
    return next((k for k, (_, cells) in tops if heading in map(snake_case, cells)), None)


def snake_case(heading: str) -> str:
    return "_".join(heading.casefold().split())


def is_number(cell: str) -> bool:
    """Whether `cell` is a number, with a decimal point or a decimal comma."""
    return _NUMBER.fullmatch(cell) is not None


class Numbers:
    """Converts the cells of one file, which must all use the same decimal mark."""

    def __init__(self) -> None:
        self._first: tuple[str, str, int] | None = None

    def __call__(self, cell: str, line: int, column: int) -> float:
        if not is_number(cell) or abs(value := float(cell.replace(",", "."))) > 1e20:
            found = f"{cell[:40]!r} is not a plain number" if cell else "the cell is empty"
            raise ValueError(f"line {line}, column {column}: {found}")
        mark = "," if "," in cell else "." if "." in cell else ""
        if mark:
            self._first = self._first or (mark, cell, line)
            if mark != self._first[0]:
                raise ValueError(
                    f"line {line}, column {column}: {cell!r} is ambiguous beside "
                    f"{self._first[1]!r} on line {self._first[2]}; use one decimal mark and no "
                    "thousands separator"
                )
        return value


def numbers_of(rows: Sequence[Row], places: Sequence[int]) -> NDArray[np.float64]:
    """The columns at these `places`, with NaN in each gap."""
    number, table = Numbers(), np.full((len(rows), len(places)), np.nan)
    for values, (line, cells) in zip(table, rows, strict=True):
        for n, k in enumerate(places):
            if k < len(cells) and cells[k].casefold() not in GAPS:
                values[n] = number(cells[k], line, k + 1)
    return table
