"""Close a copy of an MCAP file whose recorder died, so that a reader takes it."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from io import BytesIO
from itertools import chain
from pathlib import Path
from typing import BinaryIO

MAGIC = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")  # Its kind and its length.
_HEADER, _FOOTER, _CHUNK, _DATA_END = 0x01, 0x02, 0x06, 0x0F
_KEPT = (_HEADER, 0x03, 0x04, 0x05, _CHUNK)  # With schemas, channels and messages.
_LAST_DATA = 0x0C  # The highest kind of record before a file's summary.
_COMPRESSION = slice(28, 32)  # Where a chunk has the length of its compression's name,
_CHUNK_START = 40  # and where its records begin if that is zero.
_LONGEST = 2**30  # [bytes] A longer record is garbage.


def is_unclosed(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - len(MAGIC), len(MAGIC)))
        return file.read() != MAGIC


def close_copy(source: Path, target: Path) -> Path:
    """Write every whole record to `target`, and an ending without an index."""
    with source.open("rb") as file, target.open("wb") as copy:
        copy.write(file.read(len(MAGIC)))
        for kind, body in chain(_records(file), [(_DATA_END, bytes(4)), (_FOOTER, bytes(20))]):
            copy.write(_RECORD.pack(kind, len(body)) + body)
        copy.write(MAGIC)
    return target


def _records(file: BinaryIO) -> Iterator[tuple[int, bytes]]:
    """Up to the cut. A power cut leaves a chunk whose length is zero, or zeros for its end."""
    while len(head := file.read(_RECORD.size)) == _RECORD.size:
        kind, size = _RECORD.unpack(head)
        if not (0 < kind <= _LAST_DATA and (0 < size < _LONGEST or kind == _CHUNK)):
            return
        body = file.read(min(size or _LONGEST, _LONGEST))
        if kind == _CHUNK and body[_COMPRESSION] == bytes(4):
            yield from _records(BytesIO(body[_CHUNK_START:]))
        elif len(body) == size and kind in _KEPT:
            yield kind, body
