"""Frames as a device receives and sends them, and the ways in which a reply goes wrong."""

from __future__ import annotations

from functools import reduce
from operator import xor

FAULTS = ("corrupt", "truncated", "late", "missing", "foreign")
RECEIVE_BUFFER = 32  # [bytes] What a device can take without a pause.


def parity(data: bytes) -> int:
    return reduce(xor, data, 0)


def frame(device_id: int, body: bytes) -> bytes:
    """`body` is the command and its payload."""
    return b"::" + bytes([device_id, len(body) + 1]) + body + bytes([parity(body)])


def spoil(reply: bytes, fault: str | None) -> bytes:
    """The bytes that reach the host. A late reply is whole: only its time changes."""
    if fault == "corrupt":
        return reply[:-2] + bytes([reply[-2] ^ 0x10]) + reply[-1:]
    if fault == "truncated":
        return reply[: len(reply) // 2]
    if fault == "foreign":
        return reply[:2] + bytes([reply[2] ^ 0x40]) + reply[3:]
    return b"" if fault == "missing" else reply


class Receiver:
    """The firmware's parser. It has no timeout: whatever follows completes a cut-off frame."""

    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> list[tuple[int, bytes]]:
        """The id and the body of each frame with a good checksum."""
        buffer, frames = self._buffer + data, []
        while (start := buffer.find(b"::")) >= 0:
            buffer = buffer[start:]
            if len(buffer) < 4:
                break
            if not 2 <= buffer[3] <= 128:
                buffer = buffer[4:]
                continue
            end = 4 + buffer[3]
            if len(buffer) < end:
                break
            if not parity(buffer[4:end]):
                frames.append((buffer[2], buffer[4 : end - 1]))
            buffer = buffer[end:]
        self._buffer = buffer if start >= 0 else buffer[-1:]
        return frames
