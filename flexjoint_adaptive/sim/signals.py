"""What lies between a controller and a plant's physics: delay and encoder steps."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from typing import Generic, TypeVar

from flexjoint_adaptive.sim.maths import SCALAR, Maths

ENCODER_STEP = 2 * math.pi / 4096
T = TypeVar("T")


def quantise(angle: float, step: float, maths: Maths = SCALAR) -> float:
    """The angle as an encoder reads it; a step of zero reads exactly."""
    return maths.round(angle / step) * step if step else angle


class DelayLine(Generic[T]):
    """Holds each command back for `delay` seconds."""

    def __init__(self, delay: float, command: T) -> None:
        self._delay = delay
        self._time = 0.0
        self._pending: deque[tuple[float, T]] = deque()
        self._command = command

    def send(self, command: T) -> None:
        self._pending.append((self._time + self._delay, command))

    def steps(self, duration: float, longest: float) -> Iterator[tuple[T, float]]:
        """Cut `duration` into steps, each with the one command that is in force throughout."""
        end = self._time + duration
        while end - self._time > 1e-9:
            while self._pending and self._pending[0][0] <= self._time + 1e-9:
                self._command = self._pending.popleft()[1]
            until = min(end, self._pending[0][0]) if self._pending else end
            count = max(1, math.ceil((until - self._time) / longest - 1e-6))
            for _ in range(count):
                yield self._command, (until - self._time) / count
            self._time = until
