"""Read a text file in whichever encoding an editor or a spreadsheet saved it."""

from __future__ import annotations

import codecs
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"MATLAB 5", b"MATLAB 7", b"\x1f\x8b")


def read_text(path: Path, largest: int, remedy: str) -> str:
    """Of at most `largest` bytes. The `remedy` is for a file that is no text."""
    with path.open("rb") as file:
        data = file.read(largest + 1)
    if len(data) > largest:
        raise ValueError(f"the file is larger than {largest / 1e6:g} MB")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:  # Digits and plain letters are the same in every code page.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if data.startswith(_NOT_TEXT) or "\0" in text:
        raise ValueError(f"this is not a text file; {remedy}")
    return text.replace("\ufeff", "").replace("\x1a", "")
