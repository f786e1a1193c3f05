"""A bus of Feetech STS servos: their registers, and the packets that read and write them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

# Each register's address and size.
MODEL, ID, LOWEST, HIGHEST, HOTTEST, MOST_TORQUE = (3, 2), (5, 1), (9, 2), (11, 2), (13, 1), (16, 2)
P_COEFFICIENT, HOMING, PROTECTIVE, PATIENCE, OVERLOAD = (21, 1), (31, 2), (34, 1), (35, 1), (36, 1)
TORQUE, GOAL, POSITION, LOAD, VOLTAGE = (40, 1), (42, 2), (56, 2), (60, 2), (62, 1)
TEMPERATURE, STATUS, FIRMWARE = (63, 1), (65, 1), (0, 2)
Register = tuple[int, int]

_SIGN_BITS = {HOMING: 11, GOAL: 15, POSITION: 15, LOAD: 10}
_FACTORY = {FIRMWARE: 0x0A03, MODEL: 777, HIGHEST: 4095, HOTTEST: 70, MOST_TORQUE: 1000}
_FACTORY |= {P_COEFFICIENT: 32, PROTECTIVE: 20, PATIENCE: 200, OVERLOAD: 80}
_FACTORY |= {VOLTAGE: 74, TEMPERATURE: 30}
_PING, _READ, _WRITE, _SYNC_READ, _SYNC_WRITE = 0x01, 0x02, 0x03, 0x82, 0x83
_HEADER, _EVERYONE = b"\xff\xff", 0xFE


class Registers:
    """One STS3215's memory. A signed number is a size and a sign bit."""

    def __init__(self, number: int) -> None:
        self.memory = bytearray(256)
        for register, value in (_FACTORY | {ID: number}).items():
            self[register] = value

    def __getitem__(self, register: Register) -> int:
        value = int.from_bytes(self.read(*register), "little")
        sign = 1 << _SIGN_BITS.get(register, 16)
        return -(value % sign) if value & sign else value

    def __setitem__(self, register: Register, value: int) -> None:
        sign = 1 << _SIGN_BITS[register] if value < 0 else 0
        address, size = register
        self.memory[address : address + size] = (abs(value) | sign).to_bytes(size, "little")

    def read(self, address: int, size: int) -> bytes:
        return bytes(self.memory[address : address + size])

    def write(self, address: int, data: bytes) -> None:
        """As from the bus. A goal also switches the torque on, and torque holds where it is."""
        was_on = self[TORQUE]
        self.memory[address : address + len(data)] = data[: len(self.memory) - address]
        if address <= GOAL[0] < address + len(data):
            self[TORQUE] = 1
        elif self[TORQUE] and not was_on:
            self[GOAL] = self[POSITION]


class FeetechBus:
    """`count` servos from id 1 on, for an `Emulator`. A subclass moves them in `advance`."""

    def __init__(self, count: int) -> None:
        self.servos = [Registers(number + 1) for number in range(count)]
        self.time, self.powered = 0.0, True
        self.faults: deque[str] = deque()
        self.polled: float | None = None
        """When all positions were first asked for at once [s]."""
        self._buffer = b""

    def power(self, on: bool) -> None:
        self.powered = on

    def advance(self, dt: float) -> None:
        self.time += dt

    def hear(self, data: bytes, wait: float) -> list[bytes]:
        """The replies to bytes that come `wait` [s] from now."""
        self.advance(max(wait, 0.0))
        replies = [self._answer(*packet) for packet in self._packets(data)]
        return [reply for reply in replies if reply and self.powered]

    def _packets(self, data: bytes) -> Iterator[tuple[int, int, bytes]]:
        """The id, instruction and parameters of each packet with a good checksum."""
        self._buffer += data
        while (start := self._buffer.find(_HEADER)) >= 0:
            packet = self._buffer = self._buffer[start:]
            if len(packet) < 4 or len(packet) < (end := 4 + packet[3]):
                return
            sound = (
                end >= 6 and packet[2] != 0xFF and packet[end - 1] == _checksum(packet[2 : end - 1])
            )
            self._buffer = packet[end if sound else 1 :]
            if sound:
                yield packet[2], packet[4], packet[5 : end - 1]
        self._buffer = self._buffer[-1:]

    def _answer(self, number: int, instruction: int, given: bytes) -> bytes:
        servos = {servo[ID]: servo for servo in self.servos}
        if instruction == _SYNC_READ and len(given) > 2:
            if self.polled is None and given[0] == POSITION[0]:
                self.polled = self.time
            asked = [servos[n] for n in given[2:] if n in servos]
            return b"".join(_status(servo, servo.read(*given[:2])) for servo in asked)
        if instruction == _SYNC_WRITE and len(given) > 2:
            for start in range(2, len(given), given[1] + 1):
                if servo := servos.get(given[start]):
                    servo.write(given[0], given[start + 1 : start + 1 + given[1]])
            return b""
        if number == _EVERYONE:
            return b"".join(map(_status, servos.values())) * (instruction == _PING)
        if (servo := servos.get(number)) is None:
            return b""
        if instruction == _WRITE and given:
            servo.write(given[0], given[1:])
        return _status(
            servo, servo.read(*given) if instruction == _READ and len(given) == 2 else b""
        )


def _checksum(body: bytes) -> int:
    return ~sum(body) & 0xFF


def _status(servo: Registers, data: bytes = b"") -> bytes:
    body = bytes([servo[ID], len(data) + 2, servo[STATUS]]) + data
    return _HEADER + body + bytes([_checksum(body)])
