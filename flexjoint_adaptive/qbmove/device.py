"""One qbmove on a bus, in radians and amperes."""

from __future__ import annotations

import struct
import time
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple, TypeVar

from flexjoint_adaptive.qbmove.bus import Bus
from flexjoint_adaptive.qbmove.description import (
    Description,
    Information,
    describe,
    information_is_whole,
    parse_information,
    parse_parameters,
)
from flexjoint_adaptive.qbmove.errors import DeviceError
from flexjoint_adaptive.qbmove.frames import Command

T = TypeVar("T")
Steps = Generator[None, None, T]
"""Slow work on the bus. It yields between requests, so that other devices get their turn."""

_ON, _OFF = 3, 0
_ATTEMPTS = 30
_LONG_ATTEMPTS = 8


class Reading(NamedTuple):
    time: float  # On time.monotonic().
    shaft: float
    motors: tuple[float, float]

    @property
    def angles(self) -> tuple[float, float, float]:
        return (self.shaft, *self.motors)


def finish(steps: Steps[T]) -> T:
    """Do slow work in one go, leaving a firmware cycle or two between its steps."""
    try:
        while True:
            next(steps)
            time.sleep(0.002)
    except StopIteration as stop:
        return stop.value


class Device:
    """A question returns None if its reply was lost. Angles need `identify` to have run."""

    description: Description

    def __init__(self, bus: Bus, device_id: int) -> None:
        self.bus = bus
        self.id = device_id

    def ping(self, timeout: float | None = None) -> bool:
        return self.bus.ask(self.id, Command.PING, timeout) is not None

    def identify(self) -> Steps[Description]:
        def parameters(data: bytes) -> dict | None:
            return parse_parameters(data, self.id)

        slots = yield from self._twice(
            "parameter list",
            lambda: parameters(
                self.bus.ask_long(self.id, Command.PARAMETERS, lambda data: bool(parameters(data)))
            ),
        )
        information = yield from self._twice("information text", self.information)
        self.description = describe(slots, information)
        return self.description

    def information(self) -> Information | None:
        data = self.bus.ask_long(self.id, Command.INFORMATION, information_is_whole)
        return parse_information(data)

    def is_active(self) -> bool | None:
        """The firmware's flag. The motors can be on while it is clear."""
        reply = self.bus.ask(self.id, Command.ACTIVATION)
        return None if reply is None else reply.payload[0] == _ON

    def switch(self, on: bool) -> None:
        """Either way, the firmware takes the measured motor angles as its references."""
        self.bus.send(self.id, Command.ACTIVATE, _ON if on else _OFF)

    def command(self, motors: Sequence[float]) -> None:
        pairs = zip(motors, self.description.ticks, strict=False)
        self.bus.send(self.id, Command.REFERENCES, *(round(angle / tick) for angle, tick in pairs))

    def read(self) -> Reading | None:
        reply = self.bus.ask(self.id, Command.POSITIONS)
        if reply is None:
            return None
        pairs = zip(struct.unpack(">3h", reply.payload), self.description.ticks, strict=True)
        first, second, shaft = (count * tick for count, tick in pairs)
        return Reading(reply.time, shaft, (first, second))

    def currents(self) -> tuple[float, float] | None:
        reply = self.bus.ask(self.id, Command.CURRENTS)
        if reply is None:
            return None
        first, second = struct.unpack(">2h", reply.payload)
        return first / 1000, second / 1000

    def insist(self, question: Callable[[], T | None]) -> Steps[T]:
        """Repeat a question until it is answered."""
        for _ in range(_ATTEMPTS):
            answer = question()
            yield
            if answer is not None:
                return answer
        raise DeviceError(f"device {self.id} stopped answering; check its power and its cable")

    def _twice(self, what: str, question: Callable[[], T | None]) -> Steps[T]:
        """Long replies have no usable checksum on 6.x, so take an answer once it is repeated."""
        answers: list[T] = []
        for attempt in range(_LONG_ATTEMPTS):
            answer = question()
            yield
            if answer is not None:
                if answer in answers:
                    return answer
                answers.append(answer)
            elif attempt % 4 == 1:  # Give up early on a device that has gone: each try is slow.
                yield from self.insist(lambda: self.ping() or None)
        raise DeviceError(
            f"device {self.id} sends no readable {what}; check that it is a qbmove with "
            "firmware 6.x or 7.x and that no other device has its id"
        )
