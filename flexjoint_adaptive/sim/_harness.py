"""The closed loop of every offline run: a rig, its sensors, a pilot, and the ways between them."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from itertools import count
from random import Random
from typing import Any, NamedTuple, Protocol

from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.sim.rig import Rig
from flexjoint_adaptive.sim.sensors import Sensors

_INSTANT = 1e-9  # [s]


class State(NamedTuple):
    """A reading of all encoders, and when it was taken [s]."""

    stamp: float
    links: Vector
    motors: Sequence[Vector]


Pilot = Callable[[float, State], Vector | None]
"""Given the time and a state that arrives then, the setpoints to send, if any.

A pilot with a timer also has `next_due`, the time at which its `wake(time)` is to be called.
"""


class Clock(Protocol):
    """When the next sample is taken [s], and the preset then [rad]."""

    time: float
    preset: float

    def advance(self) -> float: ...


class Trouble(NamedTuple):
    """What befalls the messages that are sent from `start` until `end` [s].

    States and commands come later by their delay, and by an exponential `jitter` of this mean [s].
    An infinite delay loses them. While `stalled`, the pilot does not run and its states queue up.
    """

    start: float
    end: float
    state_delay: float = 0.0
    command_delay: float = 0.0
    jitter: float = 0.0
    stalled: bool = False


_SMOOTH = Trouble(0.0, 0.0)


class Harness:
    """Runs piece by piece. Each of `events` is a time [s] and what then befalls the rig.

    Without `sensors`, the rig's own readings are the states.
    """

    def __init__(
        self,
        rig: Rig,
        sensors: Sensors | None,
        clock: Clock,
        start: float = 0.0,
        events: Sequence[tuple[float, Callable[[Any], None]]] = (),
        troubles: Sequence[Trouble] = (),
        seed: int = 0,
    ) -> None:
        self.rig, self.now, self._sensors, self._clock = rig, start, sensors, clock
        self._start, self._events, self._troubles = start, deque(events), deque(troubles)
        self._random, self._numbers = Random(seed), count()
        self._messages: list[tuple[float, int, State | Vector]] = []
        self._last_command, self._preset = start, clock.preset

    def run(self, pilot: Pilot, until: float, sampled: Callable[[float], None]) -> None:
        """`sampled` is called with the time of each sample, while the rig is as it was read."""
        while True:
            taken = self._start + self._clock.time
            arrival = self._messages[0][0] if self._messages else math.inf
            woken = self._running(max(getattr(pilot, "next_due", math.inf), self.now))
            then = min(taken, arrival, woken)
            self._advance(min(then, until))
            if then >= until - _INSTANT:
                return
            if arrival == then:
                self._deliver(pilot, heappop(self._messages)[2])
            elif taken == then:
                self._sample()
                sampled(then)
            else:
                self._send(pilot.wake(then))  # type: ignore[attr-defined]

    def _advance(self, time: float) -> None:
        if time > self.now:
            self.rig.advance(time - self.now)
            self.now = time
        while self._events and self._events[0][0] <= time:
            self._events.popleft()[1](self.rig)
        while self._troubles and self._troubles[0].end <= time:
            self._troubles.popleft()

    def _sample(self) -> None:
        self._preset, trouble = self._clock.preset, self._trouble(self.now)
        readings, delay = self.rig.read(), trouble.state_delay + self._jitter(trouble)
        if self._sensors:
            readings, delay = (
                self._sensors.spoil(*readings, self.now),
                delay + self._sensors.figures.delay,
            )
        self._post(self._running(self.now + delay), State(self.now, *readings))
        self._clock.advance()

    def _deliver(self, pilot: Pilot, message: State | Vector) -> None:
        if isinstance(message, State):
            self._send(pilot(self.now, message))
        else:
            self.rig.command(message, [self._preset] * len(message))

    def _send(self, setpoints: Vector | None) -> None:
        """Commands are reliable, so none overtakes another. States may."""
        trouble = self._trouble(self.now)
        if setpoints is not None and trouble.command_delay < math.inf:
            arrival = self.now + trouble.command_delay + self._jitter(trouble)
            self._last_command = max(arrival, self._last_command)
            self._post(self._last_command, list(setpoints))

    def _post(self, arrival: float, message: State | Vector) -> None:
        if arrival < math.inf:
            heappush(self._messages, (arrival, next(self._numbers), message))

    def _trouble(self, time: float) -> Trouble:
        return next((one for one in self._troubles if one.start <= time < one.end), _SMOOTH)

    def _jitter(self, trouble: Trouble) -> float:
        return self._random.expovariate(1.0 / trouble.jitter) if trouble.jitter else 0.0

    def _running(self, time: float) -> float:
        """The first moment from `time` on at which the pilot runs."""
        trouble = self._trouble(time)
        return trouble.end if trouble.stalled else time
