"""Read serialised JointState messages without building a Python message for each.

Building one is slow. A publisher repeats its names and lengths, so
rclpy reads the first message of a kind, and one `struct` pattern made from it reads the rest.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from struct import Struct, calcsize
from typing import NamedTuple

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from flexjoint_adaptive._core.sensing.jitter import State

PLAIN_CDR = b"\x00\x01"  # Little-endian. Anything else is left to rclpy.
PATTERNS_KEPT = 64


class _Pattern(NamedTuple):
    size: int
    fixed: Struct  # the encoding, every length and every text
    expected: tuple[bytes | int, ...]
    values: Struct  # the stamp, the positions and the velocities
    names: list[str]
    split: int  # where the velocities begin among the values


class StateReader:
    """Remembers the patterns of the publishers that it has met."""

    def __init__(self) -> None:
        self._patterns: list[_Pattern] = []

    def read(self, data: bytes) -> State:
        for size, fixed, expected, values, names, split in self._patterns:
            if len(data) == size and fixed.unpack_from(data) == expected:
                numbers = values.unpack_from(data)
                return names, numbers[2:split], numbers[split:], numbers[0] + 1e-9 * numbers[1]
        message = deserialize_message(data, JointState)
        pattern = _pattern(message, len(data))
        if pattern.fixed.size <= len(data) and pattern.fixed.unpack_from(data) == pattern.expected:
            self._patterns = [pattern, *self._patterns[: PATTERNS_KEPT - 1]]
        stamp = message.header.stamp
        return message.name, message.position, message.velocity, stamp.sec + 1e-9 * stamp.nanosec


def stamp_evenly(states: Sequence[State], since: float, now: float) -> list[State]:
    """Fill in zero stamps. Each publisher's states came evenly after `since`, its last `now`."""
    counts = Counter(tuple(names) for names, *_ in states)
    later = counts.copy()
    stamped = []
    for names, position, velocity, stamp in states:
        publisher = tuple(names)
        later[publisher] -= 1
        age = (now - since) * later[publisher] / counts[publisher]
        stamped.append((names, position, velocity, stamp or now - age))
    return stamped


def _pattern(message: JointState, size: int) -> _Pattern:
    """Numbers are aligned to their size, counted from the end of the four-byte encoding mark."""
    fixed, values = "<2s2x8x", "<4xiI"
    expected: list[bytes | int] = [PLAIN_CDR]

    def add(code: str, alignment: int, constant: bytes | int | None = None) -> None:
        nonlocal fixed, values
        padding = f"{(4 - calcsize(fixed)) % alignment}x"
        skipped = f"{calcsize('<' + code)}x"
        fixed += padding + (skipped if constant is None else code)
        values += padding + (code if constant is None else skipped)
        expected.extend([] if constant is None else [constant])

    def add_text(text: str) -> None:
        encoded = text.encode() + b"\x00"
        add("I", 4, len(encoded))
        add(f"{len(encoded)}s", 1, encoded)

    add_text(message.header.frame_id)
    add("I", 4, len(message.name))
    for name in message.name:
        add_text(name)
    for numbers in (message.position, message.velocity):
        add("I", 4, len(numbers))
        add(f"{len(numbers)}d", 8 if numbers else 1)
    split = 2 + len(message.position)
    return _Pattern(size, Struct(fixed), tuple(expected), Struct(values), message.name, split)
