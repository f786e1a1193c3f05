"""A simulated machine, and a run of it behind the supervisor or with no controller at all."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.sim.rig import Rig
from flexjoint_adaptive.sim.run import Schedule, Timing
from flexjoint_adaptive.sim.sensors import SensorFigures, Sensors

PRESET = 0.5  # [rad] Of every qbmove.


class State(NamedTuple):
    """A reading of all encoders, and when it was taken [s]."""

    stamp: float
    links: Vector
    motors: Sequence[Vector]


Pilot = Callable[[float, State], Vector | None]
"""Given the time and a state that arrives then, the setpoints to send, if any."""


@dataclass(frozen=True)
class Machine:
    """`told` holds the controller's parameters: all that an owner would know. The rest is true.

    States are taken at `rate` [Hz]. Each of `events` is a time [s] and what then befalls the rig.
    """

    build: Callable[[], Rig]
    told: Mapping[str, Any]
    motion: Reference
    rate: float = 200.0
    timing: Timing = field(default_factory=Timing)
    sensors: SensorFigures = field(default_factory=SensorFigures)
    events: Sequence[tuple[float, Callable[[Any], None]]] = ()

    def run(self, pilot: Pilot, start: float, until: float) -> tuple[Matrix, Matrix]:
        """The times of the samples, and the links' true errors. The motion begins at time 0."""
        rig, sensors = self.build(), Sensors(self.sensors, self.timing.seed)
        schedule = Schedule(self.rate, lambda time: PRESET, self.timing)
        events, now, times, errors = deque(self.events), start, [], []
        on_the_way: deque[State] = deque()
        while now < until:
            taken = start + schedule.time
            arrival = on_the_way[0].stamp + self.sensors.delay if on_the_way else math.inf
            if (then := min(taken, arrival)) > now:
                rig.advance(then - now)
                now = then
            while events and events[0][0] <= now:
                events.popleft()[1](rig)
            if taken < arrival:
                on_the_way.append(State(now, *sensors.spoil(*rig.read(), now)))
                times.append(now)
                errors.append(np.subtract(rig.position, self.motion.sample(now)[0]))
                schedule.advance()
            elif (setpoints := pilot(now, on_the_way.popleft())) is not None:
                rig.command(setpoints, [PRESET] * len(setpoints))
        return np.array(times), np.array(errors)

    def direct(self, time: float, state: State) -> Vector:
        """The pilot that sends the reference straight to the motors."""
        return self.motion.sample(time)[0]
