"""One emulated qbmove: the firmware's commands, in front of the simulator's physics."""

from __future__ import annotations

import math
import struct
from collections import deque

from flexjoint_adaptive.sim.emulator.memory import Memory
from flexjoint_adaptive.sim.emulator.wire import Receiver, frame
from flexjoint_adaptive.sim.plant import Plant, PlantFigures

DESTRUCTIVE = (0x01, 0x03, 0x04, 0x05, 0x09, 0x0A, 0x0B, 0x0D, 0x90)
_ACTIVATION_RANGE = 26000 * math.tau / 65536  # [rad]
_CURRENT_FILTER = 0.34  # [s]
_FULL_CURRENT, _FULL_ERROR = 1500.0, 0.096  # [mA] at [rad] of error: a plausible figure, no more.


class EmulatedQbmove:
    """Commands that would store, reconfigure or calibrate are only noted, in `destructive`.

    To inject a fault: queue names from `wire.FAULTS` in `faults`, one for each coming reply; set
    `connected` (its bus cable) or `supplied` (its motor supply, with USB feeding the board); or
    call `power`. `received` keeps the time and body of the latest frames.
    """

    def __init__(self, memory: Memory | None = None, plant: Plant | None = None) -> None:
        self.memory = memory or Memory()
        self.plant = plant or Plant(PlantFigures())
        self.faults: deque[str | None] = deque()
        self.connected = self.supplied = True
        self.received: deque[tuple[float, bytes]] = deque(maxlen=20_000)
        self.destructive: list[bytes] = []
        self.time = 0.0
        self.power(True)

    def power(self, on: bool) -> None:
        """The board boots with references of zero, and drives there if it starts active."""
        self._receiver = Receiver()
        self._currents = [0.0, 0.0]
        self._watchdog = self.memory.firmware.watchdog
        self._heard = self.time
        self.active = self.reports_active = on and self.memory.starts_active
        self.references = (0.0, 0.0)
        self.powered = on

    def advance(self, dt: float) -> None:
        self.time += dt
        self.plant.powered = self.active and self.supplied
        # The plant delays its commands, so an old one must not be waiting when the motors come on.
        self.plant.command_motors(*(self.references if self.plant.powered else self.plant.motors))
        self.plant.advance(dt)
        share = -math.expm1(-dt / _CURRENT_FILTER)
        for i, angle in enumerate(self.plant.motors):
            effort = min(max((self.references[i] - angle) / _FULL_ERROR, -1.0), 1.0)
            drawn = _FULL_CURRENT * effort if self.active else 0.0
            self._currents[i] += share * (drawn - self._currents[i])
        if self._watchdog and self.time - self._heard > self._watchdog:
            self.reports_active = False  # The firmware clears the flag but leaves the motors on.

    def hear(self, data: bytes, ahead: float = 0.0) -> list[bytes]:
        """The replies to what came over the bus, `ahead` seconds after the device's own time."""
        if not (self.powered and self.connected):
            return []
        self._heard = self.time
        ours = [body for to, body in self._receiver.feed(data) if to in (0, self.memory.id)]
        if ours and ahead > 0:
            self.advance(ahead)
        self.received.extend((self.time, body) for body in ours)
        return [reply for body in ours if (reply := self._obey(body))]

    def _obey(self, body: bytes) -> bytes | None:
        command, payload = body[0], body[1:].ljust(4, b"\0")
        indexed = any(payload[:2])
        if command in DESTRUCTIVE or (command == 0x0C and indexed):
            self.destructive.append(body)
        elif command == 0x0C:
            return self.memory.parameter_list()
        elif command == 0x06 and not indexed:
            return self.memory.information(24000 if self.supplied else 0)
        elif (answer := self._answer(command)) is not None:
            return frame(self.memory.id, body[:1] + answer)
        elif command == 0x93 and self.memory.firmware.framed:
            self._set(0x82, payload)
            return frame(self.memory.id, body[:1])
        else:
            self._set(command, payload)
        return None

    def _answer(self, command: int) -> bytes | None:
        firmware = self.memory.firmware
        if command == 0x00:
            return struct.pack(">I", 1_000_000 + self.memory.id) if firmware.framed else b""
        if command == 0x81:
            return bytes([3 * self.reports_active])
        if command == 0x83:
            return _shorts(self._ticks([-r if firmware.negated else r for r in self.references]))
        if command not in (0x84, 0x85, 0x86):
            return None
        shaft, *motors = self.plant.read()
        positions = self._ticks([*motors, shaft])
        currents = [round(current) * self.supplied for current in self._currents]
        if command == 0x86:  # 6.x writes the positions at twice their stride.
            skewed = positions if firmware.framed else [positions[0], 0x5A5A, positions[1]]
            return _shorts(currents + skewed)
        return _shorts(positions if command == 0x84 else currents)

    def _set(self, command: int, payload: bytes) -> None:
        first, second = struct.unpack_from(">2h", payload)
        memory = self.memory
        if command == 0x80:
            angles = self.plant.read()
            self.references = (angles[1], angles[2])
            allowed = max(map(abs, angles)) <= _ACTIVATION_RANGE
            self.active = self.reports_active = allowed and bool(payload[0] & 3)
        elif command == 0x82 and memory.control_mode in (0, 3) and memory.input_mode == 0:
            self.references = (self._clamped(first, 0), self._clamped(second, 1))
        elif command == 0x87:
            low, high = memory.limits[0] + memory.max_preset, memory.limits[1] - memory.max_preset
            middle, preset = max(min(first, high), low), second * memory.max_preset / 32768
            self.references = ((middle + preset) * self.tick(0), (middle - preset) * self.tick(0))
        elif command == 0x8F:
            self._watchdog = 0.02 * min(payload[0], 250)

    def _clamped(self, ticks: int, motor: int) -> float:
        if self.memory.limits_enabled:
            low, high = self.memory.limits[2 * motor : 2 * motor + 2]
            sign = -1 if self.memory.firmware.negated else 1
            ticks = sign * min(max(sign * ticks, low), high)
        return ticks * self.tick(motor)

    def tick(self, sensor: int) -> float:
        """[rad] of motor 1, motor 2 or the shaft."""
        return math.tau * 2 ** self.memory.resolutions[sensor] / 65536

    def _ticks(self, angles: list[float]) -> list[int]:
        return [round(angle / self.tick(sensor)) for sensor, angle in enumerate(angles)]


def _shorts(values: list[int]) -> bytes:
    return struct.pack(f">{len(values)}H", *(value & 0xFFFF for value in values))
