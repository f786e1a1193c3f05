"""Requests as bytes, and replies from bytes: `3A 3A id length command payload checksum`."""

from __future__ import annotations

import struct
from enum import IntEnum
from functools import reduce
from operator import xor
from typing import NamedTuple

START = b"::"


class Command(IntEnum):
    """All that can be sent. Commands that store, reconfigure or calibrate are left out."""

    PING = 0x00
    INFORMATION = 0x06
    PARAMETERS = 0x0C
    ACTIVATE = 0x80
    ACTIVATION = 0x81
    REFERENCES = 0x82
    POSITIONS = 0x84
    CURRENTS = 0x85


# "2x" is an index fixed at zero: any other index would make PARAMETERS write a parameter.
_PAYLOADS = {
    Command.INFORMATION: ">2x",
    Command.PARAMETERS: ">2x",
    Command.ACTIVATE: ">B",
    Command.REFERENCES: ">2h",
}
_REPLY_LENGTHS: dict[int, tuple[int, ...]] = {
    Command.PING: (2, 6),  # From firmware 7.1 the reply holds a serial number.
    Command.ACTIVATION: (3,),
    Command.POSITIONS: (8,),
    Command.CURRENTS: (6,),
}


class Frame(NamedTuple):
    id: int
    command: int
    payload: bytes


def checksum(body: bytes | bytearray) -> int:
    return reduce(xor, body, 0)


def request(device_id: int, command: Command, *values: int) -> bytes:
    """The frame for one device. Id 0 is refused: it is a broadcast, whose replies collide."""
    if not 1 <= device_id <= 255:
        raise ValueError(f"a device id is from 1 to 255, not {device_id}")
    body = bytes([Command(command)]) + struct.pack(_PAYLOADS.get(command, ""), *values)
    return START + bytes([device_id, len(body) + 1]) + body + bytes([checksum(body)])


class Parser:
    """Finds the short replies in a stream, however it is cut up and whatever lies between them.

    A header counts only if its length fits its command, so noise holds back eleven bytes at most.
    `broken` counts frames with a wrong checksum and `skipped` the bytes that were in no frame.
    """

    def __init__(self) -> None:
        self.pending = bytearray()
        self.broken = 0
        self.skipped = 0

    def feed(self, data: bytes) -> list[Frame]:
        buffer = self.pending
        buffer += data
        frames = []
        while len(buffer) >= 5:
            if not buffer.startswith(START) or buffer[3] not in _REPLY_LENGTHS.get(buffer[4], ()):
                self._skip()
                continue
            end = 4 + buffer[3]
            if len(buffer) < end:
                break
            if checksum(buffer[4:end]):
                self.broken += 1
                self._skip()
            else:
                frames.append(Frame(buffer[2], buffer[4], bytes(buffer[5 : end - 1])))
                del buffer[:end]
        return frames

    def _skip(self) -> None:
        following = self.pending.find(START[0], 1)
        count = len(self.pending) if following < 0 else following
        self.skipped += count
        del self.pending[:count]
