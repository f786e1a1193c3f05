"""Motors that stand still, away from their references: they are stalled, or have no supply."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flexjoint_adaptive.qbmove.description import FACTORY_SATURATION
from flexjoint_adaptive.qbmove.device import Device, Reading
from flexjoint_adaptive.qbmove.guard import Guard

_HEADWAY = 0.02  # [rad] towards the reference: a dozen encoder steps, so more than noise.
_WARN_AFTER = 0.5  # [s] Longer than a motor takes to reverse, and its PWM to ramp up.
_STUCK = 0.3  # of the saturating error: a motor this far off draws a clear current.
_STUCK_FOR = 0.1  # [s] Long enough for its current to show through the firmware's filter.
_NO_CURRENT = 0.05  # [A] Above the sensor's offset, and far below what a stuck motor draws.
_VOLTAGE_PERIOD = 2.0  # [s] between requests for the text, each of which holds up the bus.


class Stand(NamedTuple):
    motor: int
    direction: int  # +1 if the reference is above the motor, else -1.
    angle: float
    since: float


class Standstill:
    """Times the motors that make no headway while `error` [rad] or more from their references."""

    def __init__(self, error: float) -> None:
        self._error = error
        self._time = 0.0
        self.stands: dict[int, Stand] = {}

    def see(self, references: Sequence[float], reading: Reading) -> None:
        self._time = reading.time
        for motor, (reference, angle) in enumerate(zip(references, reading.motors, strict=True)):
            direction = 1 if reference > angle else -1
            old = self.stands.get(motor)
            if abs(reference - angle) < self._error:
                self.stands.pop(motor, None)
            elif (
                not old or old.direction != direction or direction * (angle - old.angle) > _HEADWAY
            ):
                self.stands[motor] = Stand(motor, direction, angle, reading.time)

    def lasting(self, seconds: float) -> list[Stand]:
        return [stand for stand in self.stands.values() if self._time - stand.since >= seconds]


class Watch:
    """Covers one spell of being driven. After `timeout` [s], unless 0, a stall is backed off."""

    def __init__(self, device: Device, guard: Guard, timeout: float) -> None:
        self._device = device
        self._guard = guard
        self._timeout = timeout or math.inf
        # A harder gain narrows nothing, so that friction and noise cannot pass for a stall.
        saturation = max(device.description.saturation, FACTORY_SATURATION)
        self._saturated = Standstill(saturation)
        self._stuck = Standstill(_STUCK * saturation)
        self._voltage_due = 0.0
        self.stalled = False

    def see(self, reading: Reading) -> None:
        for standstill in (self._saturated, self._stuck):
            standstill.see(self._guard.motors, reading)
        for motor, direction, _, _ in self._saturated.lasting(self._timeout):
            self._guard.back_off(motor, direction, reading.motors[motor])
            del self._saturated.stands[motor]
        self.stalled = bool(self._saturated.lasting(_WARN_AFTER))

    def supply_is_lost(self, currents: Sequence[float], now: float) -> bool:
        """A board that USB keeps alive goes on answering, and would leap when its supply returns.

        Its text has the voltage, but is slow to get and has no checksum: it must say so twice.
        """
        idle = self._stuck.lasting(_STUCK_FOR) and max(map(abs, currents)) < _NO_CURRENT
        if not idle or now < self._voltage_due:
            return False
        self._voltage_due = now + _VOLTAGE_PERIOD
        texts = (self._device.information() for _ in range(2))
        return all(text is not None and not text.supplied for text in texts)
