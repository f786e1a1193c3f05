"""Readings of one device that can be trusted, and a count of those that could not."""

from __future__ import annotations

import time

from flexjoint_adaptive.qbmove.device import Device, Reading
from flexjoint_adaptive.qbmove.frames import Command

_FASTEST = 100.0  # [rad/s] Beyond any shaft, even one that its springs have flung.
_SLACK = 0.1  # [rad]
_LOST_AFTER = 0.1  # [s] Shorter than the firmware takes to boot.
_LOST_MISSES = 5  # So that a stall of this process does not count as the device's silence.


class Sampler:
    """`reading` is the last good one. `misses` counts the drops since, and `dropped` all."""

    reading: Reading

    def __init__(self, device: Device) -> None:
        self.device = device
        self.dropped = 0
        self.misses = 0
        self._suspect: Reading | None = None

    @property
    def lost(self) -> bool:
        silence = time.monotonic() - self.device.bus.heard[self.device.id]
        return self.misses >= _LOST_MISSES and silence > _LOST_AFTER

    def start(self, reading: Reading) -> None:
        self.reading, self.misses, self._suspect = reading, 0, None

    def sample(self) -> Reading | None:
        reading = self.device.read() if self._line_is_clear() else None
        if reading is not None and self._believable(reading):
            self.start(reading)
            return reading
        self.misses += 1
        self.dropped += 1
        return None

    def _line_is_clear(self) -> bool:
        """After a missing reading, a ping's reply proves that it is not still on its way."""
        device = self.device
        if device.bus.owes(device.id, Command.POSITIONS):
            device.ping()
            if self.misses % 2 == 0 and not device.bus.owes(device.id, Command.POSITIONS):
                device.ping()  # Falls out of step with a fault that takes every other reply.
        return not device.bus.owes(device.id, Command.POSITIONS)

    def _believable(self, reading: Reading) -> bool:
        """One garbled frame in 256 has a good checksum, so a leap must be seen twice."""
        if _near(reading, self.reading) or (self._suspect and _near(reading, self._suspect)):
            return True
        self._suspect = reading
        self.device.bus.errors["corrupt"] += 1
        return False


def _near(new: Reading, old: Reading) -> bool:
    reach = _SLACK + _FASTEST * (new.time - old.time)
    pairs = zip(new.angles, old.angles, strict=True)
    return all(abs(a - b) <= reach for a, b in pairs)
