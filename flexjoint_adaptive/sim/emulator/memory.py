"""A device's firmware and stored settings, and the two long replies that report them."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flexjoint_adaptive.sim.emulator.wire import parity


class Firmware(NamedTuple):
    version: str
    slots: int
    list_length: int
    negated: bool = False  # References are kept, clamped and reported with the opposite sign.
    watchdog: float = 0.0  # [s] from the factory; 0 is off.
    framed: bool = False  # Long replies have a true length and checksum; a ping has a serial.

    @property
    def limits_pwm_rate(self) -> bool:
        return self.slots >= 14


# No 7.x source is public: that row, its text included, follows what the vendor's client accepts.
FIRMWARES = {
    "6.1.2": Firmware("QBADV v6.1.2", 13, 1151, negated=True, watchdog=5.0),
    "6.1.6": Firmware("QBADV v6.1.6", 14, 1201, negated=True, watchdog=5.0),
    "6.1.0-pro": Firmware("QBMMP v6.1.0", 13, 1201),
    "7": Firmware("v7.1.0", 14, 1216, framed=True),
}
_FORMATS = {0: "B", 2: "B", 3: "h", 5: "i", 7: "f"}


@dataclass
class Memory:
    """The factory's settings. `limits` are low 1, high 1, low 2, high 2; angles are in ticks."""

    id: int = 1
    firmware: Firmware = FIRMWARES["6.1.6"]
    starts_active: bool = False
    input_mode: int = 0
    control_mode: int = 0
    resolutions: tuple[int, int, int] = (1, 1, 1)
    limits_enabled: bool = True
    limits: tuple[int, int, int, int] = (-15000, 15000, -15000, 15000)
    max_preset: int = 3000
    current_limit: int = 1500  # [mA]
    pwm_rate: int = 1  # [% of the duty cycle per ms]

    @property
    def has_current_loop(self) -> bool:
        return self.control_mode in (3, 5)

    @property
    def gains(self) -> tuple[float, float, float]:
        """PID, per 1/65536 turn: in mA with the current loop, else in % of the duty cycle."""
        return (0.3, 0.0, 0.02) if self.has_current_loop else (0.1, 0.0, 0.8)

    def parameter_list(self) -> bytes:
        firmware = self.firmware
        sign = -1 if firmware.negated else 1
        slots: list[tuple[int, Sequence[float], str]] = [
            (2, [self.id], "id"),
            (7, [sign * gain for gain in self.gains], "position gains"),
            (7, [3, 0, 0], "current gains"),
            (0, [3 * self.starts_active], "active at start-up"),
            (0, [self.input_mode], "input mode"),
            (0, [self.control_mode], "control mode"),
            (2, self.resolutions, "resolutions"),
            (3, [0, 0, 0], "offsets"),
            (7, [1, 1, 1], "multipliers"),
            (0, [self.limits_enabled], "limits enabled"),
            (5, self.limits, "limits"),
            (5, [0, 0], "step limits"),
            (3, [self.current_limit], "current limit"),
            (2, [self.pwm_rate], "PWM rate limit"),
        ]
        body = bytes([0x0C, firmware.slots])
        for number, (kind, values, label) in enumerate(slots[: firmware.slots], start=1):
            packed = struct.pack(f">BB{len(values)}{_FORMATS[kind]}", kind, len(values), *values)
            body += (packed + f"{number} - {label}:".encode()).ljust(50, b"\0")
        return self._long_frame(body, firmware.list_length)

    def information(self, millivolts: int) -> bytes:
        lines = [
            "",
            f"Firmware version: {self.firmware.version}.",
            "",
            f"ID: {self.id}",
            f"Voltage (mV): {millivolts}",
            f"Max stiffness: {self.max_preset}",
            f"Current limit: {self.current_limit}",
            "",
        ]
        text = "\r\n".join(lines).encode()
        if not self.firmware.framed:
            return text
        return self._long_frame(b"\x06" + text, (len(text) + 33) // 32 * 32)

    def _long_frame(self, body: bytes, length: int) -> bytes:
        """6.x keeps both the length and the checksum's count in a byte, where they wrap."""
        body = body.ljust(length - 1, b"\0")
        if self.firmware.framed:
            stated, covered = length // 32, body
        else:
            stated, covered = length % 256, body[: (length - 1) % 256]
        return b"::" + bytes([self.id, stated]) + body + bytes([parity(covered)])
