"""Find the devices on a bus. Only questions are sent, so nothing moves."""

from __future__ import annotations

import time
from collections.abc import Iterable

from flexjoint_adaptive.qbmove.bus import Bus
from flexjoint_adaptive.qbmove.device import Device
from flexjoint_adaptive.qbmove.errors import DeviceError
from flexjoint_adaptive.qbmove.frames import Command

PATIENCE = 0.04  # [s] Longer than the 16 ms for which an FTDI adapter may hold a reply back.
_PINGS = 25  # Enough bytes to complete any cut-off frame that a device is still waiting on.


def find_ids(bus: Bus, ids: Iterable[int], timeout: float) -> list[int]:
    """The ids that answer a ping, whether in time or not."""
    asked = []
    for number in ids:
        Device(bus, number).ping(timeout)
        asked.append(number)
    time.sleep(PATIENCE)
    bus.clear_line()
    return sorted(bus.heard.keys() & asked)


def expect(device: Device, label: str) -> None:
    """Return once the device answers in time, or say why it does not."""
    bus = device.bus
    for attempt in range(_PINGS):
        # Two questions in turn, so that a late reply to one does not pass for the next.
        if bus.ask(device.id, Command.ACTIVATION if attempt % 2 else Command.PING):
            return
        time.sleep(PATIENCE)
    others = find_ids(bus, sorted({*range(1, 11), device.id}), bus.timeout)
    if device.id in others:
        raise DeviceError(
            f"{label} takes over {bus.timeout * 1000:g} ms to reply; set the USB latency timer to "
            "1 ms (see docs/qbmove.md), or raise 'reply_timeout' and lower 'rate'"
        )
    seen = f" (found: {', '.join(map(str, others))})" if others else ""
    raise DeviceError(
        f"no {label} answers on {bus.port.path}{seen}; check its power and cable, and list the "
        f"ids with `flexjoint scan {bus.port.path}`"
    )
