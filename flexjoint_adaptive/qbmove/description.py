"""What a device says of itself, in its parameter list and its information text."""

from __future__ import annotations

import math
import re
import struct
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from flexjoint_adaptive.qbmove.frames import START, Command, checksum

CONTROL_MODES = (
    "position",
    "PWM",
    "current",
    "position with current loop",
    "deflection",
    "deflection with current loop",
)
ANGLE_MODES = (0, 3)
_LARGEST_TICKS = 32767
_LOWEST_SUPPLY = 3.0  # [V] Below this only USB feeds the board.
_SLOT = 50
_GAIN_UNIT = math.tau / 65536  # [rad] The firmware's position gain is per this much error.
_FULL_PWM = 100  # [%]
FACTORY_SATURATION = _FULL_PWM / 0.1 * _GAIN_UNIT  # [rad] From its gain in position mode.
_TYPES = "BbBhHiIfd"
# Slot number and count of values: id, active at start-up, input mode, control mode,
# resolutions, limits.
_SLOTS = {1: 1, 4: 1, 5: 1, 6: 1, 7: 3, 11: 4}
_OPTIONAL_SLOTS = {2: 1, 13: 1}  # The position gain and the current limit.


class Information(NamedTuple):
    firmware: str
    max_preset: int | None  # [ticks]
    supplied: bool  # Whether the motors have their supply; true if the text does not say.


@dataclass(frozen=True)
class Description:
    """Angles are in rad. `ticks` holds the rad per tick of motor 1, motor 2 and the shaft.

    `saturation` is the error at which a motor gets all that the device will give it.
    """

    id: int
    firmware: str
    supplied: bool
    starts_active: bool
    follows_host: bool
    control_mode: int
    ticks: tuple[float, ...]
    limits: tuple[tuple[float, float], ...]
    max_preset: float | None
    saturation: float = FACTORY_SATURATION

    @property
    def mode_name(self) -> str:
        known = self.control_mode in range(len(CONTROL_MODES))
        return CONTROL_MODES[self.control_mode] if known else f"number {self.control_mode}"


def parse_parameters(data: bytes, device_id: int) -> dict[int, tuple[Any, ...]] | None:
    """The slots that matter here, or None if the list is cut short or malformed."""
    header = re.search(re.escape(START + bytes([device_id])) + b".\x0c.", data, re.DOTALL)
    if header is None:
        return None
    frame = data[header.start() :]
    # 7.x states the length in units of 32 bytes. 6.x lets it wrap: 1151 or 1201 bytes.
    if len(frame) < 4 + min(32 * frame[3], 1151) or frame[5] < max(_SLOTS):
        return None
    try:
        slots = {number: _slot(frame, number, count) for number, count in _SLOTS.items()}
    except (IndexError, struct.error):
        return None
    with suppress(IndexError, struct.error):
        slots |= {number: _slot(frame, number, count) for number, count in _OPTIONAL_SLOTS.items()}
    return slots if slots[1] == (device_id,) and all(0 <= r <= 8 for r in slots[7]) else None


def _slot(frame: bytes, number: int, count: int) -> tuple[Any, ...]:
    offset = 6 + _SLOT * (number - 1)
    if frame[offset + 1] < count:
        raise IndexError(number)
    return struct.unpack_from(f">{count}{_TYPES[frame[offset]]}", frame, offset + 2)


def information_is_whole(data: bytes) -> bool:
    """7.x frames the text. On 6.x the largest preset comes two or three lines before its end."""
    if data.startswith(START) and len(data) > 4 and data[4] == Command.INFORMATION:
        end = 4 + 32 * data[3]
        return len(data) >= end and not checksum(data[4:end])
    return re.search(rb"Max stiffness:.*\n.*\n", data) is not None


def parse_information(data: bytes) -> Information | None:
    text = data.decode("ascii", "replace")
    firmware = re.search(r"Firmware version: *([ -~]*?)\.?[\r\n]", text, re.IGNORECASE)
    if firmware is None and not information_is_whole(data):
        return None
    preset = re.search(r"Max stiffness: *-?(\d{1,5})(?!\d)", text, re.IGNORECASE)
    supply = re.search(r"Voltage \(mV\): *(-?\d{1,9})\s", text)
    return Information(
        firmware[1] if firmware else "unknown",
        int(preset[1]) if preset else None,
        supply is None or int(supply[1]) / 1000 >= _LOWEST_SUPPLY,
    )


def describe(slots: dict[int, tuple[Any, ...]], information: Information) -> Description:
    """The stored limits are kept even where the device is set not to enforce them."""
    ticks = tuple(math.tau * 2**resolution / 65536 for resolution in slots[7])
    mirrored = re.search(r"ADV.*?\b[vV]?6\.", information.firmware) is not None
    limits = []
    for low, high, tick in zip(slots[11][::2], slots[11][1::2], ticks, strict=False):
        if mirrored:  # This firmware clamps the negated reference, so keep to both readings.
            low, high = max(low, -high), min(high, -low)
        limits.append((max(low, -_LARGEST_TICKS) * tick, min(high, _LARGEST_TICKS) * tick))
    preset = information.max_preset
    return Description(
        id=slots[1][0],
        firmware=information.firmware,
        supplied=information.supplied,
        starts_active=bool(slots[4][0]),
        follows_host=slots[5][0] == 0,
        control_mode=slots[6][0],
        ticks=ticks,
        limits=tuple(limits),
        max_preset=None if preset is None else preset * ticks[0],
        saturation=_saturation(slots),
    )


def _saturation(slots: dict[int, tuple[Any, ...]]) -> float:
    """The gain sets a PWM, or with the current loop a current, which is held to its limit."""
    gain = abs(slots[2][0]) if 2 in slots else 0.0
    if not 0 < gain < math.inf:
        return FACTORY_SATURATION
    return (slots[13][0] if slots[6][0] == 3 else _FULL_PWM) / gain * _GAIN_UNIT
