"""One emulated qbmove: the firmware's commands, in front of the simulator's physics."""

from __future__ import annotations

import math
import struct
from collections import deque

from flexjoint_adaptive.sim.emulator.drive import Drive
from flexjoint_adaptive.sim.emulator.memory import Memory
from flexjoint_adaptive.sim.emulator.wire import RECEIVE_BUFFER, Receiver, frame
from flexjoint_adaptive.sim.plant import Plant, PlantFigures

DESTRUCTIVE = (0x01, 0x03, 0x04, 0x05, 0x09, 0x0A, 0x0B, 0x0D, 0x90)
_ACTIVATION_RANGE = 26000 * math.tau / 65536  # [rad]
_LONGEST_STEP = 0.02  # [s] Below the servos' lag, so that the drives keep up with the plant.


class EmulatedQbmove:
    """Commands that would store, reconfigure or calibrate are only noted, in `destructive`.

    `active` is whether the motors are on, and `reports_active` the flag that the host can read.

    To inject a fault: queue names from `wire.FAULTS` in `faults`, one for each coming reply; set
    `connected` (its bus cable) or `supplied` (its motor supply, with USB feeding the board); set
    `activation_time` [s]; or call `power`. `received` keeps the time and body of the latest frames.
    """

    def __init__(self, memory: Memory | None = None, plant: Plant | None = None) -> None:
        self.memory = memory or Memory()
        self.plant = plant or Plant(PlantFigures())
        self.faults: deque[str | None] = deque()
        self.connected = self.supplied = True
        self.received: deque[tuple[float, bytes]] = deque(maxlen=20_000)
        self.destructive: list[bytes] = []
        self.time = self.activation_time = 0.0
        self.power(True)

    def power(self, on: bool) -> None:
        """The board boots with references of zero, and a clear flag even if it starts active."""
        self._receiver = Receiver()
        self._drives = Drive(0), Drive(1)
        self._watchdog = self.memory.firmware.watchdog
        self._heard = self.time
        self._activates_at = math.inf
        self.active, self.reports_active = on and self.memory.starts_active, False
        self.references = (0.0, 0.0)
        self.powered = on

    def advance(self, dt: float) -> None:
        count = math.ceil(dt / _LONGEST_STEP)
        for _ in range(count):
            self._step(dt / count)

    def _step(self, dt: float) -> None:
        self._drive(dt)
        self.plant.advance(dt)
        self._keep_time(self.time + dt)

    def _drive(self, dt: float) -> None:
        plant, pairs = self.plant, zip(self._drives, self.references, strict=True)
        plant.powered = self.active and self.supplied
        plant.command_motors(
            *(drive.advance(goal, plant, self.memory, dt) for drive, goal in pairs)
        )

    def _keep_time(self, time: float) -> None:
        self.time = time
        self._activate_if_due()
        if self._watchdog and self.time - self._heard > self._watchdog:
            self.reports_active = False  # The firmware clears the flag but leaves the motors on.

    def _activate_if_due(self) -> None:
        if self.time >= self._activates_at:
            self.active = self.reports_active = True
            self._activates_at = math.inf

    def hear(self, data: bytes, ahead: float = 0.0) -> list[bytes]:
        """The replies to bytes that came without a pause, `ahead` [s] after the device's time."""
        if not (self.powered and self.connected):
            return []
        self._heard = self.time
        frames = self._receiver.feed(data[:RECEIVE_BUFFER])
        ours = [body for to, body in frames if to in (0, self.memory.id)]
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
        currents = [round(drive.current) for drive in self._drives]
        if command == 0x86:  # 6.x writes the positions at twice their stride.
            skewed = positions if firmware.framed else [positions[0], 0x5A5A, positions[1]]
            return _shorts(currents + skewed)
        return _shorts(positions if command == 0x84 else currents)

    def _set(self, command: int, payload: bytes) -> None:
        first, second = struct.unpack_from(">2h", payload)
        memory = self.memory
        if command == 0x80:
            self._switch(bool(payload[0] & 3))
        elif command == 0x82 and memory.control_mode in (0, 3) and memory.input_mode == 0:
            self.references = (self._clamped(first, 0), self._clamped(second, 1))
        elif command == 0x87:
            low, high = memory.limits[0] + memory.max_preset, memory.limits[1] - memory.max_preset
            middle, preset = max(min(first, high), low), second * memory.max_preset / 32768
            self.references = ((middle + preset) * self.tick(0), (middle - preset) * self.tick(0))
        elif command == 0x8F:
            self._watchdog = 0.02 * min(payload[0], 250)

    def _switch(self, on: bool) -> None:
        """Out of range, "on" is taken for "off": motors that held a load let go of it."""
        angles = self.plant.read()
        self.references = (angles[1], angles[2])
        if on and max(map(abs, angles)) <= _ACTIVATION_RANGE:
            self._activates_at = self.time + self.activation_time
            self._activate_if_due()
        else:
            self.active = self.reports_active = False
            self._activates_at = math.inf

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
