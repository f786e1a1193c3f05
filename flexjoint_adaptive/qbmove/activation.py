"""Switching one device without dropping its load.

The firmware's flag proves that the motors are on, but never that they are off: its watchdog and
its start-up activation leave them on with the flag clear. And out of range it takes "on" for "off".
"""

from __future__ import annotations

import time
from functools import partial

from flexjoint_adaptive.qbmove.device import Device, Reading, Steps
from flexjoint_adaptive.qbmove.sampler import Sampler

ACTIVATION_RANGE = 2.49  # [rad] The firmware's bound, less two encoder steps.
_SWITCH_TIME = 0.5  # [s] for the flag to follow, as long as the vendor's client waits.
_SENDS = 2  # A switch has no reply, so one frame may get lost unseen.
_LOOK_AHEAD = 0.02  # [s] A frame arrives within this, even through a slow USB adapter.


def check_range(sampler: Sampler, label: str) -> Steps[str]:
    """Why the device cannot be switched on where it is now, or "" if it can."""
    return _refusal((yield from sampler.device.insist(sampler.sample)), label)


def switch_on(sampler: Sampler, label: str) -> Steps[str]:
    """Returns the fault, or "". Each "on" lets a loaded motor sag, so few are sent."""
    device = sampler.device
    if (yield from device.insist(device.is_active)):
        return ""
    for _ in range(_SENDS):
        if refusal := (yield from device.insist(partial(_send_on, sampler, label))):
            return refusal
        deadline, late = time.monotonic() + _SWITCH_TIME, False
        while not late:
            late = time.monotonic() > deadline
            if (yield from device.insist(device.is_active)):
                return ""
    return f"{label} did not switch on within {_SENDS * _SWITCH_TIME:g} s; check its power"


def switch_off(device: Device, label: str) -> Steps[str]:
    """Returns the fault, or "". A flag that was clear already confirms nothing, so repeat."""
    deadline, clear = time.monotonic() + _SWITCH_TIME, 0
    while clear < _SENDS:
        late = time.monotonic() > deadline
        device.switch(False)
        yield
        if not (yield from device.insist(device.is_active)):
            clear += 1
        elif late:
            return f"{label} does not switch off; cut its power"
    return ""


def _send_on(sampler: Sampler, label: str) -> str | None:
    """The refusal, or "" once sent. None if the angles are unknown, or about to leave the range."""
    before, reading = sampler.reading, sampler.sample()
    if reading is None:
        return None
    if refusal := _refusal(reading, label):
        return refusal
    ahead = (time.monotonic() + _LOOK_AHEAD - reading.time) / (reading.time - before.time)
    pairs = zip(before.angles, reading.angles, strict=True)
    if any(abs(new + ahead * (new - old)) > ACTIVATION_RANGE for old, new in pairs):
        return None
    sampler.device.switch(True)
    return ""


def _refusal(reading: Reading, label: str) -> str:
    if max(map(abs, reading.angles)) <= ACTIVATION_RANGE:
        return ""
    return (
        f"{label} was refused activation with its shaft at {reading.shaft:.2f} rad and its motors "
        f"at {reading.motors[0]:.2f} and {reading.motors[1]:.2f}, where it would let go of any "
        "load; support the link, switch it off and turn it by hand until all are within "
        f"±{ACTIVATION_RANGE} rad"
    )
