"""Requests and replies on a half-duplex line, one at a time."""

from __future__ import annotations

import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from typing import NamedTuple

from flexjoint_adaptive.qbmove.frames import Command, Frame, Parser, request
from flexjoint_adaptive.qbmove.port import BAUD_RATES, Port

ERRORS = ("corrupt", "truncated", "late", "missing", "foreign")
REPLY_TIMEOUT = 0.004  # [s] As in the vendor's 6.x client.
_OVERSLEEP = 0.02  # [s] A reply that waited for this process to be scheduled is still good.
_LONGEST_WAY_OUT = 0.0005  # [s] A device answers at once, so longer delays are on the way back.
_LONG_SILENCE = 0.2  # [s] The firmware formats its whole text before it sends a byte.
_LONG_TIMEOUT = 0.5  # [s] Ends a long reply on a line that never falls silent.
_FRAME_GAP = 0.0001  # [s] The vendor's pause, in which a device empties its 32-byte buffer.
_BITS_PER_BYTE = 10  # With the start bit and the stop bit.


class Reply(NamedTuple):
    payload: bytes
    time: float  # When the request reached the device, on time.monotonic().


class Bus:
    """Talks over `port`, which may be replaced, and counts in `errors` what went wrong.

    Replies carry no sequence number, but a device answers in order. So the bus remembers what
    each device still owes: a reply belongs to the oldest such request, and those before it are
    lost. `missing` counts requests that timed out, and `late` the replies that came after all.
    """

    def __init__(
        self, port: Port, timeout: float = REPLY_TIMEOUT, baud_rate: int = BAUD_RATES[0]
    ) -> None:
        self.port = port
        self.timeout = timeout
        self.errors = Counter(dict.fromkeys(ERRORS, 0))
        self.heard: dict[int, float] = {}  # When each id last answered, in time or not.
        self._byte_time = _BITS_PER_BYTE / baud_rate
        self._free = 0.0  # When the next frame may go.
        self._parser = Parser()
        self._owed: defaultdict[int, deque[int]] = defaultdict(lambda: deque(maxlen=256))

    def send(self, device_id: int, command: Command, *values: int) -> None:
        self._write(request(device_id, command, *values))

    def owes(self, device_id: int, command: Command) -> bool:
        """Whether a reply to `command` could be an old one. A reply to another one settles it."""
        if command in self._owed[device_id]:
            self.clear_line()
        return command in self._owed[device_id]

    def ask(self, device_id: int, command: Command, timeout: float | None = None) -> Reply | None:
        """The reply, or None if no sound one came in time."""
        timeout = timeout or self.timeout
        frame = request(device_id, command)
        self.clear_line()
        self._owed[device_id].append(command)
        asked = self._write(frame)
        replies, trouble = self._listen(device_id, command, asked + timeout)
        waited = time.monotonic() - asked
        if len(replies) == 1 and waited <= timeout + _OVERSLEEP:
            return Reply(replies[0].payload, asked + min(waited / 2, _LONGEST_WAY_OUT))
        self.errors["late" if replies else trouble] += 1
        if not replies and trouble != "missing" and len(self._owed[device_id]) == 1:
            self._owed[device_id].clear()  # The reply came, though it was of no use.
        return None

    def ask_long(self, device_id: int, command: Command, whole: Callable[[bytes], bool]) -> bytes:
        """The raw bytes of a reply that states no true length. Once `whole`, it ends sooner."""
        self.clear_line()
        self.send(device_id, command)
        deadline = time.monotonic() + _LONG_TIMEOUT
        data = b""
        while time.monotonic() < deadline:
            more = self.port.read(self.timeout if whole(data) else _LONG_SILENCE)
            if not more:
                break
            data += more
        return data

    def _write(self, frame: bytes) -> float:
        """Send once the last frame has left the wire and been taken in. Returns when that was."""
        while (now := time.monotonic()) < self._free:
            time.sleep(self._free - now)
        self.port.write(frame)
        self._free = time.monotonic() + len(frame) * self._byte_time + _FRAME_GAP
        return now

    def _listen(self, device_id: int, command: Command, deadline: float) -> tuple[list[Frame], str]:
        """The matching frames, and what to blame if there are none."""
        parser = self._parser
        parser.broken = parser.skipped = 0
        replies: list[Frame] = []
        foreign = False
        while not (replies or parser.broken):
            for frame in parser.feed(self.port.read(deadline - time.monotonic())):
                expected = self._settle(frame)
                if (frame.id, frame.command) == (device_id, command):
                    replies.append(frame)
                elif expected:
                    self.errors["late"] += 1
                else:
                    foreign = True
            if time.monotonic() >= deadline:
                break
        if parser.broken or parser.skipped:
            return replies, "corrupt"
        return replies, "truncated" if parser.pending else "foreign" if foreign else "missing"

    def clear_line(self) -> None:
        """Leave nothing that could pass for the next reply, or complete it."""
        for frame in self._parser.feed(self.port.read()):
            self.errors["late" if self._settle(frame) else "foreign"] += 1
        self._parser.pending.clear()

    def _settle(self, frame: Frame) -> bool:
        owed = self._owed[frame.id]
        if frame.command not in owed:
            return False
        self.heard[frame.id] = time.monotonic()
        while owed.popleft() != frame.command:
            pass
        return True
