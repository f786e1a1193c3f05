"""A bad network between the robot's computer and the controller's, without ROS."""

from __future__ import annotations

import heapq
from itertools import count
from random import Random
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Network(NamedTuple):
    """Each way has a `delay` with a normal `jitter` [s], which reorders, and a share of `loss`.

    The robot's clock is `offset` [s] ahead, and gains the share `drift`.
    """

    delay: float = 0.02
    jitter: float = 0.005
    loss: float = 0.05
    offset: float = 3.0
    drift: float = 2e-4

    def stamp(self, time: float, start: float) -> float:
        """What the robot's clock reads at `time`, if it has drifted since `start`."""
        return time + self.offset + self.drift * (time - start)


class Way(Generic[T]):
    """The messages on their way in one direction."""

    def __init__(self, network: Network, seed: int) -> None:
        self._network, self._random, self._numbers = network, Random(seed), count()
        self._queue: list[tuple[float, int, T]] = []

    @property
    def next_arrival(self) -> float:
        return self._queue[0][0] if self._queue else float("inf")

    def send(self, message: T, now: float) -> None:
        if self._random.random() >= self._network.loss:
            delay = max(self._random.gauss(self._network.delay, self._network.jitter), 0.0)
            heapq.heappush(self._queue, (now + delay, next(self._numbers), message))

    def arrived(self, now: float) -> list[T]:
        messages = []
        while self.next_arrival <= now:
            messages.append(heapq.heappop(self._queue)[2])
        return messages
